/* Those that listen to each access event. */
#pragma once

#include "memory/access_event.h"

/* Adds generated code's accesses to the counters of resources that have 64 KiB pages. */
lc_listener lc_count_access;

/* Prints a line to standard error: "access RESOURCE KIND SIZE SITE", then "LANE=OFFSET" for each lane. The site is
 * "STAGE:LINE" in a shader, as numbers, and else "-". */
lc_listener lc_dump_access;
