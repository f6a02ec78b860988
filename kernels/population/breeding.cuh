// Writes the next generation's keys: elites first, then offspring, then mutants. With no elites
// and no offspring it generates a first population.
// A warp makes one chromosome. A thread makes one Philox block, which decides eight genes of an
// offspring or four of a mutant. They lie 32 apart, so that the warp touches 128 adjacent bytes.
// Keys are row-major [chromosome][gene] floats in [0, 1), with 24 random bits.
#pragma once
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
  int bias;  // a gene comes from the elite parent when its 16 bits are below this
};

// Sets each gene of a row to key_of(gene, random bits). The bits are the top 24 of a word of
// Philox, or one of its halves.
template <int kBits, class KeyOf>
DEVICE void deal_genes(Team team, Seed seed, int row, int genes, float* child, KeyOf key_of) {
  constexpr int kFields = 32 / kBits, kPerDraw = 4 * kFields;
  constexpr int kGroups = 32 / Team::size / kDrawsAtOnce;
  for (int first = 0; first < genes; first += 32 * kPerDraw) {
    Draws drawn[kPerDraw][kGroups];
    UNROLL
    for (int group = 0; group < kGroups; ++group) {
      const u32 draw = first / kPerDraw + group * kDrawsAtOnce + team.lane;
      const auto words = philox<Draws>(seed, kGenes, row, draws_from(draw));
      UNROLL
      for (int part = 0; part < kPerDraw; ++part)
        drawn[part][group] = words.word[part / kFields] << part % kFields * kBits >> (32 - kBits);
    }
    const int* bits = reinterpret_cast<const int*>(drawn);
    if constexpr (Team::size == 1) {
      const int count = lesser(32 * kPerDraw, genes - first);
      INDEPENDENT
      for (int index = 0; index < count; ++index)
        child[first + index] = key_of(first + index, bits[index]);
    } else {
      // With no branch or store between them, the loads overlap.
      float keys[kPerDraw];
      const int mine = first + team.lane;
      UNROLL
      for (int at = 0; at < kPerDraw; ++at)
        keys[at] = key_of(lesser(mine + 32 * at, genes - 1), bits[at]);
      UNROLL
      for (int at = 0; at < kPerDraw; ++at) {
        if (mine + 32 * at < genes) child[mine + 32 * at] = keys[at];
      }
    }
  }
}

DEVICE void breed_row(Team team, const BreedArgs& args, Job job) {
  const int row = job.item, genes = args.genes, bias = args.bias;
  float* child = row_of(args.next_keys, row, genes);
  if (row < args.elites) {
    copy_row(team, row_of(args.keys, args.ranking[row], genes), genes, child);
    if (team.lane == 0) args.next_costs[row] = args.costs[args.ranking[row]];
  } else if (row < args.elites + args.offspring) {
    const auto choice = philox(args.seed, kParents, row, 0);
    const int other_rank = args.elites + below(choice.word[1], args.population - args.elites);
    const float* elite = row_of(args.keys, args.ranking[below(choice.word[0], args.elites)], genes);
    const float* other = row_of(args.keys, args.ranking[other_rank], genes);
    prefetch(elite, genes);
    prefetch(other, genes);
    deal_genes<16>(team, args.seed, row, genes, child, [=](int gene, int bits) {
      const float favoured = elite[gene], alternative = other[gene];
      return bits < bias ? favoured : alternative;
    });
  } else {
    deal_genes<24>(team, args.seed, row, genes, child,
                   [](int, int bits) { return static_cast<float>(bits) * 0x1p-24f; });
    if (team.lane == 0) args.next_costs[row] = kWorstCost;
  }
}
