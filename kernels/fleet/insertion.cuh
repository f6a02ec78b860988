// Finds the best place for a customer: in the routes that the round has changed, in those of its
// neighbours, and in a few others.
#pragma once
#include "fleet/legs.cuh"
#include "fleet/sorties.cuh"

namespace fleet {

// A list of routes to price, by their slots, with the stretches of each. Routes whose numbers are
// 64 apart count as one, which is a blink like any other.
template <class Times>
struct Shortlist {
  const Trial<Times>& trial;
  int count = 0;
  u64 seen = 0;

  DEVICE bool is_new(int number) const { return (number >= 0) & !(seen >> (number & 63) & 1); }
  DEVICE void add(int number, int slot, u32 stretches, bool wanted = true) {
    const bool first_time = is_new(number);
    if (trial.team.lane == 0) {
      u32& known = trial.state.insertion.stretches[number & 63];
      known = (known & (first_time - 1u)) | stretches, trial.state.insertion.slots[count] = slot;
    }
    count += first_time & wanted, seen |= static_cast<u64>(number >= 0) << (number & 63);
  }

  DEVICE void add_near(const RuinRecreateParams& params, const int* near, u32 salt) {
    const Team team = trial.team;
    const Subproblem<Times>& subproblem = trial.subproblem;
    const int drafts = trial.state.count, neighbours = params.neighbours;
    for (int slot = 0; slot < drafts; ++slot) add(trial.state.drafts[slot].number, slot, 0);
    const int drafted = count;
    SHORT_LOOP
    for (int base = 0; base < neighbours; base += Team::size) {
      const Home home =
          subproblem.home_of(base + team.lane < neighbours ? near[base + team.lane] : 0);
      if constexpr (Team::size == 1) {
        add(home.route, kMostDrafts + home.route, home.stretches);
      } else {
        while (const u32 votes = team.vote(is_new(home.route))) {
          const int number = team.from<int>(lowest_bit(votes), home.route);
          add(number, kMostDrafts + number, 0);
        }
        team.sync();
        if (home.route >= 0)
          team.unite(&trial.state.insertion.stretches[home.route & 63], home.stretches);
        team.sync();
      }
    }
    const int spare = subproblem.ledger().spare, routes = subproblem.ledger().routes;
    if constexpr (Times::kMixed)
      add_offers(salt << 12);
    else if (spare >= 0)
      add(spare, kMostDrafts + spare, kWholeRoute);
    for (int other = 0, number = below(salt, routes); other < params.other_routes; ++other) {
      const Route& route = subproblem.routes()[number];
      const u32 depots =
          stretches_of(route, 0, 2) | stretches_of(route, route.end - 2, route.count);
      add(number, kMostDrafts + number, depots, !route.unused());
      number = number + 1 < routes ? number + 1 : 0;
    }
    if (drafts == kMostDrafts) count = drafted;
  }

  DEVICE void add_offers(u32 salt) {
    const int offers = trial.subproblem.ledger().offers;
    SHORT_LOOP
    for (int left = lesser(offers, kMostOffers), at = below(salt, offers); left--;) {
      const int number = trial.subproblem.offers()[at];
      add(number, kMostDrafts + number, kWholeRoute);
      at = at + 1 < offers ? at + 1 : 0;
    }
  }

