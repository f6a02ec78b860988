// A vehicle's loads. It starts with all that it drops, so with no pickups only their sum counts.
// With pickups a load may peak anywhere, and each activity is labelled with how much it rises
// before it and after it.
#pragma once
#include "fleet/constraints/constraint.cuh"

namespace fleet {

struct Load : Constraint {
  template <class Solution, class Put>
  DEVICE static void describe_route(const Solution& solution, const Weights&, int route, Put put) {
    SHORT_LOOP
    for (int load = 0; load < solution.loads(); ++load)
      put(fact(kSpare, load), free_room(solution, route, load));
  }
  template <class Solution, class Put>
  DEVICE static void describe_leg(const Solution& solution, Leg leg, Put put) {
    SHORT_LOOP
    for (int load = 0; solution.has(kPickups) && load < solution.loads(); ++load) {
      const SpareRoom spare = spare_room(solution, leg.route, leg.before, load);
      put(fact(kSpareBefore, load), spare.before), put(fact(kSpareAfter, load), spare.after);
    }
  }

  template <class Solution, class Strip>
  DEVICE static Floats price_entry(const Solution& solution, const Insertion& insertion,
                                   const Strip& legs, bool) {
    Floats overload{};
    SHORT_LOOP
    for (int load = 0; load < solution.loads(); ++load)
      overload += to_float(excess(Ints{} + solution.parcels(insertion.stop, load).dropped,
                                  legs[fact(kSpare, load)]));
    return insertion.weights.penalties[kOverload] * overload;
  }

  template <class Solution, class Strip>
  DEVICE static Floats price_visits(const Solution& solution, const Insertion& insertion,
                                    const Strip& legs, const Detour&) {
    Floats overload{};
    SHORT_LOOP
    for (int load = 0; solution.has(kPickups) && load < solution.loads(); ++load) {
      const Ints after = legs[fact(kSpareAfter, load)];
      overload += to_float(further_overload(solution.parcels(insertion.stop, load),
                                            legs[fact(kSpare, load)],
                                            legs[fact(kSpareBefore, load)], after, after));
    }
    return insertion.weights.penalties[kOverload] * overload;
  }

  template <class Solution>
  DEVICE static float price_sortie(const Solution& solution, const Insertion& insertion,
                                   const Sortie& sortie) {
    float overload = 0;
    SHORT_LOOP
    for (int load = 0; solution.has(kPickups) && load < solution.loads(); ++load) {
      const SpareRoom at_launch = spare_room(solution, sortie.route, sortie.launch_after, load);
      overload += to_float(further_overload(
          solution.parcels(insertion.stop, load), free_room(solution, sortie.route, load),
          at_launch.before, at_launch.after,
          spare_room(solution, sortie.route, sortie.recovery_after, load).after));
    }
    return insertion.weights.penalties[kOverload] * overload;
  }

  // It looks at the first load's deliveries alone.
  template <class Solution>
  DEVICE static bool tolerates(const Solution& solution, const Exchange& move,
                               Tolerance tolerance) {
    if (move.other.route < 0) return true;
    const auto weight = [&](Run run) {
      return solution.position(run.after).delivered - solution.position(run.first).delivered;
    };
    const float gained = weight(move.other) - weight(move.one);
    const float spare = static_cast<float>(solution.spare_at_start(move.one.route, 0));
    const float other_spare = static_cast<float>(solution.spare_at_start(move.other.route, 0));
    const float overload = greater(-spare, 0.f) + greater(-other_spare, 0.f);
    return greater(gained - spare, -gained - other_spare) - overload <= tolerance.overload;
  }

  template <class Solution>
  DEVICE static void count(const Solution& solution, int route, int stop, int sign) {
    SHORT_LOOP
    for (int load = 0; load < solution.loads(); ++load)
      solution.spare_at_start(route, load) -= sign * solution.parcels(stop, load).dropped;
  }

  template <class Solution>
  DEVICE static void relabel(const Solution& solution, const Change& change) {
    i64 overload = 0;
    SHORT_LOOP
    for (int load = 0; load < solution.loads(); ++load) {
      const int rise = solution.has(kPickups) ? label(solution, change, load) : 0;
      overload += greater(rise - solution.spare_at_start(change.route, load), 0LL);
    }
    solution.route(change.route).violations[kOverload] = overload;
  }

