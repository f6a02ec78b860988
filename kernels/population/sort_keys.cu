// Turns keys into orders: the genes by rising key, ties by index.
// A block sorts one chromosome; the sort itself belongs to the target (argsort.cuh, argsort.h).
// A framed order is [0, customers numbered from 1, 0]; a bare one numbers the genes from 0.
#include "common/types.cuh"

struct SortKeysArgs {
  const float* keys;
  int* orders;
  int genes;
  int framed;
};

DEVICE void sort_row(Block block, const SortKeysArgs& args, Job job) {
  int* order = row_of(args.orders, job.item, args.genes + 2 * args.framed);
  if (args.framed && block.lane == 0) order[0] = order[args.genes + 1] = 0;
  argsort_keys(block, row_of(args.keys, job.item, args.genes), args.genes, args.framed,
               order + args.framed);
}

BLOCK_KERNEL(sort_keys, SortKeysArgs, sort_row)
