"""Under the makespan, makes the routes of the best plan drive less, and end no later.

It comes after the search, since a plan whose routes all end at the makespan is hard to improve.
"""

import math
from contextlib import suppress

import numpy as np

from gpu_brkga.devices.device import on_device
from gpu_brkga.engine.population import Keys
from gpu_brkga.engine.stopping import Abandoned
from gpu_brkga.search.fleet.layout import Layout
from gpu_brkga.search.fleet.operators import Annealing, FleetOperators
from gpu_brkga.search.fleet.plans import DeviceFleet
from gpu_brkga.search.settings import Settings

_MOST_SIBLINGS, _STEPS = 8, 6


def tidied(fleet: DeviceFleet, layout: Layout, settings: Settings, keys: Keys) -> Keys:
    """Return the tidiest plan that there is time for. The settings are those of the search."""
    device, parameters, breeding = fleet.device, fleet.parameters, settings.breeding()
    rows = min(breeding.new_count, _MOST_SIBLINGS)
    effort = parameters.tidying_share * (settings.effort or 0)
    rounds = math.ceil(effort * fleet.problem.count / layout.subproblems / _STEPS)
    with suppress(Abandoned):
        operators, copies = (
            FleetOperators(fleet, layout, rows),
            on_device(device, np.tile(keys, (rows, 1))),
        )
        plans = operators.children
        plans.read(copies)
        least = device.download(plans.costs)[0]
        for step in range(_STEPS):
            seed = {"low": breeding.seed % (1 << 32), "high": 0, "island": 0, "step": step}
            hot, cool = (
                parameters.child_temperature * (1 - at / _STEPS) for at in (step, step + 1)
            )
            operators.ruin_and_recreate(
                seed, Annealing(rounds, (hot, cool), 0, tidying=True, siblings=True)
            )
            plans.write(copies, plans.costs)
            if (cost := device.download(plans.costs)[0]) < least:
                least, keys = cost, device.download(copies[0])
    return keys
