// What an instance may use. A build of the annealing has each feature off, on, or read at run time,
// so that an instance pays only for its own.
#pragma once
#include "common/types.cuh"

namespace fleet {

enum Feature : u32 {
  kPoints = 1,  // times come from coordinates, and not from a table
  kWindows = 2,
  kDrones = 4,
  kPickups = 8,
  kMakespan = 16,      // is the objective, and not the cost
  kClosing = 32,       // a vehicle's hours may bind
  kVehicleTypes = 64,  // or one type with a fixed cost, skills, or no end
  kOptionalStops = 128,
  kSeveralLoads = 256,
  kEveryFeature = 511,
};

// With any of these, what an insertion costs depends on labels along the route.
inline constexpr u32 kLabelled = kWindows | kDrones | kPickups;
inline constexpr u32 kMixed = kPickups | kVehicleTypes | kOptionalStops | kSeveralLoads;

template <u32 kOn, u32 kRead = 0>
struct Build {
  static constexpr u32 kPossible = kOn | kRead;

  // Whether an instance with these `features` has any of those that are `asked` for.
  DEVICE static bool has(u32 features, u32 asked) {
    return (kOn & asked) || (kRead & asked & features);
  }
  DEVICE static bool suits(u32 features) { return (features & ~kRead) == kOn; }
};

}  // namespace fleet
