// Improves the subproblems of plans by ruin and recreate, under annealing.
//
// A block improves one subproblem, in steps. In a step, each of its warps is a trial: it tries a
// round on a draft of its own, and a lane prices the places on one leg. The accepted rounds that
// do not clash are all kept. A CPU thread makes the same trials one after another.
//
// The subproblem and the drafts are on the chip if they fit, and otherwise in the slot's memory.
// That also holds the best solution, and the subproblem while the kernel pauses.
#include "common/random.cuh"
#include "fleet/annealing/commit.cuh"
#include "fleet/annealing/loading.cuh"
#include "fleet/annealing/review.cuh"
#include "fleet/moves/round.cuh"

using fleet::kViolations, fleet::Weights;

// Each slot has the subproblem's memory, the best solution from `best_at`, and a list of nodes.
struct Slots {
  u8* memory;
  i64 bytes_each;
  i64 best_at;
  i64 list_at;
  int bytes_on_chip;
};

struct AnnealFleetArgs {
  Problem problem;
  Fleet fleet;
  Decomposition decomposition;
  Slots slots;
  Neighbourhoods neighbourhoods;
  RoundParameters parameters;
  Weights weights;  // at first
  float least_penalties[kViolations];
  float most_penalties[kViolations];
  float* last_penalties;  // by item, and then by kind
  i64* costs;             // by item
  const int* activities;
  const int* centres;  // by plan, the customer to focus on; null for no focus
  Seed seed;
  int repairing;  // whether to stop as soon as the subproblem is feasible
  int trials;     // in a step
  int steps;
  int penalty_interval;     // in steps
  int records_from;         // the first step whose solution may be the result
  float start_temperature;  // as square roots, which fall in a straight line
  float end_temperature;
  float width;  // see `weigh_finishes`; 0 for no curve
  // Unless 0, the last solution is the result, and may have so many violations for each customer.
  float lenience;
};

namespace fleet {

template <class Features>
class Annealing {
 public:
  DEVICE Annealing(Block block, const AnnealFleetArgs& args, Job job)
      : block_(block), args_(args), job_(job), subproblem_{args.problem, args.fleet, slot()} {}

  // The steps before 0 place the unassigned customers.
  DEVICE void run() {
    const u64 origin = open_stream(args_.seed, kMoves, job_.item).origin;
    if (job_.resumes())
      resume();
    else
      load(static_cast<u32>(origin));
    const int first = -state().placed;
    const int steps = (subproblem_.customers() ? args_.steps : 0) - first;
    for (int step = first + job_.since(steps), end = first + job_.until(steps); step < end;
         ++step) {
      if (args_.repairing && step >= 0 && state().best < kInfeasible) break;
      const u64 word = Stream{origin}.at(step);
      // By the golden ratio, any few steps remove about as many customers as any others. So no
      // block is kept waiting for another that has had larger ruins.
      const int wanted = 1 + below(static_cast<u32>(origin >> 32) + 0x9E3779B9u * step,
                                   args_.parameters.most_removed);
      bool accepted = false;
      for_each_trial(step, [&](int number) {
        accepted |= try_round(step, step - first, number, word, wanted);
      });
      const bool is_due =
          step == args_.records_from || step < 0 || (step + 1) % args_.penalty_interval == 0;
      if (block_.any(accepted) || is_due) settle(step, static_cast<u32>(word));
    }
    if (job_.finishes())
      save();
    else if (subproblem_.memory != slot())
      copy_bytes(block_, slot(), subproblem_.memory, subproblem_.map().trials_at);
  }