  template <class Draft, class Solution>
  DEVICE static bool tightens(const Draft& solution, const Solution& old, int route) {
    bool heavier = false;
    SHORT_LOOP
    for (int load = 0; load < solution.loads(); ++load)
      heavier |= solution.spare_at_start(route, load) < old.spare_at_start(route, load);
    return heavier;
  }

  template <class Solution>
  DEVICE static bool is_overfull(const Solution& solution, int route) {
    bool overfull = false;
    SHORT_LOOP
    for (int load = 0; load < solution.loads(); ++load)
      overfull |= solution.spare_at_start(route, load) < 0;
    return overfull;
  }

  DEVICE static i64 violation_of(Team team, const Fleet& fleet, Stretch route, int type) {
    i64 overload = 0;
    SHORT_LOOP
    for (int load = 0; load < fleet.loads; ++load) {
      const Summary sums = summary_of(team, fleet, route, load, [](int) { return true; });
      overload +=
          greater(sums.dropped + sums.rise - fleet.capacities[type * fleet.loads + load], 0LL);
    }
    return overload;
  }

  DEVICE static void share(Team team, const CutRoute& route) {
    SHORT_LOOP
    for (int load = 0; load < route.fleet.loads; ++load) share_load(team, route, load);
  }

 private:
  // Labels stop at twice the greatest capacity, so that their sums fit in an int.
  DEVICE static int as_label(i64 load) {
    return static_cast<int>(lesser<i64>(greater<i64>(load, -2 * kHorizon), 2 * kHorizon));
  }

  DEVICE static Parcels handled(Parcels parcels, Kind kind, Kind delivery) {
    const int drops = 1 << delivery | 1 << kLaunch, collects = 1 << delivery | 1 << kRecover;
    return {parcels.dropped * (drops >> kind & 1), parcels.collected * (collects >> kind & 1)};
  }

  DEVICE static int fact(Fact first, int load) { return first + 3 * load; }

  // The most that a route can drop besides, anywhere, and be no more overloaded than it is.
  template <class Solution>
  DEVICE static int free_room(const Solution& solution, int route, int load) {
    i64 spare = solution.spare_at_start(route, load);
    if (solution.has(kPickups)) spare += solution.route(route).violations[kOverload];
    return as_label(greater(spare, 0LL));
  }

  // The overload beyond the price of entry, if the parcel stays aboard until an activity with the
  // labels `before` and `after`, and the pickup joins at one with the label `later`.
  template <class Number>
  DEVICE static Number further_overload(Parcels parcels, Number free, Number before, Number after,
                                        Number later) {
    const Number counted =
        excess(Number{}, lesser(before, after)) + excess(Number{} + parcels.dropped, free);
    return excess(greater<Number>(parcels.dropped - before, parcels.collected - later), counted);
  }

  // The least spare room until an activity is over, and the least from then on.
  struct SpareRoom {
    int before, after;
  };
  template <class Solution>
  DEVICE static SpareRoom spare_room(const Solution& solution, int route, int at, int load) {
    const LoadLabels labels = solution.load_labels(at, load);
    const i64 spare = solution.spare_at_start(route, load);
    return {as_label(spare - labels.rise), as_label(spare - labels.change - labels.later_rise)};
  }

  // A route's start and its end stand for a segment's `Room`: the one drops what is kept free
  // there, and the other collects it.
  template <class Solution>
  DEVICE static int change_at(const Solution& solution, int at, int load) {
    const int stop = solution.owner_of(at);
    const Kind delivery = stop >= solution.customers() && solution.has(kDrones) ? kDepart
                          : solution.fleet.turn == kFirst                       ? kArrive
                                                                                : kDeliver;
    const Parcels own = handled(solution.parcels(stop, load), solution.kind(at), delivery);
    return own.collected - own.dropped;
  }

