// The clock: windows, a vehicle's hours, and the finish that the makespan counts.
//
// A route lasts as long as its driving, serving and waiting. Where a truck may wait, for a window
// or a drone, activities are timed forward and then labelled backward with what a delay would do,
// until the labels no longer change. With no windows only durations count, so the clock starts
// again whenever every drone is aboard, and a change reaches no further than that.
#pragma once
#include "fleet/constraints/constraint.cuh"

namespace fleet {

// An activity starts `lead` after the one before it ends, and not before its `release`. If that is
// past its `deadline`, the excess is time warp, and the clock goes back. A recovery's release and
// deadline count from its take-off.
template <class Number>
struct TimingOf {
  Number lead, release, deadline, length;

  // When it would start, after an activity that ends at `clock`.
  DEVICE Number wanted(Number clock, int takeoff) const {
    return greater<Number>(clock + lead, takeoff + release);
  }
  DEVICE Number time_warp(Number clock, int takeoff) const {
    return excess(wanted(clock, takeoff), takeoff + deadline);
  }
  DEVICE Number end(Number clock, int takeoff) const {
    return lesser<Number>(wanted(clock, takeoff), takeoff + deadline) + length;
  }
};
using Timing = TimingOf<int>;

// That of an arrival with no delivery.
DEVICE Timing timing_of_leg(int leg) { return {leg, 0, kHorizon - 1, 0}; }
template <class CustomerOrStop, class Number>
DEVICE TimingOf<Number> timing_of_delivery(const CustomerOrStop& at, Number leg) {
  return {leg, Number{} + at.opens, Number{} + at.closes, Number{} + at.service};
}

// With any of these, a truck may wait. With any of those, a delay may cost something.
inline constexpr u32 kWaits = kWindows | kDrones, kClocked = kWindows | kClosing | kMakespan;

// The time from which the activity after one is timed.
template <class Solution>
DEVICE int clock_after(const Solution& solution, int at) {
  return solution.has(kWindows) || solution.aloft(at) ? solution[at].time : 0;
}

// How long an activity may be put off before the route finishes later, and before it has more time
// warp. `Number` is an int or, on a CPU, a vector of them.
template <class Number>
struct Slack {
  Number absorbed, allowed;

  DEVICE Number delay(Number shift) const { return excess(lesser(shift, allowed), absorbed); }
  DEVICE Number lateness(Number shift) const { return excess(shift, allowed); }
};

// That of the activity after one.
template <class Solution>
DEVICE Slack<int> slack_after(const Solution& solution, int route, int before, int after) {
  if (!solution.has(kClocked)) return {0, 2 * kHorizon};
  const Activity& next = solution[after];
  const bool absorbs = solution.has(kWindows) ? solution.has(kMakespan) : solution.has(kDrones);
  const int absorbed = absorbs ? next.absorbed : 0;
  if (solution.has(kWindows))
    return {absorbed, excess(next.latest, solution[before].time + next.lead)};
  return {absorbed, absorbed + solution.duty(route).deadline - solution.route(route).finish};
}

struct Time : Constraint {
  template <class Solution, class Put>
  DEVICE static void describe_route(const Solution& solution, const Weights& weights, int route,
                                    Put put) {
    const Duty& duty = solution.duty(route);
    const int finish = solution.route(route).finish;
    if (solution.has(kClocked) && !solution.has(kWaits)) put(kAllowed, duty.deadline - finish);
    if (!solution.has(kMakespan)) return;
    put(kOvertime, bits_of(weights.overtime(duty, finish)));
    put(kShare, duty.share), put(kInverseShare, bits_of(duty.inverse_share));
  }
  template <class Solution, class Put>
  DEVICE static void describe_leg(const Solution& solution, Leg leg, Put put) {
    if (!solution.has(kWaits) || !solution.has(kClocked)) return;
    const Slack<int> slack = slack_after(solution, leg.route, leg.before, leg.arrival);
    put(kAllowed, slack.allowed);
    if (solution.has(kMakespan)) put(kAbsorbed, slack.absorbed);
    if (solution.has(kWindows)) put(kClock, solution[leg.before].time);
  }

