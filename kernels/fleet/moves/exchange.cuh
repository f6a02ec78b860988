// Moves that change the shape of routes: the 2-opt, which turns a run of stops round, and the
// 2-opt*, in which two routes exchange their tails, or a tail for a head. Each must be the first
// edit of its round.
#pragma once
#include "fleet/moves/setting.cuh"

namespace fleet {

template <class Draft>
DEVICE Run whole_run(const Draft& draft, int route) {
  return {route, draft.next_arrival(draft.departure_of(route)),
          draft.first_of(draft.end_of(route))};
}

// Draws a move that joins the seed to a stop near it. Returns whether it adds at most `slack` to
// the driving, and the constraints tolerate it. Each lane draws its own.
template <class Draft>
DEVICE bool draw_exchange(const Draft& draft, int seed, int neighbours, Dice dice, float slack,
                          Tolerance tolerance, Exchange& move) {
  const u32 bits = dice.word();
  const int neighbour = draft.near(seed)[below(bits, neighbours)];
  const int route = draft.route_of(seed), other_route = draft.route_of(neighbour);
  if (other_route < 0 || neighbour == seed || draft.is_flown(neighbour)) return false;
  const bool within = route == other_route, turned = bits & 1 || within, behind = bits & 2;
  if (!within && draft.duty(route).share * draft.duty(other_route).share > 1) return false;
  // The legs that reach these two arrivals are cut.
  int one = draft.first_of(seed), two = draft.first_of(neighbour);
  if (!behind) one = draft.next_arrival(one);
  if (behind != turned) two = draft.next_arrival(two);
  const Run whole = whole_run(draft, other_route);
  if (within && !(bits >> 2 & 7)) two = behind ? whole.first : whole.after;
  if (within && draft.position(two).rank < draft.position(one).rank) exchange(one, two);
  const int before_one = draft.place(draft.previous(one)),
            before_two = draft.place(draft.previous(two));
  const int stop_one = draft.owner_of(one), stop_two = draft.owner_of(two);
  if (within && (one == two || stop_one == before_two)) return false;
  if (turned && !within && (stop_one >= draft.customers() || two == whole.first)) return false;
  const int added = draft.drive(before_one, turned ? before_two : stop_two) +
                    draft.drive(turned ? stop_one : before_two, turned ? stop_two : stop_one);
  if (to_float(added - draft[one].lead - draft[two].lead) > slack) return false;
  if (within)
    move = {{route, one, two}, {-1, 0, 0}, true};
  else
    move = {{route, one, draft.first_of(draft.end_of(route))},
            {other_route, turned ? whole.first : two, turned ? two : whole.after},
            turned};
  return Constraints::tolerates(draft, move, tolerance);
}

// Removes the sorties that are aloft on the leg to an arrival.
template <class Draft>
DEVICE void ground_drones(const Draft& draft, int arrival) {
  for (int at = arrival; draft.aloft(draft.previous(arrival)); at = draft.next(at)) {
    if (draft.kind(at) == kRecover && draft.position(at ^ 1).rank < draft.position(arrival).rank)
      draft.remove(draft.owner_of(at));
  }
}

// Appends the activities from `last` back to `first`, with each stop's arrival still before its
// tasks, and a delivery that comes last still after them. Returns the new tail.
template <class Draft>
DEVICE int append_turned(const Draft& draft, int tail, int first, int last) {
  for (int at = last, before_stop = tail, delivery = -1;;) {
    const int earlier = draft.previous(at);
    const Kind kind = draft.kind(at);
    if (kind == kDeliver && draft.fleet.turn == kLast) {
      delivery = at;
    } else if (kind == kArrive && tail != before_stop) {
      draft.join(at, draft.next(before_stop)), draft.join(before_stop, at);
    } else {
      if (draft.has(kDrones)) draft[at].kind = reversed(kind);
      draft.join(tail, at), tail = at;
    }
    if (kind == kArrive) {
      if (delivery >= 0) draft.join(tail, delivery), tail = delivery;
      before_stop = tail, delivery = -1;
    }
    if (at == first) return tail;
    at = earlier;
  }
}

// The routes need new labels afterwards.
template <class Draft>
DEVICE void make_exchange(Team team, const Draft& draft, const Room* rooms, Exchange move) {
  const int sides = move.other.route < 0 ? 1 : 2;
  if (sides == 1) move.other = move.one;
  alone(team, [&] {
    draft.edit_route(move.one.route, kThroughout), draft.edit_route(move.other.route, kThroughout);
    SHORT_LOOP
    for (int cut = 0; draft.has(kDrones) && cut < 2 * sides; ++cut) {
      const Run run = cut < 2 ? move.one : move.other;
      ground_drones(draft, cut % 2 ? run.after : run.first);
    }
    int before = draft.previous(move.one.first), other_before = draft.previous(move.other.first);
    int last = draft.previous(move.one.after), other_last = draft.previous(move.other.after);
    SHORT_LOOP
    for (int side = 0; side < sides; ++side) {
      int tail = before;
      if (move.other.first != move.other.after && move.turned)
        tail = append_turned(draft, before, move.other.first, other_last);
      else if (move.other.first != move.other.after)
        draft.join(before, move.other.first), tail = other_last;
      draft.join(tail, move.one.after);
      exchange(move.one, move.other), exchange(before, other_before), exchange(last, other_last);
    }
  });
  SHORT_LOOP
  for (int side = team.lane; side < sides; side += Team::size) {
    trace_route(draft, draft.trial.routes[side]);
    sum_route(draft, draft.trial.routes[side], rooms);
  }
  team.sync();
}

// Which customers must leave a route that has changed its vehicle. Each rule takes in those before.
enum EjectionRule : int { kUnsuited, kExcess, kAll };

// Removes the customers that a route's vehicle cannot serve as they are and then, from a random one
// on, any others that the rule says. Returns false if the round cannot hold them all.
template <class Draft>
DEVICE bool eject(const Draft& draft, int route, EjectionRule rule, Dice dice) {
  const Vehicle& vehicle = draft.vehicle(route);
  const int spared = dice.random(draft.route(route).served), finish = draft.finish_of(route);
  SHORT_LOOP
  for (int pass = 0; pass < (rule == kUnsuited ? 1 : 3); ++pass) {
    for (int at = draft.departure_of(route), rank = 0; at != finish; at = draft.next(at)) {
      if (!draft.serves(at) || draft[at].route < 0 || (pass == 1 && rank++ < spared)) continue;
      const int stop = draft.owner_of(at);
      const bool flown = draft.is_flown(stop);
      const bool suits = Constraints::admits(vehicle, draft.customer(stop), flown) &&
                         !(flown && draft.aloft(at) > vehicle.drones);
      const bool stays = pass ? rule == kExcess && !Constraints::is_overfull(draft, route) : suits;
      if (!stays && !draft.remove(stop)) return false;
    }
  }
  return true;
}

}  // namespace fleet
