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

// A thread's share of 32 consecutive customers: one on a GPU, and all of them on a CPU, where the
// loops below have a fixed length and become vector instructions.
constexpr int kShare = 32 / Team::size;

template <class Times>
DEVICE void greedy_row(Team team, const DecodeGreedyArgs& args, Job job) {
  const Problem& problem = args.problem;
  const Times times(problem);
  const Rules rules = problem.rules;
  const int drive_limit = static_cast<int>(lesser<i64>(rules.drive_limit, 0x7fffffff));
  const int customers = problem.nodes - 1;
  const int* order = row_of(args.orders, job.task, customers + 2);
  i64 total = team.rank == 0 ? times.truck(0, order[1]) : 0;
  u32 flown = 0;
  for (int first = 1; first <= customers; first += 32) {
    // Entry 1 is this thread's first customer. Past the order's end, the depot repeats.
    const int mine = first + team.rank, count = customers + 1 - mine;
    int nodes[kShare + 2], legs[kShare + 1], hops[kShare + 1], drives[kShare], gains[kShare];
    typename Times::Place places[kShare + 2];
    for (int at = 0; at < kShare + 2; ++at) nodes[at] = 0;
    for (int at = 0; at < lesser(kShare + 2, count + 1); ++at) nodes[at] = order[mine - 1 + at];
    for (int at = 0; at < kShare + 2; ++at) places[at] = times.place(nodes[at]);
    for (int at = 1; at <= kShare; ++at) legs[at] = times.truck(places[at], places[at + 1]);
    for (int at = 1; at <= kShare; ++at) total += at <= count ? legs[at] : 0;
    if (!problem.has_drone) continue;

    legs[0] = times.truck(places[0], places[1]);
    hops[0] = times.drone(places[0], places[1]);
    for (int at = 1; at <= kShare; ++at) hops[at] = times.drone(places[at], places[at + 1]);
    for (int at = 0; at < kShare; ++at) drives[at] = times.truck(places[at], places[at + 2]);
    u32 worthwhile = 0;
    for (int at = 0; at < kShare; ++at) {
      const int hover = problem.hover[nodes[at + 1]], flight = hops[at] + hover + hops[at + 1];
      const int overhead = rules.overhead - (mine + at == 1 ? rules.free_launch : 0);
      gains[at] = legs[at] + legs[at + 1] - greater(drives[at], flight) - overhead;
      const bool legal =
          (hover >= 0) & (flight <= rules.flight_limit) & (drives[at] <= drive_limit);
      worthwhile |= static_cast<u32>(legal & (gains[at] > 0)) << (team.rank + at);
    }
    flown = every_other(team.sum(worthwhile) & ~(flown >> 31));
    for (int at = 0; at < kShare; ++at)
      total -= gains[at] & -static_cast<int>(flown >> (team.rank + at) & 1);
  }
  total = team.sum(total);
  if (team.rank == 0) args.costs[job.task] = total;
}

ROUTING_KERNEL(decode_greedy, DecodeGreedyArgs, greedy_row)
