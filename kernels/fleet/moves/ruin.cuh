// Removes strings of customers near a seed customer, as in Christiaens and Vanden Berghe's SISR,
// and decides in what order and by what means they go back.
#pragma once
#include "common/random.cuh"
#include "fleet/moves/setting.cuh"

namespace fleet {

// Removes about `length` customers that follow each other, with `stop` among them. Half the time,
// some in the middle stay.
template <class Draft>
DEVICE void remove_string(const Draft& draft, int stop, int length, Dice& dice) {
  const int route = draft.route_of(stop), departure = draft.departure_of(route),
            finish = draft.finish_of(route);
  draft.edit_route(route);
  const u32 bits = dice.word();
  int kept = length == 1 || bits & 1 ? 0 : bits & 2 ? 1 : 1 + (bits >> 2 & 7);
  const int gap = 1 + below(bits, length - 1);
  int at = draft.first_of(stop), ahead = length + kept - dice.random(length + kept),
      back = length + kept;
  // A string that would pass the end of the route begins earlier.
  for (int later = at; ahead && later != finish; later = draft.next(later))
    ahead -= draft.serves(later), back -= draft.serves(later);
  for (; back > 0 && draft.previous(at) != departure; back -= draft.serves(at))
    at = draft.previous(at);
  for (int taken = 0; taken < length && at != finish; at = draft.next(at)) {
    if (!draft.serves(at) || draft[at].route < 0) continue;
    if (taken == gap && kept > 0) {
      --kept;
      continue;
    }
    const int room = draft.room();
    if (!draft.remove(draft.owner_of(at))) return;
    taken += room - draft.room();
  }
}

// Takes about `wanted` more customers out, in strings through the seed and its neighbours.
template <class Draft>
DEVICE void remove_strings(Team team, const Draft& draft, const RoundParameters& parameters,
                           Dice& dice, int seed, int wanted) {
  const bool same_route = dice.chance(parameters.same_route_rate) || draft.routes() == 1;
  const int longest =
      lesser(1 + dice.random(2 * parameters.longest_string), parameters.longest_string);
  const int room = greater(draft.room() - wanted, 0);
  const short* const near = draft.near(seed);
  u32 ruined = 0;  // a bit for each route, by the remainder of its number
  for (int rank = -1; draft.room() > room; ++rank) {
    rank = first_where(team, rank, kNeighbours, [&](int one) {
      const int route = draft.route_of(one < 0 ? seed : near[one]);
      return route >= 0 && (same_route || !(ruined >> (route & 31) & 1));
    });
    if (rank == kNeighbours) return;
    const int stop = rank < 0 ? seed : near[rank], route = draft.route_of(stop);
    const int length = lesser(1 + dice.random(lesser<int>(longest, draft.route(route).served)),
                              draft.room() - room);
    ruined |= 1u << (route & 31);
    Dice own = dice.branch(0);
    alone(team, [&] { remove_string(draft, stop, length, own); });
  }
}

// Adds some of the unassigned customers near the seed to those that the round inserts.
template <class Draft>
DEVICE void revive_near(Team team, const Draft& draft, Dice& dice, int seed) {
  constexpr int kMostRevived = 12;
  const short* const near = draft.near(seed);
  const u32 half = dice.word(), skips = half & dice.word();
  int wanted = 1 + dice.random(kMostRevived);
  SHORT_LOOP
  for (int rank = -1; wanted-- && draft.room(); ++rank) {
    rank = first_where(team, rank, kNeighbours, [&](int one) {
      return (one < 0 || !(skips >> one & 1)) &&
             draft.route_of(one < 0 ? seed : near[one]) == kUnassigned;
    });
    if (rank == kNeighbours) return;
    alone(team, [&] { draft.revive(rank < 0 ? seed : near[rank]); });
  }
}

// What it costs to leave a customer unassigned.
DEVICE float worth_of(const Customer& customer, const Weights& weights) {
  Forgone forgone{};
  forgone.add(customer, 1);
  return weights.value_of(forgone);
}

// The lowest goes back first. The rules and their odds are SISR's, with those of the optional stops
// added.
template <class Draft>
DEVICE int key_of(const Draft& draft, int stop, int rule) {
  const Stop& own = draft.stop(stop);
  if (rule < 0) return -(bits_of(worth_of(draft.customer(stop), state_of(draft).weights)) >> 3);
  return rule < 4    ? 0
         : rule < 8  ? -draft.parcels(stop, 0).dropped / 4
         : rule < 10 ? -own.remoteness
         : rule < 11 ? own.remoteness
         : rule < 13 ? own.closes - own.opens
                     : own.closes;
}

// Orders the removed customers. A greedy choice would give a free drone to the first of them, so
// some must go back by truck, and those go first.
template <class Draft>
DEVICE void line_up(Team team, const Draft& draft, const RoundParameters& parameters, Dice& dice) {
  Trial& trial = draft.trial;
  const int by_worth =
      draft.has(kOptionalStops) && (trial.forgone.prizes || trial.forgone.priority) ? 5 : 0;
  const int rule = dice.random((draft.has(kWindows) ? 14 : 11) + by_worth) - by_worth;
  const bool stops_first = draft.has(kDrones) && dice.random(8);
  const int count = trial.removed_count;
  int* const keys = reinterpret_cast<int*>(trial.scratch);
  SHORT_LOOP
  for (int at = team.lane; at < count; at += Team::size) {
    Removed& removed = trial.removed[at];
    Dice own = dice.branch(at);
    int key = key_of(draft, removed.stop, rule) + static_cast<int>(own.word() >> 20);
    if (draft.has(kDrones)) {
      const Customer& customer = draft.customer(removed.stop);
      const bool was_driven = removed.before >= 0 && !draft.is_flown(removed.stop);
      const bool stays = own.chance(parameters.driven_stay_rate * (was_driven ? 1 : 0.25f));
      removed.by_truck_only = customer.by_road && (customer.hover < 0 || stays);
      if (stops_first) key += 3 * kHorizon * (removed.by_truck_only ? -1 : customer.by_road);
    }
    // No two are equal, since the low bits are the place.
    keys[at] = (key & -kMostRemoved) | at;
  }
  team.sync();
  SHORT_LOOP
  for (int at = team.lane; at < count; at += Team::size) {
    int place = 0;
    for (int other = 0; other < count; ++other) place += keys[other] < keys[at];
    trial.order[place] = at;
  }
  team.sync();
}

}  // namespace fleet
