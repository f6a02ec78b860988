// Starts each child as the order of its family's elite, and crosses it with random donors: any
// chromosome, or the champion (see routing/groups.cuh).
// A warp makes one child. Its threads share the copying and the splits; one follows the tour.
#include "common/random.cuh"
#include "routing/groups.cuh"

struct InheritArgs {
  Problem problem;
  const int* parents;  // the population's orders, then the champion's
  const int* ranking;
  int* orders;
  Cutting cutting;  // into whole orders
  Workspace workspace;
  Seed seed;
  int population;
  int families;
  int first_donor;  // a long order takes a launch for each donor
  int end_donor;
  int largest_group;
};

template <class Times>
DEVICE void inherit_row(Team team, const InheritArgs& args, Job job) {
  const Problem& problem = args.problem;
  const int length = problem.nodes + 1;
  int* order = row_of(args.orders, job.task, length);
  if (args.first_donor == 0) {
    const int elite = args.ranking[job.task % args.families];
    copy_numbers(team, row_of(args.parents, elite, length), length, order);
  }
  i64 cost = 0;
  for (int donor = args.first_donor; donor < args.end_donor; ++donor) {
    const Stretch stretch = enter_stretch(team, problem, args.cutting, args.orders, job.task);
    const GroupCrossover<Times> crossover(problem, stretch, args.workspace, job);
    if (donor == args.first_donor) cost = crossover.price(team, order);
    const int first = below(philox(args.seed, kParents, job.task, 0).word[0], args.population + 1);
    const int* other = row_of(args.parents, (first + donor) % (args.population + 1), length);
    cost = crossover.cross(team, order, other, args.largest_group, cost);
  }
}

ROUTING_KERNEL(inherit, InheritArgs, inherit_row)
