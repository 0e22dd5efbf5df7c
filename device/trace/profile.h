/* One device's time by label, pipeline and command. For one thread at a time. */
#pragma once

#include "base/json.h"
#include "base/label_groups.h"

/* Zero-initialised, it is empty and ready. */
struct lc_profile {
    struct lc_label_groups labels;
    struct lc_map rows;
    bool failed; /* memory has run out */
};

/* What time is charged to. Only `command` is never NULL. */
struct lc_account {
    const char *label, *pipeline, *command;
};

void lc_profile_add(struct lc_profile *profile, struct lc_account account, uint64_t time_ns);

/* Adds the member "profile" to an object. */
void lc_profile_describe(struct lc_profile *profile, struct lc_json *json);

void lc_profile_finish(struct lc_profile *profile);
