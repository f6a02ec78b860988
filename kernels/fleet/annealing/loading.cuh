// Reads a subproblem from its plan's row into a block's memory, and writes its routes back as
// genes. A thread does a route, or a customer, at a time.
#pragma once
#include "fleet/moves/setting.cuh"

namespace fleet {

// What a block reads its subproblem from.
struct Source {
  Decomposition plan;
  const int* activities;
  const int* near;
  int subproblem;

  DEVICE int routes() const {
    return plan.contents[subproblem].after - plan.contents[subproblem].first;
  }
  DEVICE int segment_number(int route) const {
    return plan.members[plan.contents[subproblem].first + route];
  }
  DEVICE Segment& segment(int route) const { return plan.segments[segment_number(route)]; }
  // A node's number in the subproblem, or -1. Another block may be numbering its own customers.
  DEVICE int stop_of(int node) const {
    return plan.memberships[node].subproblem == subproblem ? plan.memberships[node].stop : -1;
  }
};

// How many customers a subproblem has, up to the end of each class.
struct Census {
  int served, required, all;
};

// Lists the subproblem's unassigned customers, as long as there is room, in the order in which they
// are placed: those with a road, those that need stops to fly from, and those with prizes. `turn`
// says where in the plan's list to begin, and must be the same for siblings.
DEVICE Census take_census(Block block, const Fleet& fleet, const Source& source, u32 turn,
                          Dice dice, int* listed) {
  int size = 0, count = 0, required = 0;
  for (int route = block.lane; route < source.routes(); route += block.size)
    size += source.segment(route).size;
  size = block.sum(size);
  const int room = source.routes() ? source.plan.largest_subproblem - size : 0;
  const int* const unassigned = source.plan.unassigned;
  SHORT_LOOP
  for (int kind = 0; kind < 3 && unassigned[0]; ++kind) {
    const int earlier = required = count;
    for (int base = 0, first = below(turn, unassigned[0]); base < unassigned[0] && count < room;
         base += block.size) {
      const int at = base + block.lane,
                node = at < unassigned[0] ? unassigned[1 + (first + at) % unassigned[0]] : 0;
      const Customer& customer = fleet.customers[node];
      const int own = source.plan.memberships[node].subproblem == source.subproblem &&
                      kind == (customer.prize >= 0 && !customer.priority ? 2 : !customer.by_road);
      const int rank = count + block.sum_before(own);
      if (own && rank < room) listed[rank] = node;
      count = lesser(count + block.sum(own), room);
    }
    block.sync();
    for (int at = earlier + 1; block.lane == 0 && at < count; ++at)
      exchange(listed[at], listed[earlier + dice.random(at - earlier + 1)]);
  }
  const int served = size - kEnds * source.routes();
  return {served, served + required, served + count};
}

// gpu_brkga/search/fleet/layout.py bounds the `bytes` from the same sizes.
template <class Features>
DEVICE MemoryMap map_for(const Subproblem<Features>& subproblem, int customers, int routes,
                         int trials) {
  const int stops = customers + 2 * routes, activities = subproblem.first_of(stops);
  int used = 0;
  const auto allot = [&](int bytes) { return (used += (bytes + 15) & -16) - ((bytes + 15) & -16); };
  MemoryMap map{customers, routes};
  allot(activities * subproblem.activity_bytes());
  map.routes_in_solution = allot(routes * subproblem.route_bytes());
  map.solution_bytes = used, used = kHeaderBytes + stops * sizeof(Stop);
  map.parcels_at = allot(stops * subproblem.loads() * sizeof(Parcels));
  map.near_at = allot(customers * kNeighbours * sizeof(short));
  map.duties_at = allot(routes * sizeof(Duty));
  map.positions_at = allot(activities * sizeof(Position));
  map.claims_at = allot((activities + routes) * sizeof(u32));
  map.solution_at = allot(map.solution_bytes);
  map.trials_at = allot(trials * (sizeof(Trial) + map.solution_bytes));
  map.bytes = used;
  return map;
}

// A stop at a node, with the hours of a customer's node, or of node 0 for none.
template <class Solution>
DEVICE void load_stop(const Solution& solution, int stop, int node, int served) {
  const Customer& customer = solution.fleet.customers[served];
  const Location location = location_of(solution.problem, node);
  const int remoteness = solution.drive(location_of(solution.problem, 0), location);
  solution.stop(stop) = {location, customer.opens, customer.closes, customer.service, remoteness};
  SHORT_LOOP
  for (int load = 0; load < solution.loads(); ++load)
    solution.parcels(stop, load) = solution.fleet.parcels[served * solution.loads() + load];
}

// The delivery at a cut belongs to the earlier segment if it comes first, and else to the later.
template <class Solution>
DEVICE void load_ends(const Solution& solution, const Source& source, int route) {
  const Segment& segment = source.segment(route);
  const int start = solution.start_of(route), end = solution.end_of(route);
  solution.duty(route) = {source.segment_number(route),
                          segment.clock,
                          segment.deadline,
                          segment.share,
                          1 / to_float(segment.share),
                          segment.ended - segment.finish / segment.share,
                          solution.fleet.type_of[segment.truck],
                          !segment.from,
                          !segment.to};
  const bool delivers_first = solution.fleet.turn == kFirst;
  load_stop(solution, start, segment.from ? segment.from : solution.vehicle(route).start,
            delivers_first ? 0 : segment.from);
  load_stop(solution, end, segment.to ? segment.to : solution.vehicle(route).end,
            delivers_first ? segment.to : 0);
  SHORT_LOOP
  for (int load = 0; load < solution.loads(); ++load) {
    const Room room = source.plan.rooms[source.segment_number(route) * solution.loads() + load];
    solution.parcels(start, load) = {room.kept_at_start, 0},
                            solution.parcels(end, load) = {0, room.kept_at_end};
  }
  const int departure = solution.departure_of(route), finish = solution.finish_of(route);
  solution[departure].route = route;
  if (solution.has(kLabelled)) solution[departure].time = segment.clock;
  if (solution.has(kDrones))
    set_visit(solution, departure, kDepart, 0), set_visit(solution, finish, kDepart, 0);
}

// Numbers a route's customers from `stop` on, and links its activities.
template <class Solution>
DEVICE void load_route(const Solution& solution, const Source& source, int route, int stop) {
  const Segment& segment = source.segment(route);
  load_ends(solution, source, route);
  int tail = solution.departure_of(route);
  for (int at = segment.first; at < segment.after; ++at) {
    const int node = node_of(source.activities[at]);
    const Kind kind = kind_of(source.activities[at]);
    if (source.plan.segment_of[node] == kUnassigned ||
        (kind == kDeliver && solution.fleet.turn == kFirst))
      continue;
    const bool is_own = source.plan.segment_of[node] != kAtCut,
               is_second = kind == kDeliver || kind == kRecover;
    if (is_own && !is_second)
      load_stop(solution, stop, node, node), source.plan.memberships[node].stop = stop++;
    const int owner = is_own      ? source.stop_of(node)
                      : is_second ? solution.start_of(route)
                                  : solution.end_of(route);
    const int activity = solution.first_of(owner) + is_second;
    set_visit(solution, activity, kind, 0);
    solution.join(tail, activity), tail = activity;
  }
  if (solution.has(kDrones)) solution.join(tail, solution.finish_of(route));
  trace_route(solution, route);
  sum_route(solution, route, source.plan.rooms);
  note_positions(solution, route);
  relabel_route(solution, route);
}

// The memory has its map, and is otherwise zero.
template <class Solution>
DEVICE void load_subproblem(Block block, const Solution& solution, const Source& source,
                            Census census, const int* listed) {
  SHORT_LOOP
  for (int base = 0, numbered = 0; base < solution.routes(); base += block.size) {
    const int route = base + block.lane,
              served = route < solution.routes() ? source.segment(route).size - kEnds : 0;
    const int first = numbered + block.sum_before(served);
    if (route < solution.routes()) load_route(solution, source, route, first);
    numbered += block.sum(served);
  }
  Forgone forgone{};
  for (int stop = census.served + block.lane; stop < census.all; stop += block.size) {
    const int node = listed[stop - census.served];
    load_stop(solution, stop, node, node), source.plan.memberships[node].stop = stop;
    solution[solution.first_of(stop)].route = kUnassigned;
    forgone.add(solution.fleet.customers[node], 1);
  }
  const i64 prizes = block.sum(forgone.prizes);
  const int priority = block.sum(forgone.priority), missing = block.sum(forgone.missing);
  if (block.lane == 0) state_of(solution).forgone = {prizes, priority, missing};
  for (int stop = block.lane; stop < census.all; stop += block.size) {
    const int* const nodes = row_of(source.near, solution.node(stop), kNeighbours);
    short* const near = solution.near(stop);
    int count = 0;
    for (int rank = 0; rank < kNeighbours; ++rank)
      count += (near[count] = source.stop_of(nodes[rank])) >= 0;
    for (; count < kNeighbours; ++count) near[count] = stop;
  }
}

template <class Solution>
DEVICE void save_route(const Solution& solution, Segment& segment, int route, int* genes,
                       int first) {
  const int truck_gene = gene_of_truck(solution.fleet, segment.truck), end = solution.end_of(route);
  int after = first;
  if (!segment.from) genes[after++] = truck_gene;
  for (int at = solution.departure_of(route); at != solution.finish_of(route);) {
    at = solution.next(at);
    const int stop = solution.owner_of(at);
    const Kind kind = solution.kind(at);
    if (stop == end && kind != kArrive) break;
    if (stop == end && !segment.to) {
      genes[after++] = truck_gene + 1;
      continue;
    }
    genes[after++] = gene_of(activity_of(solution.node(stop), kind));
    if (kind == kArrive && solution.fleet.turn == kFirst)
      genes[after++] = gene_of(activity_of(solution.node(stop), kDeliver));
  }
  segment.result_first = first, segment.result_after = after;
}

template <class Solution>
DEVICE void save_routes(Block block, const Solution& solution, const Source& source) {
  SHORT_LOOP
  for (int base = 0, used = 2 * source.subproblem * source.plan.largest_subproblem;
       base < solution.routes(); base += block.size) {
    const int route = base + block.lane,
              room = route < solution.routes() ? 2 * (solution.route(route).served + kEnds) : 0;
    const int first = used + block.sum_before(room);
    if (room) save_route(solution, source.segment(route), route, source.plan.results, first);
    used += block.sum(room);
  }
}

}  // namespace fleet
