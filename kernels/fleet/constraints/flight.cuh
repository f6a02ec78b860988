// A sortie: where it may launch and land, how long it takes, and what its battery allows. A battery
// that runs over counts as time warp of the recovery.
#pragma once
#include "fleet/constraints/time.cuh"

namespace fleet {

// How many activities a sortie may pass.
inline constexpr int kLongestSortie = 24;

// Take-off is held until the drone would not reach its customer early.
DEVICE Timing timing_of_launch(const Fleet& fleet, const Customer& customer, int out,
                               bool from_depot) {
  return {from_depot ? fleet.first_launch : fleet.launch, customer.opens - out,
          customer.closes - out, 0};
}

DEVICE Timing timing_of_recovery(const Fleet& fleet, const Customer& customer, int out, int back,
                                 bool at_end) {
  const int ready = lesser(out + customer.hover + back, kHorizon);
  const float drained = customer.drain * to_float(out) + customer.return_drain * to_float(back);
  const int surcharge = truncated(lesser(greater(drained, -1.f * kHorizon), 1.f * kHorizon));
  const int limit = lesser(greater(customer.allowance - surcharge, -1), kHorizon - 1);
  const bool waits_drain = at_end ? fleet.waits_drain_at_end : fleet.waits_drain;
  return {0, ready, waits_drain || ready > limit ? limit : kHorizon - 1, fleet.recovery};
}

DEVICE bool lands_where_launched(const Fleet& fleet, const Vehicle& vehicle) {
  return fleet.same_stop || vehicle.station;
}
DEVICE bool may_fly_between(const Fleet& fleet, bool from_depot, bool at_end) {
  return fleet.spans || !(from_depot && at_end);
}

struct Flight : Constraint {
  template <class Solution, class Put>
  DEVICE static void describe_route(const Solution& solution, const Weights&, int route, Put put) {
    if (solution.has(kDrones) && solution.has(kVehicleTypes))
      put(kCarriedDrones, solution.vehicle(route).drones);
  }
  template <class Solution, class Put>
  DEVICE static void describe_leg(const Solution& solution, Leg leg, Put put) {
    if (solution.has(kDrones)) put(kAloft, solution.aloft(leg.before));
  }

  // Whether a drone may be free at the stop where each leg begins, and `out` is within its range.
  template <class Solution, class Strip>
  DEVICE static auto may_launch(const Solution& solution, const Customer& customer,
                                const Strip& legs, Ints out) {
    const Ints drones =
        solution.has(kVehicleTypes) ? legs[kCarriedDrones] : Ints{} + solution.fleet.first.drones;
    const float range = customer.by_road ? to_float(customer.allowance) : kNoPrice;
    return (legs[kAloft] < drones + solution.fleet.same_stop) & (out < kHorizon) &
           (to_float(out) * (1 + customer.drain) <= range);
  }

  template <class Solution>
  DEVICE static float surcharge(const Solution& solution, const Insertion& insertion, Leg leg) {
    if (!solution.aloft(leg.before) || !solution.fleet.waits_drain) return 0;
    const int stop = insertion.stop, clock = solution[leg.before].time;
    const Timing own =
        timing_of_delivery(solution.stop(stop), solution.drive(solution.place(leg.before), stop));
    const int taken =
        own.end(clock, 0) - clock + solution.drive(stop, solution.owner_of(leg.arrival));
    return insertion.weights.penalties[kTimeWarp] *
           to_float(overrun(solution, leg.before, taken - solution[leg.arrival].lead));
  }

  // Times a sortie's two activities, which have their places. Returns how long it flies.
  template <class Solution>
  DEVICE static int time_sortie(const Solution& solution, int route, int launch) {
    const int stop = solution.owner_of(launch), recovery = launch ^ 1;
    const int from = solution.place(launch), to = solution.place(recovery);
    const int out = solution.fly(from, stop), back = solution.fly(stop, to);
    const Customer& customer = solution.customer(stop);
    Time::set_timing(
        solution, launch,
        timing_of_launch(solution.fleet, customer, out, is_first_depot(solution, route, from)));
    Time::set_timing(solution, recovery,
                     timing_of_recovery(solution.fleet, customer, out, back,
                                        is_last_depot(solution, route, to)));
    return out + back;
  }

