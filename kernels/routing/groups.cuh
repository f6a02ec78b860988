// Crossover by linked groups, after the partition crossover of Whitley, Hains and Howe (2009).
//
// The legs in which two orders differ fall into connected groups. A group can pass from the donor
// to the base as a whole; it does if one tour remains and the makespan allows.
// Orders are taken as rings of names. Scratch: 6 numbers and 1 label per position.
#pragma once
#include "routing/stretch.cuh"

// Bounds the work of one crossover.
inline constexpr int kMostGroups = 48;

template <class Times>
class GroupCrossover {
 public:
  // The stretch's names must be the positions in `base`.
  DEVICE GroupCrossover(const Problem& problem, const Stretch& stretch, const Workspace& space,
                        Job job)
      : problem_(problem),
        stretch_(stretch),
        ring_(stretch.length - stretch.whole),
        labels_(row_of(space.labels, job.slot, space.labels_each)) {
    Arena arena(space, job);
    base_ = arena.take(stretch.length);
    trial_ = arena.take(stretch.length);
    donor_before_ = arena.take(ring_);
    donor_after_ = arena.take(ring_);
    groups_ = arena.take(ring_);
    sizes_ = arena.take(ring_);
  }

  // Improves `order` in place, by groups of at most `largest` nodes that gain at least
  // `least_gain`. Returns its makespan.
  DEVICE_CALL i64 cross(Team team, int* order, const int* donor, int largest, int least_gain,
                        i64 cost) const {
    for (int at = team.rank; at < ring_; at += team.size) {
      const int name = name_at(donor, at);
      donor_before_[name] = name_at(donor, before(at));
      donor_after_[name] = name_at(donor, after(at));
      groups_[at] = at;
      sizes_[at] = 0;
    }
    copy_numbers(team, order, stretch_.length, base_);
    if (team.rank == 0) find_groups();
    team.sync();
    // A group is named after its first node, and its size is negated while it is taken.
    for (int group = 0, tried = 0; group < ring_ && tried < kMostGroups; ++group) {
      if (sizes_[group] < 2 || sizes_[group] > largest) continue;
      ++tried;
      toggle(team, group);
      const bool one_tour = team.vote(team.rank == 0 && walk());
      team.sync();
      const i64 trial_cost = one_tour ? price(team, trial_) : kWorstCost;
      if (trial_cost <= cost - least_gain) {
        cost = trial_cost;
        adopt(team, trial_, order);
      } else {
        toggle(team, group);
      }
    }
    team.sync();
    return cost;
  }

  DEVICE i64 price(Team team, const int* order) const {
    return makespan_of<Times>(team, problem_, Path{order, stretch_.length, stretch_.bonus},
                              labels_);
  }

  DEVICE void adopt(Team team, const int* source, int* order) const {
    team.sync();
    store_stretch(team, stretch_, source, order);
  }

 private:
  DEVICE int before(int at) const { return (at ? at : ring_) - 1; }
  DEVICE int after(int at) const { return at + 1 < ring_ ? at + 1 : 0; }
  DEVICE int name_at(const int* order, int at) const {
    return at > stretch_.last ? at : stretch_.name_of(order[at]);
  }

  DEVICE void toggle(Team team, int group) const {
    team.sync();
    if (team.rank == 0) sizes_[group] = -sizes_[group];
    team.sync();
  }

  DEVICE int root(int name) const {
    while (groups_[name] != name) name = groups_[name] = groups_[groups_[name]];
    return name;
  }

  DEVICE void unite(int one, int other) const {
    const int mine = root(one), theirs = root(other);
    groups_[greater(mine, theirs)] = lesser(mine, theirs);
  }

  DEVICE void find_groups() const {
    for (int name = 0; name < ring_; ++name) {
      const int ours = after(name), theirs = donor_after_[name];
      if (ours != theirs && ours != donor_before_[name]) unite(name, ours);
      if (theirs != ours && theirs != before(name)) unite(name, theirs);
    }
    for (int name = 0; name < ring_; ++name) ++sizes_[groups_[name] = root(name)];
  }

  // Writes the order that the taken groups give, unless they leave more than one tour.
  DEVICE bool walk() const {
    int previous = sizes_[0] < 0 ? donor_before_[0] : before(0);
    int name = 0, forward = 0;
    for (int at = 0; at < ring_; ++at) {
      if (at && name == 0) return false;
      trial_[at] = base_[name];
      const bool taken = sizes_[groups_[name]] < 0;
      const int next =
          (taken ? donor_before_[name] + donor_after_[name] : before(name) + after(name)) -
          previous;
      forward += (next == name + 1) - (next == name - 1);
      previous = name;
      name = next;
    }
    if (!stretch_.whole) return true;
    trial_[ring_] = 0;
    // A ring has no direction, so keep the one in which most of the base is driven.
    for (int at = 1; forward < 0 && at < ring_ - at; ++at) exchange(trial_[at], trial_[ring_ - at]);
    return true;
  }

  const Problem& problem_;
  Stretch stretch_;
  int ring_;
  Label* labels_;
  int *base_, *trial_, *donor_before_, *donor_after_, *groups_, *sizes_;
};
