// Shortens orders as truck tours, by Lin-Kernighan descents from random kicks (see
// routing/exchanges.cuh). It is the whole improvement step when there is no drone, and gives the
// annealing its start when there is one.
// A warp shortens one stretch. Its threads try different exchanges, and share each reversal.
// Scratch: 21 numbers per position, and a journal of 1024.
#include "routing/exchanges.cuh"

struct ShortenArgs {
  Problem problem;
  int* orders;
  Cutting cutting;
  Workspace workspace;
  Seed seed;
  int steps;  // the launch's work per stretch
  int sweep;  // whether to descend from every node before the first kick
};

template <class Times>
DEVICE void shorten_stretch(Team team, const ShortenArgs& args, Job job) {
  const Problem& problem = args.problem;
  const Stretch stretch = enter_stretch(team, problem, args.cutting, args.orders, job.task);
  if (stretch.trivial()) return;
  Arena arena(args.workspace, job);
  int* order = stretch.within(args.orders, problem);
  const Stream stream = open_stream(args.seed, kMoves, job.task);
  Exchanges<Times> search(team, problem, stretch, order, args.sweep, static_cast<u32>(stream.at(0)),
                          arena);
  const int steps = share_of(args.steps, stretch, args.cutting);
  search.descend(team, args.steps, false);
  for (int kick = 1; search.steps_taken() < steps; ++kick)
    search.kick(team, Stream{stream.at(kick)}, args.steps);
  search.write(team, stretch, order);
}

ROUTING_KERNEL(shorten, ShortenArgs, shorten_stretch)
