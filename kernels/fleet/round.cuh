// One round of ruin and recreate, which a warp tries on drafts.
#pragma once
#include "fleet/insertion.cuh"
#include "fleet/ruin.cuh"
#include "fleet/stations.cuh"
#include "fleet/two_opt.cuh"
#include "fleet/vehicles.cuh"

// Where the customers are in relation to each other.
struct Neighbourhoods {
  const int* near;       // kNeighbours for each node
  const float* spacing;  // by node, the unit of its temperature
  const int* radius;     // by node, the longest flight to it that is usually tried
  float mean_weight;     // of a parcel
};

namespace fleet {

template <class Times>
class Round {
 public:
  // The drafts' events go in `memory`.
  DEVICE Round(const Trial<Times>& trial, const RuinRecreateParams& params,
               const Neighbourhoods& neighbourhoods, Stream stream, int* memory)
      : trial_(trial), params_(params), around_(neighbourhoods), dice_{trial.state.stream} {
    alone(trial.team, [&] {
      TrialState& state = trial.state;
      state.stream = stream, state.memory = memory;
      state.count = state.pending = state.lost = 0;
      state.accepted = state.outdated = 0;
      state.change = 0, state.allowed = kNoPrice, state.tried = -1;
      if (kMixed) state.forgone = {};
    });
  }

  // Prepares a round that only places the waiting customer at that place in the list.
  DEVICE void take_waiting(int place) {
    const Customer* const customers = trial_.model().fleet.customers;
    const int* const waiting = trial_.subproblem.waiting();
    alone(trial_.team, [&] {
      TrialState& state = trial_.state;
      state.tried = place, state.newcomer = waiting[place];
      // Drones stay free until the customers that need one are placed.
      const bool sparing = !customers[waiting[0]].by_road && customers[waiting[place]].by_road;
      state.queue[state.pending++] = {waiting[place], sparing};
    });
    request_.airtime_price = params_.airtime_price, request_.delay_price = params_.delay_price;
  }

  // Prepares a round that only tries to serve an unserved customer.
  DEVICE void take_unserved(int node) {
    revive(trial_, near(node), node, 1, ~0u);
    TrialState& state = trial_.state;
    alone(trial_.team, [&] { state.queue[0] = state.ruin.removed[0], state.allowed = 0; });
    request_.airtime_price = params_.airtime_price, request_.delay_price = params_.delay_price;
  }

  // Prepares a usual round, and returns false if it must be given up. Rounds that are tried at once
  // remove as many customers, so that none keeps the others waiting.
  DEVICE bool ruin(int wanted, float temperature, bool repairing) {
    const Subproblem<Times>& subproblem = trial_.subproblem;
    const Ledger& ledger = subproblem.ledger();
    const int tried = ledger.waiting ? dice_.random(ledger.waiting) : -1;
    const int seed = pick_seed(tried, repairing);
    const float spacing = around_.spacing[seed];
    const float allowed = temperature * spacing * dice_.exponential();
    alone(trial_.team, [&] { trial_.state.allowed = allowed; });
    if constexpr (kMixed) draw_spare();
    const bool opens = spare() >= 0 && dice_.chance(params_.new_route_rate);
    const bool splits = opens && dice_.chance(params_.split_rate);
    Exchange move{};
    const Shedding shedding = kMixed && !opens ? choose_vehicle_move(seed, move) : kUnsuited;
    const bool reshapes = shedding != kUnsuited || choose_exchange(seed, spacing, splits, move);
    if (reshapes) make_exchange(trial_, move);
    if constexpr (kMixed) {
      if (reshapes && !fit_to_vehicles(shedding)) return false;
      try_unserved(seed);
    }
    if (!reshapes || splits || dice_.chance(params_.two_opt_ruin_rate))
      remove_strings(trial_, params_, dice_, near(seed), seed, wanted);
    if constexpr (kMixed && Times::kTimed) reschedule_stations();
    trial_.revalue_all();
    if (tried >= 0) {
      alone(trial_.team, [&] {
        TrialState& state = trial_.state;
        state.tried = tried, state.newcomer = subproblem.waiting()[tried];
        state.ruin.removed[state.pending++] = {state.newcomer, false};
      });
    }
    line_up(trial_, params_, dice_);
    opening_ = opens && !(splits && reshapes);
    if (trial_.model().kTimed) {
      request_.airtime_price = 2 * params_.airtime_price * dice_.fraction();
      request_.leg_price = 2 * params_.leg_price * spacing * dice_.fraction();
      request_.delay_price = 2 * params_.delay_price * dice_.fraction();
    }
    blinks_ = dice_.chance(params_.blink_rate) ? Blinks(kHalf + dice_.random(2)) : kFew;
    return true;
  }

