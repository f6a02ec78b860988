// The paper's decoder: of three consecutive nodes, fly the middle one if that is legal and quicker
// than driving, then go on from the third. With no drone it gives the tour's length.
// A warp decodes one order, 32 positions at a time, and a thread prices one position's sortie.
#include "routing/chunk.cuh"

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

// How many of a thread's customers fall to one word of bits.
constexpr int kPerWord = 32 / Team::size;

// What flying each of a chunk's customers gains, or 0. `gains` must start as zeros.
DEVICE void price_sorties(const Problem& problem, const Chunk& chunk, int* gains) {
  const int count = chunk.count();
  if (!problem.plain_hover) {
    for (int at = 0; at < count; ++at) gains[at] = problem.hover[chunk.stops[at + 1]];
  }
  const Rules rules = problem.rules;
  const int drive_limit = static_cast<int>(lesser<i64>(rules.drive_limit, 0x7fffffff));
  for (int at = 0; at < padded(count); ++at) {
    const int hover = gains[at], drive = chunk.bypass[at];
    const int flight = chunk.drone[at] + hover + chunk.drone[at + 1];
    const int gain =
        chunk.truck[at] + chunk.truck[at + 1] - greater(drive, flight) - rules.overhead;
    const bool legal = (hover >= 0) & (flight <= rules.flight_limit) & (drive <= drive_limit);
    gains[at] = greater(gain, 0) & -static_cast<int>(legal & (at < count));
  }
}

// Flies every other one of each run of sorties that gain, among the team's next `count`. Returns
// this thread's share of the gain. `flown` holds the last 32 decisions, from one call to the next.
DEVICE i64 fly(Team team, int* gains, int count, u32& flown) {
  const int words = Team::size == 1 ? (count + 31) / 32 : 1;
  for (int word = 0; word < words; ++word) {
    int* mine = gains + word * kPerWord;
    flown = every_other(positives(team, mine) & ~(flown >> 31));
    for (int at = 0; at < kPerWord; ++at)
      mine[at] &= -static_cast<int>(flown >> (team.lane + at) & 1);
  }
  i64 gained = 0;
  for (int at = 0; at < words * kPerWord; ++at) gained += gains[at];
  return gained;
}

template <class Times>
DEVICE void greedy_row(Team team, const DecodeGreedyArgs& args, Job job) {
  const Problem& problem = args.problem;
  const Times times(problem);
  const int customers = problem.nodes - 1, at_once = kMostCustomers * team.size;
  const int* order = row_of(args.orders, job.item, customers + 2);
  i64 total = team.lane == 0 ? times.truck(order[customers], 0) : 0;
  u32 flown = 0;
  for (int first = 0; first < customers; first += at_once) {
    const int mine = first + team.lane, count = lesser(kMostCustomers, customers - mine);
    alignas(4 * kStride) int gains[kMostCustomers] = {};
    if (count > 0) {
      Chunk chunk(order + mine, count);
      time_chunk(times, problem, chunk);
      for (int at = 0; at < padded(chunk.count()); ++at)
        total += chunk.truck[at] & -static_cast<int>(at < count);
      if (mine == 0) chunk.truck[0] += problem.rules.free_launch;
      if (problem.has_drone) price_sorties(problem, chunk, gains);
    }
    if (problem.has_drone) total -= fly(team, gains, lesser(at_once, customers - first), flown);
  }
  total = team.sum(total);
  if (team.lane == 0) args.costs[job.item] = total;
}

ROUTING_KERNEL(decode_greedy, DecodeGreedyArgs, greedy_row)
