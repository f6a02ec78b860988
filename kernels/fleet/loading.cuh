// Reads a subproblem's routes from its plan's events, and writes them back as genes.
#pragma once
#include "common/random.cuh"
#include "fleet/subproblem.cuh"

namespace fleet {

template <class Times>
DEVICE void load_route(Team team, const Subproblem<Times>& subproblem, const Shares& shares,
                       const int* row, int number, int segment_number) {
  Segment& segment = shares.segments[segment_number];
  Route& route = subproblem.routes()[number];
  alone(team, [&] {
    route = Route{};
    subproblem.allot(route, 2 * segment.size);
    route.clock = segment.clock, route.deadline = segment.deadline;
    route.capacity = segment.weight.limit, route.volume_limit = segment.volume.limit;
    route.share = segment.share, route.vehicle = subproblem.model.fleet.type_of[segment.truck];
    route.offset = segment.ended - segment.finish / segment.share;
    route.number = number, route.segment = &segment;
    route.opens = !segment.from, route.closes = !segment.to;
  });
  subproblem.model.read_events(team, route, segment.from, row + segment.first,
                               segment.after - segment.first,
                               [&](int node) { return shares.segment_of[node] != kWaiting; });
  subproblem.model.survey(team, route);
  subproblem.model.relabel(team, route, 1, route.count - 1);
  subproblem.house(team, route);
  int count = subproblem.ledger().customers;
  SHORT_LOOP
  for (int base = 1; base < route.count; base += Team::size) {
    const int at = base + team.lane;
    const bool serves = at < route.count && route.serves(at);
    const u32 votes = team.vote(serves);
    if (serves)
      subproblem.customers()[count + count_before(team, votes)] = node_of(route[kEvent][at]);
    count += count_bits(votes);
  }
  alone(team,
        [&] { subproblem.ledger().customers = count, subproblem.count_violations(route, 1); });
}

// Takes those of the plan's waiting customers that belong here, as long as there is `room`. They
// are placed from the back, and those with no road come first, since they need stops to fly from.
template <class Times>
DEVICE void load_waiting(Team team, const Subproblem<Times>& subproblem, const Shares& shares,
                         int room, Stream stream) {
  Ledger& ledger = subproblem.ledger();
  int* const waiting = subproblem.waiting();
  int count = 0;
  SHORT_LOOP
  for (int base = 1; base <= shares.waiting[0] && count < room; base += Team::size) {
    const int node = base + team.lane <= shares.waiting[0] ? shares.waiting[base + team.lane] : 0;
    const bool own =
        shares.homes[node].subproblem == subproblem.number && !subproblem.model.is_optional(node);
    const u32 votes = team.vote(own);
    const int rank = count + count_before(team, votes);
    if (own && rank < room) waiting[rank] = subproblem.customers()[ledger.customers + rank] = node;
    count = lesser(count + count_bits(votes), room);
  }
  alone(team, [&] {
    ledger.waiting = ledger.placing = count, ledger.customers += count;
    for (int at = 1; at < count; ++at)
      exchange(waiting[at], waiting[below(static_cast<u32>(stream.at(at)), at + 1)]);
    for (int at = 0, front = 0; at < count; ++at) {
      if (!subproblem.model.fleet.customers[waiting[at]].by_road)
        exchange(waiting[at], waiting[front++]);
    }
  });
}

// Takes the optional customers that belong here, as long as there is `room`, from the one at `turn`
// in the plan's list on. Returns how many.
template <class Times>
DEVICE int load_unserved(Team team, const Subproblem<Times>& subproblem, const Shares& shares,
                         int room, u32 turn) {
  Ledger& ledger = subproblem.ledger();
  const int listed = shares.waiting[0];
  Forgone forgone{};
  int count = 0;
  SHORT_LOOP
  for (int base = 0, first = below(turn, listed); base < listed && count < room;
       base += Team::size) {
    const int at = base + team.lane;
    const int node = at < listed ? shares.waiting[1 + (first + at) % listed] : 0;
    const bool own =
        shares.homes[node].subproblem == subproblem.number && subproblem.model.is_optional(node);
    const u32 votes = team.vote(own);
    const int rank = count + count_before(team, votes);
    if (own && rank < room) {
      subproblem.customers()[ledger.customers + rank] = node;
      subproblem.unhouse(node, kUnserved);
      forgone.add(subproblem.model.fleet.requests[node]);
    }
    count = lesser(count + count_bits(votes), room);
  }
  forgone = {team.sum(forgone.prizes), team.sum(forgone.priority)};
  alone(team, [&] { ledger.customers += count, ledger.forgone = forgone; });
  return count;
}

template <class Times>
DEVICE void save_routes(Team team, const Subproblem<Times>& subproblem, const Shares& shares,
                        int offset) {
  const Fleet& fleet = subproblem.model.fleet;
  for (int number = 0; number < subproblem.ledger().routes; ++number) {
    const Route& route = subproblem.routes()[number];
    Segment& segment = *route.segment;
    const int first = offset, truck_gene = 2 * (fleet.count + segment.truck) + 1;
    const int* const events = route[kEvent];
    SHORT_LOOP
    for (int base = !route.opens, after = route.count - 1; base < after; base += Team::size) {
      const int at = base + team.lane, event = at < after ? events[at] : kFinish;
      const bool delivers = node_of(event) && kind_of(event) == kArrive && fleet.turn == kFirst;
      const u32 twos = team.vote(delivers);
      int* const genes = shares.results + offset + team.lane + count_before(team, twos);
      if (at < after) genes[0] = node_of(event) ? gene_of(event) : truck_gene + (at > 0);
      if (delivers) genes[1] = gene_of(event) + 1;
      offset += lesser(after - base, Team::size) + count_bits(twos);
    }
    if (team.lane == 0) segment.result_first = first, segment.result_after = offset;
  }
}

}  // namespace fleet
