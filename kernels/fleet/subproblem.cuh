// A subproblem as it stands between two steps. Rounds only read it, and work on drafts of its
// routes, so that several can be tried at once.
#pragma once
#include "common/random.cuh"
#include "fleet/model.cuh"
#include "fleet/objective.cuh"
#include "fleet/stretches.cuh"

// The memory of each slot, as offsets in words. See gpu_brkga/search/fleet/layout.py.
struct Storage {
  int* words;
  int words_each;
  int lists_at;  // after the ledger and the routes: the customers, those that wait, foci and offers
  int stores_at;  // two stores for the routes' events, which take turns
  int store_words;
  int drafts_at;  // for each trial
  int draft_words;
};

namespace fleet {

struct alignas(16) Ledger {
  Weights weights;
  Forgone forgone;
  Stream stream;  // kept here, since the kernel has no registers to spare
  i64 best;       // the cost of the routes that were last saved
  int outdated;   // whether any feasible routes may replace those
  int routes, customers, waiting, foci;
  int placing;   // how many steps at the start place one customer each
  int reviving;  // how many of those try the unserved customers, which end the list
  int offers;    // how many routes are priced wherever a customer is: see `list_offers`
  int spare;     // an unused route, or -1
  int violator;  // a route that is late or overloaded, or -1
  int late_routes, heavy_routes, late_steps, heavy_steps;
  int merging;        // whether accepted trials wait for `merge_changes`
  int store, stored;  // which store is in use, and how many of its words
};

template <class Times>
struct Subproblem {
  Model<Times> model;
  const Storage& storage;
  int* words;
  Home* homes;
  int number;

  DEVICE Ledger& ledger() const { return *reinterpret_cast<Ledger*>(words); }
  DEVICE Route* routes() const { return reinterpret_cast<Route*>(&ledger() + 1); }
  DEVICE int list_length() const { return (storage.stores_at - storage.lists_at) / 4; }
  DEVICE int* customers() const { return words + storage.lists_at; }
  DEVICE int* waiting() const { return customers() + list_length(); }
  DEVICE int* foci() const { return waiting() + list_length(); }
  DEVICE int* offers() const { return foci() + list_length(); }

  // Another block may be changing the homes of its own customers, so the depot's stands in for
  // them.
  DEVICE const Home& home_of(int node) const {
    return homes[node & -(homes[node].subproblem == number)];
  }
  // A customer's route, or kUnserved, or kWaiting if it waits or belongs elsewhere.
  DEVICE int route_of(int node) const { return home_of(node).route; }

  // Gives a route room for so many events, and for a few more.
  DEVICE void allot(Route& route, int events) const {
    route.fields = words + storage.stores_at + ledger().store * storage.store_words;
    route.fields += ledger().stored, route.room = room_for(events + 4);
    ledger().stored += route.room * model.fields().after;
  }

  // Makes sure that routes of so many words can be allotted, by packing all into the other store.
  DEVICE void make_room(Team team, int needed) const {
    if (ledger().stored + needed <= storage.store_words) return;
    alone(team, [&] { ledger().store ^= 1, ledger().stored = 0; });
    for (int number = 0; number < ledger().routes; ++number) {
      Route& route = routes()[number];
      const Route old = route;
      alone(team, [&] { allot(route, route.count); });
      move_events(team, model.fields(), old, 0, route, 0, old.count);
    }
  }

  // Puts a draft in the place of its route.
  DEVICE void replace(Team team, const Route& draft) const {
    Route& route = routes()[draft.number];
    const bool outgrown = draft.count + kPadding > route.room;
    if (outgrown) make_room(team, room_for(draft.count + 4) * model.fields().after);
    alone(team, [&] {
      count_violations(route, -1), count_violations(draft, 1);
      int* const fields = route.fields;
      const int room = route.room;
      route = draft, route.fields = fields, route.room = room;
      if (outgrown) allot(route, draft.count);
    });
    move_events(team, model.fields(), draft, 0, route, 0, draft.count);
    house(team, route);
  }

