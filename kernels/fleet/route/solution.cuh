// A subproblem in a block's memory, and a solution of it, in which each route is a linked list of
// activities.
//
// Its stops are numbered anew: the customers, and then a start and an end for each route. Where
// there are drones each stop has two activities, and otherwise one. An arrival includes its
// delivery if that comes first. An end's second activity is the route's finish.
#pragma once
#include "fleet/decomposition/decomposition.cuh"

namespace fleet {

struct alignas(16) Stop {
  Location location;
  int opens;
  int closes;
  int service;
  int remoteness;  // the drive from the first depot
};

// An instance's activities have only the fields that it needs: see `activity_bytes`.
struct Activity {
  short previous;
  short next;
  short route;  // or kUnassigned, or kRemoved
  short edited;
  int lead;  // the drive before an arrival, or the preparation of a launch
  // With labels. See fleet/constraints/time.cuh.
  int time;       // when it ends
  int time_warp;  // its own
  int latest;     // its last start that makes nothing after it later than its deadline
  int wait;       // before it starts
  int absorbed;   // the delay to it that later waits would absorb
  // With drones.
  int release;
  int deadline;
  int length;
  short kind;
  short place;  // the stop where the truck is
  int aloft;    // how many drones, after it
};

// With pickups, an activity has this for each load. See fleet/constraints/load.cuh.
struct LoadLabels {
  int change;      // from the start until it is over
  int rise;        // the greatest such change so far
  int later_rise;  // the greatest from then on
};

// The route of a customer that a round has taken out, and may put back.
inline constexpr int kRemoved = -2;

// A route's sums. For each load, the room that is spare when it starts follows.
struct Route {
  i64 driving;
  i64 flying;
  i64 standing;   // serving and waiting
  i64 time_warp;  // of its activities
  i64 violations[kViolations];
  int finish;
  float change;  // what the round has added to its value
  short served;
  short edited;  // see `Edited`
};

// What a route is given: its vehicle, and its part of that vehicle's day.
struct Duty {
  int segment;
  int clock;
  int deadline;
  int share;  // how many segments the truck's whole route has
  float inverse_share;
  int offset;  // see `Weights::overtime`
  int type;
  short starts_day;  // whether its first and last stops are those of the whole route
  short ends_day;
};

// Where an activity is in the block's own solution.
struct Position {
  int rank;
  float delivered;  // of the first load, before it
};

// The sizes of a subproblem, and where its arrays are from the start of the block's memory.
struct alignas(16) MemoryMap {
  int customers;
  int routes;
  int parcels_at;    // by stop, and then by load
  int near_at;       // kNeighbours for each customer, padded with itself
  int duties_at;     // by route
  int positions_at;  // by activity
  int claims_at;     // by activity, and then by route
  int solution_at;   // the block's own
  int trials_at;     // for each trial, a `Trial` and then its draft
  int routes_in_solution;
  int solution_bytes;
  int bytes;
};

// The map and the `SubproblemState` come before the stops.
inline constexpr int kHeaderBytes = 256;

template <class Features>
struct Subproblem {
  const Problem& problem;
  const Fleet& fleet;
  char* memory;
  // Copies, which no store can change, so that they stay in registers.
  const u32 features = fleet.features;
  const int load_count = fleet.loads;

  DEVICE bool has(u32 asked) const { return Features::has(features, asked); }
  DEVICE int loads() const { return has(kSeveralLoads) ? load_count : 1; }
  DEVICE int labels_end() const {
    return has(kDrones) ? sizeof(Activity) : has(kLabelled) ? 32 : 12;
  }
  DEVICE int activity_bytes() const {
    return labels_end() + (has(kPickups) ? loads() * sizeof(LoadLabels) : 0);
  }
  DEVICE int route_bytes() const { return sizeof(Route) + loads() * sizeof(i64); }

  DEVICE MemoryMap& map() const { return *reinterpret_cast<MemoryMap*>(memory); }
  DEVICE int customers() const { return map().customers; }
  DEVICE int routes() const { return map().routes; }
  DEVICE int stops() const { return customers() + 2 * routes(); }
  DEVICE Stop& stop(int number) const { return array<Stop>(kHeaderBytes)[number]; }
  DEVICE Parcels& parcels(int stop, int load) const {
    return array<Parcels>(map().parcels_at)[stop * loads() + load];
  }
  DEVICE short* near(int stop) const { return array<short>(map().near_at) + stop * kNeighbours; }
  DEVICE Duty& duty(int route) const { return array<Duty>(map().duties_at)[route]; }
  DEVICE Position& position(int at) const { return array<Position>(map().positions_at)[at]; }
  template <class Item>
  DEVICE Item* array(int offset) const {
    return reinterpret_cast<Item*>(memory + offset);
  }

