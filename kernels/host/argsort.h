// Argsort by one CPU thread, ties by index.
// The top bits of each value and its index share a 32-bit word, so that a bitonic network moves a
// whole vector at a time. The few values that agree in those bits are put right afterwards.
#pragma once
#include <algorithm>
#include <utility>
#include <vector>

#include "host/bitonic.h"

struct alignas(64) Line {
  int word[16];
};

// Whether any of a vector's worth of words agrees with the next one above the index bits.
DEVICE bool any_tie(const int* words, int index_mask) {
  int least = 0x7fffffff;
#pragma GCC unroll 1
  for (int index = 0; index < kWidth; ++index)
    least = lesser(least, words[index] ^ words[index + 1]);
  return least <= index_mask;
}

// `digest` maps a value to 31 bits and must not fall as the value rises.
template <class Value, class Digest>
DEVICE void argsort_by(const Value* values, int count, int base, int* order, Digest digest) {
  static thread_local std::vector<Line> lines;
  const int vectors = vectors_to_sort(count);
  const std::size_t lines_needed = vectors * kWidth / 16 + 1;
  if (lines.size() < lines_needed) lines.resize(lines_needed);
  int* words = reinterpret_cast<int*>(lines.data());
  const int index_mask = static_cast<int>(~0u >> leading_zeros(count | 1));
  INDEPENDENT
  for (int index = 0; index < count; ++index)
    words[index] = (digest(values[index]) & ~index_mask) | index;
  std::fill(words + count, words + vectors * kWidth, 0x7fffffff);
  sort_vectors(reinterpret_cast<Vector*>(words), vectors);

  INDEPENDENT
  for (int index = 0; index < count; ++index) order[index] = base + (words[index] & index_mask);
  const auto before = [=](int left, int right) {
    return std::pair(values[left - base], left) < std::pair(values[right - base], right);
  };
  int ties = 0;
  for (int index = 1; index < count; ++index)
    ties += (words[index] ^ words[index - 1]) <= index_mask;
  for (int first = 0, last = 1; ties; first = last++) {
    for (; last + kWidth <= count && !any_tie(words + first, index_mask); last += kWidth)
      first += kWidth;
    while (last < count && (words[last] ^ words[first]) <= index_mask) ++last;
    if (last - first == 1) continue;
    ties -= last - first - 1;
    // Equal values, of which a converged population has many, are in order already.
    if (!std::is_sorted(order + first, order + last, before))
      std::sort(order + first, order + last, before);
  }
}

inline void argsort_keys(Team, const float* keys, int count, int base, int* order, int*, int) {
  argsort_by(keys, count, base, order, [](float key) { return static_cast<int>(key * 0x1p31f); });
}

// One thread places all the costs.
template <class Use>
DEVICE void place_costs(Team, const i64* costs, int count, int, Use use) {
  std::vector<int> order(count);
  const auto [least, most] = std::minmax_element(costs, costs + count);
  const u64 origin = *least, range = *most - origin;
  const int shift = greater(0, 33 - __builtin_clzll(range | 1));
  const int lift = greater(0, __builtin_clzll(range | 1) - 33);
  argsort_by(costs, count, 0, order.data(),
             [=](i64 cost) { return static_cast<int>((cost - origin) >> shift << lift); });
  for (int place = 0; place < count; ++place) use(order[place], place);
}
