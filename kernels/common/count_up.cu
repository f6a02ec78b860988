// Writes 0, 1, 2 and so on, which shows that a device works. A warp writes one number.
#include "common/types.cuh"

struct CountUpArgs {
  int* numbers;
};

DEVICE void write_number(Team team, const CountUpArgs& args, Job job) {
  if (team.lane == 0) args.numbers[job.item] = job.item;
}

TEAM_KERNEL(count_up, CountUpArgs, write_number)
