// Fixed-width integers and scalar arithmetic. NVRTC has no standard headers, so none is used.
#pragma once

using i64 = long long;
using u64 = unsigned long long;
using u32 = unsigned int;
using u8 = unsigned char;

// The cost of a row that holds no solution yet. It ranks after every other.
inline constexpr i64 kWorstCost = 0x7fffffffffffffffLL;

template <class T>
DEVICE T lesser(T left, T right) {
  return right < left ? right : left;
}

template <class T>
DEVICE T greater(T left, T right) {
  return left < right ? right : left;
}

template <class T>
DEVICE void exchange(T& left, T& right) {
  const T held = left;
  left = right;
  right = held;
}

DEVICE int look_up(const int* table, int index) { return table[index]; }

// A CPU has these for vectors too.
DEVICE float to_float(int number) { return static_cast<float>(number); }
DEVICE int truncated(float value) { return static_cast<int>(value); }

// Every matrix is addressed through this, because row x width can pass 2^31.
template <class T>
DEVICE T* row_of(T* matrix, int row, int width) {
  return matrix + static_cast<i64>(row) * width;
}

// The rows must not overlap. A GPU's thread starts several loads before it waits for the first.
template <class AnyTeam, class T>
DEVICE void copy_row(AnyTeam team, const T* __restrict__ source, int count,
                     T* __restrict__ target) {
  constexpr int kLoads = 8;
  int at = team.lane;
  for (; team.size > 1 && at < count; at += kLoads * team.size) {
    T held[kLoads];
    UNROLL
    for (int load = 0; load < kLoads; ++load)
      held[load] = source[lesser(at + load * team.size, count - 1)];
    UNROLL
    for (int load = 0; load < kLoads; ++load) {
      if (at + load * team.size < count) target[at + load * team.size] = held[load];
    }
  }
  for (; at < count; ++at) target[at] = source[at];
}

// An item's work is counted in this many parts, so that a device can pause between any two.
inline constexpr int kParts = 256;

// What a team works on (`item`), and which share of the scratch memory is its own (`slot`).
// A kernel that can pause does only the parts from `begin` to `end`, and finds its slot as it left
// it. Where it pauses must not change its result.
struct Job {
  int item;
  int slot;
  int begin;
  int end;

  DEVICE bool resumes() const { return begin > 0; }
  DEVICE bool finishes() const { return end == kParts; }
  // How much of the item's whole work is done when this job begins, and when it ends.
  DEVICE int since(int work) const {
    return static_cast<int>(static_cast<i64>(work) * begin / kParts);
  }
  DEVICE int until(int work) const {
    return static_cast<int>(static_cast<i64>(work) * end / kParts);
  }
};
