"""How a plan is shared out among blocks and their warps, and the memory that each needs."""

import math
from dataclasses import dataclass
from itertools import accumulate

from gpu_brkga.prepare.fleet_ticks import FleetProblem
from gpu_brkga.search.fleet.parameters import Parameters

# As in kernels/fleet. Sizes count customers, and a segment's ends count as three.
ENDS = 3
LEDGER_WORDS, ROUTE_WORDS, TRIAL_BYTES = 36, 28, 2544
UNTIMED_FIELDS, TIMED_FIELDS, LOAD_FIELDS = 6, 15, 3
MOST_REMOVED, MOST_DRAFTS, PADDING = 40, 14, 16
# The kernels keep a position in 13 bits, and a route's number in 12.
LARGEST_SUBPROBLEM = 4000


def labelled_fields(problem: FleetProblem) -> int:
    """Return how many fields an event has in a route with labels."""
    return TIMED_FIELDS + LOAD_FIELDS * problem.figures["labelled_loads"]


@dataclass(frozen=True)
class Layout:
    fields: int  # of an event
    trials: int  # the rounds that a subproblem tries at once
    subproblems: int
    longest_segment: int
    most_segments: int
    largest_subproblem: int

    @classmethod
    def of(
        cls, problem: FleetProblem, parameters: Parameters, subproblems: int, trials: int
    ) -> "Layout":
        count, trucks, timed = problem.count, problem.figures["trucks"], problem.timed
        fields = labelled_fields(problem) if timed else UNTIMED_FIELDS
        if subproblems == 1:
            return cls(fields, trials, 1, count, trucks, count + ENDS * trucks)
        longest = parameters.longest_segment_for(timed)
        segments = trucks + count // (longest // 4)
        even = math.ceil((count + ENDS * segments) / subproblems)
        return cls(fields, trials, subproblems, longest, segments, even + longest + 2 * ENDS)

    @property
    def storage(self) -> dict[str, int]:
        """The offsets and sizes of the `Storage` in kernels/fleet/subproblem.cuh."""
        size, fields = self.largest_subproblem, self.fields
        routes, spare = min(self.most_segments, size // ENDS), PADDING + 12
        # A store that has just been packed can take every route again.
        store = 2 * (2 * size + spare * routes) * fields
        # A 2-opt* makes two more drafts.
        drafts = (4 * size + (MOST_DRAFTS + 2) * (spare + 2 * MOST_REMOVED)) * fields
        parts = (
            LEDGER_WORDS + ROUTE_WORDS * routes,
            4 * _lines(size + 1),
            2 * _lines(store),
            self.trials * _lines(drafts),
        )
        lists_at, stores_at, drafts_at, words = accumulate(map(_lines, parts))
        return {
            "words_each": words,
            "lists_at": lists_at,
            "stores_at": stores_at,
            "store_words": _lines(store),
            "drafts_at": drafts_at,
            "draft_words": _lines(drafts),
        }


def _lines(words: int) -> int:
    """Round words up to whole cache lines."""
    return 32 * math.ceil(words / 32)
