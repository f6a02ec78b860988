"""The tuned figures of the memetic search. docs/algorithm.md explains each part."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, eq=False, repr=False)
class Parameters:
    """Temperatures are in units of the spacing between neighbours."""

    # The most customers in a stretch, for the annealing and for the truck-only search.
    # A short stretch lacks most of its customers' neighbours. See also `fitted`.
    longest_stretch: int = 5000
    longest_tour_stretch: int = 5000
    # Above this many customers, few threads do better to share one founder than to have one each,
    # unless each could afford this effort.
    shared_founder: int = 3000
    ample_effort: int = 1500
    # Up to this many customers, every move is priced by a whole split.
    polished_whole: int = 18

    # Founding: Lin-Kernighan steps per customer, with no drone and with one. Then an annealing
    # cools evenly from the heat to the chill, and in the last share of its moves to nothing.
    founding_steps: int = 20
    starting_steps: int = 6
    founding_heat: float = 0.46
    founding_chill: float = 0.11
    freezing_share: float = 0.2
    melting_effort: int = 60  # the least effort that starts at the full heat

    # A child's Lin-Kernighan steps, when there is no drone.
    child_steps: int = 8192

    # Each child: crossover with donors, then a reheat of one region.
    # The first generation has all the founders to take from, and most are gone after it.
    first_donors: int = 24
    siblings: int = 6
    donors: int = 2
    largest_component: float = 0.7
    region: int = 100  # customers, but see region_for
    region_moves: int = 80
    region_heat: float = 0.2
    polish_moves: int = 100
    polish_heat: float = 0.1

    # In children per region of the instance: how soon the number of breeding families halves,
    # and after how long with no gain the population is founded anew.
    tour_region: int = 25  # what counts as a region when there is no drone
    race: float = 6.0
    patience: float = 12.0

    # The founding's share of a time limit, for whole orders and for those cut into stretches.
    founding_share: float = 0.62
    long_founding_share: float = 0.75

    # A budget is shared between more founders and longer annealings: each founder gets this many
    # moves per customer for every founder there is.
    effort_per_founder: float = 75.0
    # So that a generous time limit beside another limit does not make every generation slow.
    most_founders: int = 128

    @property
    def mean_heat(self) -> float:
        """Of a founding's moves."""
        return (self.founding_heat * (1 - self.freezing_share) + self.founding_chill) / 2

    def fitted(self, customers: int, children: int) -> "Parameters":
        """With shorter stretches where there would be too few to share out."""
        longest = self.longest_stretch
        if customers > longest:
            longest //= 2
        elif children == 1 and customers > self.shared_founder:
            longest = min(longest, (customers + 1) // 2)
        return replace(self, longest_stretch=longest)

    # A small instance gains more from many brief foundings than from a few long ones, and so does
    # a plain tour. These say how much.

    def children_for(self, customers: int, has_drone: bool) -> int:
        """The fewest children in a generation."""
        return 8 if not has_drone or self.polished_whole < customers < 80 else 4

    def founding_share_for(self, customers: int, stretches: int) -> float:
        usual = self.founding_share if stretches == 1 else self.long_founding_share
        return min(usual, max(0.35, customers / 140))

    def effort_per_founder_for(self, customers: int) -> float:
        return max(min(self.effort_per_founder, 0.4 * customers), 20, 0.15 * customers)

    def most_effort_for(self, customers: int) -> int:
        return min(20 * customers, customers**3 // 500)

    def region_for(self, customers: int) -> int:
        usual = min(self.region, max(20, (customers + 1) // 2), customers)
        # A reheat reads its whole stretch, which must not outweigh the moves.
        return max(usual, min(customers, self.longest_stretch) // 5)
