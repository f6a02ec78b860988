// A selective route exchange (SREX): a child takes a few of the donor's routes, in place of the
// parent's that serve nearly the same customers.
#pragma once
#include "fleet/crossover/child.cuh"

namespace fleet {

class RouteExchange {
 public:
  DEVICE RouteExchange(Child& child, int* scratch)
      : child_(child),
        trucks_(child.fleet.trucks),
        parent_turns_(scratch),
        donor_turns_(scratch + trucks_),
        likeness_(scratch + 2 * trucks_),
        replacement_(scratch + 3 * trucks_) {
    for (int route = 0; route < trucks_; ++route)
      parent_turns_[route] = donor_turns_[route] = likeness_[route] = 0, replacement_[route] = -1;
  }

  // Takes the donor's route that serves the customer `centre`, and at most half of all its routes.
  DEVICE void run(int centre, int most_routes) {
    const Parent &parent = child_.parent, &donor = child_.donor;
    int used = 0;
    donor.walk(
        [&](int activity, int route, int) { used += node_of(activity) && !likeness_[route]++; });
    const int most = 1 + child_.random(lesser(most_routes, greater(used / 2, 1)));
    const int turns = match_routes(donor.route_of[centre], most);
    const auto is_given = [&](int route) {
      return is_matched(donor_turns_, route) && donor_turns_[route] <= turns;
    };
    for (int node = 1; node <= child_.fleet.count; ++node) {
      if (is_given(donor.route_of[node])) child_.fates[node] = kTaken;
    }
    for (int route = 0; route < trucks_; ++route) likeness_[route] = 0;
    parent.walk([&](int activity, int route, int) {
      if (node_of(activity)) likeness_[route] += child_.fate_of(activity) == kTaken ? 1 : -1;
    });
    donor.walk([&](int activity, int route, int at) {
      if (activity == kStartRoute && is_given(route))
        replacement_[route_to_replace(child_.fleet.type_of[route])] = at;
    });
    child_.drop_stranded();
    parent.walk([&](int activity, int route, int) {
      if (replacement_[route] < 0) {
        if (child_.fate_of(activity) == kKept) child_.add(activity);
      } else if (activity == kStartRoute) {
        const int* given = donor.activities + replacement_[route];
        do child_.add(*given++);
        while (*given != kStartRoute && *given != kNoMore);
      }
    });
  }

 private:
  DEVICE static bool is_matched(const int* turns, int route) { return route >= 0 && turns[route]; }

  // Grows a set of the donor's routes from `next`, and a set of the parent's, by one each turn.
  // Returns the turn after which the fewest customers, for each route, were in only one of them.
  DEVICE int match_routes(int next, int turns) {
    const Parent &parent = child_.parent, &donor = child_.donor;
    int best_turn = 1, least = 0;
    for (int turn = 1; turn <= turns && next >= 0; ++turn) {
      donor_turns_[next] = turn;
      const int own = most_overlapping(parent, parent_turns_, donor, donor_turns_);
      if (own >= 0) parent_turns_[own] = turn;
      int mismatch = 2;  // so that the larger of two perfect matches wins
      for (int node = 1; node <= child_.fleet.count; ++node) {
        mismatch += is_matched(parent_turns_, parent.route_of[node]) !=
                    is_matched(donor_turns_, donor.route_of[node]);
      }
      if (turn == 1 || mismatch * best_turn < least * turn) best_turn = turn, least = mismatch;
      next = most_overlapping(donor, donor_turns_, parent, parent_turns_);
    }
    return best_turn;
  }

  // The unmatched route of a plan that has about the most customers of the other plan's matched
  // routes, or -1 if none has any.
  DEVICE int most_overlapping(const Parent& plan, const int* turns, const Parent& other,
                              const int* other_turns) {
    for (int route = 0; route < trucks_; ++route) likeness_[route] = 0;
    for (int node = 1; node <= child_.fleet.count; ++node) {
      if (plan.route_of[node] >= 0 && is_matched(other_turns, other.route_of[node]))
        ++likeness_[plan.route_of[node]];
    }
    int found = -1;
    for (int route = 0, most = 0; route < trucks_; ++route) {
      if (turns[route] || !likeness_[route]) continue;
      const int score = child_.blurred(likeness_[route]);
      if (score > most) found = route, most = score;
    }
    return found;
  }

  // The parent's route of that vehicle type, among those not yet replaced, that has most in common
  // with the routes that the donor gives.
  DEVICE int route_to_replace(int type) const {
    int found = -1;
    for (int route = 0; route < trucks_; ++route) {
      if (child_.fleet.type_of[route] != type || replacement_[route] >= 0) continue;
      if (found < 0 || likeness_[route] > likeness_[found]) found = route;
    }
    return found;
  }

  Child& child_;
  const int trucks_;
  // By route: the turn in which it was matched, or 0.
  int *const parent_turns_, *const donor_turns_;
  int* const likeness_;
  int* const replacement_;  // by the parent's route: where the donor's activities for it are, or -1
};

}  // namespace fleet
