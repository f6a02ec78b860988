// Counter-based random numbers: a draw depends on its index alone, never on who makes it or when.
#pragma once
#include "common/types.cuh"

struct Seed {
  u32 low;
  u32 high;
  u32 island;
  u32 step;
};

// Keeps apart the draws that one row makes for different ends.
enum Purpose : u32 { kGenes = 0, kParents = 1, kMoves = 2, kRegion = 3, kPolish = 4 };

// `Word` is u32 or, on a CPU, a vector of them.
template <class Word>
struct Words {
  Word word[4];
};

// Philox4x32-10, from Salmon, Moraes, Dror and Shaw, "Parallel random numbers" (2011).
template <class Word = u32, class Index>
DEVICE Words<Word> philox(Seed seed, Purpose purpose, u32 row, Index draw) {
  Word first = draw, second = Word{} + row, third = Word{} + seed.step;
  Word fourth = Word{} + (seed.island << 8 | purpose);
  UNROLL
  for (u32 round = 0; round < 10; ++round) {
    const Word next_first =
        high_product(0xCD9E8D57u, third) ^ second ^ (seed.low + round * 0x9E3779B9u);
    const Word next_third =
        high_product(0xD2511F53u, first) ^ fourth ^ (seed.high + round * 0xBB67AE85u);
    second = 0xCD9E8D57u * third;
    fourth = 0xD2511F53u * first;
    first = next_first;
    third = next_third;
  }
  return {{first, second, third, fourth}};
}

DEVICE int below(u32 word, int bound) {
  return static_cast<int>(high_product(word, static_cast<u32>(bound)));
}

// SplitMix64 (Steele, Lea and Flood, 2014) from a Philox origin. A local search draws millions of
// words, and this costs two multiplications where Philox costs twenty.
struct Stream {
  u64 origin;

  DEVICE u64 at(u64 index) const {
    u64 bits = origin + index * 0x9E3779B97F4A7C15ULL;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9ULL;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBULL;
    return bits ^ bits >> 31;
  }

  // Other draws, of 32 bits, which suit vectors: MurmurHash3's finaliser (Appleby, 2011).
  DEVICE Draws narrow_at(Draws index) const {
    Draws bits = static_cast<u32>(origin) + index * 0x9E3779B9u;
    bits = (bits ^ bits >> 16) * 0x85EBCA6Bu + static_cast<u32>(origin >> 32);
    bits = (bits ^ bits >> 13) * 0xC2B2AE35u;
    return bits ^ bits >> 16;
  }
};

DEVICE Stream open_stream(Seed seed, Purpose purpose, int item) {
  const auto words = philox(seed, purpose, item, 0);
  return {static_cast<u64>(words.word[0]) << 32 | words.word[1]};
}

// Deals one random word out in small fields.
struct Bits {
  u64 rest;

  DEVICE u32 take(int count) {
    const u32 field = static_cast<u32>(rest) & ((1u << count) - 1);
    rest >>= count;
    return field;
  }
  DEVICE int pick(int bound) { return below(take(20) << 12, bound); }
};
