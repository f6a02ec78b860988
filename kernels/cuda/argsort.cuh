// Argsort by one block, ties by index. A thread is one comparator of a bitonic network.
// Up to kSharedKeys keys are sorted in shared memory as (key, index) words; longer rows, and
// costs, are sorted as indices in the output itself.
#pragma once

inline constexpr int kSharedKeys = 4096;

extern __shared__ u64 shared_words[];

// Every comparator points the same way, so one that reaches past `count` is simply left out and
// no padding is needed.
template <class Item, class Before>
DEVICE void bitonic_sort(Block block, Item* items, int count, Before before) {
  block.sync();
  for (int half = 1; half < count; half *= 2) {
    for (int gap = half; gap; gap /= 2) {
      for (int pair = block.lane;; pair += block.size) {
        const int low = 2 * pair - (pair & (gap - 1));
        if (low >= count) break;
        const int high = gap == half ? low ^ (2 * half - 1) : low + gap;
        if (high < count && before(items[high], items[low])) exchange(items[low], items[high]);
      }
      block.sync();
    }
  }
}

// Fills `order` with base + index, by rising value.
template <class Value>
DEVICE void argsort(Block block, const Value* values, int count, int base, int* order) {
  for (int index = block.lane; index < count; index += block.size) order[index] = base + index;
  bitonic_sort(block, order, count, [=](int left, int right) {
    const Value mine = values[left - base], theirs = values[right - base];
    return mine < theirs || (mine == theirs && left < right);
  });
}

DEVICE void argsort_keys(Block block, const float* keys, int count, int base, int* order) {
  if (count > kSharedKeys) return argsort(block, keys, count, base, order);
  // The bits of floats that are not negative rise with their values.
  for (int index = block.lane; index < count; index += block.size) {
    shared_words[index] = static_cast<u64>(__float_as_uint(keys[index])) << 32 | (base + index);
  }
  bitonic_sort(block, &shared_words[0], count, [](u64 left, u64 right) { return left < right; });
  for (int index = block.lane; index < count; index += block.size) {
    order[index] = static_cast<int>(shared_words[index] & 0xffffffffu);
  }
}
