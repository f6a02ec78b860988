// A trial's own copy of the solution, on which it tries a round. It notes what it edits, so that
// only that need be kept or restored. One lane makes each edit.
#pragma once
#include "fleet/route/evaluation.cuh"

namespace fleet {

inline constexpr int kMostRemoved = 32;
// A thread restores or keeps only the activities that it has edited. A warp copies them all at
// once.
inline constexpr bool kNotesEdits = Team::size == 1;
inline constexpr int kMostEditedActivities = 168;
inline constexpr int kMostEditedRoutes = 68;
inline constexpr int kMostLegs = 240;
// Enough for a bit for each stop.
inline constexpr int kScratchWords = 128;

// How much of a route a round has edited: the activities that it has noted, or any of them.
enum Edited : int { kUnedited, kInPlaces, kThroughout };

// A customer that is to be put back.
struct Removed {
  short stop;
  short before;  // the stops between which it was served, or -1
  short after;
  short by_truck_only;
};

struct alignas(16) Trial {
  Forgone forgone;  // more than before. A removed customer counts as served.
  float change;     // of the objective, but for what is forgone
  u32 claim;        // 0 unless the round is accepted: see fleet/annealing/commit.cuh
  int is_copy;      // whether the draft differs from the solution only by what it has noted
  int claim_count;
  int removed_count;
  int activity_count;
  int route_count;
  Removed removed[kMostRemoved];
  short order[kMostRemoved];  // in which they go back
  short routes[kMostEditedRoutes];
  short legs[kMostLegs];  // see fleet/moves/legs.cuh
  u32 scratch[kScratchWords];
  short activities[kMostEditedActivities];
};

template <class Features>
struct Draft : Solution<Features> {
  Trial& trial;

  DEVICE Draft(const Subproblem<Features>& subproblem, Trial& own)
      : Solution<Features>(subproblem, reinterpret_cast<char*>(&own + 1)), trial(own) {}

  // The block's own solution.
  DEVICE Solution<Features> original() const {
    return {*this, this->memory + this->map().solution_at};
  }
  DEVICE int room() const { return kMostRemoved - trial.removed_count; }

  // Labels change far from an edit, so a route that has any is edited throughout.
  DEVICE void edit_route(int number, Edited how = kInPlaces) const {
    Route& route = this->route(number);
    trial.routes[trial.route_count] = number, trial.route_count += !route.edited;
    route.edited = this->has(kLabelled) ? kThroughout : greater<int>(route.edited, how);
  }

  // Brings the trial's change of the objective up to date with a route that has new labels.
  DEVICE void revalue(const Weights& weights, int number) const {
    trial.change -= this->route(number).change;
    trial.change += this->route(number).change = change_of(weights, number);
  }
  DEVICE float change_of(const Weights& weights, int number) const {
    const Solution<Features> old = original();
    return weights.difference<Solution<Features>>(number, *this, !this->is_unused(number), old,
                                                  !old.is_unused(number));
  }

  // Takes a customer out, and the sorties of its stop. Returns false if there is no room for them.
  // The activities keep their links, so a walk along the route may go on from them. The route must
  // have been edited, and the gap must be closed.
  DEVICE bool remove(int stop) const {
    const int arrival = this->first_of(stop), route = this->route_of(stop);
    const bool flown = this->is_flown(stop);
    for (int passed = arrival; this->has(kDrones);) {
      const int task = flown ? arrival : this->next(passed);
      if (this->kind(task) == kArrive) break;
      if (this->kind(task) == kDeliver) {
        passed = task;
        continue;
      }
      if (room() < 2 - flown) return false;
      remove_sortie(route, this->kind(task) == kLaunch ? task : task ^ 1);
      if (flown) return true;
    }
    if (!room()) return false;
    if (delivers_apart()) unlink(arrival + 1);
    const int before = this->previous(arrival), after = this->next(arrival);
    unlink(arrival);
    this->route(route).driving -= (*this)[arrival].lead;
    note_removal(route, stop, this->place(before), this->owner_of(after));
    return true;
  }

  // Whether a removed customer was the last stop of a gap, which needs a new leg.
  DEVICE bool ends_gap(Removed removed) const {
    return removed.after >= 0 && this->route_of(removed.after) >= 0 &&
           !this->is_flown(removed.stop);
  }
  DEVICE void close_gap(Removed removed) const {
    const int arrival = this->first_of(removed.after);
    set_leg((*this)[arrival].route, arrival,
            this->drive(this->place(this->previous(arrival)), removed.after));
  }

