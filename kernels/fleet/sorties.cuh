// Prices a customer by drone. The launches near it are listed first, a strip of events at a time.
// Then each lane follows the truck from one launch, and tries each landing.
#pragma once
#include "fleet/places.cuh"

namespace fleet {

// How many events a sortie may pass.
inline constexpr int kLongestSortie = 24;

template <class Times>
class SortiePricing {
 public:
  // Only launches within `radius` of the customer, and those from depots, are tried.
  DEVICE SortiePricing(const Trial<Times>& trial, const InsertionRequest& request, int radius,
                       int extra_landings, Place best)
      : trial_(trial),
        request_(request),
        radius_(radius),
        extra_landings_(extra_landings),
        by_truck_(best.price),
        best_(best) {}

  DEVICE void list_launches(int slot, u32 stretches) {
    const Route& route = trial_.route_in(slot);
    const Model<Times>& model = trial_.model();
    if (!model.may_fly_to(route, request_.node)) return;
    const float entry = trial_.entry_price(route, request_.node);
    if (entry > by_truck_) return;
    // Nothing launches at the end of a route but to land there again.
    const int last = model.fleet.same_stop ? route.count - 2 : route.end - 1;
    int first = 0;
    if (model.is_station(route)) {
      // Unless a window or a load says otherwise, its last tasks are as good a place as any.
      if (!model.fleet.has_windows && !model.labelled_loads())
        first = greater(route.end - 2 * model.drones_on(route) + 1, 0);
      stretches = kWholeRoute;
    }
    for (Runs runs{stretches, route.stretch_bits, last}; runs.next();)
      list_run(slot, greater(runs.first, first), runs.last + 1, entry);
  }

  // Prices the launches that are listed. All lanes get the best place so far.
  DEVICE Place price_launches() {
    price_last(listed_);
    return best_;
  }

 private:
  // Takes so many launches off the list.
  DEVICE void price_last(int count) {
    const Team team = trial_.team;
    team.sync();
    SHORT_LOOP
    for (int rank = listed_ - count + team.lane; rank < listed_; rank += Team::size)
      price_sorties(trial_.state.insertion.launches[rank]);
    team.sync();
    if (Team::size > 1 && count) {
      const float least = -team.most(-best_.price);
      const int tie = best_.price == least ? tie_of(best_) : 0x7fffffff;
      const int lane = lowest_bit(team.vote(tie == ~team.most(~tie)));
      best_ = {least, team.from(lane, best_.slot), team.from(lane, best_.first),
               team.from(lane, best_.second)};
    }
    listed_ -= count;
  }

  DEVICE void list_run(int slot, int first, int after, float entry) {
    const Team team = trial_.team;
    const Model<Times>& model = trial_.model();
    const Weights& weights = trial_.weights();
    const Route& route = trial_.route_in(slot);
    const Customer& customer = model.fleet.customers[request_.node];
    const float range = customer.by_road ? to_float(customer.allowance) : kNoPrice;
    // Unless it may land at once, the drone must be free during the next event too.
    const int passed = !model.lands_where_launched(route);
    SHORT_LOOP
    for (int base = first; base < after; base += kStrip) {
      if (listed_ > kMostLaunches - kStrip) price_last(kMostLaunches / 2);
      const int at = lesser(base + team.lane, after - 1);
      const Ints position = ints_from(base + team.lane), place = ints_at(route[kPlace] + at);
      const auto inside = position < after;
      const Ints out =
          times_between<Times>(model.problem, route, at, inside, request_.node, true, true);
      const Ints late = excess(ints_at(route[kTime] + at) + out, customer.closes);
      const Floats least = entry + (flying_weight() + airtime_price(route)) * to_float(out) +
                           weights.time_warp * to_float(late);
      const Ints aloft = greater(ints_at(route[kAloft] + at), ints_at(route[kAloft] + at + passed));
      const auto free = (aloft < model.drones_on(route)) & (place >= 0) &
                        model.takes_task(ints_at(route[kEvent] + at));
      const auto near = (out <= radius_) | (place == route[kPlace][0]) | (position >= route.end);
      const auto in_range = (out < kHorizon) & (to_float(out) * (1 + customer.drain) <= range);
      u32 own = bits_where(inside & free & near & in_range & (least <= by_truck_));
      const u32 votes = team.vote(own);
      int rank = listed_ + count_before(team, votes);
      listed_ += Team::size > 1 ? count_bits(votes) : count_bits(own);
      for (; own; own &= own - 1) {
        trial_.state.insertion.launches[rank++] = {static_cast<short>(slot),
                                                   static_cast<short>(at + lowest_bit(own))};
      }
    }
  }

  DEVICE float flying_weight() const {
    return trial_.weights().travel * to_float(trial_.model().fleet.drone_rate);
  }

  // A station's finish already counts its drones' time.
  DEVICE float airtime_price(const Route& route) const {
    return trial_.model().is_station(route) ? 0 : request_.airtime_price;
  }

