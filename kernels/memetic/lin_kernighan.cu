// Shortens orders as truck tours, by Lin-Kernighan descents from random kicks (see
// memetic/exchanges.cuh). It is the whole local search when there is no drone, and gives the
// annealing its start when there is one.
// A warp shortens one subpath. Its threads try different exchanges, and share each reversal.
// Scratch: 21 numbers per position, and a journal of 1024.
#include "memetic/exchanges.cuh"

struct LinKernighanArgs {
  Problem problem;
  int* orders;
  Subpaths decomposition;
  Workspace workspace;
  Seed seed;
  int steps;      // the work per subpath
  int sweep;      // whether to descend from every node before the first kick
  int kick_hops;  // the cuts of a kick lie at most this many random links apart
};

template <class Times>
DEVICE void shorten_subpath(Team team, const LinKernighanArgs& args, Job job) {
  const Problem& problem = args.problem;
  const Subpath subpath = enter_subpath(team, problem, args.decomposition, args.orders, job);
  if (subpath.trivial()) return;
  Arena arena(args.workspace, job);
  int* order = subpath.within(args.orders, problem);
  const Stream stream = open_stream(args.seed, kMoves, job.item);
  Exchanges<Times> search(team, problem, subpath, order, args.sweep, static_cast<u32>(stream.at(0)),
                          job, arena);
  const auto candidate = [&](int node, int rank) {
    return subpath.tag_of(problem.links[node * kLinks + rank]);
  };
  if (!job.resumes()) search.link(team, subpath, kLinks, candidate);
  const int pause = job.until(args.steps);
  const int steps = lesser(pause, share_of(args.steps, subpath, args.decomposition));
  search.descend(team, args.steps, false, pause);
  while (search.steps_taken() < steps) search.kick(team, stream, args.kick_hops, args.steps);
  if (job.finishes()) return search.write(team, subpath, order);
  search.pause(team);
}

ROUTING_KERNEL(TEAM_KERNEL, lin_kernighan, LinKernighanArgs, shorten_subpath)
