// What the lanes of a team do together. On a CPU each of these is one step of a plain loop.
#pragma once
#include "common/types.cuh"

// Which of a block's teams this thread is in, and how many there are.
DEVICE int team_number(Block block) { return block.lane / Team::size; }
DEVICE int teams_in(Block block) { return block.size / Team::size; }

// The first lane does the work, once the others have read what it may change. Then they all see it.
template <class Work>
DEVICE void alone(Team team, Work work) {
  team.sync();
  if (team.lane == 0) work();
  team.sync();
}

// How many of the lanes before this one are among the votes.
DEVICE int count_before(Team team, u32 votes) {
  return count_bits(votes & ((1u << team.lane) - 1));
}

template <class T>
DEVICE T last_lanes(Team team, T value) {
  return team.from(Team::size - 1, value);
}

// The value of the last lane up to this one that is `marked`, or else `carried`.
DEVICE int last_marked(Team team, bool marked, int value, int carried) {
  const u32 votes = team.vote(marked) & ((2u << team.lane) - 1);
  const int found = team.from(31 - leading_zeros(votes | 1), value);
  return votes ? found : carried;
}

// The first index from `first` and below `after` for which `holds` does, or else `after`.
template <class Test>
DEVICE int first_where(Team team, int first, int after, Test holds) {
  for (; first < after; first += Team::size) {
    const u32 votes = team.vote(first + team.lane < after && holds(first + team.lane));
    if (votes) return first + lowest_bit(votes);
  }
  return after;
}

// A lane's term of a recurrence, with the two terms that it follows from.
struct Term {
  int value, previous, linked;
};

// Solves value = bound(previous + step, linked) across the lanes, where the first lane's previous
// term is `carried`. A lane's `linked` is the term of the earlier lane `link`, if that is not
// negative. A warp sums the steps, and then corrects the sums once for each bound that bites.
template <class Bound>
DEVICE Term recurrence(Team team, int carried, int step, int link, int linked, Bound bound) {
  if constexpr (Team::size == 1) {
    return {bound(carried + step, linked), carried, linked};
  } else {
    // Sums beyond a bound that bites may wrap round, which the correction undoes.
    u32 value = carried + team.sum_before<u32>(step) + step;
    for (u32 unsettled = ~0u;;) {
      const int other = team.from(link & 31, value);
      if (link >= 0) linked = other;
      const u32 correction = bound(value, linked) - value;
      const u32 biting = team.vote(correction != 0) & unsettled;
      if (!biting) break;
      const int lane = lowest_bit(biting);
      const u32 shift = team.from(lane, correction);
      if (team.lane >= lane) value += shift;
      unsettled = ~1u << lane;
    }
    const int previous = team.from((team.lane + 31) & 31, value);
    return {static_cast<int>(value), team.lane ? previous : carried, linked};
  }
}
