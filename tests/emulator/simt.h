// CUDA's keywords and intrinsics for a host compiler. Included before a kernel's source.
#pragma once

struct Index {
  unsigned x;
};
struct Thread {
  Index thread, block, size;
  unsigned long long* shared;
};

// The first three order memory.
enum Collective { kSyncWarp, kSyncBlock, kAnyInBlock, kVote, kShuffle, kShuffleXor };

// See scheduler.cpp. A warp's collective returns the 32 values that its lanes gave, and a block's
// their union.
extern "C" const Thread* this_thread();
extern "C" const unsigned long long* meet(Collective kind, unsigned mask, unsigned long long value);

#define __device__
#define __global__
#define __shared__
#define __align__(bytes)
#define __forceinline__ inline
#define __noinline__ inline
#define __launch_bounds__(...)
#define threadIdx (this_thread()->thread)
#define blockIdx (this_thread()->block)
#define blockDim (this_thread()->size)

// Turns the kernel's `extern __shared__ u64 shared_words[]` into a declaration of this function,
// so that each block gets memory of its own, of exactly the size that the launch asked for.
inline unsigned long long (*shared_memory())
    [] { return reinterpret_cast<unsigned long long (*)[]>(this_thread()->shared); }
#define shared_words (*shared_memory())

inline void __syncthreads() {
  meet(kSyncBlock, ~0u, 0);
}
inline void __syncwarp(unsigned mask) { meet(kSyncWarp, mask, 0); }

// The values belong to the emulator, so the sanitizers must not take them for the kernel's memory.
#define UNCHECKED __attribute__((no_sanitize("thread"))) inline

UNCHECKED int __syncthreads_or(int yes) { return *meet(kAnyInBlock, ~0u, yes != 0); }

UNCHECKED unsigned __ballot_sync(unsigned mask, int yes) {
  const unsigned long long* values = meet(kVote, mask, yes != 0);
  unsigned votes = 0;
  for (int lane = 0; lane < 32; ++lane) votes |= static_cast<unsigned>(values[lane]) << lane;
  return votes;
}

// A shuffle moves a value's bits, so that a float keeps its fraction.
template <class Kind, class T>
UNCHECKED T shuffled(Kind kind, unsigned mask, T value, unsigned lane) {
  unsigned long long bits = 0;
  __builtin_memcpy(&bits, &value, sizeof value);
  bits = meet(kind, mask, bits)[lane];
  __builtin_memcpy(&value, &bits, sizeof value);
  return value;
}

template <class T>
UNCHECKED T __shfl_sync(unsigned mask, T value, int lane) {
  return shuffled(kShuffle, mask, value, lane & 31);
}

template <class T>
UNCHECKED T __shfl_xor_sync(unsigned mask, T value, int gap) {
  const unsigned lane = threadIdx.x % 32;
  return shuffled(kShuffleXor, mask, value, lane ^ gap);
}

inline int atomicAdd(int* sum, int term) { return __atomic_fetch_add(sum, term, __ATOMIC_RELAXED); }
inline unsigned atomicOr(unsigned* set, unsigned more) {
  return __atomic_fetch_or(set, more, __ATOMIC_RELAXED);
}
inline void atomicMax(unsigned* word, unsigned value) {
  unsigned old = __atomic_load_n(word, __ATOMIC_RELAXED);
  while (old < value && !__atomic_compare_exchange_n(word, &old, value, true, __ATOMIC_RELAXED,
                                                     __ATOMIC_RELAXED)) {
  }
}
inline int __clz(int word) { return word ? __builtin_clz(word) : 32; }
inline int __ffs(int word) { return __builtin_ffs(word); }
inline int __popc(unsigned word) { return __builtin_popcount(word); }
inline unsigned __umulhi(unsigned left, unsigned right) { return 1ULL * left * right >> 32; }
inline float __fsqrt_rn(float value) { return __builtin_sqrtf(value); }
inline float __uint_as_float(unsigned bits) { return __builtin_bit_cast(float, bits); }
inline int __float_as_int(float value) { return __builtin_bit_cast(int, value); }
inline long long __double_as_longlong(double value) { return __builtin_bit_cast(long long, value); }
#define fabsf __builtin_fabsf

template <class Args, class Batch>
void call(void (*kernel)(Args, Batch), void** arguments) {
  kernel(*static_cast<Args*>(arguments[0]), *static_cast<Batch*>(arguments[1]));
}

#define EMULATE(kernel, bound)                                              \
  extern "C" void run_thread(void** arguments) { call(kernel, arguments); } \
  extern "C" int most_threads() { return bound; }
