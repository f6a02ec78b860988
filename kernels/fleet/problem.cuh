// A fleet's problem, in integer ticks, and what a plan for it costs.
#pragma once
#include "common/teamwork.cuh"
#include "fleet/features.cuh"
#include "routing/problem.cuh"

struct Customer {
  i64 prize;     // what it costs to leave it unserved, or -1 if it must be served
  int priority;  // likewise, in the objective that comes first
  int opens;
  int closes;
  int service;  // the truck's
  int by_road;
  u32 needs;           // a bit for each skill
  int hover;           // the drone's service time, or -1 if it may not serve
  int allowance;       // how long a sortie may be aloft, if flying drained no more than hovering
  float drain;         // what a tick of flight with its parcel drains besides
  float return_drain;  // and with its pickup
};

// How much of one load leaves a vehicle at a customer, and how much joins it.
struct Parcels {
  int dropped;
  int collected;
};

// A vehicle type. A station is a vehicle that never drives, and has no end.
struct Vehicle {
  i64 fixed_cost;
  int rate;  // for a tick of driving
  int start;
  int end;  // or -1 for anywhere
  int opens;
  int closes;
  int drones;
  int station;
  u32 skills;
};

struct Fleet {
  const Customer* customers;  // by node
  const Parcels* parcels;     // by node, and then by load
  const Vehicle* vehicles;    // by type
  const int* capacities;      // by type, and then by load
  const int* type_of;         // by truck
  Vehicle first;              // the first type, which a homogeneous fleet reads sooner from here
  i64 travel_per_tie;         // see `Totals::objective`
  u32 features;
  int count;   // of the customers, which are the nodes from 1 on. Depots follow.
  int trucks;  // stations included
  int loads;
  int launch;
  int first_launch;  // from the starting depot
  int recovery;
  int turn;         // see Turn
  int same_stop;    // whether a sortie may land where it launched
  int spans;        // whether one may fly from the start of a route to its end
  int waits_drain;  // whether the battery must cover a wait for the truck
  int waits_drain_at_end;
  int priority_bits;  // of a plan's cost
  int drone_rate;
};

namespace fleet {

// No feasible time reaches this, and a leg that does not exist takes as long.
inline constexpr int kHorizon = 1 << 28;
// An infeasible plan costs this, and the more the further it is from feasible.
inline constexpr int kCostBits = 53;
inline constexpr i64 kInfeasible = 1LL << kCostBits;
// A makespan is shifted by this many bits, to leave room for the travel.
inline constexpr int kTieBits = 24;
inline constexpr int kNeighbours = 32;
inline constexpr int kMostDrones = 8;

// When a stop's delivery comes among its tasks.
enum Turn : int { kFirst = 0, kLast = 1, kAnyTurn = 2 };

// The kinds of violation, each of which has a penalty.
enum Violation : int { kTimeWarp, kOverload };
inline constexpr int kViolations = 2;

// What pricing knows of a leg. The constraints describe their own facts, which follow `kRate`.
enum Fact : int {
  kRoute,
  kStop,  // that it reaches
  kLead,
  kFrom,  // a node, and then its three coordinates
  kTo = kFrom + 4,
  kOpeningPrice = kTo + 4,  // of a route that is unused
  kRate,
  kSkills,
  kMeans,
  kOvertime,
  kShare,
  kInverseShare,
  kClock,
  kAbsorbed,
  kAllowed,
  kCarriedDrones,
  kAloft,
  // These come last, and again for each load.
  kSpare,
  kSpareBefore,
  kSpareAfter,
};

// `Number` is an int or, on a CPU, a vector of them. Likewise `Real` for floats.
template <class Number, class Limit>
DEVICE Number excess(Number value, Limit limit) {
  return greater<Number>(value - limit, Number{});
}

// A node, with its coordinates if times come from those. Node -1 is the end of an open route.
struct alignas(16) Location {
  float x;
  float y;
  float z;
  int node;
};

DEVICE Location location_of(const Problem& problem, int node) {
  if (!problem.points || node < 0) return {0, 0, 0, node};
  return {problem.points[node].x, problem.points[node].y, problem.points[node].z, node};
}

// The ticks of a leg by truck or, if it is `flown`, by drone.
template <class Real>
DEVICE auto ticks_across(const Problem& problem, bool flown, Real dx, Real dy, Real dz) {
  const Metric& metric = flown ? problem.drone_metric : problem.truck_metric;
  const auto ticks = ticks_for(metric, length_of(metric.shape, dx, dy, dz));
  return lesser(ticks, decltype(ticks){} + kHorizon);
}
DEVICE int ticks_between(const Problem& problem, bool from_points, bool flown, const Location& from,
                         const Location& to) {
  if (!from_points)
    return problem.table[((from.node * problem.nodes + to.node) << problem.has_drone) + flown];
  return ticks_across(problem, flown, from.x - to.x, from.y - to.y, from.z - to.z);
}

// The sums over some customers that no route serves.
struct Forgone {
  i64 prizes;
  int priority;
  int missing;  // how many of them must be served

  // Counts a customer in or, with a `sign` of -1, out.
  DEVICE void add(const Customer& customer, int sign) {
    if (customer.prize < 0)
      missing += sign;
    else
      prizes += sign * customer.prize, priority += sign * customer.priority;
  }
};

// What a plan's cost is made of.
struct Totals {
  i64 violation;  // of all the constraints
  i64 travel;     // its cost, with the fixed costs
  Forgone forgone;
  int makespan;

  DEVICE i64 cost(const Fleet& fleet) const {
    if (violation || forgone.missing)
      return kInfeasible + lesser(violation + 4LL * kHorizon * forgone.missing, kInfeasible);
    return (static_cast<i64>(forgone.priority) << (kCostBits - fleet.priority_bits)) +
           (objective(fleet) >> fleet.priority_bits);
  }

  // Of two plans with one makespan, the one that travels less is the better.
  DEVICE i64 objective(const Fleet& fleet) const {
    if (!(fleet.features & kMakespan)) return travel + forgone.prizes;
    return (static_cast<i64>(makespan) << kTieBits) +
           lesser(travel / fleet.travel_per_tie, (1LL << kTieBits) - 1);
  }
};

}  // namespace fleet
