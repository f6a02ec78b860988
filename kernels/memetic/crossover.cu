// Starts each child as the order of its family's elite, and crosses it with donors (see
// memetic/components.cuh). The first donors are the elite's siblings, whose gains elsewhere in the
// tour would be lost with them. The others are any chromosome, or the incumbent. A warp makes one
// child. Its threads share the copying and the splits; one follows the tour.
#include "common/random.cuh"
#include "memetic/components.cuh"

struct CrossoverArgs {
  Problem problem;
  const int* parents;  // the population's orders, then the incumbent's
  const i64* costs;
  const int* ranking;
  int* orders;
  Subpaths decomposition;  // into whole orders
  Workspace workspace;
  Seed seed;
  int population;
  int elites;
  int families;
  int earlier_families;  // how many bred the population's children; 0 if those are initial
                         // solutions
  int siblings;          // the most donors that are siblings
  int most_rivals;       // a sibling is the best of at most this many
  int donors;
  int largest_component;
};

// The row of a child's donor, or -1 if its elite has no more siblings. See
// population/select_survivors.cu for the rows.
DEVICE int donor_row(const CrossoverArgs& args, int elite, int donor, Words<u32> rolls) {
  const int rows = args.population + 1, stride = args.earlier_families;
  if (donor >= args.siblings) return (below(rolls.word[0], rows) + donor - args.siblings) % rows;
  const int family = elite < args.elites ? elite : (elite - args.elites) % stride;
  const int eldest = args.elites + family;
  const int count = family < stride ? (args.population - eldest + stride - 1) / stride : 0;
  if (donor >= count) return -1;
  const int rivals = greater(1, lesser(args.most_rivals, count / (2 * args.siblings)));
  const int first = below(rolls.word[1], count) + donor * rivals;
  int best = -1;
  for (int rival = 0; rival < rivals; ++rival) {
    const int row = eldest + (first + rival) % count * stride;
    if (row != elite && (best < 0 || args.costs[row] < args.costs[best])) best = row;
  }
  return best;
}

template <class Times>
DEVICE void cross_row(Team team, const CrossoverArgs& args, Job job) {
  const Problem& problem = args.problem;
  const int length = problem.nodes + 1;
  int* order = row_of(args.orders, job.item, length);
  const int elite = args.ranking[job.item % args.families];
  if (!job.resumes()) copy_numbers(team, row_of(args.parents, elite, length), length, order);
  const int first = job.since(args.donors), end = job.until(args.donors);
  if (!args.donors) return;
  const Subpath subpath = enter_subpath(team, problem, args.decomposition, args.orders, job);
  if (first == end) return;
  Arena arena(args.workspace, job);
  PartitionCrossover<Times> crossover(team, problem, subpath, order, arena);
  const auto rolls = philox(args.seed, kParents, job.item, 0);
  for (int donor = first; donor < end; ++donor) {
    const int row = donor_row(args, elite, donor, rolls);
    const int largest = donor < args.siblings ? length : args.largest_component;
    // Components that gain nothing stay out: they would make siblings differ all over the tour.
    if (row >= 0) crossover.cross(team, row_of(args.parents, row, length), largest, 1);
  }
}

ROUTING_KERNEL(TEAM_KERNEL, crossover, CrossoverArgs, cross_row)