 private:
  DEVICE char* slot() const {
    return reinterpret_cast<char*>(args_.slots.memory) + job_.slot * args_.slots.bytes_each;
  }
  DEVICE SubproblemState& state() const { return state_of(subproblem_); }
  DEVICE Solution<Features> solution() const {
    return {subproblem_, subproblem_.memory + subproblem_.map().solution_at};
  }
  DEVICE Solution<Features> best() const { return {subproblem_, slot() + args_.slots.best_at}; }
  DEVICE Draft<Features> draft(int number) const {
    const MemoryMap& map = subproblem_.map();
    return {subproblem_, *subproblem_.template array<Trial>(
                             map.trials_at + number * (sizeof(Trial) + map.solution_bytes))};
  }
  DEVICE int plan() const { return job_.item / args_.decomposition.subproblems; }
  DEVICE const Room* rooms() const {
    return rows_of(args_.fleet, args_.decomposition, plan()).rooms;
  }
  DEVICE Source source() const {
    return {rows_of(args_.fleet, args_.decomposition, plan()),
            row_of(args_.activities, plan(), genes_of(args_.fleet) + 1), args_.neighbourhoods.near,
            job_.item % args_.decomposition.subproblems};
  }

  template <class Work>
  DEVICE void for_each_trial(int step, Work work) const {
    SHORT_LOOP
    for (int number = team_number(block_); number < (step < 0 ? 1 : args_.trials);
         number += teams_in(block_))
      work(number);
  }

  DEVICE void choose_memory(int bytes) {
    if (bytes <= args_.slots.bytes_on_chip) subproblem_.memory = on_chip<char>(block_);
  }

  DEVICE void forget_drafts() const {
    for (int number = block_.lane; number < args_.trials; number += block_.size)
      draft(number).trial.is_copy = false;
    block_.sync();
  }

  DEVICE void resume() {
    const int kept = subproblem_.map().trials_at;
    choose_memory(subproblem_.map().bytes);
    if (subproblem_.memory != slot()) copy_bytes(block_, subproblem_.memory, slot(), kept);
    block_.sync();
    forget_drafts();
  }

  DEVICE void load(u32 word) {
    const Source given = source();
    int* const listed = reinterpret_cast<int*>(slot() + args_.slots.list_at);
    const Census census =
        take_census(block_, args_.fleet, given, args_.seed.step * 0x9E3779B9u, Dice{word}, listed);
    const MemoryMap map = map_for(subproblem_, census.all, given.routes(), args_.trials);
    choose_memory(map.bytes);
    clear_bytes(block_, subproblem_.memory, map.trials_at);
    block_.sync();
    if (block_.lane == 0) subproblem_.map() = map;
    block_.sync();
    load_subproblem(block_, solution(), given, census, listed);
    if (block_.lane == 0) {
      const bool whole = args_.decomposition.subproblems == 1;
      state().weights = args_.weights;
      state().best = kWorstCost, state().served = census.served;
      // A crossover may have left any of the optional customers out.
      state().placed = (args_.centres && whole ? census.all : census.required) - census.served;
      state().centre = !args_.centres || !census.all ? -1
                       : whole                       ? given.stop_of(args_.centres[plan()])
                                                     : below(word, census.all);
    }
    forget_drafts();
    if (team_number(block_) == 0) conclude(-1, word);
    block_.sync();
  }

  DEVICE void save() const {
    save_routes(block_, best(), source());
    if (block_.lane) return;
    for (int kind = 0; kind < kViolations; ++kind)
      args_.last_penalties[job_.item * kViolations + kind] = state().weights.penalties[kind];
    args_.costs[job_.item] = state().best;
  }

  // Returns whether the round is accepted, and then it has made its claims.
  DEVICE bool try_round(int step, int steps_done, int number, u64 word, int wanted) const {
    const Team team = team_in(block_);
    const Draft<Features> own = draft(number);
    const Dice common{static_cast<u32>(word >> 32)};
    restore(team, own, args_.trials == 1);
    Round<Features> round(team, own, args_.parameters, args_.neighbourhoods,
                          Dice{static_cast<u32>(word)}.branch(number));
    if (step < 0) {
      round.take_unassigned(state().served + steps_done);
    } else {
      const float fall = args_.end_temperature - args_.start_temperature;
      const float root = args_.start_temperature + fall * to_float(step) / to_float(args_.steps);
      if (!round.ruin(common, wanted, root * root, args_.repairing, rooms())) return false;
    }
    if (!round.recreate() || !differs(team, own)) return false;
    alone(team, [&] { own.trial.claim = claim_for(own.trial, steps_done, number); });
    const int claims = kNotesEdits && own.trial.is_copy ? 0 : team.sum(make_claims(team, own));
    alone(team, [&] { own.trial.claim_count = claims; });
    return true;
  }

