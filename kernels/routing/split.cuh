// The split decoder: the least makespan of an order over all drone assignments.
// Same-stop sorties serve the customers that directly follow their stop in the order.
#pragma once
#include "common/solo.cuh"
#include "routing/labels.cuh"

// A sortie spans at most this many positions, which keeps the work linear.
inline constexpr int kLongestSortie = 256;
// Up to this length, every run of same-stop sorties and every sortie after one is tried.
inline constexpr int kShortOrder = 26;
// In a longer order, how far the sortie after such a run may reach.
inline constexpr int kReachAfterRun = 6;

struct Path {
  const int* order;
  int length;
  int bonus;  // see Prefix
};

// After same-stop sorties from `stop`, tries the sorties that launch there too and serve a customer
// from position `next` on. `gain` counts the truck as being at `next` - 1 and having paid for it.
template <class Times>
DEVICE void push_sorties(const Problem& problem, const Times& times, const Path& path, int stop,
                         int next, int reach, i64 gain, i64 to_beat, Label* labels) {
  const int* order = path.order;
  const int end = lesser(path.length - 1, next + reach);
  i64 alone = 0, to_previous = 0;
  for (int flown = next, previous = stop; flown < end; previous = order[flown++]) {
    if (flown > next)
      to_previous += times.truck(flown > next + 1 ? order[flown - 2] : stop, previous);
    alone += times.truck(order[flown - 1], order[flown]);
    const int customer = order[flown];
    if (problem.hover[customer] < 0) continue;
    const i64 drive_past = to_previous + times.truck(previous, order[flown + 1]);
    // Not worth it if the truck could as well have driven through the run.
    const i64 through_run = alone - times.truck(order[flown - 1], customer) +
                            times.truck(order[flown - 1], order[flown + 1]);
    if (gain + through_run - drive_past <= to_beat) {
      if (flown > next) return;
      continue;
    }
    const int outbound = times.drone(stop, customer) + problem.hover[customer];
    i64 drive = drive_past, spared = alone + times.truck(customer, order[flown + 1]);
    for (int landing = flown + 1; outbound <= problem.rules.flight_limit; ++landing) {
      const int flight = outbound + times.drone(customer, order[landing]);
      if (flight <= problem.rules.flight_limit) {
        const i64 duration = problem.rules.overhead + greater<i64>(drive, flight);
        labels[landing].gain = greater(labels[landing].gain, gain + spared - duration);
        if (drive >= flight) break;
      }
      if (landing == end) break;
      const int leg = times.truck(order[landing], order[landing + 1]);
      drive += leg;
      spared += leg;
    }
  }
}

// Offers later labels the gains of the runs of same-stop sorties from position `at`.
template <class Times>
DEVICE void push_same_stop(const Problem& problem, const Times& times, const Path& path, int at,
                           bool exhaustive, Label* labels) {
  const int* order = path.order;
  const int stop = order[at];
  const i64 before = labels[at].gain;
  i64 gain = before;
  for (int flown = at + 1; flown < lesser(path.length - 1, at + kLongestSortie); ++flown) {
    const int customer = order[flown], next = order[flown + 1];
    const int flight =
        times.drone(stop, customer) + problem.hover[customer] + times.drone(customer, stop);
    if (problem.hover[customer] < 0 || flight > problem.rules.flight_limit) return;
    gain += times.truck(order[flown - 1], customer) - flight - problem.rules.overhead;
    const i64 driving_on = gain + times.truck(customer, next) - times.truck(stop, next);
    labels[flown + 1].gain = greater(labels[flown + 1].gain, driving_on);
    push_sorties(problem, times, path, stop, flown + 1, exhaustive ? kShortOrder : kReachAfterRun,
                 gain, before, labels);
    if (exhaustive || times.truck(stop, next) >= kBarred) continue;
    if (driving_on <= before || flown - at >= kReachAfterRun) return;
  }
}

// Labels every position, and returns the makespan.
template <class Times, class AnyTeam>
DEVICE_CALL i64 split(AnyTeam team, const Problem& problem, Path path, bool exhaustive,
                      Label* labels) {
  const Times times(problem);
  const bool same_stop = problem.rules.same_stop;
  team.sync();
  if (same_stop) {
    for (int at = team.lane; at < path.length; at += team.size) labels[at].gain = 0;
    team.sync();
  }
  Label label = first_label(path.order[0], path.bonus);
  for (int at = 0; at < path.length; ++at) {
    if (at) {
      const Prefix prefix{labels + at - 1, lesser(at, kLongestSortie) - 1, path.bonus};
      const i64 known = same_stop ? greater(prefix.carried(), labels[at].gain) : prefix.carried();
      label = extend(team, problem, times, prefix, path.order[at], known);
      team.sync();
    }
    if (team.lane == 0) {
      labels[at] = label;
      if (same_stop) push_same_stop(problem, times, path, at, exhaustive, labels);
    }
    team.sync();
  }
  return label.drive - label.gain;
}

template <class Times, class AnyTeam>
DEVICE i64 driving_time(AnyTeam team, const Problem& problem, const int* order, int length) {
  const Times times(problem);
  i64 total = 0;
  for (int at = team.lane; at < length - 1; at += team.size)
    total += times.truck(order[at], order[at + 1]);
  return team.sum(total);
}

template <class Times, class AnyTeam>
DEVICE i64 makespan_of(AnyTeam team, const Problem& problem, Path path, Label* labels) {
  if (!problem.has_drone) return driving_time<Times>(team, problem, path.order, path.length);
  return split<Times>(team, problem, path, path.length <= kShortOrder, labels);
}
