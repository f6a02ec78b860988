// Simulated annealing of short subpaths, with every move priced by a whole split. It is slower
// than memetic/anneal.cu, but it sees same-stop sorties, and it returns the best order that it met.
// A warp polishes one subpath of at most kShortOrder positions, and a thread prices one move in
// its own local memory. The warp makes the first of 32 consecutive moves that is accepted and goes
// on from there, which is the very chain that one CPU thread follows. Scratch: 3 numbers per
// position.
#include "memetic/moves.cuh"

struct PolishArgs {
  Problem problem;
  int* orders;
  Subpaths decomposition;
  Workspace workspace;
  Seed seed;
  Cooling cooling;
};

// All that a paused polish keeps, besides its order.
struct Polishing {
  i64 best;
  int next;
};

template <class Times>
DEVICE i64 makespan_after(const Problem& problem, const Arrangement& order, const Move& move) {
  int moved[kShortOrder];
  Label labels[kShortOrder];
  const Path path{moved, order.subpath.length, order.subpath.bonus};
  for (int at = 0; at < path.length; ++at) moved[at] = order.nodes[at];
  order.write_moved(Solo{}, move, moved);
  return split<Times>(Solo{}, problem, path, false, labels);
}

template <class Times>
DEVICE void polish_subpath(Team team, const PolishArgs& args, Job job) {
  const Problem& problem = args.problem;
  const Subpath subpath = enter_subpath(team, problem, args.decomposition, args.orders, job);
  if (subpath.trivial()) return;
  Arena arena(args.workspace, job);
  const Arrangement order =
      arrange(team, subpath, subpath.within(args.orders, problem), job, arena);
  int* moved = arena.take(subpath.length);
  int* result = subpath.within(args.orders, problem);
  const int movable = subpath.last - subpath.first + 1;
  const Stream stream = open_stream(args.seed, kPolish, job.item);
  Polishing* paused = arena.take<Polishing>(1);
  i64 current = makespan_after<Times>(problem, order, Move{});
  i64 best = job.resumes() ? paused->best : current;
  int next = job.resumes() ? paused->next : 0;

  while (next < job.until(args.cooling.moves)) {
    const int mine = next + team.lane;
    Bits bits{stream.at(mine)};
    const int at = subpath.first + bits.pick(movable);
    const int allowed = tolerance(args.cooling.at(mine), problem.spacing[order.nodes[at]], bits);
    const Move move =
        order.draw<int>(problem, kind_at<2, 4, 1, 4>(mine / 4), at, bits.take(kRollBits));
    const i64 cost = move.count && mine < args.cooling.moves
                         ? makespan_after<Times>(problem, order, move)
                         : kWorstCost;
    const u32 accepted = team.vote(cost <= current + allowed);
    if (!accepted) {
      next += team.size;
      continue;
    }
    const int lane = lowest_bit(accepted);
    const Move chosen = move_from(team, lane, move);
    current = team.from(lane, cost);
    order.write_moved(team, chosen, moved);
    team.sync();
    for (int place = chosen.before + 1 + team.lane; place < chosen.after; place += team.size)
      order.place(place, moved[place]);
    team.sync();
    if (current <= best) {
      best = current;
      store_subpath(team, subpath, order.nodes, result);
    }
    next += lane + 1;
  }
  team.sync();
  if (team.lane == 0) *paused = {best, next};
}

ROUTING_KERNEL(TEAM_KERNEL, polish, PolishArgs, polish_subpath)