  DEVICE void settle(int step, u32 word) const {
    const Team team = team_in(block_);
    for_each_trial(step, [&](int number) {
      const Draft<Features> own = draft(number);
      if (own.trial.claim && !commit(team, own)) alone(team, [&] { own.trial.claim = 0; });
    });
    block_.sync();
    if (team_number(block_) == 0) {
      const int trials = step < 0 ? 1 : args_.trials;
      const auto is_kept = [&](int number) { return draft(number).trial.claim != 0; };
      for (int number = 0; (number = first_where(team, number, trials, is_kept)) < trials; ++number)
        absorb(team, draft(number));
      conclude(step, word);
    }
    block_.sync();
  }

  DEVICE void conclude(int step, u32 word) const {
    const Team team = team_in(block_);
    const bool adapts = step >= 0 && (step + 1) % args_.penalty_interval == 0;
    alone(team, [&] {
      if (step == args_.records_from && step > 0) state().outdated = true;
      if (step >= 0) count_violations(step, adapts);
    });
    Review found = review(team, solution(), word, args_.neighbourhoods.mean_weight);
    // Where the finishes have no weight, deadlines hold them.
    if (args_.weights.finish == 0) found.totals.makespan = 0;
    const i64 cost = found.totals.cost(args_.fleet);
    const bool records =
        (step == -1 || step >= args_.records_from) &&
        (cost <= state().best || (state().outdated && (cost < kInfeasible || args_.lenience > 0)));
    if (records)
      copy_bytes(team, best().activities, solution().activities, subproblem_.map().solution_bytes);
    alone(team, [&] {
      if (records) state().best = cost, state().outdated = false;
      if (args_.width > 0 && (adapts || step < 0))
        weigh_finishes(state().weights, found, args_.width);
    });
  }

  // The steps since the last review have all ended as it found them.
  DEVICE void count_violations(int step, bool adapts) const {
    SubproblemState& own = state();
    for (int kind = 0; kind < kViolations; ++kind) {
      own.violator_steps[kind] += own.violators[kind] * (step + 1 - own.last_step);
      if (!adapts) continue;
      const float violators = to_float(own.violator_steps[kind]) / to_float(args_.penalty_interval);
      const float wanted = greater(args_.parameters.violated_share,
                                   args_.lenience * to_float(subproblem_.customers()));
      float& penalty = own.weights.penalties[kind];
      penalty = greater(adapted(penalty, violators, wanted), args_.least_penalties[kind]);
      penalty = lesser(penalty, args_.most_penalties[kind]);
      own.violator_steps[kind] = 0;
    }
    own.last_step = step + 1;
  }

  const Block block_;
  const AnnealFleetArgs& args_;
  const Job job_;
  Subproblem<Features> subproblem_;
};

}  // namespace fleet

// A GPU builds it for the FEATURES of one instance, and a CPU for each of those in host/fleet.cpp.
#ifdef FEATURES
// As many as leave each thread the registers that it needs.
#undef MOST_THREADS
#define MOST_THREADS (FEATURES & fleet::kDrones ? 512 : 640) - (FEATURES & fleet::kMixed ? 128 : 0)

DEVICE void anneal_subproblem(Block block, const AnnealFleetArgs& args, Job job) {
  fleet::Annealing<fleet::Build<FEATURES>>(block, args, job).run();
}

BLOCK_KERNEL(anneal_fleet, AnnealFleetArgs, anneal_subproblem)
#endif
