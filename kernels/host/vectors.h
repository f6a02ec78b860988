// The widest vectors of this build, and the few operations that compilers do not find themselves.
#pragma once
#include <cstring>
#include <utility>
#ifdef __SSE2__
#include <immintrin.h>
#endif

#if defined(__AVX512F__)
constexpr int kWidth = 16;
#elif defined(__AVX2__)
constexpr int kWidth = 8;
#else
constexpr int kWidth = 4;
#endif

// Signed, because SSE2 compares no unsigned integers.
typedef int Vector __attribute__((vector_size(4 * kWidth), may_alias));
using Lanes = std::make_integer_sequence<int, kWidth>;

// The random draws that a thread makes at once.
typedef u32 Draws __attribute__((vector_size(4 * kWidth), may_alias));
constexpr int kDrawsAtOnce = kWidth;

DEVICE Draws draws_from(u32 first) {
  Draws draws;
  for (int lane = 0; lane < kWidth; ++lane) draws[lane] = lane;
  return draws + first;
}

// A number for each of them.
typedef int Ints __attribute__((vector_size(4 * kWidth)));
DEVICE int one_of(const Ints& numbers, int which) { return numbers[which]; }

typedef float Floats __attribute__((vector_size(4 * kWidth)));
constexpr int kIntsAtOnce = kWidth;

DEVICE Ints ints_from(int first) { return Ints(draws_from(first)); }
DEVICE Ints ints_at(const int* first) {
  Ints numbers;
  std::memcpy(&numbers, first, sizeof numbers);
  return numbers;
}
DEVICE void put_ints(int* first, Ints numbers) {
  typedef int Unaligned __attribute__((vector_size(4 * kWidth), aligned(4)));
  *reinterpret_cast<Unaligned*>(first) = numbers;
}
DEVICE Floats to_float(Ints numbers) { return __builtin_convertvector(numbers, Floats); }
DEVICE Ints truncated(Floats values) { return __builtin_convertvector(values, Ints); }
DEVICE Ints bits_of(Floats values) { return Ints(values); }
DEVICE Floats float_from(Ints bits) { return Floats(bits); }
DEVICE Floats magnitude(Floats values) { return Floats(Ints(values) & 0x7fffffff); }

DEVICE Floats square_root(Floats values) {
#if defined(__AVX512F__)
  return _mm512_sqrt_ps(values);
#elif defined(__AVX2__)
  return _mm256_sqrt_ps(values);
#elif defined(__SSE2__)
  return _mm_sqrt_ps(values);
#else
  for (int lane = 0; lane < kWidth; ++lane) values[lane] = __builtin_sqrtf(values[lane]);
  return values;
#endif
}

// Lanes from the two vectors, numbered as one.
template <int... kFrom>
DEVICE Ints shuffled(Ints first, Ints second) {
#ifdef __clang__
  return __builtin_shufflevector(first, second, kFrom...);
#else
  return __builtin_shuffle(first, second, Ints{kFrom...});
#endif
}

template <int kGap, int... kLane>
DEVICE int least_within(Ints numbers, std::integer_sequence<int, kLane...> lanes) {
  numbers = lesser<Ints>(numbers, shuffled<(kLane ^ kGap)...>(numbers, numbers));
  if constexpr (kGap > 1) return least_within<kGap / 2>(numbers, lanes);
  return numbers[0];
}
DEVICE int least_of(Solo, Ints numbers) { return least_within<kWidth / 2>(numbers, Lanes{}); }

DEVICE Ints look_up(const int* table, Ints indices) {
  Ints found;
  UNROLL
  for (int lane = 0; lane < kWidth; ++lane)
    found[lane] = table[singly(static_cast<u32>(indices[lane]))];
  return found;
}

// A bit for each lane in which a comparison holds.
DEVICE u32 bits_where(Vector yes) {
#if defined(__AVX512F__)
  return _mm512_movepi32_mask(__m512i(yes));
#elif defined(__AVX2__)
  return _mm256_movemask_ps(__m256(yes));
#elif defined(__SSE2__)
  return _mm_movemask_ps(__m128(yes));
#else
  u32 bits = 0;
  for (int lane = 0; lane < kWidth; ++lane) bits |= yes[lane] & 1u << lane;
  return bits;
#endif
}

typedef u64 Products __attribute__((vector_size(4 * kWidth)));

// The whole products of `factor` and the low half of each lane.
DEVICE Products products(u32 factor, Products lanes) {
  const Products factors = Products{} + factor;
#if defined(__AVX512F__)
  return Products(_mm512_mul_epu32(__m512i(factors), __m512i(lanes)));
#elif defined(__AVX2__)
  return Products(_mm256_mul_epu32(__m256i(factors), __m256i(lanes)));
#elif defined(__SSE2__)
  return Products(_mm_mul_epu32(__m128i(factors), __m128i(lanes)));
#else
  return factors * (lanes & 0xffffffffu);
#endif
}

DEVICE Draws high_product(u32 factor, Draws draws) {
  const Products even = products(factor, Products(draws));
  const Products odd = products(factor, Products(draws) >> 32);
  return Draws(even >> 32 | (odd & 0xffffffff00000000u));
}

// A bit for each of a thread's values, set where it is above 0.
constexpr int kSignsAtOnce = 32;
DEVICE u32 positives(const int* values) {
  u32 bits = 0;
  for (int first = 0; first < 32; first += kWidth) {
    Vector items;
    std::memcpy(&items, values + first, sizeof items);
    bits |= bits_where(items > 0) << first;
  }
  return bits;
}
