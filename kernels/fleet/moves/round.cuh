// One round of ruin and recreate, which a warp tries on its draft. All its lanes draw the same
// random numbers, and so take the same course.
#pragma once
#include "fleet/moves/exchange.cuh"
#include "fleet/moves/insertion.cuh"
#include "fleet/moves/ruin.cuh"
#include "fleet/moves/stations.cuh"

// Where the customers are in relation to each other.
struct Neighbourhoods {
  const int* near;       // kNeighbours for each node
  const float* spacing;  // by node, the unit of its temperature
  float mean_weight;     // of a parcel
};

namespace fleet {

template <class Features>
class Round {
 public:
  DEVICE Round(Team team, const Draft<Features>& draft, const RoundParameters& parameters,
               const Neighbourhoods& neighbourhoods, Dice dice)
      : team_(team),
        draft_(draft),
        parameters_(parameters),
        around_(neighbourhoods),
        dice_(dice),
        insertion_{state().weights, 0, parameters.delay_price, parameters.airtime_price, 0} {}

  // Prepares a round that only inserts an unassigned customer.
  DEVICE void take_unassigned(int stop) {
    alone(team_, [&] {
      // Drones stay free until the customers that need one are placed.
      const bool sparing = !draft_.customer(state().served + state().placed - 1).by_road;
      draft_.revive(stop);
      trial().removed[0].by_truck_only = sparing && draft_.customer(stop).by_road;
      trial().order[0] = 0;
    });
    blinks_ = kNone;
  }

  // Prepares a usual round, and returns false if it must be given up. The trials of a step share
  // their `common` dice, so that none keeps the others waiting.
  DEVICE bool ruin(Dice common, int wanted, float temperature, bool repairing, const Room* rooms) {
    const int missing = state().missing, seed = pick_seed(repairing);
    const float spacing = around_.spacing[draft_.node(seed)];
    allowed_ = temperature * spacing * dice_.exponential();
    const int offers = state().offer_count;
    const int offer = offers ? state().offers[dice_.random(offers)] : -1;
    const int spare = offers && draft_.is_unused(offer) ? offer : -1;
    const bool opens = common.chance(parameters_.new_route_rate) && spare >= 0;
    const bool swaps = draft_.has(kVehicleTypes) && common.chance(parameters_.vehicle_swap_rate);
    const bool two_opts = common.chance(parameters_.two_opt_rate);
    Exchange move{};
    EjectionRule rule = kUnsuited;
    bool reshapes = draft_.route_of(seed) >= 0;
    if (reshapes) {
      reshapes = opens   ? dice_.random(2) && choose_split(seed, spare, move)
                 : swaps ? choose_vehicle(seed, spare, move, rule)
                         : two_opts && choose_two_opt(seed, spacing, move);
    }
    if (reshapes) make_exchange(team_, draft_, rooms, move);
    const int reordered = trial().route_count;
    if (reshapes && draft_.has(kVehicleTypes) && !fit_to_vehicles(rule)) return false;
    if (missing >= 0 && draft_.room()) alone(team_, [&] { draft_.revive(missing); });
    if (draft_.has(kOptionalStops)) {
      revive_near(team_, draft_, dice_, seed);
      // The first customer of a cluster never pays for the detour, so prizes are overrated.
      optimism_ += dice_.exponential();
    }
    if (!reshapes || dice_.random(5))
      remove_strings(team_, draft_, parameters_, dice_, seed, wanted);
    relabel_ruined(reordered);
    line_up(team_, draft_, parameters_, dice_);
    opening_ = opens && !reshapes ? spare : -1;
    if (draft_.has(kLabelled)) insertion_.delay_price *= 2 * dice_.fraction();
    if (draft_.has(kDrones)) {
      insertion_.airtime_price *= 2 * dice_.fraction();
      insertion_.leg_price = 2 * parameters_.leg_price * spacing * dice_.fraction();
    }
    if (dice_.chance(parameters_.blink_rate)) blinks_ = dice_.random(2) ? kHalf : kQuarter;
    return true;
  }

  // Puts the removed customers back, and returns whether the result is accepted.
  DEVICE bool recreate() {
    Legs<Draft<Features>> legs(team_, draft_);
    legs.list_near(parameters_.neighbours, dice_.random(draft_.routes()));
    for (int rank = 0; rank < trial().removed_count; ++rank) {
      // Insertions hardly ever gain, so a round that has lost too much already is given up.
      if (change() > allowed_) return false;
      const Removed next = trial().removed[trial().order[rank]];
      const BestPlace place = place_for(next, legs);
      alone(team_, [&] {
        if (!place.exists()) return draft_.leave_unassigned(next.stop);
        if (draft_.has(kDrones) && place.second() >= 0)
          draft_.insert_sortie(next.stop, place.first(), place.second());
        else
          draft_.insert_visit(next.stop, place.first());
        draft_.revalue(state().weights, draft_.route_of(next.stop));
      });
      if (place.exists() && rank + 1 < trial().removed_count) legs.renew(next.stop);
    }
    add_up_change();
    return change() <= allowed_;
  }

