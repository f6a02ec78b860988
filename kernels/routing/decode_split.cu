// The makespan of each order under its best drone assignment (see routing/split.cuh).
// A warp decodes one order, position by position, and a thread tries one customer in flight.
// Labels are scratch, a row per slot. A long order takes several dispatches, each doing positions
// `first` to `end`, and then keeps its labels between them in a row of its own.
#include "routing/split.cuh"

struct DecodeSplitArgs {
  Problem problem;
  const int* orders;
  i64* costs;
  Label* labels;
  int first;
  int end;
};

template <class Times>
DEVICE void split_row(Team team, const DecodeSplitArgs& args, Job job) {
  const int length = args.problem.nodes + 1;
  const Path path{row_of(args.orders, job.item, length), length, args.problem.rules.free_launch};
  Label* labels =
      row_of(args.labels, args.end - args.first == length ? job.slot : job.item, length);
  const i64 cost = split_part<Times>(team, args.problem, path, args.first, args.end,
                                     length <= kShortOrder, labels);
  if (team.lane == 0) args.costs[job.item] = cost;
}

ROUTING_KERNEL(decode_split, DecodeSplitArgs, split_row)
