// Deals a plan's segments out to its subproblems, evenly and in the order of their keys, and tells
// each customer its subproblem. See fleet/decomposition/decomposition.cuh. A block does a plan.
#include "fleet/constraints/all.cuh"

struct GroupSegmentsArgs {
  Fleet fleet;
  Decomposition decomposition;
  const int* orders;  // of the segments; null to take them as they come
  const int* near;    // kNeighbours for each node
};

namespace fleet {

// Returns how many segments there are.
DEVICE int deal_segments(Block block, const Decomposition& decomposition, const Decomposition& plan,
                         const int* order) {
  int total = 0, count = 0;
  for (int number = block.lane; number < decomposition.most_segments; number += block.size)
    total += plan.segments[number].size;
  total = block.sum(total);
  for (int base = 0, dealt = 0; base < decomposition.most_segments; base += block.size) {
    const int rank = base + block.lane;
    const int number = rank >= decomposition.most_segments ? -1 : order ? order[rank] : rank;
    const int size = number < 0 ? 0 : plan.segments[number].size;
    const i64 middle = dealt + block.sum_before(size) + size / 2;
    const int member = count + block.sum_before<int>(size > 0);
    if (size) {
      plan.segments[number].subproblem =
          static_cast<int>(middle * decomposition.subproblems / total);
      plan.members[member] = number;
    }
    dealt += block.sum(size), count += block.sum<int>(size > 0);
  }
  for (int subproblem = block.lane; subproblem < decomposition.subproblems;
       subproblem += block.size)
    plan.contents[subproblem] = {0, 0};
  block.sync();
  const auto subproblem_of = [&](int member) {
    return member < 0 || member == count ? -1 : plan.segments[plan.members[member]].subproblem;
  };
  for (int member = block.lane; member < count; member += block.size) {
    const int own = subproblem_of(member);
    if (subproblem_of(member - 1) != own) plan.contents[own].first = member;
    if (subproblem_of(member + 1) != own) plan.contents[own].after = member + 1;
  }
  return count;
}

// An unassigned customer joins the segment of its nearest neighbour whose vehicle may serve it, or
// else any segment whose vehicle may.
DEVICE int segment_for(const GroupSegmentsArgs& args, const Decomposition& plan, int segments,
                       int node) {
  const Customer& customer = args.fleet.customers[node];
  const auto suits = [&](int segment) {
    const Vehicle& vehicle = args.fleet.vehicles[args.fleet.type_of[plan.segments[segment].truck]];
    return Constraints::admits(vehicle, customer, false) ||
           Constraints::admits(vehicle, customer, true);
  };
  for (int rank = 0; rank < kNeighbours; ++rank) {
    const int segment = plan.segment_of[row_of(args.near, node, kNeighbours)[rank]];
    if (segment >= 0 && suits(segment)) return segment;
  }
  int member = static_cast<int>((node - 1LL) * segments / args.fleet.count);
  for (int tried = 0; tried < segments && !suits(plan.members[member]); ++tried)
    member = (member + 1) % segments;
  return plan.members[member];
}

DEVICE void assign_customers(Block block, const GroupSegmentsArgs& args, const Decomposition& plan,
                             int segments) {
  int count = 0;
  for (int base = 1; base <= args.fleet.count; base += block.size) {
    const int node = base + block.lane;
    int segment = node <= args.fleet.count ? plan.segment_of[node] : kAtCut;
    const int unassigned = segment == kUnassigned, rank = count + block.sum_before(unassigned);
    if (unassigned)
      segment = segment_for(args, plan, segments, node), plan.unassigned[1 + rank] = node;
    if (node <= args.fleet.count)
      plan.memberships[node] = {segment == kAtCut ? kAtCut : plan.segments[segment].subproblem, -1};
    count += block.sum(unassigned);
  }
  if (block.lane == 0) plan.unassigned[0] = count, plan.memberships[0] = {kAtCut, -1};
}

}  // namespace fleet

DEVICE void group_plan(Block block, const GroupSegmentsArgs& args, Job job) {
  const Decomposition& decomposition = args.decomposition;
  const Decomposition plan = fleet::rows_of(args.fleet, decomposition, job.item);
  const int* order =
      args.orders ? row_of(args.orders, job.item, decomposition.most_segments) : nullptr;
  fleet::assign_customers(block, args, plan,
                          fleet::deal_segments(block, decomposition, plan, order));
}

BLOCK_KERNEL(group_segments, GroupSegmentsArgs, group_plan)
