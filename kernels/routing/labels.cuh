// The best drone assignment for a fixed order, as a longest path over its positions.
//
// A makespan is the time to drive the whole order less what the sorties gain. Flying a customer
// gains at most its `saving`, the detour that the truck is spared, and gains never fall along the
// order. Those two facts prune all but a few sorties per position, exactly, whether or not the
// times obey the triangle inequality.
#pragma once
#include "routing/problem.cuh"

// The saving of a position that cannot be flown. A small loss is not this: a free launch may pay
// it.
inline constexpr int kNoSaving = -(1 << 30);

// What is known of an order up to one position. It depends on nothing after that position.
struct alignas(32) Label {
  i64 drive;  // the truck's time to here if it serves everyone
  i64 gain;   // the most that sorties gain, with the drone aboard here
  i64 open;   // a bound on the gain if a sortie to an earlier customer may land later
  int node;
  int saving;  // what flying the previous position can gain at most
};

// A compiler with vector types does this in one addition, and it is much of an accepted move's
// cost.
DEVICE void shift_label(const Label& label, i64 drive, i64 gain, Label& target) {
#ifdef HAS_VECTOR_TYPES
  typedef i64 Words __attribute__((vector_size(sizeof(Label)), may_alias));
  reinterpret_cast<Words&>(target) =
      reinterpret_cast<const Words&>(label) + Words{drive, gain, gain, 0};
#else
  target = {label.drive + drive, label.gain + gain, label.open + gain, label.node, label.saving};
#endif
}

// The end of a labelled path, read backward from `last`.
struct Prefix {
  const Label* last;
  int depth;  // how many labels before `last` a sortie may use
  int bonus;  // the gain of a free launch at the path's start; it counts only if the drone leaves

  DEVICE i64 carried() const { return depth ? last->gain : 0; }
  // No launch at or before `label` starts from more.
  DEVICE i64 ceiling(const Label& label) const { return greater<i64>(label.gain, bonus); }
};

DEVICE Label first_label(int node, int bonus) { return {0, bonus, bonus, node, kNoSaving}; }

// What flying `customer` between two nodes can gain at most, given the time to drive through it.
template <class Times>
DEVICE int saving_of(const Problem& problem, const Times& times, int before, int customer,
                     int after, i64 through) {
  const int saving =
      static_cast<int>(through - times.truck(before, after)) - problem.rules.overhead;
  return problem.hover[customer] < 0 ? kNoSaving : saving;
}

// The greater of `best` and the gain of flying the customer `back` labels before the prefix's last,
// from its best launch to a rendezvous at `node`, which the truck alone would reach at `arrival`.
template <class Times>
DEVICE i64 best_launch(const Problem& problem, const Times& times, const Prefix& prefix, int back,
                       int saving, int node, i64 arrival, i64 best) {
  const Rules& rules = problem.rules;
  const Label* flown = prefix.last - back;
  const int onward = problem.hover[flown->node] + times.drone(flown->node, node);
  if (onward > rules.flight_limit) return best;
  const Label* earliest = prefix.last - prefix.depth;
  const Label* launch = flown - 1;
  do {
    const i64 spared = arrival - launch->drive - rules.overhead;
    if (spared - saving > rules.drive_limit) break;
    const int flight = times.drone(launch->node, flown->node) + onward;
    const i64 gain = launch->gain + lesser<i64>(saving, spared - flight);
    best = greater(best, flight <= rules.flight_limit ? gain : best);
  } while (launch != earliest && prefix.ceiling(*--launch) + saving > best);
  return best;
}

// The label of `node` placed after a prefix, whose gain is at least `best`. The members of the team
// each try another customer as the one in flight.
template <class AnyTeam, class Times>
DEVICE Label extend(AnyTeam team, const Problem& problem, const Times& times, const Prefix& prefix,
                    int node, i64 best) {
  const Label* last = prefix.last;
  const i64 drive = last->drive + times.truck(last->node, node);
  if (prefix.depth == 0) return {drive, best, best, node, kNoSaving};
  const int newest =
      saving_of(problem, times, last[-1].node, last->node, node, drive - last[-1].drive);
  const i64 known = best;
  i64 open = best;
  for (int back = team.lane; back < prefix.depth; back += team.size) {
    const Label* flown = last - back;
    if (back && flown[1].open <= best) break;
    const int saving = back ? flown[1].saving : newest;
    const i64 bound = prefix.ceiling(flown[-1]) + saving;
    if (bound <= best) continue;
    open = greater(open, bound);
    best = best_launch(problem, times, prefix, back, saving, node, drive, best);
  }
  // One sortie's gain fits 32 bits, which halves the shuffles.
  return {drive, known + team.most(static_cast<int>(best - known)),
          known + team.most(static_cast<int>(open - known)), node, newest};
}

// The greater of `best` and the gain of two prefixes joined end to end by a leg, with a sortie
// across the joint to a customer of `near`. `newest` is the saving of that prefix's last node.
template <class Times>
DEVICE i64 best_crossing(const Problem& problem, const Times& times, const Prefix& near,
                         const Prefix& far, int leg, int newest, i64 best) {
  const i64 far_ceiling = far.ceiling(*far.last);
  const i64 joint = near.last->drive + leg + far.last->drive;
  for (int back = 0; back < near.depth; ++back) {
    const Label* flown = near.last - back;
    if (back && flown[1].open + far_ceiling <= best) break;
    const int saving = back ? flown[1].saving : newest;
    const i64 bound = near.ceiling(flown[-1]) + saving;
    for (int ahead = 0; ahead <= far.depth; ++ahead) {
      const Label& landing = far.last[-ahead];
      if (bound + far.ceiling(landing) <= best) break;
      best = landing.gain + best_launch(problem, times, near, back, saving, landing.node,
                                        joint - landing.drive, best - landing.gain);
    }
  }
  return best;
}
