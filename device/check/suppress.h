/* Which of a finding's names the user's suppressions are matched against. */
#pragma once

#include "base/suppressions.h"
#include "device/check/finding.h"

bool lc_is_suppressed(struct lc_suppressions *suppressions, const struct lc_finding *finding);

/* Names the entries that have matched nothing, at the info level. */
void lc_log_unused_suppressions(const struct lc_suppressions *suppressions, const char *path);
