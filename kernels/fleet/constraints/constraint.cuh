// What a constraint is asked, with the answers of one that has nothing to say. No move knows which
// constraints there are: it asks fleet/constraints/all.cuh.
//
// A price is an estimate from the labels, and is never negative. So pricing may stop once a place
// is dearer than the best, which lanes do at other places than one thread does, and the best stays
// the same. A route is evaluated exactly once the customer is placed.
#pragma once
#include "fleet/route/objective.cuh"

namespace fleet {

// A customer that is to be inserted.
struct Insertion {
  const Weights& weights;
  int stop;
  float delay_price;    // for making the truck later, even if it would have waited
  float airtime_price;  // for a drone's time aloft
  float leg_price;      // for each leg that the truck drives meanwhile
};

// From an activity to the arrival that follows it.
struct Leg {
  int route, before, arrival;
};

// The two legs that would replace each of a strip's, if the truck served a customer there.
struct Detour {
  Ints in, out;
};

// By drone: the activities that the launch and the recovery follow.
struct Sortie {
  int route, launch_after, recovery_after;
};

// The activities of a route from `first` to `last` have changed.
struct Change {
  int route, first, last;
};

// The stops of a route from the arrival `first` to the one before the arrival `after`.
struct Run {
  int route, first, after;
};

// Two routes exchange runs, or a run with no other stays where it is. Either may be `turned` round.
struct Exchange {
  Run one, other;  // the other's route is -1 for none
  bool turned;
};

// How far an exchange may seem to break the constraints, since a ruin usually follows it.
struct Tolerance {
  float lateness, overload;
};

struct Constraint {
  // Whether a vehicle may serve a customer at all, by road or `flown`.
  DEVICE static bool admits(const Vehicle&, const Customer&, bool) { return true; }

  // Both call `put` with each of their facts, and its value. Only labels may differ within a route.
  template <class Solution, class Put>
  DEVICE static void describe_route(const Solution&, const Weights&, int, Put) {}
  template <class Solution, class Put>
  DEVICE static void describe_leg(const Solution&, Leg, Put) {}

  // For a strip of legs: the least that a customer costs in their routes, by road or `flown`, and
  // what a visit on each costs besides.
  template <class Solution, class Strip>
  DEVICE static Floats price_entry(const Solution&, const Insertion&, const Strip&, bool) {
    return Floats{};
  }
  template <class Solution, class Strip>
  DEVICE static Floats price_visits(const Solution&, const Insertion&, const Strip&,
                                    const Detour&) {
    return Floats{};
  }
  // A further price that takes a walk along the route, and is asked only of the cheapest visits.
  template <class Solution>
  DEVICE static float surcharge(const Solution&, const Insertion&, Leg) {
    return 0;
  }
  template <class Solution>
  DEVICE static float price_sortie(const Solution&, const Insertion&, const Sortie&) {
    return 0;
  }
  template <class Solution>
  DEVICE static bool tolerates(const Solution&, const Exchange&, Tolerance) {
    return true;
  }

  // Counts a stop into a route's sums or, with a `sign` of -1, out of them.
  template <class Solution>
  DEVICE static void count(const Solution&, int, int, int) {}
  // Brings the labels and the route's violation up to date.
  template <class Solution>
  DEVICE static void relabel(const Solution&, const Change&) {}
  // Whether a route leaves less room than it did, so that no other round may change it meanwhile.
  template <class Draft, class Solution>
  DEVICE static bool tightens(const Draft&, const Solution&, int) {
    return false;
  }
  // Whether some customers must leave a route, however they are ordered.
  template <class Solution>
  DEVICE static bool is_overfull(const Solution&, int) {
    return false;
  }

  // The violation of a whole route in a row, on a vehicle of that type.
  DEVICE static i64 violation_of(Team, const Fleet&, Stretch, int) { return 0; }
  // Gives each segment of a route its share of what is spare, since all change at the same time.
  DEVICE static void share(Team, const CutRoute&) {}
};

}  // namespace fleet
