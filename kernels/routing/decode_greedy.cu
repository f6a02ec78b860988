// The makespan of each order under the paper's decoder, a warp for each. See routing/greedy.cuh.
#include "routing/greedy.cuh"

struct DecodeGreedyArgs {
  Problem problem;
  const int* orders;
  i64* costs;
};

template <class Times>
DEVICE void greedy_row(Team team, const DecodeGreedyArgs& args, Job job) {
  const int* order = row_of(args.orders, job.item, args.problem.nodes + 1);
  const i64 cost = greedy_makespan<Times>(team, args.problem, order);
  if (team.lane == 0) args.costs[job.item] = cost;
}

ROUTING_KERNEL(TEAM_KERNEL, decode_greedy, DecodeGreedyArgs, greedy_row)
