// What the kernels need from a GPU: teams of threads, a few intrinsics and the entry points.
// host/target.h gives the same names for a CPU thread.
#pragma once

#define DEVICE __device__ __forceinline__
// For large functions with several callers, which inlining would copy.
#define DEVICE_CALL __device__ __noinline__
#define UNROLL _Pragma("unroll")
#define INDEPENDENT

#include "common/types.cuh"

// Only tables that no kernel writes are read through it.
using Aliased = u64;

DEVICE int leading_zeros(u32 word) { return __clz(static_cast<int>(word)); }
DEVICE int lowest_bit(u32 word) { return __ffs(static_cast<int>(word)) - 1; }
DEVICE int count_bits(u32 word) { return __popc(word); }
DEVICE u32 high_product(u32 left, u32 right) { return __umulhi(left, right); }
DEVICE float as_float(u32 bits) { return __uint_as_float(bits); }
DEVICE float square_root(float value) { return __fsqrt_rn(value); }
DEVICE float magnitude(float value) { return fabsf(value); }
DEVICE u32 singly(u32 index) { return index; }
// Other warps hide the wait for memory.
DEVICE void prefetch(const float*, int) {}

// The random draws that a thread makes at once.
using Draws = u32;
inline constexpr int kDrawsAtOnce = 1;
DEVICE Draws draws_from(u32 first) { return first; }

// A warp. All 32 lanes make every call; only sync() orders their memory accesses.
struct Team {
  static constexpr int size = 32;
  static constexpr u32 kAllLanes = 0xffffffffu;
  int lane;

  DEVICE void sync() const { __syncwarp(kAllLanes); }
  DEVICE u32 vote(bool yes) const { return __ballot_sync(kAllLanes, yes); }
  template <class T>
  DEVICE T from(int source, T value) const {
    return __shfl_sync(kAllLanes, value, source);
  }
  template <class T>
  DEVICE T most(T value) const {
    for (int gap = 16; gap; gap /= 2)
      value = greater(value, __shfl_xor_sync(kAllLanes, value, gap));
    return value;
  }
  template <class T>
  DEVICE T sum(T value) const {
    for (int gap = 16; gap; gap /= 2) value += __shfl_xor_sync(kAllLanes, value, gap);
    return value;
  }
};

// A bit for each of 32 values, set where it is above 0. Each lane brings one.
DEVICE u32 positives(Team team, const int* values) { return team.vote(values[0] > 0); }

// A whole block, for the sorts.
struct Block {
  int lane;
  int size;

  DEVICE void sync() const { __syncthreads(); }
};

inline constexpr int kWarpsPerBlock = 2;
inline constexpr int kLargestBlock = 512;

// A dispatch does `count` items from `first` on, a warp each. Spare warps leave as a whole.
#define TEAM_KERNEL(name, Args, body)                                                  \
  extern "C" __global__ void __launch_bounds__(32 * kWarpsPerBlock, 1)                 \
      name(const Args args, const int first, const int count) {                        \
    const int slot = static_cast<int>(blockIdx.x * kWarpsPerBlock + threadIdx.x / 32); \
    if (slot >= count) return;                                                         \
    body(Team{static_cast<int>(threadIdx.x % 32)}, args, Job{first + slot, slot});     \
  }

#define BLOCK_KERNEL(name, Args, body)                                             \
  extern "C" __global__ void __launch_bounds__(kLargestBlock, 1)                   \
      name(const Args args, const int first, const int count) {                    \
    const int slot = static_cast<int>(blockIdx.x);                                 \
    if (slot >= count) return;                                                     \
    body(Block{static_cast<int>(threadIdx.x), static_cast<int>(blockDim.x)}, args, \
         Job{first + slot, slot});                                                 \
  }

#include "cuda/argsort.cuh"