  template <class Solution>
  DEVICE static bool is_first_depot(const Solution& solution, int route, int stop) {
    return stop == solution.start_of(route) && solution.duty(route).starts_day;
  }
  template <class Solution>
  DEVICE static bool is_last_depot(const Solution& solution, int route, int stop) {
    return stop == solution.end_of(route) && solution.duty(route).ends_day;
  }

  // By how much the batteries of the drones that are aloft after an activity run over, if the next
  // one is put off.
  template <class Solution>
  DEVICE static int overrun(const Solution& solution, int before, int shift) {
    int worst = 0, aloft = solution.fleet.waits_drain ? solution.aloft(before) : 0;
    for (int at = solution.next(before); aloft && (shift -= greater(solution[at].wait, 0)) > 0;
         at = solution.next(at)) {
      if (solution.kind(at) == kRecover && solution[at ^ 1].time <= solution[before].time)
        worst = greater(worst, shift - spare_battery(solution, at)), --aloft;
      if (!solution.aloft(at)) break;
    }
    return worst;
  }

  // How much later a recovery could start.
  template <class Solution>
  DEVICE static int spare_battery(const Solution& solution, int recovery) {
    const Activity& own = solution[recovery];
    return solution[recovery ^ 1].time + own.deadline - (own.time - own.length);
  }
};

// Follows the truck from a launch that is being considered, and prices the time of each landing.
template <class Solution>
class SortieClock {
 public:
  // The launch follows the activity `after`. `base` is what the sortie costs besides.
  DEVICE SortieClock(const Solution& solution, const Insertion& insertion, int route, int after,
                     int out, float base)
      : solution_(solution),
        insertion_(insertion),
        customer_(solution.customer(insertion.stop)),
        route_(route),
        out_(out),
        from_depot_(Flight::is_first_depot(solution, route, solution.place(after))),
        at_(after) {
    const Timing launch = timing_of_launch(solution.fleet, customer_, out, from_depot_);
    const int clock = clock_after(solution, after);
    const Slack<int> slack = slack_after(solution, route, after, solution.next(after));
    launched_by_ = solution.aloft(after) ? clock : -2 * kHorizon;
    shift_ = launch.end(clock, 0) - clock;
    least_delay_ = slack.delay(shift_), least_late_ = slack.lateness(shift_);
    base_ = base + flying_weight() * to_float(out) + time_warp_price(launch.time_warp(clock, 0));
    if (lands_where_launched(solution.fleet, solution.vehicle(route))) consider_landing();
  }

  // The activity that the recovery would follow.
  DEVICE int at() const { return at_; }
  // How many stops the drone would have waited at.
  DEVICE int waits() const { return waits_; }

  // Whether a sortie's activity may follow this one.
  DEVICE static bool takes_task(const Solution& solution, int at) {
    return solution.fleet.turn != kLast || solution.kind(at) != kDeliver;
  }

  // No landing from here on costs less.
  DEVICE float least_price() const {
    return linear_price(least_delay_, least_late_,
                        greater(aloft_, lesser(out_ + customer_.hover, kHorizon)));
  }