  // What the round has added to the objective so far.
  DEVICE float change() const { return trial().change + state().weights.value_of(trial().forgone); }

 private:
  // The share of the positions that insertion skips. With none, it also looks further afield.
  enum Blinks : int { kNone, kFew, kHalf, kQuarter };

  DEVICE Trial& trial() const { return draft_.trial; }
  DEVICE const SubproblemState& state() const { return state_of(draft_); }

  // A sum that has held a great penalty has lost its small terms.
  DEVICE void add_up_change() {
    alone(team_, [&] {
      float change = 0;
      SHORT_LOOP
      for (int at = 0; at < trial().route_count; ++at)
        change += draft_.route(trial().routes[at]).change;
      trial().change = change;
    });
  }

  DEVICE void close_gaps() {
    SHORT_LOOP
    for (int base = 0; base < trial().removed_count; base += Team::size) {
      const int at = base + team_.lane;
      const u32 gaps =
          team_.vote(at < trial().removed_count && draft_.ends_gap(trial().removed[at]));
      alone(team_, [&] {
        for (u32 rest = gaps; rest; rest &= rest - 1)
          draft_.close_gap(trial().removed[base + lowest_bit(rest)]);
      });
    }
  }

  // The first of the edited routes may have been `reordered`.
  DEVICE void relabel_ruined(int reordered) {
    close_gaps();
    if (draft_.has(kVehicleTypes) && draft_.has(kDrones) && dice_.random(4)) {
      alone(team_, [&] {
        for (int at = 0; at < trial().route_count; ++at) {
          const int route = trial().routes[at];
          if (draft_.is_station(route) && draft_.vehicle(route).drones > 1)
            reschedule(draft_, route);
        }
      });
    }
    SHORT_LOOP
    for (int at = team_.lane; at < trial().route_count; at += Team::size) {
      const int route = trial().routes[at];
      if (draft_.has(kLabelled) && at >= reordered && !draft_.is_station(route))
        Constraints::relabel(draft_, draft_.ruined_part(route));
      else
        relabel_route(draft_, route);
      draft_.route(route).change = draft_.change_of(state().weights, route);
    }
    add_up_change();
  }

  // Often a customer that is missing or whose route violates a constraint. After a crossover, one
  // near its centre or near a customer that it dropped.
  DEVICE int pick_seed(bool repairing) {
    if (state().missing >= 0 && !dice_.random(3)) return state().missing;
    if (state().violator >= 0 && (repairing || !dice_.random(10))) {
      const int stop = draw_from(state().violator);
      if (stop < draft_.customers()) return stop;
    }
    if (state().centre < 0) return draw_customer(dice_.random(5) < 2 ? kNeighbours : 0);
    const bool central = !state().placed || !dice_.random(3);
    int seed = central ? state().centre : state().served + dice_.random(state().placed);
    for (int hops = 1 + dice_.random(2); hops; --hops)
      seed = draft_.near(seed)[dice_.random(kNeighbours)];
    return seed;
  }

  // A random customer: the first of so many tries that has a close neighbour in another route, or
  // else any.
  DEVICE int draw_customer(int tries) {
    const int found = first_where(team_, 0, tries, [&](int one) {
      const u32 bits = dice_.branch(one).word();
      const int stop = below(bits, draft_.customers()),
                other = draft_.route_of(draft_.near(stop)[bits & 7]);
      return other >= 0 && other != draft_.route_of(stop);
    });
    return dice_.branch(found).random(draft_.customers());
  }

  // A random stop of a route. Half the time it is the first from there on that is late.
  DEVICE int draw_from(int route) {
    const int finish = draft_.finish_of(route);
    int at = draft_.next(draft_.departure_of(route));
    for (int ahead = dice_.random(draft_.position(finish).rank); ahead; --ahead)
      at = draft_.next(at);
    const bool seeks =
        draft_.has(kLabelled) && draft_.route(route).violations[kTimeWarp] && dice_.random(2);
    for (int later = at; seeks && later != finish; later = draft_.next(later)) {
      if (draft_[later].time_warp) return draft_.owner_of(later);
    }
    return draft_.owner_of(at);
  }

  DEVICE bool is_whole_truck(int route) const {
    return draft_.duty(route).share == 1 && !draft_.is_station(route);
  }