  // Of a homogeneous fleet's unused trucks, only the spare one is listed.
  DEVICE void add_range(int first, int after) {
    for (int number = first; number < after; ++number) {
      const int slot = trial.slot_of(number);
      const bool needed = Times::kMixed || !trial.route_in(slot).unused() ||
                          number == trial.subproblem.ledger().spare;
      add(number, slot, kWholeRoute,
          slot < kMostDrafts || (needed && trial.state.count < kMostDrafts));
    }
  }
};

// The stretches of a listed route. A draft's events have moved, and it is priced wherever it
// changed.
template <class Times>
DEVICE u32 stretches_in(const Trial<Times>& trial, int slot) {
  const Route& route = trial.route_in(slot);
  if (route.count <= kShortRoute) return kWholeRoute;
  const u32 listed = trial.state.insertion.stretches[route.number & 63];
  if (slot >= kMostDrafts || listed == kWholeRoute) return listed;
  const Edits edits = trial.state.edits[slot];
  const int growth = route.count - trial.subproblem.routes()[route.number].count;
  const int last = greater<int>(route.count - edits.tail + 1, edits.head);
  return moved(route, listed, edits.head, growth) | stretches_of(route, edits.head - 3, last);
}

// Prices the legs of the listed routes: first those that have room for the parcel, since the price
// of an overload then rules out most of the others.
template <class Times>
DEVICE void price_legs(const Trial<Times>& trial, const InsertionRequest& request, int count,
                       Place& best) {
  const Team team = trial.team;
  const Weights& weights = trial.weights();
  const LegPricing<Times> legs{team, trial.model(), weights, request};
  const auto chosen = [&](auto test) {
    u32 ranks = 0;
    SHORT_LOOP
    for (int base = 0; base < count; base += Team::size) {
      const Route& route =
          trial.route_in(trial.state.insertion.slots[lesser(base + team.lane, count - 1)]);
      const bool fits = test(trial.model().least_overload(route, request.node)) &
                        trial.model().may_drive_to(route, request.node);
      ranks |= team.vote((base + team.lane < count) & fits) << base;
    }
    return ranks;
  };
  u32 ranks = chosen([](i64 over) { return over <= 0; });
  for (bool roomy = true;; roomy = false) {
    for (; ranks; ranks &= ranks - 1) {
      const int slot = trial.state.insertion.slots[lowest_bit(ranks)];
      legs.offer(trial.route_in(slot), slot, stretches_in(trial, slot), best);
    }
    if (!roomy) return;
    const i64 bearable = truncated(lesser(best.price / weights.overload, 2.f * kHorizon));
    ranks = chosen([&](i64 over) { return (over > 0) & (over <= bearable); });
  }
}

// How a customer may be served, and where.
struct Ways {
  bool by_truck, by_drone;
  int only_route;  // or -1
  int radius;      // of the launches
  float enough;    // if the best place near by costs more, every route is priced
  float worth;     // a place must cost less
};

// All lanes get the same answer.
template <class Times>
DEVICE Place find_place(const Trial<Times>& trial, const RuinRecreateParams& params,
                        const int* near, const InsertionRequest& request, Ways ways) {
  const int routes = trial.subproblem.ledger().routes;
  Place best{Times::kMixed ? ways.worth : kNoPrice, 0, 0, -1};
  // After the routes near by, all of them may follow, from `first` on.
  for (int first = -kMostListed; first < routes; first += kMostListed) {
    Shortlist<Times> list{trial};
    const bool only = ways.only_route >= 0;
    trial.team.sync();
    if (first < 0 && !only)
      list.add_near(params, near, request.salt);
    else
      list.add_range(only ? ways.only_route : first,
                     only ? ways.only_route + 1 : lesser(first + kMostListed, routes));
    trial.team.sync();
    const int count = lesser(list.count, kMostListed);
    if (ways.by_truck) price_legs(trial, request, count, best);
    if (trial.model().drones() && ways.by_drone) {
      SortiePricing<Times> sorties(trial, request, first < 0 ? ways.radius : kHorizon,
                                   params.extra_landings, best);
      for (int rank = 0; rank < count; ++rank) {
        const int slot = trial.state.insertion.slots[rank];
        sorties.list_launches(slot, stretches_in(trial, slot));
      }
      best = sorties.price_launches();
    }
    if (only || (first < 0 && best.price < ways.enough)) break;
  }
  if (Times::kMixed && best.price == ways.worth) best.price = kNoPrice;
  return best;
}

}  // namespace fleet
