// The makespan of each order under its best drone assignment (see routing/split.cuh).
// A warp decodes one section of an order, position by position, and a thread tries one customer in
// flight. Labels are scratch, a row per slot.
//
// A short order is one section. In a long one, a section's share is the growth of the labels across
// it, in a split that starts kLongestSortie positions earlier. By then the best assignment has as
// good as always forgotten where it started. routing/add_up.cu adds the shares.
#include "routing/split.cuh"

struct DecodeSplitArgs {
  Problem problem;
  const int* orders;
  i64* shares;  // [row][section]
  Label* labels;
  int sections;
  int legs_each;
};

template <class Times>
DEVICE void split_section(Team team, const DecodeSplitArgs& args, Job job) {
  const Problem& problem = args.problem;
  const int first = job.item % args.sections * args.legs_each;
  const int last = lesser(problem.nodes, first + args.legs_each);
  const int start = greater(0, first - kLongestSortie);
  const Path path{row_of(args.orders, job.item / args.sections, problem.nodes + 1) + start,
                  last - start + 1, start ? 0 : problem.rules.free_launch};
  Label* labels = row_of(args.labels, job.slot, args.legs_each + kLongestSortie + 1);
  const i64 cost = split<Times>(team, problem, path, problem.nodes < kShortOrder, labels);
  const Label& before = labels[first - start];
  if (team.lane == 0) args.shares[job.item] = cost - (first ? before.drive - before.gain : 0);
}

ROUTING_KERNEL(TEAM_KERNEL, decode_split, DecodeSplitArgs, split_section)
