// Which vehicles may serve a customer, and by what means.
#pragma once
#include "fleet/constraints/constraint.cuh"

namespace fleet {

struct Compatibility : Constraint {
  DEVICE static bool admits(const Vehicle& vehicle, const Customer& customer, bool flown) {
    return !lacks(means_of(vehicle), static_cast<int>(vehicle.skills), customer, flown);
  }

  template <class Solution, class Put>
  DEVICE static void describe_route(const Solution& solution, const Weights&, int route, Put put) {
    if (!solution.has(kVehicleTypes)) return;
    put(kMeans, means_of(solution.vehicle(route))), put(kSkills, solution.vehicle(route).skills);
  }

  template <class Solution, class Strip>
  DEVICE static Floats price_entry(const Solution& solution, const Insertion& insertion,
                                   const Strip& legs, bool flown) {
    if (!solution.has(kVehicleTypes | kDrones)) return Floats{};
    const Customer& customer = solution.customer(insertion.stop);
    if (!solution.has(kVehicleTypes))
      return Floats{} + (admits(solution.fleet.first, customer, flown) ? 0 : kNoPrice);
    return lacks(legs[kMeans], legs[kSkills], customer, flown) != 0 ? Floats{} + kNoPrice
                                                                    : Floats{};
  }

 private:
  enum Means : int { kDrives = 1, kFlies = 2 };

  DEVICE static int means_of(const Vehicle& vehicle) {
    return (vehicle.station ? 0 : kDrives) | (vehicle.drones ? kFlies : 0);
  }

  // Not zero if a vehicle lacks the means or a skill, or the customer cannot be reached that way.
  template <class Number>
  DEVICE static Number lacks(Number means, Number skills, const Customer& customer, bool flown) {
    const int barred = flown ? customer.hover < 0 : !customer.by_road,
              wanted = flown ? kFlies : kDrives;
    return barred | (wanted & ~means) | (static_cast<int>(customer.needs) & ~skills);
  }
};

}  // namespace fleet