  // Labels a route, and returns how much the load rises.
  template <class Solution>
  DEVICE static int label(const Solution& solution, const Change& change, int load) {
    const int departure = solution.departure_of(change.route),
              finish = solution.finish_of(change.route);
    const auto bounded = [](int amount) {
      return lesser(greater(amount, -4 * kHorizon), 4 * kHorizon);
    };
    solution.load_labels(departure, load).change = change_at(solution, departure, load);
    LoadLabels last = solution.load_labels(solution.previous(change.first), load);
    for (int at = change.first;; at = solution.next(at)) {
      LoadLabels& labels = solution.load_labels(at, load);
      labels.change = last.change = bounded(last.change + change_at(solution, at, load));
      labels.rise = last.rise = greater(last.rise, last.change);
      if (at == finish) break;
    }
    bool beyond = false;
    for (int at = change.last; at != departure; at = solution.previous(at)) {
      const LoadLabels labels = solution.load_labels(at, load);
      LoadLabels& earlier = solution.load_labels(solution.previous(at), load);
      const int later_rise =
          as_label(greater<i64>(0LL + labels.later_rise + labels.change - earlier.change, 0));
      if (beyond && later_rise == earlier.later_rise) break;
      earlier.later_rise = later_rise, beyond |= at == change.first;
    }
    return last.rise;
  }

  // A vehicle that starts with all that is `dropped` is never heavier by more than `rise`.
  struct Summary {
    i64 dropped, collected, rise;
  };

  template <class Test>
  DEVICE static Summary summary_of(Team team, const Fleet& fleet, Stretch stretch, int load,
                                   Test counts) {
    i64 dropped = 0, change = 0, rise = 0;
    SHORT_LOOP
    for (int base = stretch.first; base < stretch.after; base += Team::size) {
      const int at = base + team.lane;
      const int activity = at < stretch.after ? stretch.activities[at] : kEndRoute;
      const int node = counts(node_of(activity)) ? node_of(activity) : 0;
      const Parcels own =
          handled(fleet.parcels[node * fleet.loads + load], kind_of(activity), kDeliver);
      dropped += own.dropped;
      if (!(fleet.features & kPickups)) continue;
      const i64 net = own.collected - own.dropped;
      change += team.sum_before(net) + net;
      rise = greater(rise, change), change = last_lanes(team, change);
    }
    dropped = team.sum(dropped);
    return {dropped, fleet.features & kPickups ? dropped + change : 0, team.most(rise)};
  }

  // A segment carries the deliveries of the later ones, and the pickups of the earlier ones. Both
  // segments carry all the parcels of the stop between them.
  DEVICE static void share_load(Team team, const CutRoute& route, int load) {
    const Fleet& fleet = route.fleet;
    const int share = route.after - route.first;
    const int capacity = fleet.capacities[route.type * fleet.loads + load];
    Room* const rooms = route.plan.rooms + load;
    if (share == 1) {
      if (team.lane == 0) rooms[route.first * fleet.loads] = {capacity, 0, 0};
      return;
    }
    // What the vehicle carries for others, less what it starts with; and the greatest such load.
    i64 others = 0, at_start = 0, rise = 0, each = 0;
    SHORT_LOOP
    for (int pass = 0; pass < 2; ++pass, others = 0) {
      for (int number = route.first; number < route.after; ++number) {
        const Segment& segment = route.plan.segments[number];
        const Summary own =
            summary_of(team, fleet, {route.activities, segment.first, segment.after}, load,
                       [&](int node) { return route.plan.segment_of[node] == number; });
        const Parcels cut = fleet.parcels[segment.to * fleet.loads + load];
        others += cut.collected - own.dropped;
        if (pass == 0) {
          at_start += own.dropped + cut.dropped;
          rise = greater(rise, others + own.dropped + own.rise);
        } else if (team.lane == 0) {
          const i64 limit = capacity - at_start - others - (share - 1) * each;
          const i64 deliveries = own.dropped + each, pickups = own.collected + greater(each, 0LL);
          rooms[number * fleet.loads] =
              fleet.features & kPickups
                  ? Room{as_label(limit),
                         as_label(segment.from ? greater(limit - deliveries, 0LL) : 0),
                         as_label(segment.to ? greater(limit - pickups, 0LL) : 0)}
                  : Room{as_label(deliveries), 0, 0};
        }
        others += own.collected - fleet.parcels[segment.from * fleet.loads + load].dropped;
      }
      const i64 spare = capacity - at_start - rise;
      each = (spare - (spare < 0) * (share - 1)) / share;
    }
  }
};

}  // namespace fleet
