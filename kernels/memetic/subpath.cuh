// A subpath is the part of an order that one team improves: all of a short order, or a bounded
// run of a long one, so that no move costs more as the instance grows. Frozen margins separate
// the subpaths; both neighbours read them and neither writes them.
#pragma once
#include "routing/split.cuh"

// How the orders of one dispatch are cut. An item is row * count + the subpath's number.
struct Subpaths {
  int* homes;  // [row][node]: where each node stood when the dispatch began (see memetic/locate.cu)
  int count;
  int period;
  int margin;
  int offset;
};

// Scratch memory, a row for each slot.
struct Workspace {
  int* numbers;
  int numbers_each;
};

// Hands out a slot's numbers as arrays, each rounded up to a multiple of 8 numbers.
struct Arena {
  int* next;

  DEVICE Arena(const Workspace& space, Job job)
      : next(row_of(space.numbers, job.slot, space.numbers_each)) {}
  template <class T = int>
  DEVICE T* take(int count) {
    T* taken = reinterpret_cast<T*>(next);
    next += (count * static_cast<int>(sizeof(T)) + 31) / 32 * 8;
    return taken;
  }
};

// Positions count from the subpath's start. A node's `tag` is its position when the dispatch began.
struct Subpath {
  const int* homes;
  int row;
  int begin;   // its place in the whole order
  int length;  // margins included
  int first;   // the first and last positions that may change
  int last;
  bool whole;
  int bonus;  // see Prefix

  DEVICE bool trivial() const { return last <= first; }
  DEVICE int tag_of(int node) const { return homes[node] - begin; }
  DEVICE bool holds(int tag) const { return static_cast<u32>(tag) < static_cast<u32>(length); }
  template <class T>
  DEVICE T* within(T* orders, const Problem& problem) const {
    return row_of(orders, row, problem.nodes + 1) + begin;
  }
};

DEVICE Subpath find_subpath(const Problem& problem, const Subpaths& decomposition, int item) {
  const int row = item / decomposition.count, customers = problem.nodes - 1;
  const int* homes = row_of(decomposition.homes, row, problem.nodes);
  const int start = item % decomposition.count * decomposition.period - decomposition.offset;
  const int first = greater(1, start + decomposition.margin);
  const int last = lesser(customers, start + decomposition.period - 1);
  const int begin = greater(0, first - decomposition.margin);
  const int end = lesser(customers + 1, last + decomposition.margin);
  return {homes,
          row,
          begin,
          end - begin + 1,
          first - begin,
          last - begin,
          decomposition.count == 1,
          begin == 0 ? problem.rules.free_launch : 0};
}

// Finds the subpath, and if it is a whole order locates its nodes, which saves a dispatch.
template <class AnyTeam>
DEVICE Subpath enter_subpath(AnyTeam team, const Problem& problem, const Subpaths& decomposition,
                             const int* orders, Job job) {
  const Subpath subpath = find_subpath(problem, decomposition, job.item);
  if (subpath.whole && !job.resumes()) {
    const int* order = subpath.within(orders, problem);
    int* homes = row_of(decomposition.homes, subpath.row, problem.nodes);
    for (int at = team.lane; at < problem.nodes; at += team.size) homes[order[at]] = at;
    team.sync();
  }
  return subpath;
}

// The subpaths at the ends of an order are short, and get their share of a full one's work.
DEVICE int share_of(int work, const Subpath& subpath, const Subpaths& decomposition) {
  if (subpath.whole) return work;
  return static_cast<int>(static_cast<i64>(work) * (subpath.last - subpath.first + 1) /
                          (decomposition.period - decomposition.margin));
}

template <class AnyTeam>
DEVICE void copy_numbers(AnyTeam team, const int* source, int count, int* target) {
  copy_row(team, source, count, target);
  team.sync();
}

// Copies the positions that are this subpath's alone: of a whole order, the depots too.
template <class AnyTeam>
DEVICE void store_subpath(AnyTeam team, const Subpath& subpath, const int* source, int* target) {
  const int first = subpath.first - subpath.whole, last = subpath.last + subpath.whole;
  copy_numbers(team, source + first, last - first + 1, target + first);
}
