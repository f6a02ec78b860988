// The legs among which a round looks for places: those beside the neighbours of its removed
// customers, across its gaps, and at the depots of a few routes. They are listed once, and priced a
// strip at a time, by the lanes of a warp or of a vector.
//
// A warp reads the facts about a leg from the draft. Vectors gather slowly, so a CPU thread keeps
// them in columns, and renews those that an insertion changes.
#pragma once
#include "fleet/moves/setting.cuh"

namespace fleet {

inline constexpr int kStrip = Team::size * kIntsAtOnce;

template <class Draft>
class Legs {
 public:
  DEVICE Legs(Team team, const Draft& draft)
      : team_(team), draft_(draft), columns_(kKeepsColumns ? on_chip<int>(team, 0) : nullptr) {}

  DEVICE int count() const { return count_; }
  // A leg is known by the stop that it reaches.
  DEVICE Leg operator[](int number) const { return leg_to(draft_.trial.legs[number]); }
  DEVICE Leg leg_to(int stop) const {
    const int arrival = draft_.first_of(stop);
    return {draft_[arrival].route, draft_.previous(arrival), arrival};
  }

  // This lane's share of the strip that starts at `base`.
  class Strip {
   public:
    DEVICE Strip(const Legs& legs, int base) : legs_(legs), first_(base + legs.team_.lane) {}

    DEVICE int first() const { return first_; }
    DEVICE auto inside() const { return ints_from(first_) < legs_.count_; }
    DEVICE Ints operator[](int fact) const {
      if constexpr (kKeepsColumns) return ints_at(legs_.column(fact) + first_);
      Ints found{};
      legs_.describe(legs_[lesser(first_, legs_.count_ - 1)], [&](int one, int value) {
        if (one == fact) found = Ints{} + value;
      });
      return found;
    }
    DEVICE Floats real(int fact) const { return float_from((*this)[fact]); }

    // The ticks between a stop and each leg's end `kFrom` or `kTo`, in the direction of the route.
    DEVICE Ints ticks(Fact end, const Location& stop, bool flown) const {
      const Problem& problem = legs_.draft_.problem;
      const Ints node = (*this)[end];
      Ints ticks;
      if (legs_.draft_.has(kPoints)) {
        ticks = ticks_across(problem, flown, real(end + 1) - stop.x, real(end + 2) - stop.y,
                             real(end + 3) - stop.z);
      } else {
        // A row of the table is nearer in memory than a column.
        const Ints other = inside() ? greater(node, Ints{}) : Ints{};
        const int width = problem.nodes << problem.has_drone;
        ticks =
            end == kFrom && !problem.symmetric
                ? look_up(problem.table + flown + (stop.node << problem.has_drone), other * width)
                : look_up(problem.table + flown + stop.node * width, other << problem.has_drone);
      }
      return legs_.draft_.has(kVehicleTypes) && end == kTo ? (node < 0 ? Ints{} : ticks) : ticks;
    }

   private:
    const Legs& legs_;
    const int first_;
  };

  // Lists the legs round a ruin. It takes in the removed customers' nearest neighbours, then their
  // second nearest, and so on until it has `wanted` stops. `other_route` is any more to try.
  DEVICE void list_near(int wanted, int other_route) {
    const Trial& trial = draft_.trial;
    const SubproblemState& state = state_of(draft_);
    clear();
    const auto if_driven = [&](int stop) {
      return stop | draft_.route_of(stop) >> 31 | -draft_.is_flown(stop);
    };
    SHORT_LOOP
    for (int side = !draft_.has(kDrones); side < 2; ++side) {
      add(trial.removed_count, [&](int at) {
        const int stop = side ? trial.removed[at].after : trial.removed[at].before;
        return stop < 0 || stop >= draft_.customers() ? -1 : if_driven(stop);
      });
    }
    // So many ranks at a time that a warp is about full. The product divides by `removed`.
    const int removed = greater(trial.removed_count, 1), inverse = 1023 / removed + 1,
              ranks = lesser(32 / removed, wanted);
    SHORT_LOOP
    for (int first = 0; first < kNeighbours && count_ < wanted; first += ranks) {
      add(trial.removed_count * lesser(ranks, kNeighbours - first), [&](int at) {
        const int rank = at * inverse >> 10;
        return if_driven(draft_.near(trial.removed[at - rank * removed].stop)[first + rank]);
      });
    }
    add(count_, [&](int at) { return stop_after(trial.legs[at]); });
    const int edited = lesser(trial.route_count, kMostDepots), offered = edited + state.offer_count;
    add(2 * offered + 2, [&](int at) {
      const int rank = at / 2, route = rank < edited    ? trial.routes[rank]
                                       : rank < offered ? state.offers[rank - edited]
                                                        : other_route;
      return at % 2 ? draft_.end_of(route) : stop_after(draft_.start_of(route));
    });
    fill_columns();
  }

