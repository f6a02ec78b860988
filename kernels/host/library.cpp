// The host library: the threads, and every kernel but the fleet's annealing, which is in
// host/fleet.cpp. CMakeLists.txt builds it for each instruction set.
#include "host/vector_target.h"
#include "host/pool.h"

#include "common/count_up.cu"
#include "fleet/crossover/cross_routes.cu"
#include "fleet/decode_fleet.cu"
#include "fleet/decomposition/cut_routes.cu"
#include "fleet/decomposition/group_segments.cu"
#include "fleet/decomposition/join.cu"
#include "fleet/shorten_routes.cu"
#include "memetic/anneal.cu"
#include "memetic/crossover.cu"
#include "memetic/keep_gains.cu"
#include "memetic/lin_kernighan.cu"
#include "memetic/locate.cu"
#include "memetic/polish.cu"
#include "plain/renew.cu"
#include "population/breed.cu"
#include "population/breed_and_sort.cu"
#include "population/breed_multiparent.cu"
#include "population/rank.cu"
#include "population/rank_runs.cu"
#include "population/select_survivors.cu"
#include "population/sort_keys.cu"
#include "population/write_keys.cu"
#include "routing/add_up.cu"
#include "routing/decode_greedy.cu"
#include "routing/decode_split.cu"

EXPORT Pool* pool_open(int threads) { return new Pool(threads); }

EXPORT void pool_close(Pool* pool) { delete pool; }

EXPORT void pool_run(Pool* pool, const Call* calls, int first, int count, int begin, int end) {
  pool->run(calls, first, count, begin, end);
}