  // Among equal prices the lower wins, so that the order of the pricing has no bearing.
  DEVICE static int tie_of(const Place& place) {
    return place.second < 0 ? -1
                            : place.slot << 18 | place.first << 5 | (place.second - place.first);
  }

  // A price is a cheap term, plus a rest that is never negative. So to stop at the cheap term,
  // which lanes do at other places than one thread does, never changes the best.
  DEVICE void price_sorties(const Launch launch) {
    const Model<Times>& model = trial_.model();
    const Fleet& fleet = model.fleet;
    const Weights& weights = trial_.weights();
    const Route& route = trial_.route_in(launch.slot);
    const int after = launch.after, node = request_.node;
    const Customer& customer = fleet.customers[node];
    const int out = model.fly(route[kPlace][after], node);
    const bool first = model.leaves_depot(route, after);
    const int wanted = greater(route[kTime][after] + (first ? fleet.first_launch : fleet.launch),
                               customer.opens - out);
    const int takeoff = lesser(wanted, customer.closes - out);
    const int resumed = takeoff + route[kLead][after + 1];
    const int least_delay = slack_at(route, after + 1).delay(route.finish, resumed);
    const int least_late = slack_at(route, after + 1).lateness(resumed);
    float base = flying_weight() * out + weights.time_warp * (wanted - takeoff) +
                 trial_.entry_price(route, node);
    // A customer with no road must be placed somehow, even if the battery runs over.
    const bool must = !customer.by_road;
    int clock = takeoff, back = kHorizon, extra_landings = extra_landings_;
    Span span = {kHorizon, 0};
    bool lands = model.lands_where_launched(route);
    for (int at = after; at < after + kLongestSortie; ++at) {
      const int least_aloft = greater(clock - takeoff, lesser(out + customer.hover, kHorizon));
      const float least = base + weights.finish * least_delay + weights.time_warp * least_late;
      if (least + airtime_price(route) * least_aloft > best_.price) return;
      if (lands) {
        back = model.fly(node, route[kPlace][at]);
        span = model.span_for(node, out, back, model.lands_at_end(route, at));
      }
      const int next = at + 1, lead = route[kLead][next];
      const int aloft = greater(clock - takeoff, span.ready), over = excess(aloft, span.limit);
      if ((!over | must) & (back < kHorizon)) {
        const Slack<int> slack = slack_at(route, next);
        const int arrival = takeoff + aloft - over + fleet.recovery + lead;
        const int delay = greater(least_delay, slack.delay(route.finish, arrival));
        const int late = greater(least_late, slack.lateness(arrival));
        float price =
            base + weights.finish * delay + weights.time_warp * late + airtime_price(route) * aloft;
        price += flying_weight() * back;
        if (price <= best_.price && model.takes_task(route[kEvent][at]) &&
            !request_.skipped(7 * route.number + 5 * after + at + 13)) {
          price +=
              weights.steepening(route, to_float(delay)) + weights.time_warp * over +
              (model.is_station(route) ? 0 : request_.delay_price) * excess(arrival, slack.due);
          if (model.labelled_loads()) {
            const auto read = [](const int* label) { return *label; };
            price += weights.overload * model.further_overload(route, node, after, at, read);
          }
          if (price <= best_.price) {
            const Place place{price + weights.time_warp * overrun(fleet, route, next, arrival),
                              launch.slot, after, at};
            if (place.price < best_.price ||
                (place.price == best_.price && tie_of(place) < tie_of(best_)))
              best_ = place;
          }
        }
      }
      if ((next == route.count - 1) | (route[kAloft][next] >= model.drones_on(route))) return;
      // The rest has no branch, since lanes that parted here might not meet again in this loop.
      const int length = route[kLength][next], old = route[kTime][next] - length;
      const int kind = route.kind(next), other = kind == kRecover ? route[kPartner][next] : 0;
      // A drone that launched after ours is as late as the truck, so no wait for it absorbs that.
      const int start =
          other > after ? old + excess(clock, route[kTime][at]) : greater(clock + lead, old);
      const bool drains = (kind == kRecover) & (other <= after) &
                          (start > route[kTime][other] + route[kDeadline][next]);
      lands = kind == kArrive;
      // If the drone was first at the last stop, it has little to gain further on.
      extra_landings -= lands & (clock - takeoff >= span.ready);
      const bool barred =
          (route[kPlace][next] < 0) | (first & !fleet.spans & model.lands_at_end(route, next));
      if ((lands & barred) | (!must & (drains | (extra_landings < 0)))) return;
      base += lands ? request_.leg_price : 0;
      clock = greater(lesser(start + length, kHorizon), clock);
    }
  }

  const Trial<Times>& trial_;
  const InsertionRequest& request_;
  const int radius_, extra_landings_;
  const float by_truck_;
  Place best_;
  int listed_ = 0;
};

}  // namespace fleet
