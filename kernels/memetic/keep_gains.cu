// Takes from other versions of each subpath the components that gain, or a whole version if that
// is better still. They are a child's reheated copy or, for a long order, its siblings.
// A warp does one subpath, as in memetic/crossover.cu.
#include "memetic/components.cuh"

struct KeepGainsArgs {
  Problem problem;
  const int* versions;  // an order's are the `count` rows from its own row on
  int* orders;
  Subpaths decomposition;
  Workspace workspace;
  int count;
  int least_gain;
};

template <class Times>
DEVICE void keep_subpath_gains(Team team, const KeepGainsArgs& args, Job job) {
  const Problem& problem = args.problem;
  const Subpath subpath = enter_subpath(team, problem, args.decomposition, args.orders, job);
  const int first = job.since(args.count), end = job.until(args.count);
  if (subpath.trivial() || first == end) return;
  Arena arena(args.workspace, job);
  PartitionCrossover<Times> crossover(team, problem, subpath, subpath.within(args.orders, problem),
                                      arena);
  for (int number = first; number < end; ++number) {
    const int* version = subpath.within(row_of(args.versions, number, problem.nodes + 1), problem);
    crossover.cross(team, version, subpath.length, args.least_gain);
    crossover.offer(team, version, 1);
  }
}

ROUTING_KERNEL(TEAM_KERNEL, keep_gains, KeepGainsArgs, keep_subpath_gains)
