/* How the trace and the statistics spell activities and resources. */
#pragma once

#include "base/json.h"
#include "base/stopwatch.h"
#include "device/check/observer.h"

struct lc_activity_names {
    const char *key;             /* in the statistics */
    const char *category, *name; /* in the trace */
};

extern const struct lc_activity_names lc_activity_names[LC_ACTIVITY_COUNT];

/* Each adds members to a JSON object. */
void lc_describe_resource(struct lc_json *json, const struct lc_resource_info *resource);

/* Which pages are which blocks. */
void lc_describe_layout(struct lc_json *json, const struct lc_image *image);
