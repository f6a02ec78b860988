// The target of the fleet's annealings. To inline all their functions would take twice as long to
// compile, and gain no speed. CMakeLists.txt has their options.
#pragma once
#include "host/vector_target.h"

#undef DEVICE
#define DEVICE inline
