// Improves the subproblems of plans by ruin and recreate, under annealing.
//
// A block improves one subproblem, in steps. In a step, each of its warps tries a round on drafts
// of its own. The first warp then keeps the accepted rounds, starting with those that change the
// most routes. Others that change the same routes are merged with them: see fleet/merging.cuh.
// A CPU thread tries the same rounds one after another.
#pragma once
#include "fleet/loading.cuh"
#include "fleet/merging.cuh"
#include "fleet/round.cuh"

// The weights of the annealing's objective. See gpu_brkga/search/fleet/parameters.py.
struct ObjectiveWeights {
  float travel;
  float finish;
  float width;
  float priority;
};

// For a tick of time warp, and for a unit of overload.
struct Penalties {
  float time_warp;
  float overload;
};

struct RuinRecreateArgs {
  Problem problem;
  Fleet fleet;
  Division division;
  Storage storage;
  Neighbourhoods neighbourhoods;
  RuinRecreateParams params;
  ObjectiveWeights objective_weights;
  Penalties first_penalties;
  Penalties least_penalties;
  Penalties most_penalties;
  Penalties* last_penalties;  // by item
  i64* costs;                 // by item
  const int* events;
  const int* centres;  // by plan, the customer to focus on; null for no focus
  Seed seed;
  int repairing;  // whether to stop as soon as the subproblem is feasible
  int trials;     // in a step
  int steps;
  int penalty_interval;     // in steps
  int records_from;         // the first step whose plan may be the result
  float start_temperature;  // as square roots, which fall in a straight line
  float end_temperature;
};

namespace fleet {

static_assert(sizeof(Ledger) == 144 && sizeof(Route) == 112 && sizeof(TrialState) == 2544,
              "gpu_brkga/search/fleet/layout.py sizes the memory by these");

template <class Times>
class RuinRecreate {
 public:
  DEVICE RuinRecreate(const RuinRecreateArgs& args, Job job)
      : args_(args),
        item_(job.item),
        subproblem_{{args.problem, args.fleet},
                    args.storage,
                    row_of(args.storage.words, job.slot, args.storage.words_each),
                    shares().homes,
                    job.item % args.division.subproblems} {}

  // The steps before 0 each place one customer, and the first of all only takes stock.
  DEVICE void run(Block block, Job job) const {
    const Team team = team_in(block);
    TrialState* const states = on_chip<TrialState>(block);
    if (!job.resumes() && team_number(block) == 0) load(team);
    block.sync();
    const int first = -ledger().placing - 1, steps = (ledger().customers ? args_.steps : 0) - first;
    for (int step = first + job.since(steps), end = first + job.until(steps); step < end; ++step) {
      if (args_.repairing && step >= 0 && ledger().best < kInfeasible) break;
      const int trials = step >= 0 ? args_.trials : step >= -ledger().placing;
      for (int number = team_number(block); number < trials; number += teams_in(block))
        try_round(trial_of(team, states, number), step, number);
      settle(block, states, step, trials);
    }
    if (block.lane == 0) {
      args_.last_penalties[item_] = {ledger().weights.time_warp, ledger().weights.overload};
      args_.costs[item_] = ledger().best;
    }
  }

 private:
  DEVICE Ledger& ledger() const { return subproblem_.ledger(); }
  DEVICE int row() const { return item_ / args_.division.subproblems; }
  DEVICE Shares shares() const { return {args_.fleet, args_.division, row()}; }

  DEVICE void load(Team team) const {
    const Shares rows = shares();
    const Contents contents = rows.contents[subproblem_.number];
    const int routes = contents.after - contents.first;
    alone(team, [&] {
      const ObjectiveWeights& given = args_.objective_weights;
      const Penalties& first = args_.first_penalties;
      ledger() = {
          {given.travel, given.finish, 0, 0, first.time_warp, first.overload, given.priority}};
      ledger().stream = open_stream(args_.seed, kMoves, item_);
      ledger().best = kWorstCost, ledger().routes = routes, ledger().violator = -1;
    });
    const int* const events = row_of(args_.events, row(), genes_of(args_.fleet) + 1);
    for (int number = 0; number < routes; ++number)
      load_route(team, subproblem_, rows, events, number, rows.members[contents.first + number]);
    const int room = args_.division.largest_subproblem - ledger().customers - kEnds * routes;
    load_waiting(team, subproblem_, rows, routes ? room : 0, Stream{ledger().stream.at(0)});
    if constexpr (Times::kMixed) {
      // Siblings must take the same ones.
      const int count = load_unserved(team, subproblem_, rows, routes ? room - ledger().waiting : 0,
                                      args_.seed.step * 0x9E3779B9u);
      // A crossover may have left any of them out.
      if (args_.centres && args_.division.subproblems == 1)
        alone(team, [&] { ledger().reviving = count, ledger().placing += count; });
    }
    if (args_.centres && ledger().customers) {
      copy_row(team, subproblem_.waiting(), ledger().waiting, subproblem_.foci());
      alone(team, [&] {
        const int any = below(static_cast<u32>(ledger().stream.origin), ledger().customers);
        subproblem_.foci()[ledger().waiting] =
            args_.division.subproblems == 1 ? args_.centres[row()] : subproblem_.customers()[any];
        ledger().foci = ledger().waiting + 1;
      });
    }
  }

