// Makes children from a parent and a donor. Near a customer where the two differ, a child takes
// some of the donor's routes, or a path from one. Customers that lose their place are left out, for
// the ruin and recreate to put back. The first thread of a warp makes a child.
#include "fleet/crossover/path_exchange.cuh"
#include "fleet/crossover/route_exchange.cuh"

struct CrossRoutesArgs {
  Fleet fleet;
  const int* parents;  // the activities of the population, and then of the incumbent
  const int* parent_orders;
  const int* ranking;
  int* orders;
  int* centres;  // the customer round which each child has changed
  int* scratch;  // rows of kWordsPerNode for each node and kWordsPerTruck for each truck
  Seed seed;
  int population;
  int families;  // child k is of the chromosome at rank k % families
  int donors;    // the ranks that may give, besides the incumbent; 0 for plain copies
  int most_routes;
  int longest_path;
  float crossover_rate;       // the share of children that have a donor
  float route_exchange_rate;  // the share of those that take whole routes
};

namespace fleet {

// Moves `centre` to a random customer at which the plans differ. Returns false if it finds none.
DEVICE bool find_difference(Child& child, int& centre) {
  constexpr int kMostDraws = 32;
  child.parent.locate_customers(child.fleet.count);
  child.donor.locate_customers(child.fleet.count);
  for (int draw = 0; draw < kMostDraws; ++draw) {
    if (child.differs_at(centre)) return true;
    centre = 1 + child.random(child.fleet.count);
  }
  return false;
}

DEVICE void make_child(const CrossRoutesArgs& args, int number) {
  const Fleet& fleet = args.fleet;
  const Stream stream = open_stream(args.seed, kParents, number);
  const int family = number % args.families, node_words = kWordsPerNode * (fleet.count + 1);
  const int other = below(static_cast<u32>(stream.at(0)), args.donors);
  const int rank = (family + 1 + other) % (args.donors + 1);
  const auto activities_at = [&](int row) {
    return row_of(args.parents, row, genes_of(fleet) + 1);
  };
  int* const scratch = row_of(args.scratch, number, node_words + kWordsPerTruck * fleet.trucks);
  Child child(fleet, activities_at(args.ranking[family]),
              activities_at(rank == args.donors ? args.population : args.ranking[rank]), scratch,
              row_of(args.orders, number, genes_of(fleet) + 2), stream);
  int centre = 1 + child.random(fleet.count);
  const bool crosses = child.chance(args.crossover_rate) && find_difference(child, centre);
  PathExchange path(child);
  if (crosses && fleet.trucks > 1 && child.chance(args.route_exchange_rate))
    RouteExchange(child, scratch + node_words).run(centre, args.most_routes);
  else if (crosses && path.find(centre, args.longest_path))
    path.run();
  else
    child.parent.walk([&](int activity, int, int) { child.add(activity); });
  child.close();
  args.centres[number] = centre;
}

}  // namespace fleet

DEVICE void cross_plans(Team team, const CrossRoutesArgs& args, Job job) {
  if (!args.donors) {
    const int width = fleet::genes_of(args.fleet) + 2;
    const int* parent = row_of(args.parent_orders, args.ranking[job.item % args.families], width);
    copy_row(team, parent, width, row_of(args.orders, job.item, width));
  } else if (team.lane == 0) {
    fleet::make_child(args, job.item);
  }
}

TEAM_KERNEL(cross_routes, CrossRoutesArgs, cross_plans)