  template <class Solution, class Strip>
  DEVICE static Floats price_visits(const Solution& solution, const Insertion& insertion,
                                    const Strip& legs, const Detour& detour) {
    if (!solution.has(kClocked)) return Floats{};
    const Weights& weights = insertion.weights;
    const auto own = timing_of_delivery(solution.stop(insertion.stop), detour.in);
    Ints taken = own.lead + own.length, late{};
    if (solution.has(kWindows))
      taken = own.end(legs[kClock], 0) - legs[kClock], late = own.time_warp(legs[kClock], 0);
    const Ints shift = excess(taken + detour.out, legs[kLead]);
    const Slack<Ints> slack{solution.has(kWaits) ? legs[kAbsorbed] : Ints{}, legs[kAllowed]};
    Floats price = weights.penalties[kTimeWarp] * to_float(late + slack.lateness(shift));
    if (solution.has(kWaits)) price += insertion.delay_price * to_float(shift);
    if (!solution.has(kMakespan)) return price;
    const Floats delay = to_float(slack.delay(shift));
    return price + weights.finish * delay +
           weights.steepening(legs.real(kOvertime), to_float(legs[kShare]),
                              legs.real(kInverseShare), delay);
  }

  // The next stop after either cut must not become much later than it may be.
  template <class Solution>
  DEVICE static bool tolerates(const Solution& solution, const Exchange& move,
                               Tolerance tolerance) {
    if (!solution.has(kWindows)) return true;
    const auto late_for = [&](Run kept, Run given) {
      const int before = solution.previous(kept.first);
      const int next = solution.place(move.turned ? solution.previous(given.after) : given.first);
      const int latest = move.turned ? solution.stop(next).closes : solution[given.first].latest;
      return solution[before].time + solution.drive(solution.place(before), next) - latest;
    };
    int late = late_for(move.one, move.other.route < 0 ? move.one : move.other);
    if (!move.turned) late = greater(late, late_for(move.other, move.one));
    return to_float(late) <= tolerance.lateness;
  }

  template <class Solution>
  DEVICE static void count(const Solution& solution, int number, int stop, int sign) {
    Route& route = solution.route(number);
    const bool has_two =
        solution.has(kDrones) &&
        (solution.fleet.turn != kFirst || solution.is_flown(stop) || stop >= solution.customers());
    for (int at = solution.first_of(stop), last = at + has_two; at <= last; ++at) {
      const Timing timing = timing_of(solution, at);
      route.standing += sign * (timing.length + (solution.kind(at) == kLaunch ? timing.lead : 0));
      if (solution.has(kWaits))
        route.standing += sign * solution[at].wait,
            route.time_warp += sign * solution[at].time_warp;
    }
  }

  template <class Solution>
  DEVICE static void relabel(const Solution& solution, Change change) {
    if (solution.has(kWaits)) {
      const int last_timed = label_forward(solution, change);
      if (solution.has(kMakespan) || !solution.has(kWindows)) change.last = last_timed;
      if (solution.has(kClocked)) label_backward(solution, change);
    }
    Route& route = solution.route(change.route);
    const Duty& duty = solution.duty(change.route);
    const i64 finish = duty.clock + route.driving + route.standing;
    route.finish = static_cast<int>(lesser<i64>(finish, duty.deadline));
    route.violations[kTimeWarp] =
        finish - route.finish + (solution.has(kWaits) ? route.time_warp : 0);
  }

  template <class Draft, class Solution>
  DEVICE static bool tightens(const Draft& solution, const Solution& old, int number) {
    const Route &route = solution.route(number), &was = old.route(number);
    return solution.has(kClosing | kMakespan) &&
           route.driving + route.standing > was.driving + was.standing;
  }

  // With windows, a segment that ended later could make the next one late.
  DEVICE static void share(Team team, const CutRoute& route) {
    const int share = route.after - route.first,
              finish = route.plan.segments[route.after - 1].ended;
    const int slack = route.closes - finish;
    const bool windows = route.fleet.features & kWindows;
    for (int number = route.first + team.lane; number < route.after; number += Team::size) {
      Segment& segment = route.plan.segments[number];
      segment.share = share, segment.finish = finish;
      if (!segment.from) segment.clock = route.fleet.vehicles[route.type].opens;
      segment.deadline = segment.ended + (!windows ? slack / share : segment.to ? 0 : slack);
    }
  }

