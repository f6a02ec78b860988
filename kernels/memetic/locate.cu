// Records where each node stands in long orders, and copies them, before they are cut up.
// A warp does one period of one order and a thread one position.
#include "memetic/subpath.cuh"

struct LocateArgs {
  const int* orders;
  int* copies;
  Subpaths decomposition;
  int nodes;
};

DEVICE void locate_period(Team team, const LocateArgs& args, Job job) {
  const Subpaths& decomposition = args.decomposition;
  const int row = job.item / decomposition.count;
  const int start = job.item % decomposition.count * decomposition.period - decomposition.offset;
  const int* order = row_of(args.orders, row, args.nodes + 1);
  int* copy = row_of(args.copies, row, args.nodes + 1);
  int* homes = row_of(decomposition.homes, row, args.nodes);
  for (int at = greater(0, start) + team.lane;
       at < lesser(args.nodes + 1, start + decomposition.period); at += team.size) {
    copy[at] = order[at];
    if (at < args.nodes) homes[order[at]] = at;
  }
}

TEAM_KERNEL(locate, LocateArgs, locate_period)
