// The times along a few consecutive nodes of an order, for the greedy decoder. A GPU thread takes
// a few customers, in registers. A CPU thread takes many, and each loop here becomes vector
// instructions.
#pragma once
#include "routing/problem.cuh"

constexpr int kMostCustomers = Team::size == 1 ? 256 : kSignsAtOnce;
// Loops run on to a multiple of this, through extra stops at the depot, and so have no remainder.
constexpr int kStride = Team::size == 1 ? 16 : 1;

DEVICE constexpr int padded(int count) { return (count + kStride - 1) & -kStride; }
DEVICE constexpr int stops_for(int count) { return padded(padded(count + 1) + 1); }

template <class T>
struct alignas(sizeof(T) * kStride) PerStop {
  T items[stops_for(kMostCustomers)];

  DEVICE T& operator[](int at) { return items[at]; }
  DEVICE T operator[](int at) const { return items[at]; }
};

// Some customers, between the nodes before and after them.
struct Chunk {
  PerStop<int> stops;
  // The times from each stop. Only `truck` is filled in when there is no drone.
  PerStop<int> truck;
  PerStop<int> drone;
  PerStop<int> bypass;  // the truck's, to the next stop but one
  int customers;

  DEVICE Chunk(const int* nodes, int how_many) : customers(how_many) {
    for (int at = 0; at < stops_for(count()); ++at) stops[at] = at < customers + 2 ? nodes[at] : 0;
    truck[padded(count())] = drone[padded(count())] = 0;
  }

  // A constant on a GPU, so that the arrays stay in registers.
  DEVICE int count() const { return Team::size == 1 ? customers : kMostCustomers; }
};

// Fills `found` with the entries of `table` at index_of(0) ... index_of(count - 1).
template <class Entry, class Index, class Found>
DEVICE void look_up(const Entry* table, int count, Index index_of, PerStop<Found>& found) {
  PerStop<u32> indices;
  for (int at = 0; at < count; ++at) indices[at] = index_of(at);
  for (int first = 0; first < count; first += kStride) {
    UNROLL
    for (int at = 0; at < kStride; ++at) found[first + at] = table[singly(indices[first + at])];
  }
}

DEVICE void time_chunk(const TableTimes&, const Problem& problem, Chunk& chunk) {
  const int nodes = problem.nodes, legs = padded(chunk.count() + 1);
  const auto cell = [&](int from, int to) { return chunk.stops[from] * nodes + chunk.stops[to]; };
  const auto leg = [&](int at) { return cell(at, at + 1); };
  if (!problem.has_drone) return look_up(problem.table, legs, leg, chunk.truck);
  PerStop<u64> pairs;
  look_up(reinterpret_cast<const Aliased*>(problem.table), legs, leg, pairs);
  look_up(
      problem.table, padded(chunk.count()), [&](int at) { return 2 * cell(at, at + 2); },
      chunk.bypass);
  for (int at = 0; at < legs; ++at) {
    chunk.truck[at] = static_cast<int>(pairs[at]);
    chunk.drone[at] = static_cast<int>(pairs[at] >> 32);
  }
}

// A chunk's points, with an array for each coordinate so that vectors load without shuffling.
class Places {
 public:
  DEVICE Places(const Problem& problem, const Chunk& chunk) {
    const float* members = &problem.points->x;
    const int count = stops_for(chunk.count());
    PerStop<u64> pairs;
    look_up(
        reinterpret_cast<const Aliased*>(members), count,
        [&](int at) { return 2 * chunk.stops[at]; }, pairs);
    for (int at = 0; at < count; ++at) {
      x_[at] = as_float(static_cast<u32>(pairs[at]));
      y_[at] = as_float(static_cast<u32>(pairs[at] >> 32));
    }
    if (problem.truck_metric.shape == kSphere)
      look_up(members, count, [&](int at) { return 4 * chunk.stops[at] + 2; }, z_);
  }

  // Calls use(at, distance) for each of `count` places and the one that is `gap` further on.
  template <class Use>
  DEVICE void measure(int shape, int gap, int count, Use use) const {
    if (shape == kEuclidean) return measure_as<kEuclidean>(gap, count, use);
    if (shape == kManhattan) return measure_as<kManhattan>(gap, count, use);
    measure_as<kSphere>(gap, count, use);
  }

 private:
  template <int kShape, class Use>
  DEVICE void measure_as(int gap, int count, Use use) const {
    const auto point = [&](int at) {
      return Point{x_[at], y_[at], kShape == kSphere ? z_[at] : 0, 0};
    };
    for (int at = 0; at < count; ++at)
      use(at, distance_between(kShape, point(at), point(at + gap)));
  }

  PerStop<float> x_, y_, z_;
};

DEVICE void time_chunk(const PointTimes&, const Problem& problem, Chunk& chunk) {
  const Places places(problem, chunk);
  const Metric truck = problem.truck_metric, drone = problem.drone_metric;
  const int legs = padded(chunk.count() + 1), bypasses = padded(chunk.count());
  places.measure(truck.shape, 1, legs, [&](int at, float distance) {
    chunk.truck[at] = ticks_for(truck, distance);
    chunk.drone[at] = ticks_for(drone, distance);
  });
  if (problem.has_drone && drone.shape != truck.shape) {
    places.measure(drone.shape, 1, legs,
                   [&](int at, float distance) { chunk.drone[at] = ticks_for(drone, distance); });
  }
  places.measure(truck.shape, 2, problem.has_drone ? bypasses : 0,
                 [&](int at, float distance) { chunk.bypass[at] = ticks_for(truck, distance); });
  if (problem.toll_free) return;
  PerStop<int> tolls;
  look_up(
      &problem.points->toll, stops_for(chunk.count()), [&](int at) { return 4 * chunk.stops[at]; },
      tolls);
  for (int at = 0; at < legs; ++at) chunk.truck[at] += (tolls[at] & kBarred) + tolls[at + 1];
  for (int at = 0; problem.has_drone && at < bypasses; ++at)
    chunk.bypass[at] += (tolls[at] & kBarred) + tolls[at + 2];
}
