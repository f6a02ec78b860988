// What the kernels need from a CPU, where a team is one thread. See cuda/target.cuh.
#pragma once

#define DEVICE inline __attribute__((always_inline))
#define DEVICE_CALL inline __attribute__((noinline))
#define UNROLL _Pragma("GCC unroll 16")
#define SHORT_LOOP
#define CROWDED_LOOP
// Promises that a loop's iterations do not depend on each other, so that it can be vectorised.
#ifdef __clang__
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif
#define HAS_VECTOR_TYPES
#ifdef _WIN32
#define EXPORT extern "C" __declspec(dllexport)
#else
#define EXPORT extern "C" __attribute__((visibility("default")))
#endif

#include "common/types.cuh"

// A word through which memory of another type may be read.
typedef u64 __attribute__((may_alias)) Aliased;

DEVICE int leading_zeros(u32 word) { return __builtin_clz(word); }
DEVICE int lowest_bit(u32 word) { return __builtin_ctz(word); }
DEVICE int count_bits(u32 word) { return __builtin_popcount(word); }
DEVICE u32 high_product(u32 left, u32 right) { return static_cast<u64>(left) * right >> 32; }
DEVICE float as_float(u32 bits) { return __builtin_bit_cast(float, bits); }
DEVICE int bits_of(float value) { return __builtin_bit_cast(int, value); }
DEVICE i64 bits_of(double value) { return __builtin_bit_cast(i64, value); }
DEVICE float square_root(float value) { return __builtin_sqrtf(value); }
DEVICE float magnitude(float value) { return __builtin_fabsf(value); }
// Keeps a look-up by this index out of vector code. Gather instructions are slower than single
// loads on AMD, and on Intel with the microcode against the Downfall flaw.
DEVICE u64 singly(u64 index) {
  asm("" : "+r"(index));
  return index;
}
// Starts to load the head of a row, from which the processor goes on by itself.
DEVICE void prefetch(const float* row, int count) {
  for (int at = 0; at < lesser(count, 256); at += 16) __builtin_prefetch(row + at);
}

#include "common/solo.cuh"

using Team = Solo;
using Block = Solo;
DEVICE Team team_in(Block) { return {}; }

DEVICE void copy_record(void* target, const void* source, int bytes) {
  __builtin_memcpy(target, source, bytes);
}
DEVICE void copy_bytes(Solo, char* target, const char* source, int bytes) {
  __builtin_memcpy(target, source, bytes);
}
DEVICE void clear_bytes(Solo, char* target, int bytes) { __builtin_memset(target, 0, bytes); }

// What a GPU's team keeps in shared memory. No kernel asks for more than this.
template <class T>
DEVICE T* on_chip(Solo, int = 1) {
  alignas(64) static thread_local char memory[48 * 1024];
  return reinterpret_cast<T*>(memory);
}

#define TEAM_KERNEL(name, Args, body)                    \
  EXPORT void name(const void* packed, const Job* job) { \
    const Args args = *static_cast<const Args*>(packed); \
    body(Team{}, args, *job);                            \
  }
#define BLOCK_KERNEL TEAM_KERNEL
