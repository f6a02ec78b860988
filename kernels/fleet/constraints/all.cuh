// All the constraints as one. See fleet/constraints/constraint.cuh for what each call means.
#pragma once
#include "fleet/constraints/compatibility.cuh"
#include "fleet/constraints/flight.cuh"
#include "fleet/constraints/load.cuh"
#include "fleet/constraints/time.cuh"

namespace fleet {

template <class... Each>
struct AllOf {
  DEVICE static bool admits(const Vehicle& vehicle, const Customer& customer, bool flown) {
    return (Each::admits(vehicle, customer, flown) && ...);
  }
  template <class Solution, class Put>
  DEVICE static void describe_route(const Solution& solution, const Weights& weights, int route,
                                    Put put) {
    (Each::describe_route(solution, weights, route, put), ...);
  }
  template <class Solution, class Put>
  DEVICE static void describe_leg(const Solution& solution, Leg leg, Put put) {
    (Each::describe_leg(solution, leg, put), ...);
  }
  template <class Solution, class Strip>
  DEVICE static Floats price_entry(const Solution& solution, const Insertion& insertion,
                                   const Strip& legs, bool flown) {
    return (Each::price_entry(solution, insertion, legs, flown) + ...);
  }
  template <class Solution, class Strip>
  DEVICE static Floats price_visits(const Solution& solution, const Insertion& insertion,
                                    const Strip& legs, const Detour& detour) {
    return (Each::price_visits(solution, insertion, legs, detour) + ...);
  }
  template <class Solution>
  DEVICE static float surcharge(const Solution& solution, const Insertion& insertion, Leg leg) {
    return (Each::surcharge(solution, insertion, leg) + ...);
  }
  template <class Solution>
  DEVICE static float price_sortie(const Solution& solution, const Insertion& insertion,
                                   const Sortie& sortie) {
    return (Each::price_sortie(solution, insertion, sortie) + ...);
  }
  template <class Solution>
  DEVICE static bool tolerates(const Solution& solution, const Exchange& move,
                               Tolerance tolerance) {
    return (Each::tolerates(solution, move, tolerance) && ...);
  }
  template <class Solution>
  DEVICE static void count(const Solution& solution, int route, int stop, int sign) {
    (Each::count(solution, route, stop, sign), ...);
  }
  template <class Solution>
  DEVICE static void relabel(const Solution& solution, const Change& change) {
    (Each::relabel(solution, change), ...);
  }
  template <class Solution>
  DEVICE static bool tightens(const Solution& solution, const Solution& old, int route) {
    return (Each::tightens(solution, old, route) || ...);
  }
  template <class Solution>
  DEVICE static bool is_overfull(const Solution& solution, int route) {
    return (Each::is_overfull(solution, route) || ...);
  }
  DEVICE static i64 violation_of(Team team, const Fleet& fleet, Stretch route, int type) {
    i64 violation = 0;
    ((violation += Each::violation_of(team, fleet, route, type)), ...);
    return violation;
  }
  DEVICE static void share(Team team, const CutRoute& route) { (Each::share(team, route), ...); }
};

using Constraints = AllOf<Compatibility, Time, Load, Flight>;

}  // namespace fleet
