// The builds of the fleet's annealing in the host library. The first that suits an instance runs.
#include "host/vector_target.h"

#include "fleet/anneal_fleet.cu"

namespace fleet {

template <class Features>
DEVICE_CALL bool anneal_if_suited(const AnnealFleetArgs& args, Job job) {
  if (!Features::suits(args.fleet.features)) return false;
  Annealing<Features>(Block{}, args, job).run();
  return true;
}

EXPORT void anneal_fleet(const AnnealFleetArgs* packed, const Job* job) {
  const AnnealFleetArgs args = *packed;
  anneal_if_suited<Build<0>>(args, *job) || anneal_if_suited<Build<kPoints>>(args, *job) ||
      anneal_if_suited<Build<0, kEveryFeature & ~kLabelled>>(args, *job) ||
      anneal_if_suited<Build<kWindows, kPoints | kClosing | kOptionalStops>>(args, *job) ||
      anneal_if_suited<Build<kDrones, kPoints | kClosing | kMakespan>>(args, *job) ||
      anneal_if_suited<Build<kDrones, kEveryFeature & ~kDrones>>(args, *job) ||
      anneal_if_suited<Build<0, kEveryFeature & ~kDrones>>(args, *job);
}

}  // namespace fleet
