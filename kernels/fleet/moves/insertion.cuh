// Finds the best place for a customer among a round's legs: on one of them, or by a sortie from the
// stop where one begins.
#pragma once
#include "fleet/moves/legs.cuh"

namespace fleet {

// A float as an int that sorts as it does, or the other way round.
template <class Number>
DEVICE Number ordered(Number bits) {
  return bits ^ (bits >> 31 & 0x7fffffff);
}

// The cheapest place so far. The place itself decides between equal prices, so the order of the
// pricing has no bearing.
class BestPlace {
 public:
  // A place must cost less than `worth`.
  DEVICE explicit BestPlace(float worth) : price_(worth) {}

  // The activities that the customer's follow. `second` is -1 by truck.
  DEVICE void offer(float price, int first, int second) {
    const int place = (second + 1) << 16 | first;
    if (price < price_ || (price == price_ && place < place_)) price_ = price, place_ = place;
  }
  // Of all the lanes.
  DEVICE float least_price(Team team) const {
    if constexpr (Team::size == 1) return price_;
    return as_float(ordered(least_of(team, Ints{} + ordered(bits_of(price_ + 0.f)))));
  }
  DEVICE void agree(Team team) {
    const float least = least_price(team);
    place_ = least_of(team, Ints{} + (price_ == least ? place_ : 0x7fffffff)), price_ = least;
  }

  DEVICE float price() const { return price_; }
  DEVICE bool exists() const { return place_ >= 0; }
  DEVICE int first() const { return place_ & 0xffff; }
  DEVICE int second() const { return (place_ >> 16) - 1; }

 private:
  float price_;
  int place_ = -1;
};

// Which places a customer may take.
struct Allowed {
  bool by_drone;
  int only_route;  // or -1
  u32 skips;       // a bit for each position that is passed over, by the remainder of its number
  int salt;        // which decides between visits of equal price
  int extra_landings;
};

template <class Draft>
class PlaceSearch {
 public:
  DEVICE PlaceSearch(Team team, const Draft& draft, const Legs<Draft>& legs,
                     const Insertion& insertion, Allowed allowed)
      : team_(team), draft_(draft), legs_(legs), insertion_(insertion), allowed_(allowed) {}

  // All lanes get the same best place.
  DEVICE void improve(BestPlace& best) const {
    // A visit with a surcharge gives way to the next best.
    constexpr int kMostTries = 3;
    Visit visit{-kNone, 0};
    for (int tries = 0; tries < (draft_.has(kDrones) ? kMostTries : 1); ++tries) {
      visit = cheapest_visit(visit);
      const float price = as_float(ordered(visit.price));
      if (visit.price == kNone || price > best.price()) break;
      const Leg leg = legs_.leg_to(visit.stop ^ allowed_.salt);
      const float surcharge = Constraints::surcharge(draft_, insertion_, leg);
      best.offer(price + surcharge, leg.before, -1);
      if (surcharge == 0) break;
    }
    if (draft_.has(kDrones) && allowed_.by_drone) price_sorties(best);
  }

 private:
  using Strip = typename Legs<Draft>::Strip;
  static constexpr int kNone = 0x7fffffff;

  // An ordered price, and the salted stop that the customer precedes.
  struct Visit {
    int price, stop;
  };

  template <class Number>
  DEVICE auto is_open(Number position) const {
    return ((Number{} + static_cast<int>(allowed_.skips)) >> (position & 31) & 1) == 0;
  }
  DEVICE auto is_allowed(const Strip& strip) const {
    return strip.inside() &
           (strip[kRoute] ==
            (allowed_.only_route < 0 ? strip[kRoute] : Ints{} + allowed_.only_route));
  }
  DEVICE Floats entry_price(const Strip& strip, bool flown) const {
    return strip.real(kOpeningPrice) + Constraints::price_entry(draft_, insertion_, strip, flown);
  }