  // From the first gap in a route to the last, if removals are its only edits.
  DEVICE Change ruined_part(int route) const {
    const Solution<Features> old = original();
    int first = 0x7fffffff, last = 0;
    for (int rank = 0; rank < trial.removed_count; ++rank) {
      const int stop = trial.removed[rank].stop, one = this->first_of(stop);
      if (old[one].route != route) continue;
      const int two = one + (delivers_apart() || this->is_flown(stop));
      const int key = this->position(one).rank << 15 | one,
                other_key = this->position(two).rank << 15 | two;
      first = lesser(first, lesser(key, other_key)), last = greater(last, greater(key, other_key));
    }
    if (first > last) return {route, this->finish_of(route), this->finish_of(route)};
    return {route, this->next(old.previous(first & 0x7fff)), old.next(last & 0x7fff)};
  }

  // Adds an unassigned customer to those that are put back.
  DEVICE void revive(int stop) const {
    edit(this->first_of(stop)).route = kRemoved;
    trial.removed[trial.removed_count++] = {static_cast<short>(stop), -1, -1, false};
    trial.forgone.add(this->customer(stop), -1);
  }
  DEVICE void leave_unassigned(int stop) const {
    (*this)[this->first_of(stop)].route = kUnassigned;
    trial.forgone.add(this->customer(stop), 1);
  }

  // Both of these leave the route with new labels.
  DEVICE void insert_visit(int stop, int before) const {
    const int route = (*this)[before].route, arrival = this->first_of(stop),
              after = this->next(before);
    const int in = this->drive(this->place(before), stop),
              out = this->drive(stop, this->owner_of(after));
    link(route, arrival, before);
    set_visit(*this, arrival, kArrive, in);
    if (delivers_apart())
      link(route, arrival + 1, arrival), set_visit(*this, arrival + 1, kDeliver, 0);
    set_leg(route, after, out), this->route(route).driving += in;
    count(route, stop, 1);
    Constraints::relabel(*this, Change{route, arrival, after});
  }
  DEVICE void insert_sortie(int stop, int launch_after, int recovery_after) const {
    const int route = (*this)[launch_after].route, launch = this->first_of(stop),
              recovery = launch + 1;
    link(route, recovery, recovery_after), link(route, launch, launch_after);
    (*this)[launch].kind = kLaunch, (*this)[recovery].kind = kRecover;
    add_aloft(launch, 1);
    this->route(route).flying += Flight::time_sortie(*this, route, launch);
    count(route, stop, 1);
    Constraints::relabel(*this, Change{route, launch, this->next(recovery)});
  }

 private:
  DEVICE bool delivers_apart() const { return this->has(kDrones) && this->fleet.turn != kFirst; }

  DEVICE Activity& edit(int at) const {
    Activity& activity = (*this)[at];
    if constexpr (kNotesEdits) {
      trial.activities[trial.activity_count] = at, trial.activity_count += !activity.edited;
      activity.edited = true;
    }
    return activity;
  }
  DEVICE Activity& edit_in_route(int at) const {
    return this->has(kLabelled) ? (*this)[at] : edit(at);
  }

  DEVICE void link(int route, int at, int before) const {
    Activity& activity = edit(at);
    const int after = this->next(before);
    activity.previous = before, activity.next = after, activity.route = route;
    edit_in_route(before).next = at, edit_in_route(after).previous = at;
    if (!this->has(kLabelled)) return;
    activity.wait = activity.time_warp = 0, activity.time = -kHorizon;
    if (this->has(kDrones))
      activity.place = this->place(before), activity.aloft = this->aloft(before);
  }
  DEVICE void unlink(int at) const {
    Activity& activity = edit(at);
    const int before = activity.previous, after = activity.next;
    edit_in_route(before).next = after, edit_in_route(after).previous = before;
    activity.route = kRemoved;
  }

  DEVICE void set_leg(int route, int arrival, int leg) const {
    this->route(route).driving += leg - (*this)[arrival].lead;
    (*this)[arrival].lead = leg;
  }
  DEVICE void add_aloft(int launch, int sign) const {
    for (int at = launch; at != (launch ^ 1); at = this->next(at)) (*this)[at].aloft += sign;
  }
  DEVICE void count(int route, int stop, int sign) const {
    if (sign > 0) edit_route(route);
    this->route(route).served += sign;
    Constraints::count(*this, route, stop, sign);
  }

  DEVICE void remove_sortie(int route, int launch) const {
    const int stop = this->owner_of(launch), from = this->place(launch),
              to = this->place(launch ^ 1);
    this->route(route).flying -= this->fly(from, stop) + this->fly(stop, to);
    add_aloft(launch, -1);
    unlink(launch), unlink(launch ^ 1);
    note_removal(route, stop, from, to);
  }
  DEVICE void note_removal(int route, int stop, short before, short after) const {
    count(route, stop, -1);
    trial.removed[trial.removed_count++] = {static_cast<short>(stop), before, after, false};
  }
};

}  // namespace fleet
