// The split's labels (see routing/labels.cuh) for an order that keeps changing.
//
// Each label is kept as its increment over the one before. It then fits 16 bytes, stays true
// wherever a move carries its piece of the order, and needs no shifting when others change.
// Sorties span at most kSpan positions, and none lands where it launched.
#pragma once
#include "routing/labels.cuh"

inline constexpr int kSpan = 16;
// Times lose this many bits, so that 32 missing roads in a row still fit an int.
inline constexpr int kCoarseBits = 4;
// The `depth` of an increment whose leg is new, and which has yet to be worked out.
inline constexpr int kUnknown = 31;

struct alignas(16) Increment {
  int leg;     // the truck's time from the previous position
  int gain;    // how much more the sorties save up to here than up to there
  int saving;  // what flying the previous position can save at most
  u32 fields;  // not bit-fields, whose narrow stores would stall a CPU's next load

  DEVICE static u32 packed(int node, int live, int depth) {
    return static_cast<u32>(node) << 10 | live << 5 | depth;
  }
  DEVICE int node() const { return fields >> 10; }
  // How far back a customer may still gain from a later rendezvous.
  DEVICE int live() const { return fields >> 5 & 31; }
  // How many earlier increments this one depends on.
  DEVICE int depth() const { return fields & 31; }
  DEVICE void forget() { fields |= kUnknown; }
};

DEVICE Increment unknown_increment(int node) {
  return {0, 0, kNoSaving, Increment::packed(node, 0, kUnknown)};
}

// A problem's times and rules in coarse ticks.
template <class Times>
class Coarse {
 public:
  DEVICE Coarse(const Problem& problem, bool backward = false)
      : drive_limit(
            static_cast<int>(lesser<i64>(problem.rules.drive_limit >> kCoarseBits, 0x7fffffff))),
        flight_limit(problem.rules.flight_limit >> kCoarseBits),
        overhead(problem.rules.overhead >> kCoarseBits),
        hover_(problem.plain_hover ? nullptr : problem.hover),
        times_(problem, backward) {}

  DEVICE int truck(int from, int to) const { return times_.truck(from, to) >> kCoarseBits; }
  DEVICE int drone(int from, int to) const { return times_.drone(from, to) >> kCoarseBits; }
  // Negative where the drone may not serve.
  DEVICE int hover(int customer) const { return hover_ ? hover_[customer] >> kCoarseBits : 0; }
  // What flying `customer` between two nodes can save at most, given the time to drive through it.
  DEVICE int saving(int before, int customer, int after, int through) const {
    return hover(customer) < 0 ? kNoSaving : through - truck(before, after) - overhead;
  }

  const int drive_limit, flight_limit, overhead;

 private:
  const int* hover_;
  const Times times_;
};

// A path, read backward from its end. Gains count from that end, where they are 0.
struct Trail {
  const Increment* last;
  int depth;  // how many positions before the last a sortie may use

  DEVICE Increment operator[](int back) const { return last[-back]; }
};

// A trail with a few more increments, which are kept elsewhere.
struct LongerTrail {
  Trail base;
  Increment* added;
  int count;
  int depth;

  DEVICE Increment operator[](int back) const {
    return *(back < count ? added + count - 1 - back : base.last + count - back);
  }
  DEVICE void append(Increment increment) {
    added[count++] = increment;
    depth = lesser(depth + 1, kSpan - 1);
  }
};

// A customer on a trail, as the one in flight.
struct Flown {
  int back;
  int node;
  int saving;
  int drive;  // from the position before it to the rendezvous, through every customer
  int gain;   // up to the position before it
};

// The greater of `best` and the gain of flying from the best launch to a rendezvous at `node`.
// `deepest` grows to the number of increments that were read.
template <class Times, class AnyTrail>
DEVICE int best_flight(const Coarse<Times>& times, const AnyTrail& trail, Flown flown, int node,
                       int best, int& deepest) {
  const int onward = times.hover(flown.node) + times.drone(flown.node, node);
  if (onward > times.flight_limit) return best;
  int spared = flown.drive - times.overhead, gain = flown.gain, back = flown.back + 1;
  SHORT_LOOP
  while (spared - flown.saving <= times.drive_limit) {
    const Increment launch = trail[back++];
    const int flight = times.drone(launch.node(), flown.node) + onward;
    const int total = gain + lesser(flown.saving, spared - flight);
    best = greater(best, flight <= times.flight_limit ? total : best);
    gain -= launch.gain;
    spared += launch.leg;
    if (back > trail.depth || gain + flown.saving <= best) break;
  }
  deepest = greater(deepest, back);
  return best;
}

// Calls use(flown) for each live customer of a trail, the last first. `leg` leads on from its end,
// and `saving` is that of its last node.
template <class AnyTrail, class Use>
DEVICE void for_each_live(const AnyTrail& trail, int leg, int saving, Use use) {
  const int count = lesser(trail[0].live() + 1, trail.depth);
  Flown flown{0, 0, saving, leg, 0};
  SHORT_LOOP
  for (; flown.back < count; ++flown.back) {
    const Increment at = trail[flown.back];
    flown.node = at.node();
    flown.drive += at.leg;
    flown.gain -= at.gain;
    use(flown);
    flown.saving = at.saving;
  }
}

// The increment of `node` placed after a trail. `least` is the gain of driving there with the drone
// aboard: 0, but that this forgoes a free launch.
template <class Times, class AnyTrail>
DEVICE Increment increment_for(const Coarse<Times>& times, const AnyTrail& trail, int node,
                               int least) {
  const Increment last = trail[0];
  const int leg = times.truck(last.node(), node);
  const int saving =
      trail.depth ? times.saving(trail[1].node(), last.node(), node, last.leg + leg) : kNoSaving;
  int best = least, live = 0, deepest = lesser(last.live() + 1, kSpan);
  for_each_live(trail, leg, saving, [&](const Flown& flown) {
    if (flown.gain + flown.saving <= best) return;
    best = best_flight(times, trail, flown, node, best, deepest);
    const bool in_range = flown.drive - times.overhead - flown.saving <= times.drive_limit;
    if (in_range && flown.gain + flown.saving > best) live = flown.back + 1;
  });
  return {leg, best, saving, Increment::packed(node, live, deepest)};
}

// The greater of `best` and the gain of two trails joined end to end by a leg, with a sortie across
// the joint to a customer of `near`. `saving` is that of its last node.
template <class Times, class NearTrail, class FarTrail>
DEVICE int best_crossing(const Coarse<Times>& times, const NearTrail& near, const FarTrail& far,
                         int leg, int saving, int best) {
  for_each_live(near, leg, saving, [&](Flown flown) {
    for (int ahead = 0, unused = 0; ahead <= far.depth && flown.gain + flown.saving > best;
         ++ahead) {
      const Increment rendezvous = far[ahead];
      best = best_flight(times, near, flown, rendezvous.node(), best, unused);
      flown.gain -= rendezvous.gain;
      flown.drive += rendezvous.leg;
    }
  });
  return best;
}
