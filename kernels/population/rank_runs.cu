// Starts the ranking: sorts each run of rows by score, ties by row. population/rank.cu merges them.
// A warp places 8 rows within their run. A CPU thread sorts a whole run, which is all the rows.
#include "population/ranked.cuh"

struct RankRunsArgs {
  const i64* scores;
  Ranked target;
  int population;
  int run;
  int rows_each;  // of an item
};

DEVICE void rank_in_run(Team team, const RankRunsArgs& args, Job job) {
  const int first = job.item * args.rows_each, start = first - first % args.run;
  place_costs(team, args.scores + start, lesser(args.run, args.population - start), first - start,
              [&](int index, int place) {
                args.target.put(start + place, start + index, args.scores[start + index]);
              });
}

TEAM_KERNEL(rank_runs, RankRunsArgs, rank_in_run)
