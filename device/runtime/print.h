/* Shaders' debugPrintfEXT. */
#pragma once

#include "jit/access/abi.h"

/* Writes a line to standard error for each lane, lowest first. */
lc_probe lc_print_lanes;