  // Puts the queue back, and says in the trial's state whether the result is accepted.
  DEVICE void recreate() {
    TrialState& state = trial_.state;
    // A round that tries a waiting customer may lose another in its place.
    int may_lose = state.tried >= 0;
    for (int pending = state.pending; pending--;) {
      // Insertions hardly ever gain, so a round that has lost too much already is given up.
      if (state.tried < 0 && trial_.change() > state.allowed) return;
      const Pending next = state.queue[pending];
      const Place place = place_for(next);
      if (place.price == kNoPrice && trial_.model().is_optional(next.node)) {
        alone(trial_.team, [&] {
          state.queue[pending].stays_unserved = true;
          state.forgone.add(trial_.model().fleet.requests[next.node]);
        });
        continue;
      }
      if (place.price == kNoPrice) {
        if (!may_lose--) return;
        alone(trial_.team, [&] { state.lost = next.node; });
        continue;
      }
      Route& draft = trial_.draft_of(place.slot);
      trial_.model().insert(trial_.team, draft, next.node, place.first, place.second);
      const int last =
          place.second >= 0 ? place.second + 2 : place.first + trial_.model().visit_events() + 1;
      trial_.revalue(draft, place.first + 1, last);
    }
    if (trial_.change() > state.allowed && !may_lose) return;
    u32 changed = 0;
    for (int slot = 0; slot < state.count; ++slot)
      changed |= static_cast<u32>(!trial_.unchanged(state.drafts[slot])) << slot;
    alone(trial_.team, [&] {
      state.accepted = changed;
      state.allowed = greater(state.allowed, trial_.change());
    });
  }

 private:
  static constexpr bool kMixed = Times::kMixed;
  // The share of the positions that insertion skips.
  enum Blinks : int { kNone, kFew, kHalf, kQuarter };

  DEVICE const int* near(int node) const { return row_of(around_.near, node, kNeighbours); }

  // An unused route, or -1.
  DEVICE int spare() const { return kMixed ? spare_ : trial_.subproblem.ledger().spare; }

  DEVICE void draw_spare() {
    const Subproblem<Times>& subproblem = trial_.subproblem;
    if (!subproblem.ledger().offers) return;
    const int offer = subproblem.offers()[dice_.random(subproblem.ledger().offers)];
    if (subproblem.routes()[offer].unused()) spare_ = offer;
  }

  // Now and then the seed's route is given up, which spares a fixed cost, or it exchanges all its
  // stops with a truck of another type. Returns kUnsuited if it does neither.
  DEVICE Shedding choose_vehicle_move(int seed, Exchange& move) {
    const Subproblem<Times>& subproblem = trial_.subproblem;
    const Route* const routes = subproblem.routes();
    const int own = subproblem.homes[seed].route;
    if (own < 0) return kUnsuited;
    if (routes[own].served <= kMostRemoved && dice_.chance(params_.dissolve_rate)) {
      move = {{own, routes[own].end, routes[own].end}, {-1, 0, 0}, false};
      return kAll;
    }
    if (!dice_.chance(params_.vehicle_swap_rate)) return kUnsuited;
    const int anyone = subproblem.customers()[dice_.random(subproblem.ledger().customers)];
    const int other = spare_ >= 0 && dice_.random(2) ? spare_ : subproblem.route_of(anyone);
    if (other < 0 || routes[own].vehicle == routes[other].vehicle) return kUnsuited;
    const auto is_whole_truck = [&](int number) {
      return routes[number].share == 1 && !trial_.model().is_station(routes[number]);
    };
    if (!is_whole_truck(own) || !is_whole_truck(other)) return kUnsuited;
    move = {{own, routes[own].next_stop(0), routes[own].end},
            {other, routes[other].next_stop(0), routes[other].end},
            false};
    return kExcess;
  }

