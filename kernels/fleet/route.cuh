// A route in memory: an array for each field of its events, so that lanes or vectors can work on
// many events at once. The first event is the arrival at its first stop, and the last its finish.
// Where deliveries come first, an arrival includes its delivery.
#pragma once
#include "fleet/division.cuh"

namespace fleet {

// An event starts `kLead` after the one before it ends, and not before its `kRelease`. If that is
// past its `kDeadline`, the excess is time warp. A recovery's two count from its take-off.
enum Field : int {
  // The place's coordinates, which spare a CPU's vectors from gathering them.
  kZ,
  kX,
  kY,
  kEvent,
  kPlace,  // the node where the truck is, or -1 for the end of an open route
  kLead,
  // Only where a truck may have to wait.
  kRelease,
  kDeadline,
  kLength,
  kTime,      // when it ends
  kTimeWarp,  // its own
  kLatest,    // its last start that makes nothing after it later than its deadline
  kTail,      // the longest way from its start to the finish
  // Only with drones.
  kAloft,    // how many, after it
  kPartner,  // where a sortie's other event is, and otherwise 0
  // Only with pickups, and then again for the volume. Any change renews them all.
  kLoadChange,  // since the start
  kPeakBefore,  // the greatest load until it is over
  kPeakAfter,   // the greatest from then on
};

DEVICE Field load_field(Field field, int load) { return static_cast<Field>(field + 3 * load); }

// The fields that a problem uses.
struct Fields {
  int first, after;
};

// A route's last event, which has no customer.
inline constexpr int kFinish = kDeliver;
// How many events a team works on at once, and the room that a vector needs past the last one.
inline constexpr int kStrip = Team::size * kIntsAtOnce, kPadding = 16;

// A truck's route or, in a subproblem, a segment of it.
struct alignas(16) Route {
  int* fields;
  Segment* segment;  // null in the decoder
  int room;          // in each field
  int count;
  i64 load, volume;  // their peaks
  i64 travel;        // its cost, with its vehicle's fixed cost
  i64 time_warp;
  i64 busy;  // driving and serving, where a truck never waits
  int end;   // the arrival at its last stop
  int served;
  int finish;
  int clock, deadline, capacity, volume_limit;
  int share;   // how many segments the truck's route has
  int offset;  // see `whole_finish`
  short number;
  short vehicle;       // its type
  short stretch_bits;  // see fleet/stretches.cuh
  bool opens, closes;  // whether its first and last stops are those of the truck's whole route

  DEVICE int* operator[](Field field) const { return fields + field * room; }
  DEVICE int kind(int at) const { return kind_of((*this)[kEvent][at]); }
  DEVICE bool unused() const { return !served && share == 1; }
  DEVICE i64& peak(int which) { return which == kVolume ? volume : load; }
  DEVICE i64 peak(int which) const { return which == kVolume ? volume : load; }
  DEVICE int limit(int which) const { return which == kVolume ? volume_limit : capacity; }
  // The two loads' units make their mean parcels about equal.
  DEVICE i64 overload() const {
    return greater(load - capacity, 0LL) + greater(volume - volume_limit, 0LL);
  }
  // When its truck would be done, if all the segments of its route changed as this one has.
  DEVICE float whole_finish() const { return to_float(share) * to_float(finish - offset); }

  // Whether an event is the first of a customer that this route serves: an arrival or a launch.
  DEVICE bool serves(int at) const {
    return kind(at) == kLaunch || (kind(at) == kArrive && at > 0 && at < end);
  }
  // The arrival at an event's stop, and the one at the next stop. The last stop has none.
  DEVICE int stop_of(int at) const {
    while (kind(at) != kArrive) --at;
    return at;
  }
  DEVICE int next_stop(int at) const {
    while (kind(++at) != kArrive) {
    }
    return at;
  }
};

DEVICE int room_for(int events) { return (events + kPadding + 7) & ~7; }

// Moves `count` events, within one route or to another. It may spoil the padding after them.
DEVICE void move_events(Team team, Fields fields, const Route& source, int from,
                        const Route& target, int to, int count) {
  const int* const read = source.fields + from;
  int* const write = target.fields + to;
  const int read_room = source.room, write_room = target.room;
  const int last = (count - 1) & -kStrip;
  SHORT_LOOP
  for (int done = 0; done < count; done += kStrip) {
    const int at = (to > from ? last - done : done) + team.lane;
    if constexpr (Team::size == 1) {
      for (int field = fields.first; field < fields.after; ++field)
        put_ints(write + field * write_room + at, ints_at(read + field * read_room + at));
    } else {
      // Three at a time, since a thread can start several loads before it waits for the first.
      const int* reading = read + fields.first * read_room + lesser(at, count - 1);
      int* writing = write + fields.first * write_room + at;
      SHORT_LOOP
      for (int field = fields.first; field < fields.after; field += 3) {
        const int first = reading[0], second = reading[read_room], third = reading[2 * read_room];
        team.sync();
        if (at < count)
          writing[0] = first, writing[write_room] = second, writing[2 * write_room] = third;
        reading += 3 * read_room, writing += 3 * write_room;
      }
    }
  }
  team.sync();
}

// Moves the events from `at` on by `distance`, which opens a gap or, if it is negative, closes one.
DEVICE void shift_events(Team team, Fields fields, Route& route, int at, int distance) {
  const int count = route.count;
  fields.after = lesser<int>(fields.after, kLoadChange);
  move_events(team, fields, route, at, route, at + distance, count - at);
  if (fields.after > kPartner) {
    int* const partners = route[kPartner];
    SHORT_LOOP
    for (int first = team.lane; first < count + distance; first += kStrip) {
      const Ints partner = ints_at(partners + first);
      put_ints(partners + first, partner >= at ? partner + distance : partner);
    }
  }
  alone(team, [&] {
    route.count += distance;
    if (route.end >= at) route.end += distance;
  });
}

// Where a customer's first event is in a route, or the route's `count`.
DEVICE int position_of(Team team, const Route& route, int node) {
  const int* const events = route[kEvent];
  return first_where(team, 1, route.count, [&](int at) { return node_of(events[at]) == node; });
}

}  // namespace fleet
