// Records where each node stands in long orders, and copies them, before they are cut up.
// A warp does one period of one order and a thread one position.
#include "routing/stretch.cuh"

struct LocateArgs {
  const int* orders;
  int* copies;
  Cutting cutting;
  int nodes;
};

DEVICE void locate_period(Team team, const LocateArgs& args, Job job) {
  const Cutting& cutting = args.cutting;
  const int row = job.task / cutting.count;
  const int start = job.task % cutting.count * cutting.period - cutting.shift;
  const int* order = row_of(args.orders, row, args.nodes + 1);
  int* copy = row_of(args.copies, row, args.nodes + 1);
  int* homes = row_of(cutting.homes, row, args.nodes);
  for (int at = greater(0, start) + team.rank; at < lesser(args.nodes + 1, start + cutting.period);
       at += team.size) {
    copy[at] = order[at];
    if (at < args.nodes) homes[order[at]] = at;
  }
}

TEAM_KERNEL(locate, LocateArgs, locate_period)
