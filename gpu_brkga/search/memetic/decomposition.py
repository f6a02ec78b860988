"""How long orders are divided into stretches, and the scratch memory that a stretch needs."""

from typing import NamedTuple

from gpu_brkga.search.memetic.parameters import Parameters
from gpu_brkga.search.routing import LABEL_BYTES

# Scratch per position, as each kernel's header states it.
_SHORTEN_NUMBERS, _JOURNAL, _OTHER_NUMBERS = 21, 1024, 6
_GOLDEN = 0.6180339887498949


class Decomposition(NamedTuple):
    """A way to cut orders into stretches. See kernels/memetic/stretch.cuh."""

    customers: int
    longest: int  # the most customers that move in one stretch
    margin: int

    @property
    def whole(self) -> bool:
        return self.customers <= self.longest

    @property
    def pieces(self) -> int:
        """How many full stretches an order is worth."""
        return 1 if self.whole else -(-self.customers // self.longest)

    @property
    def movable(self) -> int:
        return -(-self.customers // self.pieces)

    @property
    def length(self) -> int:
        return self.customers + 2 if self.whole else self.movable + 2 * self.margin

    def at(self, turn: int) -> dict[str, int]:
        """The decomposition for a turn. Successive turns put their margins far apart."""
        if self.whole:
            return {"count": 1, "period": self.customers + 2, "margin": 1, "offset": 0}
        period = self.movable + self.margin
        offset = int(turn * _GOLDEN % 1 * period)
        count = (self.customers + 1 + offset) // period + 1
        return {"count": count, "period": period, "margin": self.margin, "offset": offset}


class Decompositions:
    """The cut that each kernel works in, and the scratch that one team needs for any of them."""

    def __init__(
        self, parameters: Parameters, customers: int, has_drone: bool, symmetric: bool
    ) -> None:
        self.shorten = Decomposition(customers, parameters.longest_tour_stretch, 1)
        self.anneal = Decomposition(customers, parameters.longest_stretch, 8)
        self.polish = Decomposition(customers, 24 if customers <= 24 else 18, 4)
        self.cross = self.anneal if has_drone else self.shorten
        self.labels = self.anneal.length * (4 if symmetric else 8) if has_drone else 1
        self.numbers = max(
            self.shorten.length * _SHORTEN_NUMBERS + _JOURNAL,
            max(self.anneal.length, self.polish.length) * _OTHER_NUMBERS,
        )

    def slots(self, rows: int, teams: int) -> int:
        """How many teams can be kept busy."""
        cut = self.cross
        return min(teams, rows * (1 if cut.whole else cut.pieces + 1))

    @property
    def bytes_per_team(self) -> int:
        return self.labels * LABEL_BYTES + self.numbers * 4
