// A bitonic network that sorts words a vector at a time.
// Comparing two vectors costs a quarter as much as comparing the lanes of each. So a tile of a few
// vectors is first sorted down its columns, in registers, and then turned. Tiles merge by rows.
#pragma once
#include <utility>

#include "host/vectors.h"

constexpr int kTileRows = 8;

// The words fill whole tiles, of which the last may be lower by a power of two.
DEVICE int vectors_to_sort(int words) {
  const int vectors = (words + kWidth - 1) / kWidth, rest = vectors % kTileRows;
  return rest <= 2 ? vectors : vectors - rest + (2 << (31 - leading_zeros(rest - 1)));
}

DEVICE void put_in_order(Vector& low, Vector& high) {
  const Vector least = low < high ? low : high;
  high = low < high ? high : low;
  low = least;
}

template <int kMask, int... kLane>
DEVICE Vector partners(Vector items, std::integer_sequence<int, kLane...>) {
  return shuffled<(kLane ^ kMask)...>(items, items);
}

// Of lanes l and l ^ kMask, the lower comes from `low` and the higher from `high`.
template <int kMask, int... kLane>
DEVICE Vector blend(Vector low, Vector high, std::integer_sequence<int, kLane...>) {
  return shuffled<(kLane < (kLane ^ kMask) ? kLane : kLane + kWidth)...>(low, high);
}

// Lanes from kFirst on, of the two vectors in turn.
template <int kFirst, int... kLane>
DEVICE Vector zip(Vector even, Vector odd, std::integer_sequence<int, kLane...>) {
  return shuffled<(kFirst + kLane / 2 + kLane % 2 * kWidth)...>(even, odd);
}

// Compares lanes that are kGap apart, then half as far, and so on.
template <int kGap>
DEVICE Vector merge_lanes(Vector low) {
  if constexpr (kGap == 0) {
    return low;
  } else {
    Vector high = partners<kGap>(low, Lanes{});
    put_in_order(low, high);
    return merge_lanes<kGap / 2>(blend<kGap>(low, high, Lanes{}));
  }
}

template <int kRows>
struct Tile {
  Vector rows[kRows];

  // The same as merge_lanes, between rows.
  template <int kGap>
  DEVICE void merge_rows() {
    if constexpr (kGap > 0) {
      compare_rows<kGap>();
      merge_rows<kGap / 2>();
    }
  }

  template <int kMask>
  DEVICE void compare_rows() {
    UNROLL
    for (int row = 0; row < kRows; ++row) {
      if (row < (row ^ kMask)) put_in_order(rows[row], rows[row ^ kMask]);
    }
  }

  // Sorts runs of kRun words, read down one column after another.
  template <int kRun>
  DEVICE void sort_down() {
    if constexpr (kRun > 2) sort_down<kRun / 2>();
    if constexpr (kRun <= kRows) {
      compare_rows<kRun - 1>();
      merge_rows<kRun / 4>();
    } else {
      constexpr int kColumns = kRun / kRows;
      UNROLL
      for (int row = 0; row < (kRows + 1) / 2; ++row) {
        Vector low = rows[row], high = partners<kColumns - 1>(rows[kRows - 1 - row], Lanes{});
        put_in_order(low, high);
        rows[kRows - 1 - row] = merge_lanes<kColumns / 4>(
            partners<kColumns - 1>(blend<kColumns - 1>(high, low, Lanes{}), Lanes{}));
        rows[row] = merge_lanes<kColumns / 4>(blend<kColumns - 1>(low, high, Lanes{}));
      }
      merge_rows<kRows / 2>();
    }
  }

  DEVICE void sort() {
    sort_down<kRows * kWidth>();
    UNROLL
    for (int turn = 1; turn < kRows; turn *= 2) {
      const Tile before = *this;
      UNROLL
      for (int row = 0; row < kRows / 2; ++row) {
        const Vector even = before.rows[row], odd = before.rows[row + kRows / 2];
        rows[2 * row] = zip<0>(even, odd, Lanes{});
        rows[2 * row + 1] = zip<kWidth / 2>(even, odd, Lanes{});
      }
    }
  }

  // Sorts words that rise and then fall, or any rotation of such.
  DEVICE void merge() {
    merge_rows<kRows / 2>();
    UNROLL
    for (int row = 0; row < kRows; ++row) rows[row] = merge_lanes<kWidth / 2>(rows[row]);
  }
};

template <bool kMerge, int kRows = kTileRows>
DEVICE void sort_tiles(Vector* items, int count) {
  for (; count >= kRows; items += kRows, count -= kRows) {
    Tile<kRows> tile;
    UNROLL
    for (int row = 0; row < kRows; ++row) tile.rows[row] = items[row];
    kMerge ? tile.merge() : tile.sort();
    UNROLL
    for (int row = 0; row < kRows; ++row) items[row] = tile.rows[row];
  }
  if constexpr (kRows > 1) sort_tiles<kMerge, kRows / 2>(items, count);
}

// `count` comes from vectors_to_sort. The network's missing words count as larger than any.
inline void sort_vectors(Vector* items, int count) {
  sort_tiles<false>(items, count);
  for (int half = kTileRows; half < count; half *= 2) {
    for (int middle = half; middle < count; middle += 2 * half) {
      for (int step = 0; step < lesser(half, count - middle); ++step) {
        Vector high = partners<kWidth - 1>(items[middle + step], Lanes{});
        put_in_order(items[middle - 1 - step], high);
        items[middle + step] = partners<kWidth - 1>(high, Lanes{});
      }
    }
    for (int gap = half / 2; gap >= kTileRows; gap /= 2) {
      for (int low = 0; low + gap < count; low = ((low | gap) + 1) & ~gap)
        put_in_order(items[low], items[low + gap]);
    }
    sort_tiles<true>(items, count);
  }
}
