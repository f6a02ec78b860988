// Writes improved orders back as evenly spaced keys, which sort into the same orders.
// A warp writes one chromosome and a thread one key. Orders are framed (see
// population/sorting.cuh).
#include "common/types.cuh"

struct WriteKeysArgs {
  const int* orders;
  float* keys;
  int genes;
};

DEVICE void write_row(Team team, const WriteKeysArgs& args, Job job) {
  const int* customers = row_of(args.orders, job.item, args.genes + 2) + 1;
  float* keys = row_of(args.keys, job.item, args.genes);
  const int spacing = (1 << 24) / args.genes;
  for (int place = team.lane; place < args.genes; place += team.size) {
    keys[customers[place] - 1] = static_cast<float>(place * spacing) * 0x1p-24f;
  }
}

TEAM_KERNEL(write_keys, WriteKeysArgs, write_row)
