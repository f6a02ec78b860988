// Reads a district's routes from its plan's events, and writes them back as results.
#pragma once
#include "fleet/routes.cuh"

namespace fleet {

template <class Times>
DEVICE void load_route(const Routes<Times>& district, const Shares& shares, const int* row,
                       int number, int segment_number) {
  const Segment& segment = shares.segments[segment_number];
  const Fleet& fleet = district.fleet;
  Event* events = district.events;
  Route& route = district.routes[number];
  const int own = district.customers + kEnds * number;
  route = Route{};
  route.start = 2 * own, route.end = 2 * own + 2, route.last = 2 * own + 4;
  route.segment = segment_number, route.opens = !segment.from, route.closes = !segment.to;
  route.share = segment.share, route.per_share = 1.f / segment.share,
  route.capacity = segment.capacity;
  route.offset = segment.ended - segment.finish / segment.share;
  district.nodes[own] = segment.from, district.nodes[own + 1] = segment.to,
  district.nodes[own + 2] = 0;

  Event &start = events[route.start], &finish = events[route.last];
  start = finish = Event{};
  start.deadline = kHorizon - 1, start.time = segment.clock, start.place = segment.from;
  finish.kind = kFinish, finish.deadline = finish.latest = segment.deadline;
  start.route = finish.route = number;
  district.join(route.start, route.last);
  for (int at = segment.first + route.opens; at < segment.after; ++at) {
    const int node = node_of(row[at]), kind = node ? kind_of(row[at]) : kArrive;
    const bool ends = !node || node == segment.to, starts = node && node == segment.from;
    if (!ends && !starts && shares.homes[node].segment != segment_number) continue;
    if (kind == kDeliver && fleet.turn == kFirst) continue;
    const int pair = ends ? own + 1 : starts ? own : shares.homes[node].local;
    const int event = 2 * pair + kind % 2;
    if (node) district.nodes[pair] = node;
    district.link(event, finish.previous, static_cast<Kind>(kind));
    if (kind == kArrive) events[event].place = node ? node : fleet.end;
    if (kind <= kDeliver)
      district.set_visit(event, node && (kind == kDeliver || fleet.turn == kFirst));
  }
  district.survey(number);
  district.label_forward(route, route.start);
  district.label_backward(route, route.last);
}

template <class Times>
DEVICE void save_routes(const Routes<Times>& district, const Shares& shares, int offset) {
  int* results = shares.results;
  for (int number = 0; number < district.count; ++number) {
    const Route& route = district.routes[number];
    Segment& segment = shares.segments[route.segment];
    segment.result_first = offset;
    if (route.opens) results[offset++] = kStartRoute;
    for (int at = district.events[route.start].next; at != route.last;
         at = district.events[at].next) {
      const int node = district.nodes[at / 2], kind = district.events[at].kind;
      results[offset++] = node ? event_of(node, kind) : kEndRoute;
      if (node && kind == kArrive && district.fleet.turn == kFirst)
        results[offset++] = event_of(node, kDeliver);
    }
    segment.result_after = offset;
  }
}

// Each customer's neighbours within the district, nearest first, and then -1.
template <class Times>
DEVICE void find_near(Team team, const Routes<Times>& district, const Shares& shares,
                      const int* all_near, short* near) {
  for (int pair = team.lane; pair < district.customers; pair += team.size) {
    const int* nodes = row_of(all_near, district.nodes[pair], kNeighbours);
    int count = 0;
    for (int rank = 0; rank < kNeighbours; ++rank) {
      const int node = nodes[rank], local = shares.homes[node].local;
      if (local < district.customers && local != pair && district.nodes[local] == node)
        near[pair * kNeighbours + count++] = local;
    }
    while (count < kNeighbours) near[pair * kNeighbours + count++] = -1;
  }
}

}  // namespace fleet