  // The cheapest that is dearer than `floor`.
  DEVICE Visit cheapest_visit(Visit floor) const {
    const Location location = draft_.stop(insertion_.stop).location;
    Ints least = Ints{} + kNone, least_stop = least;
    SHORT_LOOP
    for (int base = 0; base < legs_.count(); base += kStrip) {
      const Strip strip(legs_, base);
      const Detour detour{strip.ticks(kFrom, location, false), strip.ticks(kTo, location, false)};
      const Ints rate = draft_.has(kVehicleTypes) ? strip[kRate] : Ints{} + draft_.fleet.first.rate;
      const Floats driving = insertion_.weights.travel * to_float(rate) *
                             to_float(detour.in + detour.out - strip[kLead]);
      const Ints price =
          ordered(bits_of(driving + entry_price(strip, false) +
                          Constraints::price_visits(draft_, insertion_, strip, detour)));
      const Ints stop = strip[kStop] ^ allowed_.salt;
      auto better = is_allowed(strip) & is_open(strip[kStop]) &
                    ((price < least) | ((price == least) & (stop < least_stop)));
      if (draft_.has(kDrones))
        better = better & ((price > floor.price) | ((price == floor.price) & (stop > floor.stop)));
      least = better ? price : least, least_stop = better ? stop : least_stop;
    }
    const int price = least_of(team_, least);
    return {price, least_of(team_, least == price ? least_stop : Ints{} + kNone)};
  }

  // Each lane follows the truck from the launches at one stop. The lanes keep in step, so that the
  // best price of any spares them all the dearer landings.
  DEVICE void price_sorties(BestPlace& best) const {
    const Location location = draft_.stop(insertion_.stop).location;
    const Customer& customer = draft_.customer(insertion_.stop);
    SHORT_LOOP
    for (int base = 0; base < legs_.count(); base += kStrip) {
      const Strip strip(legs_, base);
      const Ints out = strip.ticks(kFrom, location, true);
      const Floats entry = entry_price(strip, true);
      const auto promising = is_allowed(strip) & Flight::may_launch(draft_, customer, strip, out) &
                             (entry <= best.price());
      for (u32 own = bits_where(promising); team_.vote(own); own &= own - 1) {
        const int which = own ? lowest_bit(own) : 0;
        price_launches(own, legs_[own ? strip.first() + which : 0], one_of(out, which),
                       as_float(one_of(bits_of(entry), which)), best);
      }
    }
    best.agree(team_);
  }

  // After each task of the stop where a leg begins and, at an end, of that too.
  DEVICE void price_launches(bool busy, Leg leg, int out, float entry, BestPlace& best) const {
    const Vehicle& vehicle = draft_.vehicle(leg.route);
    const int end = draft_.end_of(leg.route), from = draft_.place(leg.before);
    const bool from_end_too =
        draft_.fleet.same_stop && draft_.owner_of(leg.arrival) == end && draft_.node(end) >= 0;
    // Unless a window or a load says otherwise, a station's last tasks are as good a place as any.
    const bool is_plain_station = draft_.is_station(leg.route) && !draft_.has(kWindows | kPickups);
    int at = from_end_too ? draft_.previous(draft_.finish_of(leg.route)) : leg.before;
    for (int tasks = is_plain_station ? 2 * vehicle.drones : kHorizon; team_.vote(busy);) {
      const bool is_free = draft_.aloft(at) < vehicle.drones;
      price_landings(busy && is_free && SortieClock<Draft>::takes_task(draft_, at), leg.route, at,
                     draft_.place(at) == from ? out : draft_.fly(end, insertion_.stop), entry,
                     best);
      // Unless it may land at once, the drone must be free until the truck leaves.
      busy = busy && --tasks && at != draft_.first_of(from) &&
             (is_free || lands_where_launched(draft_.fleet, vehicle));
      if (busy) at = draft_.previous(at);
    }
  }

  DEVICE void price_landings(bool busy, int route, int after, int out, float entry,
                             BestPlace& best) const {
    if (!team_.vote(busy)) return;
    SortieClock<Draft> clock(draft_, insertion_, route, after, out, entry);
    // A drone that is first at a stop has little to gain further on, unless it has no road.
    const int most_waits =
        draft_.customer(insertion_.stop).by_road ? allowed_.extra_landings : kLongestSortie;
    for (int passed = 0; passed < kLongestSortie; ++passed) {
      const float bound = best.least_price(team_);
      busy = busy && clock.least_price() <= bound;
      if (!team_.vote(busy)) return;
      if (!busy) continue;
      const float price = is_open(5 * after + clock.at()) ? clock.price(bound) : kNoPrice;
      if (price <= bound) {
        const Sortie sortie{route, after, clock.at()};
        best.offer(price + Constraints::price_sortie(draft_, insertion_, sortie), after,
                   clock.at());
      }
      busy = clock.advance() && clock.waits() <= most_waits;
    }
  }

  const Team team_;
  const Draft& draft_;
  const Legs<Draft>& legs_;
  const Insertion& insertion_;
  const Allowed allowed_;
};

}  // namespace fleet
