// A stretch is the part of an order that one team improves: all of a short order, or a bounded
// run of a long one, so that no move costs more as the instance grows. Frozen margins separate
// the stretches; both neighbours read them and neither writes them.
#pragma once
#include "routing/split.cuh"

// How the orders of one launch are cut. A task is row * count + the stretch's number.
struct Cutting {
  int* homes;  // [row][node]: where each node stood when the launch began (see locate.cu)
  int count;
  int period;
  int margin;
  int shift;
};

// Scratch memory, a row of each per slot.
struct Workspace {
  Label* labels;
  int* numbers;
  int labels_each;
  int numbers_each;
};

// Hands out a slot's numbers as arrays.
struct Arena {
  int* next;

  DEVICE Arena(const Workspace& space, Job job)
      : next(row_of(space.numbers, job.slot, space.numbers_each)) {}
  DEVICE int* take(int count) {
    next += count;
    return next - count;
  }
};

// Positions count from the stretch's start. A node's `name` is its position when the launch began.
struct Stretch {
  const int* homes;
  int row;
  int begin;   // its place in the whole order
  int length;  // margins included
  int first;   // the first and last positions that may change
  int last;
  bool whole;
  int bonus;  // see Tail

  DEVICE bool trivial() const { return last <= first; }
  DEVICE int name_of(int node) const { return homes[node] - begin; }
  DEVICE bool holds(int name) const { return static_cast<u32>(name) < static_cast<u32>(length); }
  template <class T>
  DEVICE T* within(T* orders, const Problem& problem) const {
    return row_of(orders, row, problem.nodes + 1) + begin;
  }
};

DEVICE Stretch find_stretch(const Problem& problem, const Cutting& cutting, int task) {
  const int row = task / cutting.count, customers = problem.nodes - 1;
  const int* homes = row_of(cutting.homes, row, problem.nodes);
  const int start = task % cutting.count * cutting.period - cutting.shift;
  const int first = greater(1, start + cutting.margin);
  const int last = lesser(customers, start + cutting.period - 1);
  const int begin = greater(0, first - cutting.margin);
  const int end = lesser(customers + 1, last + cutting.margin);
  return {homes,
          row,
          begin,
          end - begin + 1,
          first - begin,
          last - begin,
          cutting.count == 1,
          begin == 0 ? problem.rules.free_launch : 0};
}

// Finds the stretch, and if it is a whole order locates its nodes, which saves a launch.
DEVICE Stretch enter_stretch(Team team, const Problem& problem, const Cutting& cutting,
                             const int* orders, int task) {
  const Stretch stretch = find_stretch(problem, cutting, task);
  if (stretch.whole) {
    const int* order = stretch.within(orders, problem);
    int* homes = row_of(cutting.homes, stretch.row, problem.nodes);
    for (int at = team.rank; at < problem.nodes; at += team.size) homes[order[at]] = at;
    team.sync();
  }
  return stretch;
}

// The stretches at the ends of an order are short, and get their share of a full one's work.
DEVICE int share_of(int work, const Stretch& stretch, const Cutting& cutting) {
  if (stretch.whole) return work;
  return static_cast<int>(static_cast<i64>(work) * (stretch.last - stretch.first + 1) /
                          (cutting.period - cutting.margin));
}

DEVICE void copy_numbers(Team team, const int* source, int count, int* target) {
  for (int at = team.rank; at < count; at += team.size) target[at] = source[at];
  team.sync();
}

// Copies the positions that are this stretch's alone: of a whole order, the depots too.
DEVICE void store_stretch(Team team, const Stretch& stretch, const int* source, int* target) {
  const int first = stretch.first - stretch.whole, last = stretch.last + stretch.whole;
  copy_numbers(team, source + first, last - first + 1, target + first);
}
