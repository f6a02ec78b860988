// Keeps the accepted rounds of a step. Each claims what it has edited, and the greatest claim on
// each thing stands. Those that hold all their claims have edited nothing in common, so they all
// copy their edits into the block's solution at once, in any order.
#pragma once
#include "fleet/moves/setting.cuh"

namespace fleet {

// Copies what a draft has noted: the activities on its edited routes as they are in the `source`,
// which is the draft or the original, the others that it has edited, and those routes' sums.
template <class Draft, class Source, class Target>
DEVICE void copy_noted(const Draft& draft, const Source& source, const Target& target) {
  const auto copy = [&](int at) {
    copy_record(&target[at], &source[at], draft.activity_bytes());
    target[at].edited = false;
  };
  for (int rank = 0; rank < draft.trial.route_count; ++rank) {
    const int route = draft.trial.routes[rank], finish = draft.finish_of(route);
    for (int at = draft.departure_of(route); draft.route(route).edited == kThroughout;
         at = source.next(at)) {
      copy(at);
      if (at == finish) break;
    }
    copy_record(&target.route(route), &source.route(route), draft.route_bytes());
    target.route(route).edited = kUnedited, target.route(route).change = 0;
  }
  for (int rank = 0; rank < draft.trial.activity_count; ++rank) copy(draft.trial.activities[rank]);
}

// Makes a draft a copy of the block's solution again. A trial that works alone is the only one
// that changes it.
template <class Draft>
DEVICE void restore(Team team, const Draft& draft, bool is_alone) {
  Trial& trial = draft.trial;
  team.sync();
  if (kNotesEdits && trial.is_copy)
    copy_noted(draft, draft.original(), draft);
  else
    copy_bytes(team, draft.activities, draft.original().activities, draft.map().solution_bytes);
  alone(team, [&] {
    trial.forgone = {}, trial.change = 0, trial.claim = 0, trial.is_copy = is_alone;
    trial.removed_count = trial.activity_count = trial.route_count = 0;
  });
}

// Whether an accepted round has done more than put everything back.
template <class Draft>
DEVICE bool differs(Team team, const Draft& draft) {
  const auto original = draft.original();
  const Trial& trial = draft.trial;
  const auto has_moved = [&](int rank) {
    const int at = draft.first_of(trial.removed[rank].stop);
    const bool is_routed = draft[at].route >= 0;
    return is_routed != (original[at].route >= 0) ||
           (is_routed &&
            (draft.next(at) != original.next(at) || draft.kind(at) != original.kind(at)));
  };
  return trial.change != 0 ||
         first_where(team, 0, trial.removed_count, has_moved) < trial.removed_count;
}

// Whether a draft has given an activity other links or labels.
template <class Draft>
DEVICE bool has_changed(const Draft& draft, int at) {
  const Activity &own = draft[at], &old = draft.original()[at];
  bool changed = own.next != old.next || own.previous != old.previous || own.route != old.route;
  for (int word = 2; word < draft.activity_bytes() / 4; ++word)
    changed |= reinterpret_cast<const int*>(&own)[word] != reinterpret_cast<const int*>(&old)[word];
  return changed;
}

// Claims the activities that a draft has changed, and the routes that it has tightened. So several
// rounds may edit one route, in different places. Returns how many claims this lane has made, and
// leaves the edited routes with just the changes of their sums.
template <class Draft>
DEVICE int make_claims(Team team, const Draft& draft) {
  const auto original = draft.original();
  const Trial& trial = draft.trial;
  u32* const claims = draft.template array<u32>(draft.map().claims_at);
  const int activities = draft.first_of(draft.stops());
  int count = 0;
  SHORT_LOOP
  for (int at = team.lane; at < activities; at += Team::size) {
    const int route = draft.route_of(draft.owner_of(at));
    // With windows, two rounds on one route would often make it late.
    const bool whole = route >= 0 && draft.has(kWindows);
    if ((route < 0 || draft.route(route).edited) && (whole || has_changed(draft, at)))
      team.raise(claims + at, trial.claim), ++count;
  }
  SHORT_LOOP
  for (int rank = team.lane; rank < trial.route_count; rank += Team::size) {
    if (Constraints::tightens(draft, original, trial.routes[rank]))
      team.raise(claims + activities + trial.routes[rank], trial.claim), ++count;
    draft.add_sums(trial.routes[rank], original, -1);
  }
  return count;
}

// Later steps outrank earlier ones, so no claim is ever cleared. Then come the rounds that edit the
// most routes, and those that change the objective most either way. Small changes would crowd those
// out, and to prefer the best would cool the annealing.
DEVICE u32 claim_for(const Trial& trial, int steps_done, int number) {
  const u32 size = lesser(trial.route_count, 7) << 7 | (bits_of(trial.change) >> 23 & 127);
  return (steps_done + 1) << 15 | size << 5 | number;
}

// Copies a draft's edits into the block's solution, if it holds all its claims.
template <class Draft>
DEVICE bool commit(Team team, const Draft& draft) {
  const auto original = draft.original();
  const Trial& trial = draft.trial;
  if (kNotesEdits && trial.is_copy) return copy_noted(draft, draft, original), true;
  const u32* const claims = draft.template array<u32>(draft.map().claims_at);
  const int activities = draft.first_of(draft.stops());
  int held = 0;
  for (int at = team.lane; at < activities + draft.routes(); at += Team::size)
    held += claims[at] == trial.claim;
  if (team.sum(held) < trial.claim_count) return false;
  SHORT_LOOP
  for (int at = team.lane; at < activities; at += Team::size) {
    if (claims[at] != trial.claim) continue;
    copy_record(&original[at], &draft[at], draft.activity_bytes());
    original[at].edited = false;
  }
  return true;
}

// Adds up what a kept round has changed. The kept rounds take turns.
template <class Draft>
DEVICE void absorb(Team team, const Draft& draft) {
  const Trial& trial = draft.trial;
  SHORT_LOOP
  for (int rank = team.lane; rank < trial.route_count; rank += Team::size) {
    if (!(kNotesEdits && trial.is_copy)) draft.original().add_sums(trial.routes[rank], draft, 1);
    // Labels that two rounds have renewed may not fit together.
    short& edited = draft.original().route(trial.routes[rank]).edited;
    edited = edited ? kThroughout : kInPlaces;
  }
  alone(team, [&] {
    Forgone& forgone = state_of(draft).forgone;
    forgone.prizes += trial.forgone.prizes, forgone.priority += trial.forgone.priority;
    forgone.missing += trial.forgone.missing;
  });
}

}  // namespace fleet
