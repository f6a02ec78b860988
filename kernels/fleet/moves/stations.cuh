// Keeps a station's drones busy. Its tasks are one sequence, so a sortie that is taken out leaves a
// gap that no later one closes by itself.
#pragma once
#include "fleet/moves/setting.cuh"

namespace fleet {

// List scheduling: the launches keep their order, and a drone is recovered as soon as it is back,
// or when the next launch needs it. One lane does it, and the route needs new labels.
template <class Draft>
DEVICE void reschedule(const Draft& draft, int route) {
  // The drones aloft, in memory that the round does not use yet.
  int *const recoveries = reinterpret_cast<int*>(draft.trial.scratch), *const returns =
                                                                           recoveries + kMostDrones;
  const int end = draft.first_of(draft.end_of(route)), drones = draft.vehicle(route).drones;
  int tail = draft.departure_of(route), aloft = 0, clock = draft.duty(route).clock;
  const auto append = [&](int at) { draft.join(tail, at), tail = at, draft[at].aloft = aloft; };
  // The links are about to change, so each launch notes the next in place of a label.
  for (int at = end, later = end; at != tail; at = draft.previous(at)) {
    if (draft.kind(at) == kLaunch) draft[at].latest = later, later = at;
  }
  for (int at = draft.next(tail);; at = draft[at].latest) {
    const Timing launch = at == end ? Timing{0, 3 * kHorizon, 0, 0} : Time::timing_of(draft, at);
    while (aloft) {
      int first = 0;
      for (int drone = 1; drone < aloft; ++drone)
        first = returns[drone] < returns[first] ? drone : first;
      if (aloft < drones && returns[first] > greater(clock, launch.release)) break;
      clock = lesser(greater(clock, returns[first]) + draft.fleet.recovery, kHorizon);
      --aloft, append(recoveries[first]);
      recoveries[first] = recoveries[aloft], returns[first] = returns[aloft];
    }
    if (at == end) return append(end);
    clock = lesser(launch.wanted(clock, 0), kHorizon);
    recoveries[aloft] = at ^ 1, returns[aloft] = clock + draft[at ^ 1].release;
    ++aloft, append(at);
  }
}

}  // namespace fleet
