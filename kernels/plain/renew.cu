// All of a plain generation but its ranking, under the greedy decoder or with no drone.
// A warp breeds one chromosome, sorts it and decodes it, so its order need never leave the chip.
// The team's memory holds what the sort needs, and ends with the order.
#include "population/breeding.cuh"
#include "population/sorting.cuh"
#include "routing/greedy.cuh"

struct RenewArgs {
  Problem problem;
  BreedArgs breeding;
  Sorting sorting;
};

template <class Times>
DEVICE void renew_row(Team team, const RenewArgs& args, Job job) {
  const BreedArgs& breeding = args.breeding;
  // The elites are only copied, so they come last and fill the gaps.
  job.item = breeding.population - 1 - job.item;
  breed_row(team, breeding, job);
  if (job.item < breeding.elites) return;
  team.sync();
  const int genes = breeding.genes;
  with_memory(team, args.sorting, job, [&](int* memory) {
    int* order = memory + args.sorting.numbers_each - (genes + 2);
    const float* keys = row_of(breeding.next_keys, job.item, genes);
    sort_into(team, args.sorting, memory, keys, genes, true, order);
    const i64 cost = greedy_makespan<Times>(team, args.problem, order);
    if (team.lane == 0) breeding.next_costs[job.item] = cost;
  });
}

ROUTING_KERNEL(TEAM_KERNEL, renew, RenewArgs, renew_row)
