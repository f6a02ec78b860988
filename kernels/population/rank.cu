// Merges sorted runs of rows, kWays at a time. The merge that leaves one run completes the ranking,
// and keeps the incumbent: the best chromosome ever, in row `population` of the key matrix.
// A thread finds one row's place, by a binary search in each of the other runs.
// `best` is all that the host reads in a generation: the incumbent's cost, then the leader's.
#include "common/types.cuh"

inline constexpr int kWays = 16;

struct RankArgs {
  const i64* scores;
  const int* rows;
  int* merged;
  const i64* costs;
  const float* previous_keys;
  float* keys;
  i64* best;
  int genes;
  int population;
  int run;        // a power of two, or all the rows
  int rows_each;  // of an item
};

DEVICE int merged_place(const RankArgs& args, int at) {
  if (args.run >= args.population) return at;
  const int first = at - at % (kWays * args.run), mine = (at - first) / args.run;
  const int* rows = args.rows + first;
  const int last = args.population - 1 - first;
  const i64 score = args.scores[args.rows[at]];
  // The searches go in step, so that their loads overlap. The last step is made twice.
  int ends[kWays];
  UNROLL
  for (int way = 0; way < kWays; ++way) ends[way] = way * args.run;
  for (int reach = args.run; reach; reach /= 2) {
    const int step = (reach + 1) / 2;
    UNROLL
    for (int way = 0; way < kWays; ++way) {
      const int probe = ends[way] + step - 1;
      const i64 other = args.scores[rows[lesser(probe, last)]];
      const bool before = (other < score) | ((other == score) & (way < mine));
      ends[way] += before & (probe <= last) ? step : 0;
    }
  }
  int place = at - mine * args.run;
  UNROLL
  for (int way = 0; way < kWays; ++way) place += way == mine ? 0 : ends[way] - way * args.run;
  return place;
}

DEVICE void keep_incumbent(Team team, const RankArgs& args, int leader) {
  const bool crowned = args.costs[leader] < args.best[0];
  const float* source = crowned ? row_of(args.keys, leader, args.genes)
                                : row_of(args.previous_keys, args.population, args.genes);
  copy_row(team, source, args.genes, row_of(args.keys, args.population, args.genes));
  team.sync();
  if (team.lane == 0) {
    args.best[1] = args.costs[leader];
    if (crowned) args.best[0] = args.costs[leader];
  }
}

DEVICE void merge_rows(Team team, const RankArgs& args, Job job) {
  const int first = job.item * args.rows_each,
            end = lesser(args.population, first + args.rows_each);
  int leader = -1;
  for (int at = first + team.lane; at < end; at += team.size) {
    const int place = merged_place(args, at);
    args.merged[place] = args.rows[at];
    if (place == 0) leader = args.rows[at];
  }
  leader = team.most(leader);
  if (leader >= 0 && args.population <= kWays * args.run) keep_incumbent(team, args, leader);
}

TEAM_KERNEL(rank, RankArgs, merge_rows)
