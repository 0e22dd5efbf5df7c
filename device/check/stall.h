/* Whether the device can go on without the host. */
#pragma once

#include "device/check/checker.h"

/* Also if nothing is pending. */
bool lc_is_stalled(const struct lc_checker *checker);
