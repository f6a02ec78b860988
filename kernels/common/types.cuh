// Fixed-width integers and scalar arithmetic. NVRTC has no standard headers, so none is used.
#pragma once

using i64 = long long;
using u64 = unsigned long long;
using u32 = unsigned int;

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

// Every matrix is addressed through this, because row x width can pass 2^31.
template <class T>
DEVICE T* row_of(T* matrix, int row, int width) {
  return matrix + static_cast<i64>(row) * width;
}

// What a team works on (`item`), and which share of the scratch memory is its own (`slot`).
struct Job {
  int item;
  int slot;
};