  template <class Solution>
  DEVICE static Timing timing_of(const Solution& solution, int at) {
    const Activity& activity = solution[at];
    if (!solution.has(kDrones)) return timing_of_delivery(solution.stop(at), activity.lead);
    return {activity.lead, activity.release, activity.deadline, activity.length};
  }

  // Only where there are drones does an activity hold more of its timing than the lead.
  template <class Solution>
  DEVICE static void set_timing(const Solution& solution, int at, Timing timing) {
    Activity& activity = solution[at];
    activity.lead = timing.lead;
    if (!solution.has(kDrones)) return;
    activity.release = timing.release, activity.deadline = timing.deadline;
    activity.length = timing.length;
  }

 private:
  // Returns the last activity that it has timed.
  template <class Solution>
  DEVICE static int label_forward(const Solution& solution, const Change& change) {
    const int finish = solution.finish_of(change.route);
    int clock = clock_after(solution, solution.previous(change.first)), at = change.first;
    i64 more_waiting = 0, more_time_warp = 0;
    for (bool beyond = false;; at = solution.next(at)) {
      Activity& activity = solution[at];
      const Timing timing = timing_of(solution, at);
      const int takeoff =
          solution.has(kDrones) ? solution[at ^ 1].time & -(solution.kind(at) == kRecover) : 0;
      const int end = timing.end(clock, takeoff), time_warp = timing.time_warp(clock, takeoff);
      const int wait = end - timing.length - timing.lead - clock;
      const bool settles = !solution.has(kWindows) || end == activity.time;
      more_waiting += wait - activity.wait, more_time_warp += time_warp - activity.time_warp;
      activity.time = end, activity.wait = wait, activity.time_warp = time_warp;
      beyond |= at == change.last;
      if ((beyond & settles & !solution.aloft(at)) | (at == finish)) break;
      clock = solution.has(kWindows) ? end : end & -(solution.aloft(at) > 0);
    }
    solution.route(change.route).standing += more_waiting,
        solution.route(change.route).time_warp += more_time_warp;
    return at;
  }

  template <class Solution>
  DEVICE static void label_backward(const Solution& solution, const Change& change) {
    const int departure = solution.departure_of(change.route);
    const bool windows = solution.has(kWindows), absorbs = !windows || solution.has(kMakespan);
    // The labels of the next activity, and its latest start less its lead.
    int latest = solution.duty(change.route).deadline, absorbed = 0;
    if (change.last != solution.finish_of(change.route)) {
      const Activity& next = solution[solution.next(change.last)];
      latest = next.latest - next.lead, absorbed = next.absorbed;
    }
    bool beyond = false;
    for (int at = change.last; at != departure; at = solution.previous(at)) {
      Activity& activity = solution[at];
      const Timing timing = timing_of(solution, at);
      const bool launches = solution.kind(at) == kLaunch, recovers = solution.kind(at) == kRecover;
      latest -= timing.length;
      if (solution.has(kDrones)) {
        const Activity& recovery = solution[at ^ 1];
        const int idle = recovery.time - recovery.length - activity.time - recovery.release;
        latest = lesser(latest, launches ? recovery.latest - recovery.release : latest);
        absorbed =
            lesser(absorbed, launches ? excess(idle + recovery.absorbed, greater(recovery.wait, 0))
                                      : absorbed);
      }
      // A battery's limit counts from the take-off, so it is no deadline for a delay of both.
      latest = !windows   ? 0
               : recovers ? greater(latest, 0)
                          : greater(lesser(latest, timing.deadline), timing.release);
      absorbed = absorbs ? lesser(absorbed + greater(activity.wait, 0), kHorizon) : 0;
      const int aloft_before = solution.aloft(at) - launches + recovers;
      if (beyond & (latest == activity.latest) & (absorbed == activity.absorbed) & !aloft_before)
        return;
      activity.latest = latest, activity.absorbed = absorbed, beyond |= at == change.first;
      latest -= timing.lead;
    }
  }
};

}  // namespace fleet
