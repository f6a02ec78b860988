// The two sorts of a GPU, both by a warp and with ties by index. host/argsort.h has the CPU's.
//
// Keys are multiples of 2^-24 and spread about evenly, so their top bits deal them into buckets of
// one or two, and little is left to do within each.
#pragma once

// A warp takes a tile of keys or of buckets at a time, with kHeld of them in each thread.
inline constexpr int kHeld = 8, kTile = 32 * kHeld;

struct alignas(16) Held {
  u32 items[kHeld];
};

// A thread's keys of the tile that starts at `first`, as integers. They lie 32 apart.
DEVICE Held load_keys(Team team, const float* keys, int first, int count) {
  Held held;
  UNROLL
  for (int at = 0; at < kHeld; ++at) {
    const int index = lesser(first + team.lane + 32 * at, count - 1);
    held.items[at] = static_cast<u32>(keys[index] * 0x1p24f);
  }
  return held;
}

// Turns the sizes of a tile of buckets into their starts, and returns the start of the next tile.
DEVICE u32 start_buckets(Team team, Held* tile, u32 first) {
  Held held = tile[team.lane];
  u32 total = 0;
  UNROLL
  for (u32& item : held.items) {
    total += item;
    item = total - item;
  }
  first += team.sum_before(total);
  UNROLL
  for (u32& item : held.items) item += first;
  tile[team.lane] = held;
  return team.from(31, first + total);
}

// Odd-even transposition of a tile whose threads each hold consecutive words. It takes about as
// many rounds as the fullest bucket has keys.
DEVICE void finish_sort(Team team, u32* words) {
  const auto order_pair = [&](int at) {
    const u32 low = lesser(words[at], words[at + 1]);
    words[at + 1] = greater(words[at], words[at + 1]);
    words[at] = low;
  };
  for (bool unsorted = true; unsorted; unsorted = team.vote(unsorted)) {
    UNROLL
    for (int at = 0; at < kHeld; at += 2) order_pair(at);
    const u32 previous = team.from((team.lane + 31) % 32, words[kHeld - 1]);
    const u32 next = team.from((team.lane + 1) % 32, words[0]);
    if (team.lane > 0) words[0] = greater(words[0], previous);
    if (team.lane < 31) words[kHeld - 1] = lesser(words[kHeld - 1], next);
    UNROLL
    for (int at = 1; at < kHeld - 1; at += 2) order_pair(at);
    // The odd pairs are in order now, so all are if the even ones still are.
    unsorted = false;
    UNROLL
    for (int at = 0; at < kHeld; at += 2) unsorted |= words[at] > words[at + 1];
  }
}

// Up to a tile of keys, each of which is one word with its index, and stays in a register.
DEVICE void argsort_tile(Team team, const float* keys, int count, int base, int* order,
                         int* memory) {
  int *starts = memory, *words = memory + kTile;
  const Held mine = load_keys(team, keys, 0, count);
  reinterpret_cast<Held*>(starts)[team.lane] = {};
  team.sync();
  int places[kHeld];
  UNROLL
  for (int at = 0; at < kHeld; ++at) {
    const bool real = team.lane + 32 * at < count;
    places[at] = real ? team.claim(starts + (mine.items[at] >> 16)) : 0;
  }
  team.sync();
  start_buckets(team, reinterpret_cast<Held*>(starts), 0);
  team.sync();
  UNROLL
  for (int at = 0; at < kHeld; ++at) {
    const int index = team.lane + 32 * at, place = starts[mine.items[at] >> 16] + places[at];
    words[index < count ? place : index] = index < count ? mine.items[at] << 8 | index : ~0u;
  }
  team.sync();
  Held sorted = reinterpret_cast<Held*>(words)[team.lane];
  finish_sort(team, sorted.items);
  order += team.lane * kHeld;
  UNROLL
  for (int at = 0; at < kHeld; ++at) {
    if (team.lane * kHeld + at < count) order[at] = base + (sorted.items[at] & 255);
  }
  team.sync();
}

DEVICE void insertion_sort(int* words, int begin, int end) {
  SHORT_LOOP
  for (int next = begin + 1; next < end; ++next) {
    const int word = words[next];
    int at = next;
    SHORT_LOOP
    for (; at > begin && words[at - 1] > word; --at) words[at] = words[at - 1];
    words[at] = word;
  }
}

// Fills `order` with base + index, by rising key. `memory` holds 2^bucket_bits numbers, and at
// least two tiles. Beyond one tile of keys, `order` first holds each index under its key's low
// bits.
DEVICE void argsort_keys(Team team, const float* keys, int count, int base, int* order, int* memory,
                         int bucket_bits) {
  if (count <= kTile) return argsort_tile(team, keys, count, base, order, memory);
  int* ends = memory;
  const int low_bits = 24 - bucket_bits, index_bits = 31 - low_bits;
  const auto for_each_key = [&](auto use) {
    for (int first = 0; first < count; first += kTile) {
      const Held mine = load_keys(team, keys, first, count);
      UNROLL
      for (int at = 0; at < kHeld; ++at) {
        const int key = mine.items[at], index = first + team.lane + 32 * at;
        if (index < count)
          use(key >> low_bits, (key & ((1 << low_bits) - 1)) << index_bits | index);
      }
    }
    team.sync();
  };
  Held* tiles = reinterpret_cast<Held*>(ends);
  const int end = (1 << bucket_bits) / kHeld;
  for (int at = team.lane; at < end; at += team.size) tiles[at] = {};
  team.sync();
  for_each_key([&](int bucket, int) { team.claim(ends + bucket); });
  for (int at = 0, start = 0; at < end; at += team.size)
    start = start_buckets(team, tiles + at, start);
  team.sync();
  for_each_key([&](int bucket, int word) { order[team.claim(ends + bucket)] = word; });
  for (int bucket = team.lane; bucket < 1 << bucket_bits; bucket += team.size)
    insertion_sort(order, bucket ? ends[bucket - 1] : 0, ends[bucket]);
  team.sync();
  for (int at = team.lane; at < count; at += team.size)
    order[at] = base + (order[at] & ((1 << index_bits) - 1));
  team.sync();
}

// The places in the argsort of `count` costs, at most a tile, of the kHeld from `first` on: calls
// use(index, place) for each. The threads share the counting of each one's betters.
template <class Use>
DEVICE void place_costs(Team team, const i64* costs, int count, int first, Use use) {
  i64 rivals[kHeld];
  UNROLL
  for (int at = 0; at < kHeld; ++at) rivals[at] = costs[lesser(team.lane + 32 * at, count - 1)];
  const int mine = first + team.lane % kHeld;
  const i64 my_cost = costs[lesser(mine, count - 1)];
  UNROLL
  for (int at = 0; at < kHeld; ++at) {
    const int index = team.lane + 32 * at;
    // An earlier one wins a tie.
    rivals[at] = index < count ? rivals[at] - (index < first) : kWorstCost;
  }
  // No place passes 255, so a byte for each of the costs holds its count.
  u32 places[kHeld / 4] = {};
  UNROLL
  for (int which = 0; which < kHeld; ++which) {
    const i64 cost = team.from(which, my_cost);
    u32 betters = team.lane < which && my_cost == cost;
    UNROLL
    for (int at = 0; at < kHeld; ++at) betters += rivals[at] < cost;
    places[which / 4] += betters << which % 4 * 8;
  }
  const u32 low = team.sum(places[0]), high = team.sum(places[1]);
  if (team.lane < kHeld && mine < count)
    use(mine, (team.lane < 4 ? low : high) >> team.lane % 4 * 8 & 255);
}