  DEVICE int node(int number) const { return stop(number).location.node; }
  DEVICE const Customer& customer(int number) const { return fleet.customers[node(number)]; }
  DEVICE const Vehicle& vehicle(int route) const {
    return has(kVehicleTypes) ? fleet.vehicles[duty(route).type] : fleet.first;
  }
  DEVICE bool is_station(int route) const { return has(kVehicleTypes) && vehicle(route).station; }

  DEVICE int start_of(int route) const { return customers() + 2 * route; }
  DEVICE int end_of(int route) const { return start_of(route) + 1; }
  // A stop's first activity, and the stop that an activity belongs to.
  DEVICE int first_of(int stop) const { return stop << has(kDrones); }
  DEVICE int owner_of(int at) const { return at >> has(kDrones); }
  DEVICE int departure_of(int route) const { return first_of(start_of(route)); }
  DEVICE int finish_of(int route) const { return first_of(end_of(route)) + has(kDrones); }

  DEVICE int drive(const Location& from, const Location& to) const {
    if (has(kVehicleTypes) && to.node < 0) return 0;
    return ticks_between(problem, has(kPoints), false, from, to);
  }
  DEVICE int drive(int from, int to) const { return drive(stop(from).location, stop(to).location); }
  DEVICE int fly(int from, int to) const {
    return ticks_between(problem, has(kPoints), true, stop(from).location, stop(to).location);
  }
};

template <class Features>
struct Solution : Subproblem<Features> {
  char* activities;
  char* route_sums;
  const int stride = this->activity_bytes();

  DEVICE Solution(const Subproblem<Features>& subproblem, char* first)
      : Subproblem<Features>(subproblem),
        activities(first),
        route_sums(first + subproblem.map().routes_in_solution) {}

  DEVICE Activity& operator[](int at) const {
    return *reinterpret_cast<Activity*>(activities + at * stride);
  }
  DEVICE LoadLabels& load_labels(int at, int load) const {
    return reinterpret_cast<LoadLabels*>(reinterpret_cast<char*>(&(*this)[at]) +
                                         this->labels_end())[load];
  }
  DEVICE Route& route(int number) const {
    return *reinterpret_cast<Route*>(route_sums + number * this->route_bytes());
  }
  DEVICE i64& spare_at_start(int number, int load) const {
    return reinterpret_cast<i64*>(&route(number) + 1)[load];
  }

  // Adds another solution's sums for a route or, with a `sign` of -1, takes them off.
  DEVICE void add_sums(int number, const Solution& other, int sign) const {
    Route &own = route(number), &more = other.route(number);
    own.driving += sign * more.driving, own.flying += sign * more.flying;
    own.standing += sign * more.standing, own.time_warp += sign * more.time_warp;
    own.served += sign * more.served;
    SHORT_LOOP
    for (int load = 0; load < this->loads(); ++load)
      spare_at_start(number, load) += sign * other.spare_at_start(number, load);
  }

  DEVICE int next(int at) const { return (*this)[at].next; }
  DEVICE int previous(int at) const { return (*this)[at].previous; }
  DEVICE Kind kind(int at) const {
    return this->has(kDrones) ? static_cast<Kind>((*this)[at].kind) : kArrive;
  }
  DEVICE int place(int at) const { return this->has(kDrones) ? (*this)[at].place : at; }
  DEVICE int aloft(int at) const { return this->has(kDrones) ? (*this)[at].aloft : 0; }
  DEVICE int route_of(int stop) const { return (*this)[this->first_of(stop)].route; }
  DEVICE bool is_flown(int stop) const { return is_of_sortie(kind(this->first_of(stop))); }
  DEVICE bool is_unused(int number) const {
    return !route(number).served && this->duty(number).share == 1;
  }
  // Whether an activity is the first of a customer's: an arrival or a launch.
  DEVICE bool serves(int at) const {
    return this->owner_of(at) < this->customers() && (kind(at) == kArrive || kind(at) == kLaunch);
  }
  // The arrival at the stop after an activity's. An end has none.
  DEVICE int next_arrival(int at) const {
    do at = next(at);
    while (kind(at) != kArrive);
    return at;
  }
  DEVICE void join(int before, int after) const {
    (*this)[before].next = after, (*this)[after].previous = before;
  }
};

}  // namespace fleet
