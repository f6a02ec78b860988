// Removes strings of customers near a seed customer, as in Christiaens and Vanden Berghe's SISR,
// and decides in what order and by what means they go back.
#pragma once
#include "fleet/trial.cuh"

namespace fleet {

// Marks about `length` customers that follow each other, with the one at `at` among them. Now and
// then some in the middle stay. One lane does it.
template <class Times>
DEVICE auto mark_string(const Trial<Times>& trial, Route& draft, int at, int length,
                        bool sorties_only, Bits bits) {
  const bool splits = bits.take(1) && length > 1, widely = bits.take(1);
  const int more = bits.take(3);
  int kept = !splits ? 0 : widely ? 1 + more : 1;
  const int gap = 1 + bits.pick(greater(length - 1, 1));
  int back = bits.pick(length + kept);
  if (trial.model().drones()) {
    while (back && at > 1) back -= draft.serves(--at);
  } else {
    at = greater(lesser(at - back, draft.end - length - kept), 1);
  }
  typename Trial<Times>::Range marked;
  for (int taken = 0; taken < length && trial.room() > 0 && at < draft.count; ++at) {
    if (!draft.serves(at) || draft[kEvent][at] & trial.kMarked) continue;
    if (sorties_only && draft.kind(at) != kLaunch) {
      ++taken;
    } else if (taken == gap && kept > 0) {
      --kept;
    } else {
      const int pending = trial.state.pending;
      trial.mark_customer(draft, at, marked);
      taken += trial.state.pending - pending;
    }
  }
  return marked;
}

// Takes about `wanted` more customers out, in strings through the seed and its neighbours.
template <class Times>
DEVICE void remove_strings(const Trial<Times>& trial, const RuinRecreateParams& params, Dice& dice,
                           const int* near, int seed, int wanted) {
  const Subproblem<Times>& subproblem = trial.subproblem;
  const TrialState& state = trial.state;
  const Team team = trial.team;
  const bool same_route = dice.chance(params.same_route_rate) || subproblem.ledger().routes == 1;
  const bool sorties_only = trial.model().drones() && dice.chance(params.sorties_only_rate);
  const int longest = lesser(1 + dice.random(2 * params.longest_string), params.longest_string);
  wanted = lesser(wanted + state.pending, kMostRemoved);
  // A tail may have changed its route, so the customers of drafts are looked for in each.
  const int reshaped = state.count;
  u64 ruined = 0;  // a bit for each route, by the remainder of its number
  const auto node_at = [&](int rank) { return rank < 0 ? seed : near[rank]; };
  for (int rank = -1; state.pending < wanted && state.count < kMostDrafts - 2; ++rank) {
    rank = first_where(team, rank, kNeighbours, [&](int one) {
      const int number = subproblem.route_of(node_at(one));
      return number >= 0 && (same_route || !(ruined >> (number & 63) & 1));
    });
    if (rank == kNeighbours) return;
    const int node = node_at(rank), number = subproblem.homes[node].route;
    int slot = trial.slot_of(number), at = subproblem.homes[node].at;
    if (slot < kMostDrafts) {
      at = position_of(team, state.drafts[slot], node);
      if (at == state.drafts[slot].count && reshaped == 2 && slot < 2)
        at = position_of(team, state.drafts[slot ^= 1], node);
      if (at == state.drafts[slot].count) continue;
    }
    ruined |= 1ULL << (number & 63);
    Route& draft = trial.draft_of(slot);
    const int length =
        lesser(1 + dice.random(lesser(longest, draft.served)), wanted - state.pending);
    const Bits bits{dice.word()};
    typename Trial<Times>::Range marked;
    alone(team, [&] { marked = mark_string(trial, draft, at, length, sorties_only, bits); });
    trial.erase(draft, marked);
  }
}

// Adds up to `wanted` of the unserved customers near the seed to those that the round inserts.
// `skips` has a bit for each neighbour that is passed over.
template <class Times>
DEVICE void revive(const Trial<Times>& trial, const int* near, int seed, int wanted, u32 skips) {
  const auto node_at = [&](int rank) { return rank < 0 ? seed : near[rank]; };
  SHORT_LOOP
  for (int rank = -1; wanted-- && trial.room() > 0; ++rank) {
    rank = first_where(trial.team, rank, kNeighbours, [&](int one) {
      const bool skipped = one >= 0 && (near[one] == seed || skips >> one & 1);
      return !skipped && trial.subproblem.route_of(node_at(one)) == kUnserved;
    });
    if (rank == kNeighbours) return;
    alone(trial.team, [&] {
      trial.state.ruin.removed[trial.state.pending++] = {node_at(rank), false, true};
      trial.state.forgone.add(trial.model().fleet.requests[node_at(rank)], -1);
    });
  }
}

// Sorts the removed customers into the queue, whose last goes back first. A greedy choice would
// give a free drone to the first customer, so some are kept on the truck.
template <class Times>
DEVICE void line_up(const Trial<Times>& trial, const RuinRecreateParams& params, Dice& dice) {
  const Fleet& fleet = trial.model().fleet;
  TrialState& state = trial.state;
  // One order is drawn, each with the chance of its weight.
  const int by_chance = params.order_by_chance, by_weight = by_chance + params.order_by_weight;
  const int far_first = by_weight + params.order_far_first;
  const int near_first = far_first + params.order_near_first;
  const int by_width = near_first + params.order_by_width;
  const int rule =
      dice.random(fleet.has_windows ? by_width + params.order_by_deadline : near_first);
  const bool stops_first = fleet.drones && dice.chance(params.stops_first_rate);
  const bool by_worth =
      Times::kMixed && params.most_revived && dice.chance(params.order_by_worth_rate);
  const Stream noise{dice.word()};
  const int count = state.pending;
  SHORT_LOOP
  for (int at = trial.team.lane; at < count; at += Team::size) {
    Pending& next = state.ruin.removed[at];
    const Customer& customer = fleet.customers[next.node];
    Bits bits{noise.at(at)};
    const int distance =
        rule >= by_weight && rule < near_first ? trial.model().drive(0, next.node) : 0;
    const int key = by_worth            ? -(bits_of(trial.worth_of(next.node)) >> 3)
                    : rule < by_chance  ? 0
                    : rule < by_weight  ? -customer.weight / 4
                    : rule < far_first  ? -distance
                    : rule < near_first ? distance
                    : rule < by_width   ? customer.closes - customer.opens
                                        : customer.closes;
    const float share = next.by_truck_only ? params.driven_stay_rate : params.flown_to_truck_rate;
    const bool grounded = bits.take(16) * 0x1p-16f < share;
    next.by_truck_only = customer.by_road && (customer.hover < 0 || grounded);
    const int group = !stops_first ? 0 : next.by_truck_only ? -1 : customer.by_road;
    // No two are equal, since the low bits are the place.
    state.ruin.keys[at] =
        ((key + static_cast<int>(bits.take(12)) + 3 * kHorizon * group) & ~63) | at;
  }
  trial.team.sync();
  SHORT_LOOP
  for (int at = trial.team.lane; at < count; at += Team::size) {
    int place = 0;
    for (int other = 0; other < count; ++other)
      place += state.ruin.keys[other] > state.ruin.keys[at];
    state.queue[place] = state.ruin.removed[at];
  }
  trial.team.sync();
}

}  // namespace fleet
