// What the kernels need from a GPU: teams of threads, a few intrinsics and the entry points.
// host/target.h gives the same names for a CPU thread.
#pragma once

#define DEVICE __device__ __forceinline__
// For large functions with several callers, which inlining would copy.
#define DEVICE_CALL __device__ __noinline__
#define UNROLL _Pragma("unroll")
// For a loop that runs only a few times, whose unrolling would just add tests.
#define SHORT_LOOP _Pragma("unroll 1")
// For a loop whose unrolling makes registers spill before sm_75.
#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ < 750
#define CROWDED_LOOP SHORT_LOOP
#else
#define CROWDED_LOOP
#endif
#define INDEPENDENT

#include "common/types.cuh"

// Only tables that no kernel writes are read through it.
using Aliased = u64;

DEVICE int leading_zeros(u32 word) { return __clz(static_cast<int>(word)); }
DEVICE int lowest_bit(u32 word) { return __ffs(static_cast<int>(word)) - 1; }
DEVICE int count_bits(u32 word) { return __popc(word); }
DEVICE u32 high_product(u32 left, u32 right) { return __umulhi(left, right); }
DEVICE float as_float(u32 bits) { return __uint_as_float(bits); }
DEVICE int bits_of(float value) { return __float_as_int(value); }
DEVICE i64 bits_of(double value) { return __double_as_longlong(value); }
DEVICE float square_root(float value) { return __fsqrt_rn(value); }
DEVICE float magnitude(float value) { return fabsf(value); }
DEVICE u32 singly(u32 index) { return index; }
// Other warps hide the wait for memory.
DEVICE void prefetch(const float*, int) {}

// The random draws that a thread makes at once.
using Draws = u32;
inline constexpr int kDrawsAtOnce = 1;
DEVICE Draws draws_from(u32 first) { return first; }
// A number for each of them, and a bit for each that meets a condition.
using Ints = int;
DEVICE int one_of(Ints numbers, int) { return numbers; }
DEVICE u32 bits_where(bool yes) { return yes; }
using Floats = float;
inline constexpr int kIntsAtOnce = 1;
DEVICE Ints ints_from(int first) { return first; }
DEVICE Ints ints_at(const int* first) { return *first; }
DEVICE void put_ints(int* first, Ints numbers) { *first = numbers; }
DEVICE Floats float_from(Ints bits) { return as_float(static_cast<u32>(bits)); }

// A warp. All 32 lanes make every call; only sync() and any() order their memory accesses.
// See Block for claim() and sum_before().
struct Team {
  static constexpr int size = 32;
  static constexpr u32 kAllLanes = 0xffffffffu;
  int lane;

  DEVICE void sync() const { __syncwarp(kAllLanes); }
  DEVICE u32 vote(bool yes) const { return __ballot_sync(kAllLanes, yes); }
  DEVICE bool any(bool yes) const {
    sync();
    return vote(yes);
  }
  DEVICE int claim(int* counter) const { return atomicAdd(counter, 1); }
  // Adds to a set of bits, and returns it as it was.
  DEVICE u32 unite(u32* set, u32 more) const { return more ? atomicOr(set, more) : 0; }
  DEVICE void raise(u32* word, u32 value) const { atomicMax(word, value); }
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
  DEVICE T sum_before(T value) const {
    T total = value;
    for (int gap = 1; gap < 32; gap *= 2) {
      const T earlier = from((lane - gap) & 31, total);
      total += lane >= gap ? earlier : 0;
    }
    return total - value;
  }
  template <class T>
  DEVICE T sum(T value) const {
    for (int gap = 16; gap; gap /= 2) value += __shfl_xor_sync(kAllLanes, value, gap);
    return value;
  }
};

// The least of all the lanes' numbers.
DEVICE int least_of(Team team, Ints numbers) {
#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ >= 800
  return __reduce_min_sync(Team::kAllLanes, numbers);
#else
  return ~team.most(~numbers);
#endif
}

// A bit for each of a thread's values, set where it is above 0.
inline constexpr int kSignsAtOnce = 8;
DEVICE u32 positives(const int* values) {
  u32 bits = 0;
  UNROLL
  for (int at = 0; at < kSignsAtOnce; ++at) bits |= static_cast<u32>(values[at] > 0) << at;
  return bits;
}

inline constexpr int kWarpsPerBlock = 2;
inline constexpr int kLargestBlock = 512;

