"""The generations of the plain BRKGA."""

from gpu_brkga.devices.device import Call
from gpu_brkga.engine.population import Decode, Keys, Population
from gpu_brkga.search.population import DevicePopulation
from gpu_brkga.search.routing import DeviceDecoder


class PlainSearch:
    """Algorithm 1 of the paper. Elites keep their costs and are not decoded again."""

    def __init__(self, population: Population, decode: Decode, start: Keys | None = None) -> None:
        self.population = population
        self.memory: dict[str, int] = {}
        self._decode = decode
        self._start = start

    def step(self, number: int) -> bool:
        if number:
            self._renew(number)
        else:
            keys, costs = self.population.breed(number, 0, 0)
            if self._start is not None:
                self.population.assign(keys[:1], self._start)
            self._decode(keys, costs)
        self.population.commit()
        return True

    def _renew(self, number: int) -> None:
        """Draft the next generation, with its costs."""
        breeding = self.population.breeding
        keys, costs = self.population.breed(number, breeding.elite_count, breeding.offspring_count)
        self._decode(keys[breeding.elite_count :], costs[breeding.elite_count :])


class PackedSearch(PlainSearch):
    """The same on the kernels. Packing its dispatches anew would outlast a small generation.

    Generations alternate between two buffers, and otherwise differ only in the number of the step.
    """

    population: DevicePopulation
    _decode: DeviceDecoder

    def __init__(
        self, population: DevicePopulation, decoder: DeviceDecoder, start: Keys | None
    ) -> None:
        super().__init__(population, decoder, start)
        self._calls: dict[int, list[Call]] = {}

    def _renew(self, number: int) -> None:
        population = self.population
        if population.side not in self._calls:
            elites = population.breeding.elite_count
            keys, costs = population.draft
            self._calls[population.side] = [
                population.pack_breed(0, elites, population.breeding.offspring_count),
                *self._decode.pack(keys[elites:], costs[elites:]),
            ]
        calls = self._calls[population.side]
        calls[0].packed["seed"]["step"] = population.seed(number)["step"]
        population.device.run(*calls)
