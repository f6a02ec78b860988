// The paper's decoder: of three consecutive nodes, fly the middle one if that is legal and quicker
// than driving, then go on from the third. With no drone it gives the tour's length.
// A warp decodes one order, 32 positions at a time, and a thread prices one position's sortie.
#include "routing/split.cuh"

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

template <class Times>
DEVICE void greedy_row(Team team, const DecodeGreedyArgs& args, Job job) {
  constexpr int kShare = 32 / Team::size;
  const Problem& problem = args.problem;
  const int customers = problem.nodes - 1;
  const int* order = row_of(args.orders, job.task, customers + 2);
  if (!problem.has_drone) {
    const i64 length = driving_time<Times>(team, problem, order, customers + 2);
    if (team.rank == 0) args.costs[job.task] = length;
    return;
  }
  const Times times(problem);
  const Rules rules = problem.rules;
  const int drive_limit = static_cast<int>(lesser<i64>(rules.drive_limit, 0x7fffffff));
  i64 total = team.rank == 0 ? times.truck(order[customers], 0) : 0;
  u32 flown = 0;
  for (int first = 0; first < customers; first += 32) {
    const int count = lesser(kShare, (customers - first - team.rank + team.size - 1) / team.size);
    int gains[kShare];
    u32 worthwhile = 0;
    INDEPENDENT
    for (int index = 0; index < count; ++index) {
      const int at = first + index + team.rank;
      const int launch = order[at], customer = order[at + 1], rendezvous = order[at + 2];
      const int leg = times.truck(launch, customer), drive = times.truck(launch, rendezvous);
      const int hover = problem.hover[customer];
      const int flight = times.drone(launch, customer) + hover + times.drone(customer, rendezvous);
      const int duration = greater(drive, flight) + rules.overhead - (at ? 0 : rules.free_launch);
      gains[index] = leg + times.truck(customer, rendezvous) - duration;
      const bool legal = (hover >= 0) & (flight <= rules.flight_limit) & (drive <= drive_limit);
      worthwhile |= static_cast<u32>(legal & (gains[index] > 0)) << (index + team.rank);
      total += leg;
    }
    flown = every_other(team.sum(worthwhile) & ~(flown >> 31));
    for (int index = 0; index < count; ++index)
      total -= gains[index] & -static_cast<int>(flown >> (index + team.rank) & 1);
  }
  total = team.sum(total);
  if (team.rank == 0) args.costs[job.task] = total;
}

ROUTING_KERNEL(decode_greedy, DecodeGreedyArgs, greedy_row)
