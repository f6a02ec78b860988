// Joins the improved segments of plans into framed orders of genes. The customers that no segment
// has come last, where they are left out. A block does a plan, and each warp a segment at a time.
//
// Siblings began as one plan and were divided alike, so each can take every subproblem from the one
// that did it best.
#include "fleet/decomposition/decomposition.cuh"

struct JoinArgs {
  Fleet fleet;
  Decomposition decomposition;
  const i64* costs;  // of each plan's subproblems
  int* orders;
  int siblings;  // how many plans there are, or 0 if they are not siblings
};

// A segment's improved genes.
struct Result {
  const int* genes;
  int length;
};

DEVICE void join_segments(Block block, const JoinArgs& args, Job job) {
  const Decomposition plan = fleet::rows_of(args.fleet, args.decomposition, job.item);
  const int count = args.fleet.count, segments = args.decomposition.most_segments;
  const int subproblems = args.decomposition.subproblems;
  int* const order = row_of(args.orders, job.item, fleet::genes_of(args.fleet) + 2);
  int* const absent = plan.unassigned;
  for (int node = block.lane; node <= count; node += block.size) absent[node] = 1;
  for (int subproblem = block.lane; subproblem < subproblems; subproblem += block.size) {
    const i64* const costs = args.costs + subproblem;
    int donor = args.siblings ? 0 : job.item;
    for (int row = 1; row < args.siblings; ++row) {
      if (*row_of(costs, row, subproblems) < *row_of(costs, donor, subproblems)) donor = row;
    }
    plan.contents[subproblem].donor = donor;
  }
  block.sync();
  const auto result_of = [&](int number) {
    if (number >= segments || !plan.segments[number].size) return Result{nullptr, 0};
    const int donor = plan.contents[plan.segments[number].subproblem].donor;
    const Decomposition given = fleet::rows_of(args.fleet, args.decomposition, donor);
    const Segment& segment = given.segments[number];
    return Result{given.results + segment.result_first,
                  segment.result_after - segment.result_first};
  };
  int joined = 1;
  for (int base = 0; base < segments; base += block.size) {
    const int length = result_of(base + block.lane).length, at = joined + block.sum_before(length);
    if (length) plan.segments[base + block.lane].joined_at = at;
    joined += block.sum(length);
  }
  block.sync();
  for (int number = team_number(block); number < segments; number += teams_in(block)) {
    const Result result = result_of(number);
    for (int at = team_in(block).lane; at < result.length; at += Team::size) {
      const int gene = order[plan.segments[number].joined_at + at] = result.genes[at];
      if (gene % 2 && gene < 2 * count) absent[(gene + 1) / 2] = 0;
    }
  }
  block.sync();
  for (int base = 1; joined <= fleet::genes_of(args.fleet); base += block.size) {
    const int node = base + block.lane, genes = node <= count && absent[node] ? 2 : 0;
    const int at = joined + block.sum_before(genes);
    if (genes) order[at] = 2 * node - 1, order[at + 1] = 2 * node;
    joined += block.sum(genes);
  }
}

BLOCK_KERNEL(join, JoinArgs, join_segments)