  // Lists the legs to `kAtOnce` stops from `first` on.
  static constexpr int kAtOnce = 128;
  DEVICE void list_from(int first) {
    clear();
    add(lesser(kAtOnce, draft_.stops() - first), [&](int at) {
      const int stop = first + at;
      const bool reached = stop < draft_.customers()
                               ? draft_.route_of(stop) >= 0 && !draft_.is_flown(stop)
                               : (stop - draft_.customers()) % 2;
      return reached ? stop : -1;
    });
    fill_columns();
  }

  // After a customer has been inserted.
  DEVICE void renew(int stop) {
    const bool driven = !draft_.is_flown(stop);
    if (driven && team_.lane == 0) draft_.trial.legs[count_] = stop;
    count_ += driven;
    team_.sync();
    if constexpr (kKeepsColumns) {
      const int route = draft_.route_of(stop), old_count = count_ - driven;
      const int next = driven ? stop_after(stop) : -1;
      for (int base = 0; base < old_count; base += kStrip) {
        const Strip strip(*this, base);
        const auto on_route = strip.inside() & (strip[kRoute] == route);
        describe_route(route, [&](int fact, int value) {
          put_ints(column(fact) + base, on_route ? Ints{} + value : strip[fact]);
        });
        for (u32 own = draft_.has(kLabelled) ? bits_where(on_route) : 0; own; own &= own - 1)
          Constraints::describe_leg(draft_, (*this)[base + lowest_bit(own)],
                                    putter(base + lowest_bit(own)));
        if (const u32 own = bits_where(on_route & (strip[kStop] == next)))
          describe_ends(leg_to(next), putter(base + lowest_bit(own)));
      }
      if (driven) describe(leg_to(stop), putter(old_count));
    }
  }

 private:
  static constexpr bool kKeepsColumns = kIntsAtOnce > 1;
  static constexpr int kMostDepots = 8;

  DEVICE int stop_after(int stop) const {
    return draft_.owner_of(draft_.next_arrival(draft_.first_of(stop)));
  }

  DEVICE void clear() {
    count_ = 0;
    team_.sync();
    for (int word = team_.lane; word < kScratchWords; word += Team::size)
      draft_.trial.scratch[word] = 0;
    team_.sync();
  }

  // Adds those of so many stops that are not negative, and are new. Their order has no bearing.
  template <class StopAt>
  DEVICE void add(int count, StopAt stop_at) {
    Trial& trial = draft_.trial;
    int listed = count_;
    SHORT_LOOP
    for (int base = 0; base < count; base += Team::size) {
      const int stop = base + team_.lane < count ? stop_at(base + team_.lane) : -1;
      const u32 bit = static_cast<u32>(stop >= 0) << (stop & 31);
      const bool is_new = bit & ~team_.unite(&trial.scratch[stop >> 5 & (kScratchWords - 1)], bit);
      const u32 votes = team_.vote(is_new);
      if (Team::size == 1 || is_new) trial.legs[listed + count_before(team_, votes)] = stop;
      listed += Team::size == 1 ? is_new : count_bits(votes);
    }
    count_ = listed;
    team_.sync();
  }

  template <class Put>
  DEVICE void describe_ends(Leg leg, Put put) const {
    const auto put_location = [&](Fact end, const Location& location) {
      put(end, location.node);
      if (!draft_.has(kPoints)) return;
      put(end + 1, bits_of(location.x)), put(end + 2, bits_of(location.y)),
          put(end + 3, bits_of(location.z));
    };
    put(kRoute, leg.route), put(kStop, draft_.owner_of(leg.arrival)),
        put(kLead, draft_[leg.arrival].lead);
    put_location(kFrom, draft_.stop(draft_.place(leg.before)).location);
    put_location(kTo, draft_.stop(draft_.owner_of(leg.arrival)).location);
  }
  template <class Put>
  DEVICE void describe_route(int route, Put put) const {
    const Weights& weights = state_of(draft_).weights;
    put(kOpeningPrice, draft_.is_unused(route)
                           ? bits_of(weights.difference(route, draft_, true, draft_, false))
                           : 0);
    if (draft_.has(kVehicleTypes)) put(kRate, draft_.vehicle(route).rate);
    Constraints::describe_route(draft_, weights, route, put);
  }
  template <class Put>
  DEVICE void describe(Leg leg, Put put) const {
    describe_ends(leg, put), describe_route(leg.route, put);
    Constraints::describe_leg(draft_, leg, put);
  }

  DEVICE int* column(int fact) const { return columns_ + fact * kMostLegs; }
  DEVICE auto putter(int number) const {
    return [first = columns_ + number](int fact, int value) { first[fact * kMostLegs] = value; };
  }
  DEVICE void fill_columns() const {
    for (int number = 0; kKeepsColumns && number < count_; ++number)
      describe((*this)[number], putter(number));
  }

  const Team team_;
  const Draft& draft_;
  int* const columns_;
  int count_ = 0;
};

}  // namespace fleet