  DEVICE Trial<Times> trial_of(Team team, TrialState* states, int number) const {
    return {team, subproblem_, states[number]};
  }

  DEVICE void try_round(const Trial<Times>& trial, int step, int number) const {
    const u64 word = ledger().stream.at(step + (1LL << 32));
    const Storage& storage = args_.storage;
    Round<Times> round(trial, args_.params, args_.neighbourhoods,
                       Stream{word + (static_cast<u64>(number) << 48)},
                       subproblem_.words + storage.drafts_at + number * storage.draft_words);
    const int reviving = Times::kMixed ? ledger().reviving : 0;
    if (step < -reviving) {
      round.take_waiting(-step - 1 - reviving);
    } else if (step < 0) {
      round.take_unserved(subproblem_.customers()[ledger().customers + step]);
    } else {
      const float fall = args_.end_temperature - args_.start_temperature;
      const float root = args_.start_temperature + fall * to_float(step) / to_float(args_.steps);
      // By the golden ratio, any few steps remove about as many customers as any others. So no
      // block is kept waiting for another that has had larger ruins.
      const u32 size = static_cast<u32>(ledger().stream.origin >> 32) + 0x9E3779B9u * step;
      const int wanted = 1 + below(size, args_.params.most_removed);
      if (!round.ruin(wanted, root * root, args_.repairing)) return;
    }
    round.recreate();
    for (u32 slots = args_.trials > 1 ? trial.state.accepted : 0; slots; slots &= slots - 1)
      locate_change(trial, lowest_bit(slots));
  }

  // The leading warp keeps what it can of the accepted trials. Then the warps of the others merge
  // their changes into the new routes, and so on until no trial is left.
  DEVICE void settle(Block block, TrialState* states, int step, int trials) const {
    const Team team = team_in(block);
    for (bool changed = !trials;;) {
      block.sync();
      if (team_number(block) == 0) {
        changed |= keep_accepted(team, states, trials);
        if (!ledger().merging) conclude(team, step, trials, changed);
      }
      block.sync();
      if (!ledger().merging) return;
      SHORT_LOOP
      for (int number = team_number(block); number < trials; number += teams_in(block)) {
        if (states[number].accepted) merge_changes(trial_of(team, states, number));
      }
    }
  }

  // Keeps the accepted trials that need no merging. Returns whether there were any.
  DEVICE bool keep_accepted(Team team, TrialState* states, int trials) const {
    bool changed = false, trucks_changed = !trials;
    for (int next; (next = boldest_trial(team, states, trials)) >= 0;) {
      const u32 slots = still_holds(team, states[next]) ? states[next].accepted : 0;
      alone(team, [&] { states[next].accepted = 0; });
      if (slots) trucks_changed |= keep(team, states, trials, next, slots), changed = true;
    }
    if (changed || !trials) subproblem_.take_note(team, trucks_changed);
    const int waiting = first_where(team, 0, trials, [&](int one) { return states[one].accepted; });
    alone(team, [&] { ledger().merging = waiting < trials; });
    return changed;
  }

  DEVICE void conclude(Team team, int step, int trials, bool changed) const {
    const bool adapts = step >= 0 && (step + 1) % args_.penalty_interval == 0;
    alone(team, [&] {
      if (step < 0) return;
      if (step == args_.records_from && step > 0) ledger().outdated = 1;
      ledger().late_steps += ledger().late_routes > 0;
      ledger().heavy_steps += ledger().heavy_routes > 0;
      if (adapts) adapt_penalties();
    });
    if (adapts || !trials || (step < 0 && step % 8 == -1)) weigh(team);
    if (step == -1 || step == args_.records_from || (changed && step > args_.records_from))
      record(team);
  }

  // The accepted trial that changes the most routes, and then the objective the most either way, or
  // -1. Small changes would crowd those out. To prefer the best would cool the annealing.
  DEVICE static int boldest_trial(Team team, const TrialState* states, int trials) {
    int most = 0;
    SHORT_LOOP
    for (int number = team.lane; number < trials; number += Team::size) {
      const TrialState& state = states[number];
      if (!state.accepted || state.outdated) continue;
      const int size = count_bits(state.accepted) << 20 | bits_of(magnitude(state.change)) >> 12;
      most = greater(most, 32 * size + 31 - number);
    }
    most = team.most(most);
    return most ? 31 - most % 32 : -1;
  }

