// Turns keys into an order: the genes by rising key, ties by index. A warp sorts one chromosome;
// the sort itself belongs to the target (argsort.cuh, argsort.h). A framed order is [0, customers
// numbered from 1, 0]; a bare one numbers the genes from 0.
#pragma once
#include "common/types.cuh"

// Each team has `numbers_each` numbers: its slot's row of `scratch` or, with none, on the chip.
struct Sorting {
  int* scratch;
  int numbers_each;
  int bucket_bits;
};

// Calls use(the team's numbers). Two calls, so that the compiler knows which memory each reads.
template <class Use>
DEVICE void with_memory(Team team, const Sorting& sorting, Job job, Use use) {
  if (sorting.scratch) return use(row_of(sorting.scratch, job.slot, sorting.numbers_each));
  use(on_chip<int>(team, sorting.numbers_each));
}

DEVICE void sort_into(Team team, const Sorting& sorting, int* memory, const float* keys, int genes,
                      int framed, int* order) {
  if (framed && team.lane == 0) order[0] = order[genes + 1] = 0;
  argsort_keys(team, keys, genes, framed, order + framed, memory, sorting.bucket_bits);
}
