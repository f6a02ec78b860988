// Ranks the population by score, ties by row, and keeps the incumbent: the best chromosome ever.
// One block does it all. The incumbent's keys are row `population` of the key matrix.
// `best` is all that the host reads in a generation: the incumbent's cost, then the leader's.
#include "common/types.cuh"

struct RankArgs {
  const i64* scores;
  const i64* costs;
  const float* previous_keys;
  float* keys;
  int* ranking;
  i64* best;
  int genes;
  int population;
};

DEVICE void rank_rows(Block block, const RankArgs& args, Job) {
  argsort(block, args.scores, args.population, 0, args.ranking);
  const int leader = args.ranking[0];
  const bool crowned = args.costs[leader] < args.best[0];
  const float* source = crowned ? row_of(args.keys, leader, args.genes)
                                : row_of(args.previous_keys, args.population, args.genes);
  float* incumbent = row_of(args.keys, args.population, args.genes);
  for (int gene = block.lane; gene < args.genes; gene += block.size) incumbent[gene] = source[gene];
  block.sync();
  if (block.lane == 0) {
    args.best[1] = args.costs[leader];
    if (crowned) args.best[0] = args.costs[leader];
  }
}

BLOCK_KERNEL(rank, RankArgs, rank_rows)
