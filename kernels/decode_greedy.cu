// The paper's decoder: of three consecutive nodes, fly the middle one if that is legal and quicker
// than driving, then go on from the third. With no drone it gives the tour's length.
// A warp decodes one order, 32 positions at a time, and a thread prices one position's sortie.
#include "routing/problem.cuh"

struct DecodeGreedyArgs {
  Problem problem;
  const int* orders;
  i64* costs;
};

// Of each run of set bits, the first, the third and so on. Adding a run's lowest bit clears it.
DEVICE u32 every_other(u32 bits) {
  constexpr u32 kEven = 0x55555555u;
  const u32 even_starts = bits & ~(bits << 1) & kEven;
  const u32 even_runs = bits & ~(bits + even_starts);
  return (even_runs & kEven) | (bits & ~even_runs & ~kEven);
}

// How many consecutive customers a thread prices at a time, and how many of those fall to one word
// of bits. On a CPU each loop over them becomes vector instructions.
constexpr int kShare = Team::size == 1 ? 256 : 1;
constexpr int kPerWord = 32 / Team::size;

// Prices the sorties to nodes[1] ... nodes[count], where 0 is no gain. Returns the legs from them.
// `gains` must start as zeros.
template <class Times>
DEVICE i64 price_sorties(const Problem& problem, const int* nodes, int count, int bonus,
                         int* gains) {
  const Times times(problem);
  typename Times::Place places[kShare + 2];
  int legs[kShare + 1], hops[kShare + 1], drives[kShare];
  for (int at = 0; at < count + 2; ++at) places[at] = times.place(nodes[at]);
  if (problem.has_drone) {
    for (int at = 0; at <= count; ++at) times.both(places[at], places[at + 1], legs[at], hops[at]);
  } else {
    for (int at = 0; at <= count; ++at) legs[at] = times.truck(places[at], places[at + 1]);
  }
  i64 total = 0;
  for (int at = 1; at <= count; ++at) total += legs[at];
  if (!problem.has_drone) return total;

  for (int at = 0; at < count; ++at) drives[at] = times.truck(places[at], places[at + 2]);
  if (!problem.plain_hover) {
    for (int at = 0; at < count; ++at) gains[at] = problem.hover[nodes[at + 1]];
  }
  const Rules rules = problem.rules;
  const int drive_limit = static_cast<int>(lesser<i64>(rules.drive_limit, 0x7fffffff));
  legs[0] += bonus;
  for (int at = 0; at < count; ++at) {
    const int hover = gains[at], flight = hops[at] + hover + hops[at + 1];
    const int gain = legs[at] + legs[at + 1] - greater(drives[at], flight) - rules.overhead;
    const bool legal = (hover >= 0) & (flight <= rules.flight_limit) & (drives[at] <= drive_limit);
    gains[at] = greater(gain, 0) & -static_cast<int>(legal);
  }
  return total;
}

template <class Times>
DEVICE void greedy_row(Team team, const DecodeGreedyArgs& args, Job job) {
  const Problem& problem = args.problem;
  const int customers = problem.nodes - 1;
  const int* order = row_of(args.orders, job.task, customers + 2);
  i64 total = team.rank == 0 ? Times(problem).truck(0, order[1]) : 0;
  u32 flown = 0;
  for (int first = 0; first < customers; first += kShare * team.size) {
    const int mine = first + team.rank, count = lesser(kShare, customers - mine);
    int gains[kShare] = {};
    if (count > 0)
      total += price_sorties<Times>(problem, order + mine, count,
                                    mine ? 0 : problem.rules.free_launch, gains);
    for (int start = 0; problem.has_drone && start < lesser(kShare, customers - first);
         start += kPerWord) {
      u32 worthwhile = 0;
      for (int at = 0; at < kPerWord; ++at)
        worthwhile |= static_cast<u32>(gains[start + at] > 0) << (team.rank + at);
      flown = every_other(team.sum(worthwhile) & ~(flown >> 31));
      for (int at = 0; at < kPerWord; ++at)
        total -= gains[start + at] & -static_cast<int>(flown >> (team.rank + at) & 1);
    }
  }
  total = team.sum(total);
  if (team.rank == 0) args.costs[job.task] = total;
}

ROUTING_KERNEL(decode_greedy, DecodeGreedyArgs, greedy_row)