  // Whether no round that was kept in this step has placed a customer that this one places.
  DEVICE bool still_holds(Team team, const TrialState& state) const {
    if (state.tried >= ledger().waiting) return false;
    if (state.tried >= 0 && subproblem_.waiting()[state.tried] != state.newcomer) return false;
    const auto is_taken = [&](int at) {
      const Pending& next = state.queue[at];
      return next.was_unserved && !next.stays_unserved &&
             subproblem_.homes[next.node].route != kUnserved;
    };
    return !Times::kMixed || first_where(team, 0, state.pending, is_taken) == state.pending;
  }

  // Returns whether a truck may have come into use, or gone out of it.
  DEVICE bool keep(Team team, TrialState* states, int trials, int number, u32 slots) const {
    const TrialState& state = states[number];
    bool trucks_changed = false;
    for (; slots; slots &= slots - 1) {
      const Route& draft = state.drafts[lowest_bit(slots)];
      const Route& route = subproblem_.routes()[draft.number];
      trucks_changed |= route.unused() || draft.unused();
      SHORT_LOOP
      for (int other = team.lane; other < trials; other += Team::size)
        make_way(states[other], route, draft, state.changes[lowest_bit(slots)]);
      subproblem_.replace(team, draft);
    }
    if (state.tried >= 0) {
      alone(team, [&] {
        int* const waiting = subproblem_.waiting();
        waiting[state.tried] = state.lost ? state.lost : waiting[--ledger().waiting];
        if (state.lost) subproblem_.unhouse(state.lost, kWaiting);
      });
    }
    if constexpr (Times::kMixed) {
      SHORT_LOOP
      for (int at = team.lane; at < state.pending; at += Team::size) {
        const Pending& next = state.queue[at];
        if (next.stays_unserved && !next.was_unserved) subproblem_.unhouse(next.node, kUnserved);
      }
      alone(team, [&] {
        ledger().forgone.prizes += state.forgone.prizes;
        ledger().forgone.priority += state.forgone.priority;
      });
    }
    return trucks_changed;
  }

  // Saves the routes, if they are the best so far.
  DEVICE void record(Team team) const {
    const i64 cost = subproblem_.cost(team);
    if (cost > ledger().best && !(ledger().outdated && cost < kInfeasible)) return;
    save_routes(team, subproblem_, shares(),
                2 * subproblem_.number * args_.division.largest_subproblem);
    alone(team, [&] { ledger().best = cost, ledger().outdated = 0; });
  }

  // Under the makespan, a truck that is later than most counts the more, the later it is.
  DEVICE void weigh(Team team) const {
    const int routes = ledger().routes;
    if (args_.objective_weights.width == 0 || !routes) return;
    i64 total = 0;
    // With hardly a route yet, the curve must not become steeper than a priority is dear.
    float latest = Times::kMixed ? 1024 : 1;
    SHORT_LOOP
    for (int number = team.lane; number < routes; number += Team::size) {
      const Route& route = subproblem_.routes()[number];
      const float finish = route.unused() ? 0.f : route.whole_finish();
      total += static_cast<i64>(finish), latest = greater(latest, finish);
    }
    const float mean = static_cast<float>(team.sum(total)) / to_float(routes);
    latest = team.most(latest);
    alone(team, [&] {
      Weights& weights = ledger().weights;
      const float width = args_.objective_weights.width * latest;
      weights.threshold = greater(mean, latest - width) - width;
      weights.curve = (1 - weights.finish) / (2 * width);
    });
  }

  // A penalty rises while too many steps end with its violation, and falls while too few do.
  DEVICE float adapted(float penalty, int violated_steps, float least, float most) const {
    const RuinRecreateParams& params = args_.params;
    const float share = to_float(violated_steps) / to_float(args_.penalty_interval);
    penalty *= 1 + params.penalty_step * (share - params.violated_share);
    return lesser(greater(penalty, least), most);
  }

  DEVICE void adapt_penalties() const {
    Weights& weights = ledger().weights;
    const Penalties &least = args_.least_penalties, &most = args_.most_penalties;
    weights.time_warp =
        adapted(weights.time_warp, ledger().late_steps, least.time_warp, most.time_warp);
    weights.overload =
        adapted(weights.overload, ledger().heavy_steps, least.overload, most.overload);
    ledger().late_steps = ledger().heavy_steps = 0;
  }

  const RuinRecreateArgs& args_;
  const int item_;
  const Subproblem<Times> subproblem_;
};

}  // namespace fleet
