// A child of two plans while one thread makes it: where each plan serves each customer, what
// becomes of that customer, and the child's order of genes.
#pragma once
#include "common/random.cuh"
#include "fleet/activity.cuh"

namespace fleet {

// The words of scratch memory for each node and for each truck.
inline constexpr int kWordsPerNode = 6, kWordsPerTruck = 4;

DEVICE bool is_stop(int activity) { return node_of(activity) > 0 && kind_of(activity) == kArrive; }

// The parent or the donor.
struct Parent {
  const int* activities;
  int* route_of;  // by node, or -1 if it is left out
  int* first_at;  // by node: where its first activity is, or -1

  // Calls `visit` with each activity, the number of its route, and its place in the row.
  template <class Visit>
  DEVICE void walk(Visit visit) const {
    for (int at = 0, route = -1; activities[at] != kNoMore; ++at)
      visit(activities[at], route += activities[at] == kStartRoute, at);
  }

  DEVICE void locate_customers(int count) const {
    for (int node = 0; node <= count; ++node) route_of[node] = first_at[node] = -1;
    walk([&](int activity, int route, int at) {
      const int node = node_of(activity);
      if (node && first_at[node] < 0) route_of[node] = route, first_at[node] = at;
    });
  }

  // Where the arrival at the next stop is or, with a `direction` of -1, at the last. It may be a
  // depot's activity.
  DEVICE int adjacent_stop(int at, int direction) const {
    do at += direction;
    while (node_of(activities[at]) > 0 && !is_stop(activities[at]));
    return at;
  }
  DEVICE int adjacent_node(int node, int direction) const {
    return node_of(activities[adjacent_stop(first_at[node], direction)]);
  }
};

// A customer stays where the parent has it, goes where the donor has it, or is left out.
enum Fate : int { kKept, kTaken, kDropped };

class Child {
 public:
  const Fleet& fleet;
  const Parent parent, donor;
  int* const fates;  // by node

  // `order` is framed (see population/sorting.cuh).
  DEVICE Child(const Fleet& fleet, const int* parent_activities, const int* donor_activities,
               int* scratch, int* order, Stream stream)
      : fleet(fleet),
        parent{parent_activities, scratch, scratch + nodes()},
        donor{donor_activities, scratch + 2 * nodes(), scratch + 3 * nodes()},
        fates(scratch + 4 * nodes()),
        written_(scratch + 5 * nodes()),
        next_(order + 1),
        truck_gene_(2 * fleet.count),
        stream_(stream) {
    for (int node = 0; node <= fleet.count; ++node) fates[node] = kKept, written_[node] = 0;
  }

  DEVICE int random(int bound) { return below(static_cast<u32>(stream_.at(++draws_)), bound); }
  DEVICE bool chance(float share) { return random(1 << 16) < share * 65536.f; }
  // Multiplies a score by 16 to 31, so that children of the same plans differ.
  DEVICE int blurred(int score) { return score * (16 + random(16)); }
  DEVICE int& fate_of(int activity) const { return fates[node_of(activity)]; }

  // Whether the donor serves a customer, and by other means or before another stop than the parent
  // does. A route's direction does not count.
  DEVICE bool differs_at(int node) const {
    if (donor.first_at[node] < 0) return false;
    if (parent.first_at[node] < 0) return true;
    if (parent.activities[parent.first_at[node]] != donor.activities[donor.first_at[node]])
      return true;
    const int next = donor.adjacent_node(node, 1);
    return next != parent.adjacent_node(node, 1) && next != parent.adjacent_node(node, -1);
  }

  // Drops the parent's sorties that launch or land at a stop which it loses.
  DEVICE void drop_stranded() const {
    bool lost = false;
    parent.walk([&](int activity, int, int) {
      int& fate = fate_of(activity);
      if (!node_of(activity) || kind_of(activity) == kArrive)
        lost = fate != kKept;
      else if (lost && fate == kKept)
        fate = kDropped;
    });
  }

  // Appends an activity. The child must get both activities of every truck.
  DEVICE void add(int activity) {
    written_[node_of(activity)] = 1;
    *next_++ = node_of(activity) ? gene_of(activity) : ++truck_gene_;
  }

  // The customers that it has not got come last, where they are left out.
  DEVICE void close() {
    for (int node = 1; node <= fleet.count; ++node) {
      if (written_[node]) continue;
      *next_++ = 2 * node - 1;
      *next_++ = 2 * node;
    }
  }

 private:
  DEVICE int nodes() const { return fleet.count + 1; }

  int* const written_;
  int* next_;
  int truck_gene_;
  Stream stream_;
  int draws_ = 0;
};

}  // namespace fleet
