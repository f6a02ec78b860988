// All the constraints as one. See fleet/constraints/constraint.cuh for what each call means.
#pragma once
#include "fleet/constraints/compatibility.cuh"
#include "fleet/constraints/flight.cuh"
#include "fleet/constraints/load.cuh"
#include "fleet/constraints/time.cuh"

namespace fleet {

// Asks each constraint in turn, and joins their answers by an operator.
#define ASK_EACH(question, joined_by)                          \
  template <class... Arguments>                                \
  DEVICE static auto question(const Arguments&... arguments) { \
    return (Each::question(arguments...) joined_by...);        \
  }
#define AND_THEN ,

template <class... Each>
struct AllOf {
  ASK_EACH(admits, &&)
  ASK_EACH(describe_route, AND_THEN)
  ASK_EACH(describe_leg, AND_THEN)
  ASK_EACH(price_entry, +)
  ASK_EACH(price_visits, +)
  ASK_EACH(surcharge, +)
  ASK_EACH(price_sortie, +)
  ASK_EACH(tolerates, &&)
  ASK_EACH(count, AND_THEN)
  ASK_EACH(relabel, AND_THEN)
  ASK_EACH(tightens, ||)
  ASK_EACH(is_overfull, ||)
  ASK_EACH(violation_of, +)
  ASK_EACH(share, AND_THEN)
};

using Constraints = AllOf<Compatibility, Time, Load, Flight>;

}  // namespace fleet
