// What the moves of a round share: its parameters, its random numbers, and what is known of the
// solution.
#pragma once
#include "fleet/route/draft.cuh"

// gpu_brkga/search/fleet/parameters.py gives their meanings.
struct RoundParameters {
  int most_removed;
  int longest_string;
  int neighbours;
  float same_route_rate;
  float two_opt_rate;
  float new_route_rate;
  float vehicle_swap_rate;
  float driven_stay_rate;
  float blink_rate;
  int extra_landings;
  float airtime_price;
  float delay_price;
  float leg_price;
  float violated_share;
};

namespace fleet {

inline constexpr int kMostOffers = 6;

// It changes only between two steps.
struct alignas(16) SubproblemState {
  Forgone forgone;
  Weights weights;
  i64 best;      // the cost of the solution that was last recorded
  int outdated;  // whether any feasible solution may replace that one
  int served;    // how many customers were in routes at first. The others follow them.
  int placed;    // how many of those others are inserted before the annealing
  int centre;    // the customer round which a crossover has been, or -1
  int violator;  // a route that violates a constraint, or -1
  int missing;   // a customer that must be served and is not, or -1
  int violators[kViolations];       // how many routes have each kind of violation
  int violator_steps[kViolations];  // the sum of those since the penalties last adapted
  int last_step;
  // Routes that are priced wherever a customer is: an unused vehicle of each type, and stations.
  int offer_count;
  short offers[kMostOffers];
};
static_assert(sizeof(MemoryMap) + sizeof(SubproblemState) <= kHeaderBytes);

template <class Features>
DEVICE SubproblemState& state_of(const Subproblem<Features>& subproblem) {
  return *subproblem.template array<SubproblemState>(sizeof(MemoryMap));
}

// Random numbers by MurmurHash3's finaliser (Appleby, 2011), which costs a GPU eight instructions.
struct Dice {
  u32 counter;

  DEVICE u32 word() {
    u32 bits = counter += 0x9E3779B9u;
    bits = (bits ^ bits >> 16) * 0x85EBCA6Bu;
    bits = (bits ^ bits >> 13) * 0xC2B2AE35u;
    return bits ^ bits >> 16;
  }
  // Other dice, for work that only some lanes do. Each `number` gives another sequence.
  DEVICE Dice branch(int number) const {
    return {(counter ^ 0x5BD1E995u) * 0x2C9277B5u + 0x632BE5ABu * number};
  }
  DEVICE int random(int bound) { return below(word(), bound); }
  DEVICE float fraction() { return to_float(word() >> 8) * 0x1p-24f; }
  DEVICE bool chance(float share) { return fraction() < share; }
  // -ln of a uniform number, within 0.06. Libraries differ between targets.
  DEVICE float exponential() {
    const u32 bits = word() | 1;
    const int zeros = leading_zeros(bits);
    return 0.693f * (to_float(zeros + 2) - to_float(bits << zeros >> 16) * 0x1p-15f);
  }
};

}  // namespace fleet
