"""A plan: the truck's route and the drone's sorties."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sortie:
    """One flight. The first three are nodes; the two stops index the truck's route."""

    launch: int
    customer: int
    rendezvous: int
    launch_stop: int
    rendezvous_stop: int


@dataclass(frozen=True)
class Plan:
    """A solution.

    Attributes
    ----------
    truck_route
        The nodes that the truck visits, from the depot back to it.
    sorties
        The drone's flights, in time order.
    makespan
        When both vehicles are back. It is NaN in a plan read from a file that states none.
    """

    truck_route: list[int]
    sorties: list[Sortie]
    makespan: float = float("nan")

    @property
    def tour(self) -> list[int]:
        """The paper's signed list: each drone customer, negated, follows its launch stop."""
        flown: dict[int, list[int]] = {}
        for sortie in self.sorties:
            stop = min(sortie.launch_stop, len(self.truck_route) - 2)
            flown.setdefault(stop, []).append(-sortie.customer)
        stops = enumerate(self.truck_route[:-1])
        return [entry for stop, node in stops for entry in (node, *flown.get(stop, ()))][1:]
