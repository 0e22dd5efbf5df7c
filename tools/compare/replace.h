/* Writing files so that a reader, or a crash, finds the old one or the new one, and never a part. */
#pragma once

#include "base/text.h"

/* Creates the folders on the way, and keeps the permissions of what it replaces. On failure, logs why. */
bool lc_replace_file(const char *path, const struct lc_text *bytes);
