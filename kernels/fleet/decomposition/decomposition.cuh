// How a plan is decomposed. A long route is cut into segments, at stops where every drone is
// aboard. Segments that lie near each other make a subproblem, which one block improves while the
// rest stands still.
#pragma once
#include "fleet/activity.cuh"

struct Segment {
  int truck;
  int first;  // its activities in the row
  int after;
  int from;   // the stop where it begins, or 0 if it starts the route
  int to;     // the stop where it ends, or 0 if it ends the route
  int share;  // how many segments its route has
  int clock;  // when it begins
  int deadline;
  int ended;   // when it ends, before it is improved
  int finish;  // when its route does
  int size;    // its customers, and kEnds for its ends; 0 where the array has no segment
  int subproblem;
  int result_first;  // its improved genes
  int result_after;
  int joined_at;  // where those go in the plan's order
};

// A segment's share of a load. With pickups it keeps some free at its start and at its end, since
// more deliveries would burden the segments before it, and more pickups those after it.
struct Room {
  int limit;
  int kept_at_start;
  int kept_at_end;
};

// A subproblem's segments, as a range of `Decomposition::members`.
struct Contents {
  int first;
  int after;
  int donor;  // the plan whose result for it is taken
};

// A customer's subproblem, and its number there.
struct alignas(8) Membership {
  int subproblem;  // or kAtCut for a stop at a cut, which belongs to none
  int stop;        // or -1 until the subproblem is loaded, or if it has no room
};

// Each array has a row for each plan.
struct Decomposition {
  Segment* segments;
  Room* rooms;  // by segment, and then by load
  int* members;
  Contents* contents;
  int* segment_of;          // by node; or kUnassigned, or kAtCut
  Membership* memberships;  // by node
  int* unassigned;          // how many customers are in no segment, and then those
  int* results;
  int most_segments;
  int subproblems;
  int largest_subproblem;  // as a sum of sizes
};

namespace fleet {

inline constexpr int kUnassigned = -1, kAtCut = -2;
inline constexpr int kEnds = 3;

// The same arrays, from one plan's rows on.
DEVICE Decomposition rows_of(const Fleet& fleet, Decomposition all, int plan) {
  all.segments = row_of(all.segments, plan, all.most_segments);
  all.rooms = row_of(all.rooms, plan, all.most_segments * fleet.loads);
  all.members = row_of(all.members, plan, all.most_segments);
  all.contents = row_of(all.contents, plan, all.subproblems);
  all.segment_of = row_of(all.segment_of, plan, fleet.count + 1);
  all.memberships = row_of(all.memberships, plan, fleet.count + 1);
  all.unassigned = row_of(all.unassigned, plan, fleet.count + 1);
  all.results = row_of(all.results, plan, 2 * all.subproblems * all.largest_subproblem);
  return all;
}

// The segments from `first` and below `after`, into which one route has been cut.
struct CutRoute {
  const Fleet& fleet;
  const Decomposition& plan;
  const int* activities;
  int first, after;
  int type;    // of its vehicle
  int closes;  // when it must be done
};

}  // namespace fleet
