// A child takes the donor's path between two stops, with its sorties, in place of the parent's path
// between the same two. The stops are chosen so that both paths serve nearly the same customers.
#pragma once
#include "fleet/crossover/child.cuh"

namespace fleet {

class PathExchange {
 public:
  DEVICE explicit PathExchange(Child& child) : child_(child) {}

  // Looks for a path that passes the customer `centre`, of at most about `longest` customers.
  DEVICE bool find(int centre, int longest) {
    const int* const activities = child_.donor.activities;
    const int middle = child_.donor.first_at[centre], reach = 8 + child_.random(2 * longest);
    int from = middle;
    for (int back = child_.random(reach); node_of(activities[from - 1]) && back; --back) --from;
    for (int tried = 0; from <= middle && tried < kMostStarts; ++from) {
      if (!is_shared_stop(activities[from])) continue;
      ++tried;
      for (int to = middle + 1; node_of(activities[to]) > 0 && to - from <= 2 * reach; ++to) {
        if (is_shared_stop(activities[to])) consider(from, to);
      }
    }
    return first_ >= 0;
  }

  // The two stops stay the parent's, and keep its sorties to and from the rest of the route.
  DEVICE void run() {
    const Parent &parent = child_.parent, &donor = child_.donor;
    const int low = lesser(own_at(first_), own_at(last_));
    const int high = greater(own_at(first_), own_at(last_));
    set_fates(parent, low, high, kDropped);
    set_fates(donor, first_, last_, kTaken);
    child_.fate_of(donor.activities[first_]) = child_.fate_of(donor.activities[last_]) = kKept;
    child_.drop_stranded();
    const int splice = parent.adjacent_stop(low, 1);
    parent.walk([&](int activity, int, int at) {
      if (at == splice && own_at(first_) == low) add_path();
      if (at == splice && own_at(first_) == high) add_reversed_path();
      if (at != high && child_.fate_of(activity) == kKept) child_.add(activity);
    });
  }

 private:
  static constexpr int kMostStarts = 6;

  // Where the parent has the customer of one of the donor's activities, or -1.
  DEVICE int own_at(int at) const {
    return child_.parent.first_at[node_of(child_.donor.activities[at])];
  }
  DEVICE bool is_shared_stop(int activity) const {
    const int at = child_.parent.first_at[node_of(activity)];
    return is_stop(activity) && at >= 0 && child_.parent.activities[at] == activity;
  }

  // Keeps the donor's path between two arrivals, if it has the least mismatch for its length.
  DEVICE void consider(int from, int to) {
    const int *const activities = child_.donor.activities, *const route_of = child_.parent.route_of;
    if (route_of[node_of(activities[from])] != route_of[node_of(activities[to])]) return;
    if (own_at(to) < own_at(from) && child_.fleet.features & kWindows) return;
    const int low = lesser(own_at(from), own_at(to)), high = greater(own_at(from), own_at(to));
    int shared = 0;
    for (int at = from; at < to; ++at) shared += own_at(at) >= low && own_at(at) <= high;
    // The constant makes the longer of two perfect matches win.
    const int mismatch = child_.blurred(4 + greater((to - from) + (high - low) - 2 * shared, 0));
    if (first_ < 0 || mismatch * (last_ - first_) < least_ * (to - from))
      first_ = from, last_ = to, least_ = mismatch;
  }

  // For the customers that have both their activities at the stops from one arrival to another.
  DEVICE void set_fates(const Parent& plan, int first, int last, Fate fate) const {
    for (int at = first, after = plan.adjacent_stop(last, 1); at < after; ++at) {
      const int node = node_of(plan.activities[at]);
      if (plan.first_at[node] >= first && plan.first_at[node] < at) child_.fates[node] = fate;
    }
  }

  // Both leave out the arrival at the stop where the child already is.
  DEVICE void add_path() {
    const Parent& donor = child_.donor;
    for (int at = first_ + 1, after = donor.adjacent_stop(last_, 1); at < after; ++at) {
      if (at == last_ || child_.fate_of(donor.activities[at]) == kTaken)
        child_.add(donor.activities[at]);
    }
  }
  DEVICE void add_reversed_path() {
    const Parent& donor = child_.donor;
    for (int stop = last_; stop >= first_; stop = donor.adjacent_stop(stop, -1)) {
      if (stop != last_) child_.add(donor.activities[stop]);
      for (int at = donor.adjacent_stop(stop, 1) - 1; at > stop; --at) {
        const int activity = donor.activities[at];
        if (child_.fate_of(activity) != kTaken) continue;
        child_.add(activity_of(node_of(activity), reversed(kind_of(activity))));
      }
    }
  }

  Child& child_;
  int first_ = -1, last_ = -1;  // the donor's arrivals at the two stops
  int least_ = 0;               // that path's mismatch
};

}  // namespace fleet
