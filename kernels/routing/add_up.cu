// The sum of each row of shares. A warp adds one row.
#include "common/types.cuh"

struct AddUpArgs {
  const i64* shares;
  i64* totals;
  int count;
};

DEVICE void add_row(Team team, const AddUpArgs& args, Job job) {
  const i64* shares = row_of(args.shares, job.item, args.count);
  i64 total = 0;
  for (int at = team.lane; at < args.count; at += team.size) total += shares[at];
  total = team.sum(total);
  if (team.lane == 0) args.totals[job.item] = total;
}

TEAM_KERNEL(add_up, AddUpArgs, add_row)
