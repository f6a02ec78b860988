// The two sorts of a GPU, both by a warp and with ties by index. host/argsort.h has the CPU's.
#pragma once

// Fills `order` with base + index, by rising key. Keys are multiples of 2^-24 and spread about
// evenly, so their top bits deal them into buckets of one or two, within which each counts its
// betters. `memory` holds count + 2^bucket_bits numbers; there are at least 32 buckets.
DEVICE void argsort_keys(Team team, const float* keys, int count, int base, int* order, int* memory,
                         int bucket_bits) {
  int *ends = memory, *words = memory + (1 << bucket_bits);
  const int low_bits = 24 - bucket_bits, index_bits = 31 - low_bits;
  const auto for_each_key = [&](auto use) {
    for (int index = team.lane; index < count; index += team.size) {
      const int key = static_cast<int>(keys[index] * 0x1p24f);
      use(key >> low_bits, (key & ((1 << low_bits) - 1)) << index_bits | index, index);
    }
    team.sync();
  };
  // A lane has a run of buckets.
  const int each = 1 << (bucket_bits - 5);
  int* mine = ends + team.lane * each;
  for (int at = team.lane; at < 32 * each; at += team.size) ends[at] = 0;
  team.sync();
  for_each_key([&](int bucket, int, int) { team.claim(ends + bucket); });
  int start = 0;
  for (int at = 0; at < each; ++at) start += mine[at];
  start = team.sum_before(start);
  for (int at = 0; at < each; ++at) {
    const int size = mine[at];
    mine[at] = start;
    start += size;
  }
  team.sync();
  for_each_key([&](int bucket, int word, int) { words[team.claim(ends + bucket)] = word; });
  for_each_key([&](int bucket, int word, int index) {
    int place = bucket ? ends[bucket - 1] : 0;
    const int *rival = words + place, *end = words + ends[bucket];
    SHORT_LOOP
    do place += *rival < word;
    while (++rival != end);
    order[place] = base + index;
  });
}

// Writes base + index for the costs from `first` on to their places in `order`, which is the
// argsort of all `count`. A thread counts the betters of one.
DEVICE void place_costs(Team team, const i64* costs, int count, int first, int base, int* order) {
  const int mine = first + team.lane;
  if (mine >= count) return;
  const i64 cost = costs[mine];
  int place = 0;
  for (int other = 0; other < first; ++other) place += costs[other] <= cost;
  const int end = lesser(count, first + team.size);
  for (int other = first; other < end; ++other)
    place += other < mine ? costs[other] <= cost : costs[other] < cost;
  for (int other = end; other < count; ++other) place += costs[other] < cost;
  order[place] = base + mine;
}
