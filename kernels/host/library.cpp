// The host library: every kernel, and the threads that run them. Built once per instruction set.
#include "host/target.h"
#include "host/pool.h"

#include "anneal.cu"
#include "breed.cu"
#include "crowd.cu"
#include "decode_greedy.cu"
#include "decode_split.cu"
#include "inherit.cu"
#include "keep_gains.cu"
#include "locate.cu"
#include "polish.cu"
#include "rank.cu"
#include "shorten.cu"
#include "sort_keys.cu"
#include "write_keys.cu"

EXPORT Pool* pool_open(int threads) { return new Pool(threads); }

EXPORT void pool_close(Pool* pool) { delete pool; }

EXPORT void pool_run(Pool* pool, const Call* calls, int first, int count) {
  pool->run(calls, first, count);
}

// The widest build that this processor runs: 0 baseline, 1 AVX2, 2 AVX-512.
EXPORT int widest_build() {
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return 0;
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
  return avx512 ? 2 : 1;
#else
  return 0;
#endif
}
