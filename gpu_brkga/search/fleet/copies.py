"""Plans that are annealed outside a population."""

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.devices.device import on_device
from gpu_brkga.engine.population import Keys
from gpu_brkga.search.fleet.layout import Layout
from gpu_brkga.search.fleet.operators import Annealing, FleetOperators
from gpu_brkga.search.fleet.plans import DeviceFleet


class Copies:
    def __init__(
        self, fleet: DeviceFleet, layout: Layout, plans: list[Keys], seed: int = 0
    ) -> None:
        self._device, self._operators = fleet.device, FleetOperators(fleet, layout, len(plans))
        self._seed = {"low": seed % (1 << 32), "high": 0, "island": 0, "step": 0}
        self._keys = on_device(fleet.device, np.stack(plans))
        self._operators.children.read(self._keys)

    def anneal(self, annealing: Annealing) -> None:
        self._operators.ruin_and_recreate(self._seed, annealing)
        self._operators.children.write(self._keys, self._operators.children.costs)
        self._seed["step"] += 1

    def costs(self) -> NDArray[np.int64]:
        return self._device.download(self._operators.children.costs)

    def keys(self, row: int) -> Keys:
        return self._device.download(self._keys[row])
