/* Starting the programs of this folder. */
#pragma once

#include "tests/support/shell.h"

/* Goes before a command, and finds those programs by name. Three threads have work to share on any machine. */
#define ON_LACUNA "PATH=\"$BUILD/tests/reliability:$PATH\" \"$LACUNA\" run --threads 3 -- timeout 500 "
