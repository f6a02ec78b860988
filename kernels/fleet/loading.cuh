// Reads a part's routes from its plan's events, and writes them back as results.
#pragma once
#include "fleet/routes.cuh"

namespace fleet {

template <class Times>
DEVICE void load_route(const Routes<Times>& part, const Shares& shares, const int* row, int number,
                       int piece_number) {
  const RoutePiece& piece = shares.pieces[piece_number];
  const Fleet& fleet = part.fleet;
  Event* events = part.events;
  Route& route = part.routes[number];
  const int own = part.customers + kEnds * number;
  route = Route{};
  route.start = 2 * own, route.end = 2 * own + 2, route.last = 2 * own + 4;
  route.piece = piece_number, route.opens = !piece.from, route.closes = !piece.to;
  route.share = piece.share, route.per_share = 1.f / piece.share, route.capacity = piece.capacity;
  route.offset = piece.ended - piece.finish / piece.share;
  part.nodes[own] = piece.from, part.nodes[own + 1] = piece.to, part.nodes[own + 2] = 0;

  Event &start = events[route.start], &finish = events[route.last];
  start = finish = Event{};
  start.deadline = kHorizon - 1, start.time = piece.clock, start.place = piece.from;
  finish.kind = kFinish, finish.deadline = finish.latest = piece.deadline;
  start.route = finish.route = number;
  part.join(route.start, route.last);
  for (int at = piece.first + route.opens; at < piece.after; ++at) {
    const int node = node_of(row[at]), kind = node ? kind_of(row[at]) : kArrive;
    const bool ends = !node || node == piece.to, starts = node && node == piece.from;
    if (!ends && !starts && shares.homes[node].piece != piece_number) continue;
    if (kind == kDeliver && fleet.turn == kFirst) continue;
    const int pair = ends ? own + 1 : starts ? own : shares.homes[node].local;
    const int event = 2 * pair + kind % 2;
    if (node) part.nodes[pair] = node;
    part.link(event, finish.previous, static_cast<Kind>(kind));
    if (kind == kArrive) events[event].place = node ? node : fleet.end;
    if (kind <= kDeliver) part.set_visit(event, node && (kind == kDeliver || fleet.turn == kFirst));
  }
  part.survey(number);
  part.label_forward(route, route.start);
  part.label_backward(route, route.last);
}

template <class Times>
DEVICE void save_routes(const Routes<Times>& part, const Shares& shares, int offset) {
  int* results = shares.results;
  for (int number = 0; number < part.count; ++number) {
    const Route& route = part.routes[number];
    RoutePiece& piece = shares.pieces[route.piece];
    piece.result_first = offset;
    if (route.opens) results[offset++] = kStartRoute;
    for (int at = part.events[route.start].next; at != route.last; at = part.events[at].next) {
      const int node = part.nodes[at / 2], kind = part.events[at].kind;
      results[offset++] = node ? event_of(node, kind) : kEndRoute;
      if (node && kind == kArrive && part.fleet.turn == kFirst)
        results[offset++] = event_of(node, kDeliver);
    }
    piece.result_after = offset;
  }
}

// Each customer's neighbours within the part, nearest first, and then -1.
template <class Times>
DEVICE void find_near(Team team, const Routes<Times>& part, const Shares& shares,
                      const int* all_near, short* near) {
  for (int pair = team.lane; pair < part.customers; pair += team.size) {
    const int* nodes = row_of(all_near, part.nodes[pair], kNeighbours);
    int count = 0;
    for (int rank = 0; rank < kNeighbours; ++rank) {
      const int node = nodes[rank], local = shares.homes[node].local;
      if (local < part.customers && local != pair && part.nodes[local] == node)
        near[pair * kNeighbours + count++] = local;
    }
    while (count < kNeighbours) near[pair * kNeighbours + count++] = -1;
  }
}

}  // namespace fleet
