// The objective that the annealing minimises: a sum over the routes, with penalties.
#pragma once
#include "fleet/route/solution.cuh"

namespace fleet {

// The price of what is forbidden. To leave a customer out that must be served costs less.
inline constexpr float kNoPrice = 1e36f, kMissingPrice = 1e30f;

template <class Solution>
DEVICE i64 travel_of(const Solution& solution, int number) {
  const Route& route = solution.route(number);
  const Vehicle& vehicle = solution.vehicle(number);
  i64 travel = vehicle.rate * route.driving;
  if (solution.has(kDrones)) travel += solution.fleet.drone_rate * route.flying;
  if (solution.has(kVehicleTypes) && solution.duty(number).starts_day) travel += vehicle.fixed_cost;
  return travel;
}

struct Weights {
  float travel;
  float finish;
  float threshold;  // a finish past it costs its square too, times `curve`
  float curve;
  float priority;
  float penalties[kViolations];

  // By how much a route's finish passes the threshold. A segment counts as if all those of its
  // route changed alike.
  DEVICE float overtime(const Duty& duty, int finish_at) const {
    return to_float(duty.share) * to_float(finish_at - duty.offset) - threshold;
  }
  template <class Real>
  DEVICE Real overtime_price(Real overtime, Real inverse_share) const {
    const Real over = greater(overtime, Real{});
    return curve * over * over * inverse_share;
  }
  DEVICE float overtime_price(const Duty& duty, int finish_at) const {
    return overtime_price(overtime(duty, finish_at), duty.inverse_share);
  }
  // What it costs, beyond the linear price, that a route finishes later.
  template <class Real>
  DEVICE Real steepening(Real overtime, Real share, Real inverse_share, Real delay) const {
    return overtime_price(overtime + share * delay, inverse_share) -
           overtime_price(overtime, inverse_share);
  }

  // How much more a route is worth in one solution than in another. Where it does not count, as an
  // unused route does not, it is worth nothing. The differences are exact before they are weighed.
  template <class Solution>
  DEVICE float difference(int number, const Solution& one, bool counts, const Solution& other,
                          bool other_counts) const {
    const Route &route = one.route(number), &old = other.route(number);
    const auto gap = [&](i64 own, i64 others) {
      return static_cast<float>((counts ? own : 0) - (other_counts ? others : 0));
    };
    float value = travel * gap(travel_of(one, number), travel_of(other, number));
    if (one.has(kMakespan)) {
      value += finish * gap(route.finish, old.finish);
      if (counts) value += overtime_price(one.duty(number), route.finish);
      if (other_counts) value -= overtime_price(one.duty(number), old.finish);
    }
    for (int kind = 0; kind < kViolations; ++kind)
      value += penalties[kind] * gap(route.violations[kind], old.violations[kind]);
    return value;
  }

  DEVICE float value_of(const Forgone& forgone) const {
    return travel * static_cast<float>(forgone.prizes) + priority * to_float(forgone.priority) +
           kMissingPrice * to_float(forgone.missing);
  }
};

}  // namespace fleet