  // After an exchange. Returns false if the round must be given up.
  DEVICE bool fit_to_vehicles(Shedding shedding) {
    Route* const drafts = trial_.state.drafts;
    const int sides = trial_.state.count;
    if (shedding == kUnsuited && drafts[0].vehicle == drafts[sides - 1].vehicle) return true;
    SHORT_LOOP
    for (int side = 0; side < sides; ++side) {
      if (!shed(trial_, drafts[side], shedding, dice_.random(drafts[side].count))) return false;
    }
    return true;
  }

  // The first customer of a cluster never pays for the detour, so a round overrates the prizes.
  DEVICE void try_unserved(int seed) {
    if (!params_.most_revived) return;
    const int wanted = 1 + dice_.random(params_.most_revived);
    const u64 word = dice_.word();
    revive(trial_, near(seed), seed, wanted, static_cast<u32>(word & word >> 32));
    optimism_ += params_.optimism * dice_.exponential();
  }

  DEVICE void reschedule_stations() {
    SHORT_LOOP
    for (int slot = 0; slot < trial_.state.count; ++slot) {
      Route& draft = trial_.state.drafts[slot];
      if (trial_.model().is_station(draft) && trial_.model().drones_on(draft) > 1 &&
          dice_.chance(params_.reschedule_rate))
        reschedule(trial_, draft);
    }
  }

  DEVICE int pick_seed(int tried, bool repairing) {
    const Subproblem<Times>& subproblem = trial_.subproblem;
    const Ledger& ledger = subproblem.ledger();
    if (tried >= 0 && dice_.chance(params_.focus_rate)) return subproblem.waiting()[tried];
    if (ledger.violator >= 0 && (repairing || dice_.chance(params_.repair_rate))) {
      const int node = culprit(subproblem.routes()[ledger.violator]);
      if (subproblem.route_of(node) >= 0) return node;
    }
    if (!ledger.foci) return draw_customer(dice_.chance(params_.border_rate) ? kBorderTries : 0);
    const bool central = dice_.chance(params_.focus_rate);
    int seed = subproblem.foci()[central ? ledger.foci - 1 : dice_.random(ledger.foci)];
    for (int hops = 1 + dice_.random(2); hops; --hops) {
      const int next = near(seed)[dice_.random(kNeighbours)];
      if (subproblem.homes[next].subproblem == subproblem.number) seed = next;
    }
    return seed;
  }

  // A random customer: the first of so many tries that has a neighbour in another route of the
  // subproblem, or else any.
  DEVICE int draw_customer(int tries) {
    const Subproblem<Times>& subproblem = trial_.subproblem;
    const Stream draws{dice_.word()};
    const auto drawn = [&](u64 word) {
      return subproblem.customers()[below(static_cast<u32>(word), subproblem.ledger().customers)];
    };
    const int found = first_where(trial_.team, 0, tries, [&](int one) {
      const u64 word = draws.at(one);
      const int node = drawn(word), rank = below(static_cast<u32>(word >> 32), kBorderNeighbours);
      const int other = subproblem.route_of(near(node)[rank]);
      return other >= 0 && other != subproblem.homes[node].route;
    });
    return drawn(draws.at(found));
  }
  static constexpr int kBorderTries = 32, kBorderNeighbours = 8;

