"""Under the makespan, makes the routes of the best plan drive less, and end no later.

It comes after the search, since a plan whose routes all end at the makespan is hard to improve.
"""

import math
from contextlib import suppress

from gpu_brkga.engine.population import Keys
from gpu_brkga.engine.stopping import Abandoned
from gpu_brkga.search.fleet.copies import Copies
from gpu_brkga.search.fleet.layout import Layout
from gpu_brkga.search.fleet.operators import MOST_KERNEL_STEPS, Annealing
from gpu_brkga.search.fleet.plans import DeviceFleet
from gpu_brkga.search.settings import Settings

_MOST_SIBLINGS, _STEPS = 8, 6


def tidied(fleet: DeviceFleet, layout: Layout, settings: Settings, keys: Keys) -> Keys:
    """Return the tidiest plan that there is time for. The settings are those of the search."""
    parameters, breeding = fleet.parameters, settings.breeding()
    effort = parameters.tidying_share * (settings.effort or 0)
    rounds = math.ceil(effort * fleet.problem.count / layout.subproblems / _STEPS)
    rounds = min(rounds, MOST_KERNEL_STEPS * layout.trials)
    with suppress(Abandoned):
        copies = Copies(
            fleet, layout, [keys] * min(breeding.new_count, _MOST_SIBLINGS), breeding.seed
        )
        least = copies.costs()[0]
        for step in range(_STEPS):
            hot, cool = (
                parameters.child_temperature * (1 - at / _STEPS) for at in (step, step + 1)
            )
            copies.anneal(Annealing(rounds, (hot, cool), 0, tidying=True, siblings=True))
            if (cost := copies.costs()[0]) < least:
                least, keys = cost, copies.keys(0)
    return keys
