// The kinds of activity, and a plan as a row of activities.
//
// A chromosome has two genes for each customer, and then two for each truck. A customer whose even
// gene sorts first is driven to: its genes are the arrival and the delivery. One whose odd gene
// sorts first is flown: its genes are the launch and the recovery. The trucks' genes take turns to
// start a route and to arrive at its end, and a route's place among them says its vehicle type.
#pragma once
#include "fleet/problem.cuh"

namespace fleet {

enum Kind : int { kArrive, kDeliver, kLaunch, kRecover, kDepart };

// An activity in a row is a node and a kind. Those of node 0 have no customer.
inline constexpr int kKindBits = 4;
inline constexpr int kStartRoute = kDepart, kEndRoute = kArrive, kNoMore = -1;
DEVICE int activity_of(int node, Kind kind) { return node << kKindBits | kind; }
DEVICE int node_of(int activity) { return activity >> kKindBits; }
DEVICE Kind kind_of(int activity) { return static_cast<Kind>(activity & ((1 << kKindBits) - 1)); }

DEVICE bool is_of_sortie(Kind kind) { return (kind == kLaunch) | (kind == kRecover); }
// What an activity becomes when its route is driven the other way round.
DEVICE Kind reversed(Kind kind) {
  return kind == kLaunch ? kRecover : kind == kRecover ? kLaunch : kind;
}

DEVICE int genes_of(const Fleet& fleet) { return 2 * (fleet.count + fleet.trucks); }
// Genes are numbered as in a framed order (see population/sorting.cuh).
DEVICE int gene_of(int activity) {
  return 2 * node_of(activity) - 1 +
         (kind_of(activity) == kDeliver || kind_of(activity) == kLaunch);
}
// The gene that starts a truck's route. The next one ends it.
DEVICE int gene_of_truck(const Fleet& fleet, int truck) { return 2 * (fleet.count + truck) + 1; }

// Some of a row's activities.
struct Stretch {
  const int* activities;
  int first, after;
};

}  // namespace fleet
