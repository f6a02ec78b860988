// An instance as the kernels see it. Times are integer ticks, so that no sum depends on its order.
// They come from tables, or are computed from points; each routing kernel is built for both.
#pragma once
#include "common/types.cuh"

// Added to a truck leg for each end that only the drone may visit.
inline constexpr int kBarred = 1 << 28;
inline constexpr int kNear = 10;
inline constexpr int kLinks = 8;

struct alignas(16) Point {
  float x;
  float y;
  float z;
  int toll;  // the truck's service time here, or kBarred
};

enum Shape : int { kEuclidean = 0, kManhattan = 1, kSphere = 2 };

// ticks = int(distance * factor + bias) * unit, which covers TSPLIB's ways of rounding.
struct Metric {
  int shape;
  float factor;
  float bias;
  int unit;
};

// The three rule sets differ only in these figures.
struct Rules {
  i64 drive_limit;   // the longest that the truck may drive during a sortie
  int flight_limit;  // the longest that the drone may fly
  int overhead;      // launch plus recovery
  int free_launch;   // what a sortie from the starting depot saves
  int same_stop;     // whether a sortie may land where it launched
};

struct Problem {
  const int* table;  // [from][to]: the truck's time and, beside it if there is a drone, the drone's
  const Point* points;
  const int* hover;    // the drone's service time at each node, or -1 where it may not serve
  const int* near;     // kNear neighbours of each node, nearest first
  const int* links;    // kLinks likely truck legs from each node, shortest first
  const int* spacing;  // the typical truck time between nodes round each node
  Rules rules;
  Metric truck_metric;
  Metric drone_metric;
  int nodes;
  int has_drone;
  int symmetric;
  int plain_hover;  // whether `hover` is 0 for every customer, which spares the look-ups
};

// With `backward` set, a leg from a to b takes the time of the one from b to a.
class TableTimes {
 public:
  DEVICE TableTimes(const Problem& problem, bool backward = false)
      : truck_(problem.table),
        drone_(problem.table + problem.has_drone),
        from_stride_((backward ? 1 : problem.nodes) << problem.has_drone),
        to_stride_((backward ? problem.nodes : 1) << problem.has_drone) {}

  DEVICE int truck(int from, int to) const { return truck_[from * from_stride_ + to * to_stride_]; }
  DEVICE int drone(int from, int to) const { return drone_[from * from_stride_ + to * to_stride_]; }

  // A node as the times need it, for callers that look it up once for several legs.
  using Place = int;
  DEVICE Place place(int node) const { return node; }

  // Both vehicles' times of a leg, in one load. There must be a drone.
  DEVICE void both(int from, int to, int& by_truck, int& by_drone) const {
    const u64 pair =
        reinterpret_cast<const Aliased*>(truck_)[(from * from_stride_ + to * to_stride_) >> 1];
    by_truck = static_cast<int>(pair);
    by_drone = static_cast<int>(pair >> 32);
  }

 private:
  const int* truck_;
  const int* drone_;
  int from_stride_, to_stride_;
};

class PointTimes {
 public:
  DEVICE PointTimes(const Problem& problem, bool backward = false)
      : problem_(problem), from_mask_(backward ? -1 : kBarred), to_mask_(backward ? kBarred : -1) {}

  DEVICE int truck(int from, int to) const { return truck(place(from), place(to)); }
  DEVICE int drone(int from, int to) const { return drone(place(from), place(to)); }

  using Place = Point;
  DEVICE const Place& place(int node) const { return problem_.points[node]; }
  DEVICE int truck(const Place& from, const Place& to) const {
    return ticks(problem_.truck_metric, from, to) + (from.toll & from_mask_) + (to.toll & to_mask_);
  }
  DEVICE int drone(const Place& from, const Place& to) const {
    return ticks(problem_.drone_metric, from, to);
  }
  DEVICE void both(const Place& from, const Place& to, int& by_truck, int& by_drone) const {
    by_truck = truck(from, to);
    by_drone = drone(from, to);
  }

 private:
  DEVICE static int ticks(const Metric& metric, const Point& start, const Point& end) {
    const float dx = start.x - end.x, dy = start.y - end.y;
    float distance;
    if (metric.shape == kEuclidean) {
      distance = square_root(dx * dx + dy * dy);
    } else if (metric.shape == kManhattan) {
      distance = magnitude(dx) + magnitude(dy);
    } else {
      // The arc over a chord of the unit sphere, by its series: libm differs between targets.
      const float dz = start.z - end.z, square = dx * dx + dy * dy + dz * dz;
      const float series =
          1 / 24.f + square * (3 / 640.f + square * (5 / 7168.f + square * (35 / 294912.f)));
      distance = square_root(square) * (1 + square * series);
    }
    return static_cast<int>(distance * metric.factor + metric.bias) * metric.unit;
  }

  const Problem& problem_;
  int from_mask_, to_mask_;
};

// The device build defines ONLY_TIMES, so that a run compiles just what it launches.
#ifdef ONLY_TIMES
#define ROUTING_KERNEL(name, Args, body) TEAM_KERNEL(name, Args, body<ONLY_TIMES>)
#else
#define ROUTING_KERNEL(name, Args, body)                 \
  TEAM_KERNEL(name##_TableTimes, Args, body<TableTimes>) \
  TEAM_KERNEL(name##_PointTimes, Args, body<PointTimes>)
#endif
