/* Starting the programs of this folder. */
#pragma once

#include "tests/support/shell.h"

/* Goes before a command, and finds those programs by name. Three threads have work to share on any machine. */
#define ON_LACUNA "PATH=\"$BUILD/tests/reliability:$PATH\" \"$LACUNA\" run --threads 3 -- timeout 500 "

/* Settings, to go before that. */
#define COMPILING "LACUNA_CACHE=off "
#define WATCHED "LACUNA_CHECK=1 LACUNA_TRACE=trace.json LACUNA_STATS=stats.json "
