// Simulated annealing of orders, with moves priced by their best drone assignment.
// A warp anneals one stretch. Its threads price 32 consecutive moves against the same order; the
// whole warp makes the first that is accepted, and goes on from the move after it. That is the very
// chain that one CPU thread follows. Only the order outlives a dispatch.
// Scratch per position: 4 numbers, and 4 labels (8 with asymmetric times).
#include "memetic/pricing.cuh"
#include "memetic/region.cuh"

struct AnnealArgs {
  Problem problem;
  const int* orders;
  int* results;
  Decomposition decomposition;
  Workspace workspace;
  Seed seed;
  Cooling cooling;
  int region;  // how many customers move
};

// A move is the first of this many draws that passes the cheap tests, so that most lanes have
// something to price.
constexpr int kDrawsPerMove = 4;
// A move that lengthens the all-truck order by more spacings than this is not priced.
constexpr int kLongestDetour = 2;

template <class Times>
DEVICE void anneal_stretch(Team team, const AnnealArgs& args, Job job) {
  const Problem& problem = args.problem;
  const Stretch stretch = enter_stretch(team, problem, args.decomposition, args.orders, job.item);
  if (stretch.trivial()) return;
  Arena arena(args.workspace, job);
  const Arrangement order = arrange(team, stretch, stretch.within(args.orders, problem), arena);
  const Region region = choose_region<Times>(
      team, problem, order, args.region, philox(args.seed, kRegion, job.item, 0).word[0], arena);
  const OrderLabels<Times> labels(
      problem, order, row_of(args.workspace.labels, job.slot, args.workspace.labels_each));
  labels.rebuild(team);
  Pricing<Times> pricing(problem, order, labels);
  const Stream stream = open_stream(args.seed, kMoves, job.item);
  // A short stretch gets its share of the moves.
  Cooling cooling = args.cooling;
  if (region.size < args.region)
    cooling.moves = static_cast<int>(static_cast<i64>(cooling.moves) * region.size / args.region);

  for (int next = 0; next < cooling.moves;) {
    const int mine = next + team.lane, temperature = cooling.at(mine);
    Move move{};
    int allowed = 0;
    i64 slack = -1;
    for (int draw = 0; draw < kDrawsPerMove && slack < 0 && mine < cooling.moves; ++draw) {
      Bits bits{stream.at(static_cast<u64>(mine) * kDrawsPerMove + draw)};
      const int at = order.positions[region.tags[bits.pick(region.size)]];
      const int spacing = problem.spacing[order.nodes[at]];
      allowed = tolerance(temperature, spacing, bits);
      move = order.draw(problem, mine / 32 % 16, at, bits);
      if (!move.count ||
          pricing.detour(move) > allowed + kLongestDetour * static_cast<i64>(spacing))
        continue;
      slack = allowed - pricing.bound(move);
    }
    const u32 accepted = team.vote(slack >= 0 && pricing.affordable(move, slack));
    if (!accepted) {
      next += team.size;
      continue;
    }
    const int lane = lowest_bit(accepted);
    labels.try_move(team, move_from(team, lane, move), team.from(lane, allowed));
    next += lane + 1;
  }
  team.sync();
  store_stretch(team, stretch, order.nodes, stretch.within(args.results, problem));
}

ROUTING_KERNEL(anneal, AnnealArgs, anneal_stretch)
