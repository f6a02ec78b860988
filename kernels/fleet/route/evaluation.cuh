// Works a route out from the order of its activities. One lane does a route.
#pragma once
#include "fleet/constraints/all.cuh"

namespace fleet {

// Gives a truck's activity its kind and its timing.
template <class Solution>
DEVICE void set_visit(const Solution& solution, int at, Kind kind, int leg) {
  const int stop = solution.owner_of(at);
  const bool delivers = kind == (solution.fleet.turn == kFirst ? kArrive : kDeliver);
  Time::set_timing(solution, at,
                   delivers ? timing_of_delivery(solution.stop(stop), leg) : timing_of_leg(leg));
  if (solution.has(kDrones)) solution[at].kind = kind, solution[at].place = stop;
}

// Works out each activity's route, place and lead, and times the sorties.
template <class Solution>
DEVICE void trace_route(const Solution& solution, int route) {
  const int finish = solution.finish_of(route);
  i64 driving = 0, flying = 0;
  for (int at = solution.departure_of(route), place = solution.start_of(route), aloft = 0;
       at != finish;) {
    at = solution.next(at);
    Activity& activity = solution[at];
    const Kind kind = solution.kind(at);
    activity.route = route;
    if (kind == kArrive) {
      driving += activity.lead = solution.drive(place, solution.owner_of(at));
      place = solution.owner_of(at);
    }
    if (!solution.has(kDrones)) continue;
    activity.place = place, activity.aloft = aloft += (kind == kLaunch) - (kind == kRecover);
    if (kind == kRecover) flying += Flight::time_sortie(solution, route, at ^ 1);
  }
  solution.route(route).driving = driving, solution.route(route).flying = flying;
}

// Adds up a traced route.
template <class Solution>
DEVICE void sum_route(const Solution& solution, int number, const Room* rooms) {
  Route& route = solution.route(number);
  route.standing = route.time_warp = 0;
  SHORT_LOOP
  for (int load = 0; load < solution.loads(); ++load)
    solution.spare_at_start(number, load) =
        rooms[solution.duty(number).segment * solution.loads() + load].limit;
  Constraints::count(solution, number, solution.start_of(number), 1);
  int served = 0;
  for (int at = solution.departure_of(number), last = solution.finish_of(number); at != last;) {
    at = solution.next(at), served += solution.serves(at);
    if (solution.serves(at)) Constraints::count(solution, number, solution.owner_of(at), 1);
  }
  Constraints::count(solution, number, solution.end_of(number), 1);
  route.served = served;
}

// The solution must be the block's own.
template <class Solution>
DEVICE void note_positions(const Solution& solution, int route) {
  float delivered = 0;
  for (int at = solution.departure_of(route), last = solution.finish_of(route), rank = 0;
       at != last;) {
    at = solution.next(at), solution.position(at) = {rank++, delivered};
    const int stop = solution.owner_of(at);
    delivered += at == solution.first_of(stop) ? to_float(solution.parcels(stop, 0).dropped) : 0;
  }
}

template <class Solution>
DEVICE void relabel_route(const Solution& solution, int route) {
  Constraints::relabel(solution, Change{route, solution.next(solution.departure_of(route)),
                                        solution.finish_of(route)});
}

}  // namespace fleet
