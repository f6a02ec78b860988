// Scores the population so that each family keeps one elite, and the elites stay different.
// Family f is elite f and, if f < families, the children f, f + families, ... that follow the
// elites. Its best member scores its cost; the others rank behind every such member.
// A warp scores one family and a thread one child.
#include "common/types.cuh"

struct SelectSurvivorsArgs {
  const i64* costs;
  i64* scores;
  int population;
  int elites;
  int families;
};

constexpr i64 kPassedOver = 1LL << 56;

DEVICE void select_heir(Team team, const SelectSurvivorsArgs& args, Job job) {
  const int elite = job.item, stride = args.families * team.size;
  const int first =
      elite < args.families ? args.elites + elite + args.families * team.lane : args.population;
  i64 least = args.costs[elite];
  for (int row = first; row < args.population; row += stride)
    least = lesser(least, args.costs[row]);
  least = -team.most(-least);
  // The last of equals wins, so that a family drifts across a plateau.
  int heir = elite;
  for (int row = first; row < args.population; row += stride) {
    if (args.costs[row] == least) heir = row;
  }
  heir = team.most(heir);
  const auto score = [&](int row) {
    args.scores[row] = lesser(args.costs[row], kPassedOver) + (row == heir ? 0 : kPassedOver);
  };
  for (int row = first; row < args.population; row += stride) score(row);
  if (team.lane == 0) score(elite);
}

TEAM_KERNEL(select_survivors, SelectSurvivorsArgs, select_heir)
