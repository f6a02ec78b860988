// Turns rows of keys into orders, a warp for each. See population/sorting.cuh.
#include "population/sorting.cuh"

struct SortKeysArgs {
  const float* keys;
  int* orders;
  Sorting sorting;
  int genes;
  int framed;
};

DEVICE void sort_row(Team team, const SortKeysArgs& args, Job job) {
  const float* keys = row_of(args.keys, job.item, args.genes);
  int* order = row_of(args.orders, job.item, args.genes + 2 * args.framed);
  with_memory(team, args.sorting, job, [&](int* memory) {
    sort_into(team, args.sorting, memory, keys, args.genes, args.framed, order);
  });
}

TEAM_KERNEL(sort_keys, SortKeysArgs, sort_row)
