// Simulated annealing of orders, with moves priced by their best drone assignment.
//
// It goes in rounds. A round draws many moves against the same order, prices the likely ones, and
// makes all those accepted that leave each other alone. Rounds grow and shrink, so that each has
// about as many accepted moves as the customers have room for.
// A block anneals one subpath. In each stage of a round its threads share a list: a thread draws
// one move, prices one, copies one position, or brings the labels after one joint up to date.
// A CPU thread draws a vector of moves at once.
#include "memetic/pricing.cuh"
#include "memetic/punctuality.cuh"
#include "memetic/region.cuh"
#include "memetic/rounds.cuh"

// See gpu_brkga/search/memetic/parameters.py.
struct AnnealParams {
  int draws_per_move;
  int longest_detour;
  int longest_short_detour;
  int short_subpath;
  int customers_per_move;
  int local_width;
  int local_cooling;
  int idle_moves;
  int lateness_weight;
};

struct AnnealArgs {
  Problem problem;
  const int* orders;
  int* results;
  Subpaths decomposition;
  Workspace workspace;
  Seed seed;
  AnnealParams params;
  Cooling cooling;
  int region;      // how many customers move
  int most_draws;  // of a round
};

// So many draws in a row are of one kind, which is a whole warp's or vector's.
constexpr int kDrawsOfAKind = 32;

// All that a paused annealing keeps, besides its arrays.
struct Progress {
  int region_size;
  int drawn;
  int round_size;
};

// Calls use(draw, at, move, local) for each draw from `begin` to `end` that gives a move to try.
template <class Use>
DEVICE void for_each_drawn(Block block, const Problem& problem, const Arrangement& order,
                           const int* region, int region_size, Stream stream, int begin, int end,
                           int local_width, Use use) {
  for (int first = (begin / kDrawsAtOnce + block.lane) * kDrawsAtOnce; first < end;
       first += block.size * kDrawsAtOnce) {
    const Draws rolls = stream.narrow_at(draws_from(first));
    const Ints draws = Ints(draws_from(first));
    const Ints picks = Ints((rolls >> kRollBits) * region_size >> (32 - kRollBits));
    const Ints ats = look_up(order.positions, look_up(region, picks));
    const MoveKind kind = kind_at<4, 2, 1, 6>(first / kDrawsOfAKind);
    const MoveOf<Ints> moves = order.draw(problem, kind, ats, Ints(rolls));
    const auto local = moves.after - moves.before - 1 <= local_width;
    const auto wanted = draws >= begin && draws < end && !(local && (draws & 1) != 0);
    for (u32 rest = bits_where(moves.count != 0 && wanted); rest; rest &= rest - 1) {
      const int which = lowest_bit(rest);
      use(first + which, one_of(ats, which), one_of(moves, which), bits_where(local) >> which & 1);
    }
  }
}

template <class Times>
DEVICE void anneal_subpath(Block block, const AnnealArgs& args, Job job) {
  const Problem& problem = args.problem;
  const Subpath subpath = enter_subpath(block, problem, args.decomposition, args.orders, job);
  if (subpath.trivial()) return;
  Arena arena(args.workspace, job);
  const Progress* paused = arena.take<Progress>(1);
  const Arrangement order =
      arrange(block, subpath, subpath.within(args.orders, problem), job, arena);
  int *region = arena.take(subpath.length), *spare = arena.take(subpath.length);
  const Readings<Times> readings(problem, subpath, arena);
  const CutCosts cuts(readings, arena);
  const Round<Times> round(order, readings, args.most_draws, arena);
  const Pricing<Times> pricing(
      problem, readings, cuts,
      arena.take<Increment>(block.size * kMostAdded) + block.lane * kMostAdded);
  Progress progress = job.resumes() ? *paused : Progress{0, 0, lesser(32, args.most_draws)};
  if (!job.resumes()) {
    const u32 roll = philox(args.seed, kRegion, job.item, 0).word[0];
    progress.region_size =
        choose_region<Times>(block, problem, order, args.region, roll, region, spare);
    readings.build(block, order.nodes);
    cuts.update(block, readings);
  }
  const Stream stream = open_stream(args.seed, kMoves, job.item);
  Cooling cooling = args.cooling;
  // A short subpath gets its share of the moves.
  cooling.moves = static_cast<int>(static_cast<i64>(cooling.moves) * args.params.draws_per_move *
                                   lesser(progress.region_size, args.region) / args.region);
  const AnnealParams& params = args.params;
  const int detour =
      subpath.length <= params.short_subpath ? params.longest_short_detour : params.longest_detour;
  Tally& tally = *on_chip<Tally>(block);

  while (progress.drawn < job.until(cooling.moves)) {
    if (block.lane == 0) tally = {};
    block.sync();
    const int temperature = cooling.at(progress.drawn);
    const int local_temperature = temperature / params.local_cooling;
    const int end = lesser(cooling.moves, progress.drawn + progress.round_size);
    const auto propose = [&](int draw, int at, const Move& move, bool local) {
      const int spacing = problem.spacing[order.nodes[at]] >> kCoarseBits;
      Bits bits{stream.at(draw)};
      const int allowed = tolerance(local ? local_temperature : temperature, spacing, bits);
      const int priority = draw - progress.drawn + local * args.most_draws;
      if (pricing.detour(move) <= allowed + detour * spacing)
        round.candidates[block.claim(&tally.drawn)] = Candidate{move, priority, allowed};
    };
    for_each_drawn(block, problem, order, region, progress.region_size, stream, progress.drawn, end,
                   params.local_width, propose);
    block.sync();
    const int drawn = tally.drawn;
    for (int index = block.lane; index < drawn; index += block.size) {
      const Candidate& candidate = round.candidates[index];
      const int cost = pricing.cost(candidate.move, candidate.allowed);
      const bool idle = cost >= -2 && cost <= 2;
      if (cost > candidate.allowed || (idle && candidate.priority / 2 % params.idle_moves))
        continue;
      if (problem.windows &&
          cost + loss_to_windows(problem, readings, candidate.move, cost, params.lateness_weight) >
              candidate.allowed)
        continue;
      round.accepted[block.claim(&tally.accepted)] = index;
    }
    block.sync();
    const int accepted = tally.accepted;
    if (accepted) {
      round.make_moves(block, tally);
      cuts.update(block, readings);
    }
    block.sync();
    const int aim = greater(1, progress.region_size / params.customers_per_move);
    const int change = accepted < aim   ? 1 + progress.round_size / 8
                       : accepted > aim ? -progress.round_size / 8
                                        : 0;
    progress = {progress.region_size, end, lesser(progress.round_size + change, args.most_draws)};
  }
  block.sync();
  if (block.lane == 0) *Arena(args.workspace, job).take<Progress>(1) = progress;
  if (!job.finishes()) return;
  // Found anew, because keeping it through the rounds makes registers spill before sm_75.
  const Subpath done = find_subpath(problem, args.decomposition, job.item);
  store_subpath(block, done, order.nodes, done.within(args.results, problem));
}

ROUTING_KERNEL(BLOCK_KERNEL, anneal, AnnealArgs, anneal_subpath)