  // The price of landing here. If that is over `bound`, any price over it may be returned.
  DEVICE float price(float bound) const {
    const int over = recovery_.time_warp(aloft_, 0);
    // A customer with no road must be placed somehow, even if the battery runs over.
    if (back_ >= kHorizon || (over && customer_.by_road) || !takes_task(solution_, at_))
      return 2 * kNoPrice;
    const Slack<int> slack = slack_after(solution_, route_, at_, solution_.next(at_));
    const int shift = greater(shift_ + recovery_.end(aloft_, 0) - aloft_, 0);
    const int delay = greater(least_delay_, slack.delay(shift));
    float price = linear_price(delay, greater(least_late_, slack.lateness(shift)),
                               recovery_.wanted(aloft_, 0));
    price += flying_weight() * to_float(back_);
    if (price > bound) return price;
    if (solution_.has(kMakespan)) {
      const Duty& duty = solution_.duty(route_);
      const float overtime = insertion_.weights.overtime(duty, solution_.route(route_).finish);
      price += insertion_.weights.steepening(overtime, to_float(duty.share), duty.inverse_share,
                                             to_float(delay));
    }
    if (!solution_.is_station(route_)) price += insertion_.delay_price * to_float(shift);
    return price > bound ? price
                         : price + time_warp_price(over + Flight::overrun(solution_, at_, shift));
  }

  // Goes on past the next activity. Returns false if the drone cannot stay aloft so long.
  DEVICE bool advance() {
    at_ = solution_.next(at_);
    const Activity& activity = solution_[at_];
    if (activity.kind == kDepart || activity.aloft >= solution_.vehicle(route_).drones)
      return false;
    const bool recovers = activity.kind == kRecover,
               launched_later = solution_[at_ ^ 1].time > launched_by_;
    // A drone that launched after ours is as late as the truck, so no wait for it absorbs that.
    const int wait = greater(activity.wait, 0),
              absorbed = recovers & launched_later ? 0 : lesser(wait, greater(shift_, 0));
    shift_ -= absorbed;
    if (recovers & !launched_later & (shift_ > Flight::spare_battery(solution_, at_)) &
        (customer_.by_road != 0))
      return false;
    if (activity.kind == kArrive) {
      const bool at_end = Flight::is_last_depot(solution_, route_, activity.place);
      if (solution_.node(activity.place) < 0 ||
          !may_fly_between(solution_.fleet, from_depot_, at_end))
        return false;
      waits_ += aloft_ >= recovery_.release, base_ += insertion_.leg_price;
      consider_landing();
    }
    aloft_ = lesser(aloft_ + activity.lead + wait - absorbed + activity.length, kHorizon);
    launched_by_ = activity.aloft ? launched_by_ : -2 * kHorizon;
    // The battery would run over, however near the landing.
    return !(solution_.fleet.waits_drain_at_end && customer_.by_road && customer_.drain >= 0 &&
             customer_.return_drain >= 0 && aloft_ > customer_.allowance);
  }

 private:
  DEVICE float flying_weight() const {
    return insertion_.weights.travel * to_float(solution_.fleet.drone_rate);
  }
  DEVICE float time_warp_price(int ticks) const {
    return insertion_.weights.penalties[kTimeWarp] * to_float(ticks);
  }

  // A station's finish already counts its drones' time.
  DEVICE float linear_price(int delay, int late, int aloft) const {
    const float airtime_price = solution_.is_station(route_) ? 0 : insertion_.airtime_price;
    const float price =
        solution_.has(kMakespan) ? base_ + insertion_.weights.finish * to_float(delay) : base_;
    return price + time_warp_price(late) + airtime_price * to_float(aloft);
  }

  DEVICE void consider_landing() {
    const int place = solution_.place(at_);
    back_ = solution_.fly(insertion_.stop, place);
    recovery_ = timing_of_recovery(solution_.fleet, customer_, out_, back_,
                                   Flight::is_last_depot(solution_, route_, place));
  }

  const Solution& solution_;
  const Insertion& insertion_;
  const Customer& customer_;
  const int route_, out_;
  const bool from_depot_;
  int at_;
  int launched_by_;  // the drones that were aloft at our launch took off by then
  int shift_;        // how much later the truck is than it was
  int aloft_ = 0;    // how long the drone has been
  int back_ = kHorizon, least_delay_, least_late_, waits_ = 0;
  Timing recovery_{0, kHorizon, 0, 0};
  float base_;
};

}  // namespace fleet