  // A node of a route that violates a constraint: half the time, one whose event is late.
  DEVICE int culprit(const Route& route) {
    int at = dice_.random(route.count);
    if (trial_.model().kTimed && route.time_warp && dice_.random(2)) {
      const int* const time_warp = route[kTimeWarp];
      const int late =
          first_where(trial_.team, at, route.count, [&](int one) { return time_warp[one] > 0; });
      if (late < route.count) at = late;
    }
    return node_of(route[kEvent][at]);
  }

  // If it `splits`, an unused truck takes all that follows the seed's stop.
  DEVICE bool choose_exchange(int seed, float spacing, bool splits, Exchange& move) {
    const Subproblem<Times>& subproblem = trial_.subproblem;
    if (!splits && !dice_.chance(params_.two_opt_rate)) return false;
    const Home home = subproblem.homes[seed];
    if (home.route < 0) return false;
    const Route& route = subproblem.routes()[home.route];
    if (route.kind(home.at) != kArrive) return false;
    if (splits) {
      const Route& unused = subproblem.routes()[spare()];
      move = {
          {home.route, route.next_stop(home.at), route.count}, {spare(), 1, unused.count}, false};
      return route.share == 1 && !trial_.model().is_station(unused);
    }
    const Team team = trial_.team;
    const float slack = params_.two_opt_slack * spacing * dice_.exponential();
    const float overload = params_.two_opt_overload * around_.mean_weight;
    const Stream tries{dice_.word()};
    const int found = first_where(team, 0, params_.two_opt_tries, [&](int one) {
      return draw_exchange(subproblem, near(seed), params_.neighbours, seed, Bits{tries.at(one)},
                           slack, overload, params_.two_opt_lateness * spacing, move);
    });
    const auto agreed = [&](Run run) {
      const int lane = found % Team::size;
      return Run{team.from(lane, run.route), team.from(lane, run.first),
                 team.from(lane, run.after)};
    };
    if (found == params_.two_opt_tries) return false;
    move = {agreed(move.one), agreed(move.other),
            team.from<int>(found % Team::size, move.turned) != 0};
    return true;
  }

  DEVICE Place place_for(Pending next) {
    const Fleet& fleet = trial_.model().fleet;
    const Customer& customer = fleet.customers[next.node];
    const u64 word = dice_.word();
    const u32 low = static_cast<u32>(word), high = static_cast<u32>(word >> 32);
    Ways ways{customer.by_road != 0,
              customer.hover >= 0 && !next.by_truck_only,
              -1,
              fleet.drones ? around_.radius[next.node] : 0,
              kNoPrice,
              kNoPrice};
    if (trial_.model().is_optional(next.node)) ways.worth = optimism_ * trial_.worth_of(next.node);
    request_.node = next.node, request_.salt = high * 0x9E3779B9u;
    request_.skips = blinks_ == kFew       ? (low >> 5 & 1) << (low & 31)
                     : blinks_ == kHalf    ? low
                     : blinks_ == kQuarter ? low & high
                                           : 0;
    if (opening_ && (customer.by_road || kMixed)) {
      ways.only_route = spare(), ways.worth = kNoPrice, request_.skips = 0, opening_ = false;
    }
    // Tight windows or loads may leave no place near by.
    if (blinks_ == kNone) ways.enough = kFarSpacings * around_.spacing[next.node];
    return find_place(trial_, params_, near(next.node), request_, ways);
  }
  static constexpr float kFarSpacings = 4;

  const Trial<Times>& trial_;
  const RuinRecreateParams& params_;
  const Neighbourhoods& around_;
  Dice dice_;
  InsertionRequest request_{};
  float optimism_ = 1;  // a factor on what an optional customer is worth
  int spare_ = -1;
  Blinks blinks_ = kNone;
  bool opening_ = false;  // whether the next customer with a road goes to an unused truck
};

}  // namespace fleet
