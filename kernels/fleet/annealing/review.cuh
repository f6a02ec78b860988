// What the first warp does between two steps: it brings the subproblem's state up to date, and
// records the solution if that is the best so far.
#pragma once
#include "fleet/moves/setting.cuh"

namespace fleet {

// Lists every station in use, and an unused vehicle of each type, from the route `first` on.
template <class Solution>
DEVICE void list_offers(Team team, const Solution& solution, int first) {
  SubproblemState& state = state_of(solution);
  const int routes = solution.routes(), wanted = solution.has(kVehicleTypes) ? kMostOffers : 1;
  u64 offered = 0;  // a bit for each type, by the remainder of its number
  int count = 0;
  SHORT_LOOP
  for (int base = 0; base < routes && count < wanted; base += Team::size) {
    const bool inside = base + team.lane < routes;
    const int turn = inside ? first + base + team.lane : 0,
              route = turn < routes ? turn : turn - routes;
    const int type = solution.duty(route).type & 63;
    const bool unused = solution.is_unused(route);
    bool pending = inside && (unused || solution.is_station(route));
    while (const u32 votes =
               team.vote(pending && count < wanted && !(unused && offered >> type & 1))) {
      const int lane = lowest_bit(votes);
      if (team.lane == lane) state.offers[count] = route, pending = false;
      offered |= team.from(lane, static_cast<u64>(unused) << type), ++count;
    }
  }
  if (team.lane == 0) state.offer_count = count;
}

// What `review` finds.
struct Review {
  Totals totals;
  float mean_finish, last_finish;
};

// Sums up the routes, and notes what the rounds should attend to. Each `turn` gives other
// choices.
template <class Solution>
DEVICE Review review(Team team, const Solution& solution, u32 turn, float mean_weight) {
  SubproblemState& state = state_of(solution);
  const int routes = solution.routes();
  i64 violation = 0, travel = 0, finishes = 0, own_finishes = 0;
  int makespan = 0, violators[kViolations] = {}, violator = -1;
  SHORT_LOOP
  for (int number = team.lane; number < routes; number += Team::size) {
    Route& route = solution.route(number);
    if (route.edited) {
      // Where the labels are up to date, a change of the finish alone renews the violations.
      const int finish = solution.finish_of(number),
                start = solution.next(solution.departure_of(number));
      note_positions(solution, number);
      Constraints::relabel(solution,
                           Change{number, route.edited == kThroughout ? start : finish, finish});
      route.edited = kUnedited;
    }
    if (solution.is_unused(number)) continue;
    for (int kind = 0; kind < kViolations; ++kind) {
      if (!route.violations[kind]) continue;
      // An overload counts once more for each parcel.
      const float parcels = static_cast<float>(route.violations[kind]) / mean_weight;
      violators[kind] += 1 + (kind == kOverload ? truncated(lesser(parcels, 1000.f)) : 0);
      violation += route.violations[kind];
      violator = greater<int>(violator, (turn * (number + 1) >> 18) << 16 | number);
    }
    travel += travel_of(solution, number);
    if (!solution.has(kMakespan)) continue;
    const Duty& duty = solution.duty(number);
    const int finish = static_cast<int>(
        lesser<i64>(static_cast<i64>(duty.share) * (route.finish - duty.offset), kHorizon));
    finishes += finish, own_finishes += route.finish, makespan = greater(makespan, finish);
  }
  Review found{{team.sum(violation), team.sum(travel), state.forgone, 0}};
  if (solution.has(kMakespan)) {
    found.totals.makespan = team.most(makespan),
    found.last_finish = to_float(found.totals.makespan);
    found.mean_finish = static_cast<float>(team.sum(finishes)) / to_float(greater(routes, 1));
    // Segments that run side by side add up.
    if (solution.fleet.trucks == 1 && routes > 1)
      found.totals.makespan = static_cast<int>(team.sum(own_finishes) / routes);
  }
  int missing = -1;
  if (state.forgone.missing) {
    const int count = solution.customers(), first = below(turn, count);
    const auto is_missing = [&](int one) {
      return solution.route_of(one % count) < 0 && solution.customer(one % count).prize < 0;
    };
    missing = first_where(team, first, first + count, is_missing) % count;
  }
  for (int kind = 0; kind < kViolations; ++kind)
    violators[kind] = found.totals.violation ? team.sum(violators[kind]) : 0;
  if (found.totals.violation) violator = team.most(violator) & 0xffff;
  team.sync();
  list_offers(team, solution, below(turn, routes));
  alone(team, [&] {
    for (int kind = 0; kind < kViolations; ++kind) state.violators[kind] = violators[kind];
    state.violator = violator, state.missing = missing;
  });
  return found;
}

// Under the makespan, a truck that is later than most counts the more, the later it is. `width` is
// the share of the latest finish within which one counts fully.
DEVICE void weigh_finishes(Weights& weights, const Review& found, float width) {
  // With hardly a route yet, the curve must not become steeper than a priority is dear.
  const float latest = greater(found.last_finish, 1024.f);
  weights.threshold = greater(found.mean_finish, latest - width * latest) - width * latest;
  weights.curve = (1 - weights.finish) / (2 * width * latest);
}

// A penalty rises while too many routes have its violation, and falls while too few do.
DEVICE float adapted(float penalty, float violators, float wanted) {
  constexpr float kStep = 0.05f;
  const float surplus = lesser((violators - wanted) / greater(wanted, 1.f), 1.f);
  return penalty * (1 + kStep * surplus);
}

}  // namespace fleet
