// The customers that an annealing moves: all of a stretch, or those nearest a random one.
#pragma once
#include "memetic/moves.cuh"

struct Region {
  const int* tags;
  int size;
};

template <class Times>
DEVICE Region choose_region(Team team, const Problem& problem, const Arrangement& order, int wanted,
                            u32 roll, Arena& arena) {
  const Times times(problem);
  const int first = order.stretch.first, count = order.stretch.last - first + 1;
  const int centre = order.nodes[first + below(roll, count)];
  int *tags = arena.take(count), *distances = arena.take(count);
  // A thread reads only the distances that it wrote.
  for (int index = team.lane; index < count; index += team.size) {
    distances[index] = times.drone(centre, order.nodes[first + index]);
  }
  // The least radius that holds enough of them, found bit by bit.
  int radius = 0;
  for (int bit = 1 << 30; bit; bit /= 2) {
    int inside = 0;
    for (int index = team.lane; index < count; index += team.size)
      inside += distances[index] < radius + bit;
    if (team.sum(inside) < wanted) radius += bit;
  }
  int size = 0;
  for (int base = 0; base < count; base += team.size) {
    const int index = base + team.lane;
    const bool inside = index < count && distances[index] <= radius;
    const u32 votes = team.vote(inside);
    if (inside) tags[size + count_bits(votes & ((1u << team.lane) - 1))] = first + index;
    size += count_bits(votes);
  }
  team.sync();
  return {tags, size};
}