  DEVICE void count_violations(const Route& route, int sign) const {
    if (route.unused()) return;
    ledger().late_routes += sign * (route.time_warp > 0);
    ledger().heavy_routes += sign * (route.overload() > 0);
  }
  DEVICE static bool violates(const Route& route) {
    return !route.unused() && (route.time_warp > 0 || route.overload() > 0);
  }

  // Tells a route's customers where they are.
  DEVICE void house(Team team, Route& stored) const {
    alone(team, [&] { stored.stretch_bits = stretch_bits_for(stored.count); });
    const Route route = stored;
    // In coarse units, whose sums are exact.
    int load = 0;
    SHORT_LOOP
    for (int base = 1; base < route.count - 1; base += Team::size) {
      const int at = base + team.lane;
      const int node = at < route.count && route.serves(at) ? node_of(route[kEvent][at]) : 0;
      const int weight = model.fleet.customers[node].weight >> kCoarseLoadBits;
      load += team.sum_before(weight) + weight;
      if (node) {
        Home& home = homes[node];
        home.route = route.number, home.at = at, home.load = load;
        home.stretches = stretches_of(route, at - 2, at + (model.drones() ? 5 : 2));
      }
      load = last_lanes(team, load);
    }
    team.sync();
  }

  // Tells a customer that it has no route. One lane does it.
  DEVICE void unhouse(int node, int state) const {
    homes[node].route = state, homes[node].stretches = 0;
  }

  // Lists every station in use, and an unused vehicle of each type. One lane does it.
  DEVICE void list_offers() const {
    const bool few_types = model.fleet.types <= 64;
    u64 offered = 0;
    int count = 0;
    SHORT_LOOP
    for (int number = 0, previous = -1; number < ledger().routes; ++number) {
      const Route& route = routes()[number];
      if (route.unused()) {
        if (few_types ? offered >> route.vehicle & 1 : route.vehicle == previous) continue;
        offered |= 1ULL << (route.vehicle & 63), previous = route.vehicle;
      } else if (!model.is_station(route)) {
        continue;
      }
      offers()[count++] = number;
    }
    ledger().offers = count;
  }

  // Finds an unused truck and a route that violates a constraint, unless those known still are.
  DEVICE void take_note(Team team, bool trucks_changed) const {
    const Ledger& known = ledger();
    const Route* const all = routes();
    int spare = known.spare, violator = known.violator;
    if (trucks_changed)
      spare = first_where(team, 0, known.routes, [&](int at) { return all[at].unused(); });
    if (!known.late_routes && !known.heavy_routes)
      violator = -1;
    else if (violator < 0 || !violates(all[violator]))
      violator = first_where(team, 0, known.routes, [&](int at) { return violates(all[at]); });
    alone(team, [&] {
      ledger().spare = spare < known.routes ? spare : -1, ledger().violator = violator;
      if (model.kMixed && trucks_changed) list_offers();
    });
  }

  // What the routes would cost as a plan.
  DEVICE i64 cost(Team team) const {
    const int count = ledger().routes;
    Totals totals;
    SHORT_LOOP
    for (int number = team.lane; number < count; number += Team::size) {
      const Route& route = routes()[number];
      if (route.unused()) continue;
      const i64 finish = static_cast<i64>(route.share) * (route.finish - route.offset);
      totals.violation += route.time_warp + route.overload(), totals.travel += route.travel;
      totals.finishes += route.finish;
      totals.makespan = greater<i64>(totals.makespan, lesser<i64>(finish, kHorizon));
    }
    totals = {team.sum(totals.violation), team.sum(totals.travel), team.sum(totals.finishes),
              team.most(totals.makespan), ledger().waiting};
    if (model.kMixed)
      totals.travel += ledger().forgone.prizes, totals.priority = ledger().forgone.priority;
    // Segments that run side by side add up.
    if (model.fleet.trucks == 1 && count > 1)
      totals.makespan = lesser<i64>(totals.finishes / count, kHorizon);
    return totals.cost(model.fleet);
  }
};

}  // namespace fleet