// A block's shared memory: the words below, then whatever its kernel keeps.
extern __shared__ __align__(16) u64 shared_words[];
inline constexpr int kBlockWords = 32;

// A whole block. All its threads make every call but claim(), and the others order memory.
struct Block {
  int lane;
  int size;

  DEVICE void sync() const { __syncthreads(); }
  DEVICE bool any(bool yes) const { return __syncthreads_or(yes); }
  // A number from the counter that no other thread gets, in no particular order.
  DEVICE int claim(int* counter) const { return atomicAdd(counter, 1); }
  // The sum of the values of the threads before this one.
  template <class T>
  DEVICE T sum_before(T value) const {
    const Team warp{lane % 32};
    T total = warp.sum_before(value);
    sync();
    if (warp.lane == 31) shared_words[lane / 32] = total + value;
    sync();
    for (int earlier = 0; earlier < lane / 32; ++earlier)
      total += static_cast<T>(shared_words[earlier]);
    return total;
  }
  template <class T>
  DEVICE T sum(T value) const {
    const T part = Team{lane % 32}.sum(value);
    sync();
    if (lane % 32 == 0) shared_words[lane / 32] = part;
    sync();
    T total = 0;
    for (int warp = 0; warp < size / 32; ++warp) total += static_cast<T>(shared_words[warp]);
    return total;
  }
  DEVICE int most(int value) const {
    value = Team{lane % 32}.most(value);
    sync();
    if (lane % 32 == 0) shared_words[lane / 32] = value;
    sync();
    for (int warp = 0; warp < size / 32; ++warp)
      value = greater(value, static_cast<int>(shared_words[warp]));
    return value;
  }
};

// The warp that a block's thread belongs to.
DEVICE Team team_in(Block block) { return {block.lane % 32}; }

// One thread copies some ints.
DEVICE void copy_record(void* target, const void* source, int bytes) {
  UNROLL
  for (int at = 0; at < bytes / 4; ++at)
    static_cast<int*>(target)[at] = static_cast<const int*>(source)[at];
}

// A warp or a block copies or clears memory, in aligned pieces of this size.
struct alignas(16) SixteenBytes {
  u64 low, high;
};
template <class AnyTeam>
DEVICE void copy_bytes(AnyTeam team, char* target, const char* source, int bytes) {
  for (int at = team.lane; at < bytes / 16; at += team.size)
    reinterpret_cast<SixteenBytes*>(target)[at] = reinterpret_cast<const SixteenBytes*>(source)[at];
}
DEVICE void clear_bytes(Block block, char* target, int bytes) {
  for (int at = block.lane; at < bytes / 16; at += block.size)
    reinterpret_cast<SixteenBytes*>(target)[at] = {};
}

// A team's memory on the chip. The dispatch must ask for it.
template <class T>
DEVICE T* on_chip(Block) {
  return reinterpret_cast<T*>(&shared_words[kBlockWords]);
}
// A warp's share, of `count` items.
template <class T>
DEVICE T* on_chip(Team, int count) {
  return reinterpret_cast<T*>(&shared_words[kBlockWords]) + threadIdx.x / 32 * count;
}

// A dispatch does `count` items from `first` on, and of each the parts from `begin` to `end`.
struct Batch {
  int first;
  int count;
  int begin;
  int end;
};

// A warp for each item. Spare warps leave as a whole.
#define TEAM_KERNEL(name, Args, body)                                                  \
  extern "C" __global__ void __launch_bounds__(32 * kWarpsPerBlock, 1)                 \
      name(const Args args, const Batch batch) {                                       \
    const int slot = static_cast<int>(blockIdx.x * kWarpsPerBlock + threadIdx.x / 32); \
    if (slot >= batch.count) return;                                                   \
    body(Team{static_cast<int>(threadIdx.x % 32)}, args,                               \
         Job{batch.first + slot, slot, batch.begin, batch.end});                       \
  }

// The most threads in a block, unless its kernel defines another number.
#define MOST_THREADS kLargestBlock

#define BLOCK_KERNEL(name, Args, body)                                             \
  extern "C" __global__ void __launch_bounds__(MOST_THREADS, 1)                    \
      name(const Args args, const Batch batch) {                                   \
    const int slot = static_cast<int>(blockIdx.x);                                 \
    body(Block{static_cast<int>(threadIdx.x), static_cast<int>(blockDim.x)}, args, \
         Job{batch.first + slot, slot, batch.begin, batch.end});                   \
  }

#include "cuda/argsort.cuh"
