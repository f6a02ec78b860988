// Crossover by components, after the partition crossover of Whitley, Hains and Howe (2009).
//
// The legs in which two orders differ fall into connected components. A component can pass from the
// donor to the base as a whole; it does if one tour remains and the makespan allows. Orders are
// taken as rings of tags. Scratch: 6 numbers and 1 label per position.
#pragma once
#include "memetic/stretch.cuh"

// Bounds the work of one crossover.
inline constexpr int kMostComponents = 48;

template <class Times>
class PartitionCrossover {
 public:
  // The stretch's tags must be the positions in `base`.
  DEVICE PartitionCrossover(const Problem& problem, const Stretch& stretch, const Workspace& space,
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
    components_ = arena.take(ring_);
    sizes_ = arena.take(ring_);
  }

  // Improves `order` in place, by components of at most `largest` nodes that gain at least
  // `least_gain`. Returns its makespan.
  DEVICE_CALL i64 cross(Team team, int* order, const int* donor, int largest, int least_gain,
                        i64 cost) const {
    for (int at = team.lane; at < ring_; at += team.size) {
      const int tag = tag_at(donor, at);
      donor_before_[tag] = tag_at(donor, before(at));
      donor_after_[tag] = tag_at(donor, after(at));
      components_[at] = at;
      sizes_[at] = 0;
    }
    copy_numbers(team, order, stretch_.length, base_);
    if (team.lane == 0) find_components();
    team.sync();
    // A component is named after its first node, and its size is negated while it is taken.
    for (int component = 0, tried = 0; component < ring_ && tried < kMostComponents; ++component) {
      if (sizes_[component] < 2 || sizes_[component] > largest) continue;
      ++tried;
      toggle(team, component);
      const bool one_tour = team.vote(team.lane == 0 && walk());
      team.sync();
      const i64 trial_cost = one_tour ? price(team, trial_) : kWorstCost;
      if (trial_cost <= cost - least_gain) {
        cost = trial_cost;
        adopt(team, trial_, order);
      } else {
        toggle(team, component);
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
  DEVICE int tag_at(const int* order, int at) const {
    return at > stretch_.last ? at : stretch_.tag_of(order[at]);
  }

  DEVICE void toggle(Team team, int component) const {
    team.sync();
    if (team.lane == 0) sizes_[component] = -sizes_[component];
    team.sync();
  }

  DEVICE int root(int tag) const {
    while (components_[tag] != tag) tag = components_[tag] = components_[components_[tag]];
    return tag;
  }

  DEVICE void unite(int one, int other) const {
    const int mine = root(one), theirs = root(other);
    components_[greater(mine, theirs)] = lesser(mine, theirs);
  }

  DEVICE void find_components() const {
    for (int tag = 0; tag < ring_; ++tag) {
      const int ours = after(tag), theirs = donor_after_[tag];
      if (ours != theirs && ours != donor_before_[tag]) unite(tag, ours);
      if (theirs != ours && theirs != before(tag)) unite(tag, theirs);
    }
    for (int tag = 0; tag < ring_; ++tag) ++sizes_[components_[tag] = root(tag)];
  }

  // Writes the order that the taken components give, unless they leave more than one tour.
  DEVICE bool walk() const {
    int previous = sizes_[0] < 0 ? donor_before_[0] : before(0);
    int tag = 0, forward = 0;
    for (int at = 0; at < ring_; ++at) {
      if (at && tag == 0) return false;
      trial_[at] = base_[tag];
      const bool taken = sizes_[components_[tag]] < 0;
      const int next =
          (taken ? donor_before_[tag] + donor_after_[tag] : before(tag) + after(tag)) - previous;
      forward += (next == tag + 1) - (next == tag - 1);
      previous = tag;
      tag = next;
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
  int *base_, *trial_, *donor_before_, *donor_after_, *components_, *sizes_;
};
