// Takes from a reheated order the components that gain, or all of it if that is better still.
// A warp does one stretch, as in memetic/crossover.cu.
#include "memetic/components.cuh"

struct KeepGainsArgs {
  Problem problem;
  const int* reheated;
  int* orders;
  Decomposition decomposition;
  Workspace workspace;
};

template <class Times>
DEVICE void keep_stretch_gains(Team team, const KeepGainsArgs& args, Job job) {
  const Problem& problem = args.problem;
  const Stretch stretch = enter_stretch(team, problem, args.decomposition, args.orders, job.item);
  if (stretch.trivial()) return;
  const PartitionCrossover<Times> crossover(problem, stretch, args.workspace, job);
  int* order = stretch.within(args.orders, problem);
  const int* reheated = stretch.within(args.reheated, problem);
  const i64 cost =
      crossover.cross(team, order, reheated, stretch.length, 0, crossover.price(team, order));
  if (crossover.price(team, reheated) < cost) crossover.adopt(team, reheated, order);
}

ROUTING_KERNEL(keep_gains, KeepGainsArgs, keep_stretch_gains)
