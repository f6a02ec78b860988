// A part of the host library that is slow to compile.
#include "host/annealing_target.h"

#include "fleet/ruin_and_recreate_mixed.cu"
