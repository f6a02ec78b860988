// Keeps a station's drones busy. Its tasks are one sequence, so a sortie that is taken out leaves a
// gap that no later one closes by itself.
#pragma once
#include "fleet/trial.cuh"

namespace fleet {

// List scheduling: the launches keep their order, and a drone is recovered as soon as it is back,
// or when the next launch needs it.
template <class Times>
DEVICE void reschedule(const Trial<Times>& trial, Route& draft) {
  const Model<Times>& model = trial.model();
  alone(trial.team, [&] {
    const Vehicle& station = model.vehicle(draft);
    // The drones aloft, in memory that the round does not use yet.
    int *const customers = trial.state.ruin.keys, *const returns = customers + kMostDrones;
    int* const tasks = draft[kTime];
    int aloft = 0, clock = draft.clock, written = 1;
    SHORT_LOOP
    for (int at = 1; at <= draft.end; ++at) {
      const bool launches = at < draft.end;
      if (launches && draft.kind(at) != kLaunch) continue;
      const int earliest = launches ? draft[kRelease][at] : 3 * kHorizon;
      while (aloft) {
        int first = 0;
        for (int drone = 1; drone < aloft; ++drone)
          first = returns[drone] < returns[first] ? drone : first;
        if (aloft < station.drones && returns[first] > greater(clock, earliest)) break;
        clock = lesser(greater(clock, returns[first]) + model.fleet.recovery, kHorizon);
        tasks[written++] = event_of(customers[first], kRecover);
        --aloft, customers[first] = customers[aloft], returns[first] = returns[aloft];
      }
      if (!launches) break;
      clock = lesser(greater(clock + draft[kLead][at], earliest), kHorizon);
      customers[aloft] = node_of(draft[kEvent][at]);
      returns[aloft++] = clock + draft[kRelease][draft[kPartner][at]];
      tasks[written++] = draft[kEvent][at];
    }
    for (int at = 1; at < draft.end; ++at) draft[kEvent][at] = tasks[at];
  });
  trial.survey(draft);
}

}  // namespace fleet
