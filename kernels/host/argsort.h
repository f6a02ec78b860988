// Argsort by one CPU thread, ties by index.
// The top bits of each value and its index share a 32-bit word, so that a bitonic network moves a
// whole vector at a time. The few values that agree in those bits are put right afterwards.
#pragma once
#include <algorithm>
#include <utility>
#include <vector>

#include "host/vectors.h"

struct alignas(64) Line {
  int word[16];
};

template <int kMask, int... kLane>
DEVICE Vector partners(Vector items, std::integer_sequence<int, kLane...>) {
  return __builtin_shufflevector(items, items, (kLane ^ kMask)...);
}

DEVICE void put_in_order(Vector& low, Vector& high) {
  const Vector least = low < high ? low : high;
  high = low < high ? high : low;
  low = least;
}

// Compares lane l with lane l ^ kMask, and leaves the smaller in the lower of the two.
template <int kMask, int... kLane>
DEVICE Vector compare_lanes(Vector low, std::integer_sequence<int, kLane...> lanes) {
  Vector high = partners<kMask>(low, lanes);
  put_in_order(low, high);
  return __builtin_shufflevector(low, high, (kLane < (kLane ^ kMask) ? kLane : kLane + kWidth)...);
}

template <int kGap>
DEVICE Vector merge_lanes(Vector items) {
  if constexpr (kGap == 0)
    return items;
  else
    return merge_lanes<kGap / 2>(compare_lanes<kGap>(items, Lanes{}));
}

template <int kRun>
DEVICE Vector sort_lanes(Vector items) {
  if constexpr (kRun == 1)
    return items;
  else
    return merge_lanes<kRun / 4>(compare_lanes<kRun - 1>(sort_lanes<kRun / 2>(items), Lanes{}));
}

// The steps of gaps 2 x `gap` and `gap` in one pass, which halves the loads and stores.
DEVICE void compare_two_gaps(Vector* items, int count, int gap) {
  for (int first = 0; first + gap < count; first = ((first | 3 * gap) + 1) & ~(3 * gap)) {
    Vector* quarter = items + first;
    if (first + 3 * gap < count) {
      Vector four[4] = {quarter[0], quarter[gap], quarter[2 * gap], quarter[3 * gap]};
      put_in_order(four[0], four[2]);
      put_in_order(four[1], four[3]);
      put_in_order(four[0], four[1]);
      put_in_order(four[2], four[3]);
      for (int index = 0; index < 4; ++index) quarter[index * gap] = four[index];
    } else {
      if (first + 2 * gap < count) put_in_order(quarter[0], quarter[2 * gap]);
      put_in_order(quarter[0], quarter[gap]);
    }
  }
}

inline void sort_vectors(Vector* items, int count) {
  for (int index = 0; index < count; ++index) items[index] = sort_lanes<kWidth>(items[index]);
  for (int half = 1; half < count; half *= 2) {
    for (int middle = half; middle < count; middle += 2 * half) {
      for (int step = 0; step < lesser(half, count - middle); ++step) {
        Vector high = partners<kWidth - 1>(items[middle + step], Lanes{});
        put_in_order(items[middle - 1 - step], high);
        items[middle + step] = partners<kWidth - 1>(high, Lanes{});
      }
    }
    int gap = half / 2;
    for (; gap > 1; gap /= 4) compare_two_gaps(items, count, gap / 2);
    for (int high = 1; gap && high < count; high += 2) put_in_order(items[high - 1], items[high]);
    for (int index = 0; index < count; ++index)
      items[index] = merge_lanes<kWidth / 2>(items[index]);
  }
}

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
  if (static_cast<int>(lines.size()) <= count / 16) lines.resize(count / 16 + 1);
  int* words = reinterpret_cast<int*>(lines.data());
  const int vectors = (count + kWidth - 1) / kWidth;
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