  // An unused truck takes all that follows the seed's stop.
  DEVICE bool choose_split(int seed, int spare, Exchange& move) {
    const int route = draft_.route_of(seed);
    if (draft_.is_flown(seed) || !is_whole_truck(route) || !is_whole_truck(spare)) return false;
    move = {whole_run(draft_, route), whole_run(draft_, spare), false};
    move.one.first = draft_.next_arrival(draft_.first_of(seed));
    return true;
  }

  // The seed's route exchanges all its stops with a truck of another type or, now and then, is
  // given up, which spares a fixed cost.
  DEVICE bool choose_vehicle(int seed, int spare, Exchange& move, EjectionRule& rule) {
    const int route = draft_.route_of(seed);
    if (!dice_.random(8)) {
      const int end = draft_.first_of(draft_.end_of(route));
      move = {{route, end, end}, {-1, 0, 0}, false}, rule = kAll;
      return draft_.route(route).served <= kMostRemoved;
    }
    const int anyone = dice_.random(draft_.customers());
    const int other = spare >= 0 && dice_.random(2) ? spare : draft_.route_of(anyone);
    if (other < 0 || draft_.duty(route).type == draft_.duty(other).type) return false;
    move = {whole_run(draft_, route), whole_run(draft_, other), false}, rule = kExcess;
    return is_whole_truck(route) && is_whole_truck(other);
  }

  // The first of a few random moves that seems to do little harm.
  DEVICE bool choose_two_opt(int seed, float spacing, Exchange& move) {
    constexpr int kTries = 8;
    if (draft_.is_flown(seed)) return false;
    const float slack = spacing * dice_.exponential();
    const Tolerance tolerance{20 * spacing, 2 * around_.mean_weight};
    const int found = first_where(team_, 0, kTries, [&](int one) {
      return draw_exchange(draft_, seed, 14, dice_.branch(one), slack, tolerance, move);
    });
    if (found == kTries) return false;
    const auto agreed = [&](int value) { return team_.from(found % Team::size, value); };
    const auto agreed_run = [&](Run run) {
      return Run{agreed(run.route), agreed(run.first), agreed(run.after)};
    };
    move = {agreed_run(move.one), agreed_run(move.other), agreed(move.turned) != 0};
    return true;
  }

  // After an exchange. Returns false if the round must be given up.
  DEVICE bool fit_to_vehicles(EjectionRule rule) {
    const int sides = trial().route_count;
    if (rule == kUnsuited &&
        draft_.duty(trial().routes[0]).type == draft_.duty(trial().routes[sides - 1]).type)
      return true;
    int fits = true;
    dice_.word();
    alone(team_, [&] {
      SHORT_LOOP
      for (int side = 0; fits && side < sides; ++side)
        fits = eject(draft_, trial().routes[side], rule, dice_.branch(side));
    });
    return team_.from(0, fits);
  }

  DEVICE BestPlace place_for(Removed next, Legs<Draft<Features>>& legs) {
    constexpr int kFarSpacings = 4;
    const Customer& customer = draft_.customer(next.stop);
    const u32 bits = dice_.word(), salt = bits * 0x9E3779B9u;
    const int only =
        draft_.has(kVehicleTypes) || !draft_.has(kDrones) || customer.by_road ? opening_ : -1;
    const u32 skips = only >= 0 || blinks_ == kNone ? 0
                      : blinks_ == kFew             ? (bits >> 5 & 1) << (bits & 31)
                      : blinks_ == kHalf            ? bits
                                                    : bits & salt;
    const bool may_stay_out = draft_.has(kOptionalStops) && customer.prize >= 0 && only < 0;
    const float worth = may_stay_out ? optimism_ * worth_of(customer, state().weights) : kNoPrice;
    if (only >= 0) opening_ = -1;
    insertion_.stop = next.stop;
    const Allowed allowed{!next.by_truck_only, only, skips, static_cast<int>(salt >> 20),
                          parameters_.extra_landings};
    BestPlace best(worth);
    // Tight windows or loads may leave no place near by. Then all the legs are tried.
    for (int first = 0;; first += legs.kAtOnce) {
      PlaceSearch<Draft<Features>>(team_, draft_, legs, insertion_, allowed).improve(best);
      if (blinks_ != kNone || first >= draft_.stops()) return best;
      if (!first && best.price() < kFarSpacings * around_.spacing[draft_.node(next.stop)])
        return best;
      legs.list_from(first);
    }
  }

  const Team team_;
  const Draft<Features>& draft_;
  const RoundParameters& parameters_;
  const Neighbourhoods& around_;
  Dice dice_;
  Insertion insertion_;
  float allowed_ = kNoPrice;  // the most that the change may be
  float optimism_ = 1;        // a factor on what an optional customer is worth
  int opening_ = -1;          // the unused route that the next customer goes to, if it can
  Blinks blinks_ = kFew;
};

}  // namespace fleet
