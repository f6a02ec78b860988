// Lets several rounds of one step change the same route, at different stops. Once one is kept, the
// others copy their changes into the new route, and are priced again.
#pragma once
#include "fleet/trial.cuh"

namespace fleet {

// Finds the stops at which a draft differs from its route.
template <class Times>
DEVICE void locate_change(const Trial<Times>& trial, int slot) {
  const Route& draft = trial.state.drafts[slot];
  const Route& route = trial.subproblem.routes()[draft.number];
  const int *const ours = draft[kEvent], *const theirs = route[kEvent];
  const int own_last = draft.count - 1, their_last = route.count - 1;
  const int shorter = lesser(own_last, their_last);
  int head = first_where(trial.team, 1, shorter, [&](int at) { return ours[at] != theirs[at]; });
  if (draft.kind(head) != kArrive || route.kind(head) != kArrive) head = draft.stop_of(head - 1);
  int tail = first_where(trial.team, 1, shorter + 1 - head, [&](int back) {
    return ours[own_last - back] != theirs[their_last - back];
  });
  while (tail && draft.kind(draft.count - tail) != kArrive) --tail;
  alone(trial.team, [&] {
    trial.state.changes[slot] = {static_cast<short>(head), static_cast<short>(tail),
                                 static_cast<short>(head),
                                 static_cast<short>(draft.count - head - tail)};
  });
}

// Tells an accepted trial that another's draft is about to replace its route. The trial is dropped
// if it changes any of the same stops. One lane does it.
DEVICE void make_way(TrialState& state, const Route& route, const Route& kept, Change theirs) {
  for (u32 slots = state.accepted; slots; slots &= slots - 1) {
    const int slot = lowest_bit(slots);
    if (state.drafts[slot].number != route.number) continue;
    Change& own = state.changes[slot];
    const bool before = own.tail + theirs.head > route.count;
    const bool after = own.head + theirs.tail > route.count;
    // Between them, they could make a sortie fly from the start to the end.
    const bool at_both_ends = (!own.head && !theirs.tail) || (!own.tail && !theirs.head);
    if (!(before || after) || at_both_ends) {
      state.accepted = 0;
      return;
    }
    (before ? own.tail : own.head) += kept.count - route.count;
    state.outdated |= 1 << slot;
  }
}

// Renews an accepted trial's drafts of the routes that have changed, and judges it again.
template <class Times>
DEVICE void merge_changes(const Trial<Times>& trial) {
  const Team team = trial.team;
  TrialState& state = trial.state;
  bool fits = true;
  float change = 0;
  for (u32 slots = state.accepted; slots; slots &= slots - 1) {
    const int slot = lowest_bit(slots);
    Route& draft = state.drafts[slot];
    const Route& route = trial.subproblem.routes()[draft.number];
    if (state.outdated >> slot & 1) {
      const Change own = state.changes[slot];
      const int rest = own.head + own.length, count = rest + own.tail;
      fits = count + kPadding <= draft.room;
      if (!fits) break;
      // The survey works the places out again, so their memory is free.
      int *const events = draft[kEvent], *const changed = draft[kPlace];
      SHORT_LOOP
      for (int at = team.lane; at < own.length; at += Team::size)
        changed[at] = events[own.first + at];
      team.sync();
      SHORT_LOOP
      for (int at = team.lane; at < count; at += Team::size) {
        events[at] = at < own.head ? route[kEvent][at]
                     : at < rest   ? changed[at - own.head]
                                   : route[kEvent][at + route.count - count];
      }
      alone(team, [&] { draft.count = count, state.changes[slot].first = own.head; });
      trial.model().survey(team, draft);
      trial.model().relabel(team, draft, 1, count - 1);
    }
    change += trial.weights().value_of(draft) - trial.weights().value_of(route);
  }
  alone(team, [&] {
    state.change = change, state.outdated = 0;
    if (!fits || trial.change() > state.allowed) state.accepted = 0;
  });
}

}  // namespace fleet
