"""The plain BRKGA on the kernels."""

from gpu_brkga.backends.launch.device import Call
from gpu_brkga.backends.launch.population import DevicePopulation
from gpu_brkga.backends.launch.routing import DeviceDecoder
from gpu_brkga.engine.search import Keys, PlainSearch


class PreparedSearch(PlainSearch):
    """Prepares its launches once, which would else take the host longer than a small generation.

    Generations alternate between two buffers, and otherwise differ only in the number of the step.
    """

    population: DevicePopulation

    def __init__(
        self, population: DevicePopulation, decoder: DeviceDecoder, start: Keys | None
    ) -> None:
        super().__init__(population, decoder, start)
        self._decoder = decoder
        self._calls: dict[int, list[Call]] = {}

    def _renew(self, number: int) -> None:
        population = self.population
        if population.side not in self._calls:
            elites = population.breeding.elite_count
            keys, costs = population.draft
            self._calls[population.side] = [
                population.prepare_breed(0, elites, population.breeding.offspring_count),
                *self._decoder.prepare(keys[elites:], costs[elites:]),
            ]
        calls = self._calls[population.side]
        calls[0].packed["seed"]["step"] = population.seed(number)["step"]
        population.device.run(*calls)
