// Writes the next generation's keys: elites first, then offspring, then mutants. With no elites
// and no offspring it generates a first population.
// A warp makes one chromosome. A thread makes one Philox block, which decides four genes that lie
// 32 apart, so that the warp reads and writes 128 adjacent bytes at a time.
// Keys are row-major [chromosome][gene] floats in [0, 1), with 24 random bits.
#include "common/random.cuh"

struct BreedArgs {
  const float* keys;
  const i64* costs;
  const int* ranking;
  float* next_keys;
  i64* next_costs;
  Seed seed;
  int genes;
  int population;
  int elites;
  int offspring;
  int bias;  // a gene comes from the elite parent when its 24 bits are below this
};

constexpr int kGenesPerDeal = 128;

// Calls use(gene, 24 random bits) for every gene of a row.
template <class Use>
DEVICE void deal_genes(Team team, Seed seed, int row, int genes, Use use) {
  constexpr int kShare = 32 / Team::size;
  for (int first = 0; first < genes; first += kGenesPerDeal) {
    int drawn[4 * kShare];
    for (int index = 0; index < kShare; ++index) {
      const Words words = philox(seed, kGenes, row, first / 4 + index + team.rank);
      UNROLL
      for (int word = 0; word < 4; ++word) drawn[word * kShare + index] = words.word[word] >> 8;
    }
    const int count = lesser(4 * kShare, (genes - first - team.rank + team.size - 1) / team.size);
    INDEPENDENT
    for (int index = 0; index < count; ++index) {
      use(first + index * team.size + team.rank, drawn[index]);
    }
  }
}

DEVICE void breed_row(Team team, const BreedArgs& args, Job job) {
  const int row = job.task, genes = args.genes, bias = args.bias;
  float* child = row_of(args.next_keys, row, genes);
  if (row < args.elites) {
    const float* elite = row_of(args.keys, args.ranking[row], genes);
    INDEPENDENT
    for (int gene = team.rank; gene < genes; gene += team.size) child[gene] = elite[gene];
    if (team.rank == 0) args.next_costs[row] = args.costs[args.ranking[row]];
  } else if (row < args.elites + args.offspring) {
    const Words choice = philox(args.seed, kParents, row, 0);
    const int other_rank = args.elites + below(choice.word[1], args.population - args.elites);
    const float* elite = row_of(args.keys, args.ranking[below(choice.word[0], args.elites)], genes);
    const float* other = row_of(args.keys, args.ranking[other_rank], genes);
    prefetch(elite, genes);
    prefetch(other, genes);
    deal_genes(team, args.seed, row, genes, [=](int gene, int bits) {
      const float favoured = elite[gene], alternative = other[gene];
      child[gene] = bits < bias ? favoured : alternative;
    });
  } else {
    deal_genes(team, args.seed, row, genes,
               [=](int gene, int bits) { child[gene] = static_cast<float>(bits) * 0x1p-24f; });
    if (team.rank == 0) args.next_costs[row] = kWorstCost;
  }
}

TEAM_KERNEL(breed, BreedArgs, breed_row)
