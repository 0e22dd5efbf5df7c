/* What later commands must be ordered with: one manner in which one command touched one resource. */
#pragma once

#include "device/check/finding.h"
#include "device/order/footprint.h"
#include "device/order/stages.h"

/* Within a render pass instance, some accesses are ordered without a dependency. */
enum lc_role {
    LC_ROLE_PLAIN,
    LC_ROLE_OPENS,          /* a load operation */
    LC_ROLE_RASTER_ORDERED, /* with others of the kind in its subpass */
    LC_ROLE_FEEDS_BACK,     /* transform feedback, and its counters */
    LC_ROLE_CLOSES,         /* a store or resolve operation, or a render pass's transition */
};

struct lc_deed {
    uint64_t references;
    struct lc_action *action;
    struct lc_resource *resource;
    struct lc_site site; /* its invocation is yet to be filled in */
    uint64_t tick;
    uint32_t track;
    enum lc_pipe_stage stage; /* a transition has none */
    enum lc_effect effect;
    enum lc_role role;
    bool is_atomic;
    struct lc_side second; /* of a transition's dependency */
};

/* A copy with one reference, or NULL. */
struct lc_deed *lc_deed_create(const struct lc_deed *model);

/* These take NULL too. */
struct lc_deed *lc_deed_ref(struct lc_deed *deed);
void lc_deed_unref(struct lc_deed *deed);

/* The stage that a later dependency must name. The tests' two stages follow a depth attachment's load operation. */
static inline enum lc_pipe_stage lc_deed_source_stage(const struct lc_deed *deed)
{
    return deed->stage == LC_PIPE_EARLY_TESTS ? LC_PIPE_TESTS : deed->stage;
}

/* Whether whatever is ordered after `later` is also ordered after `earlier`, and conflicts with both or neither. */
static inline bool lc_deed_stands_for(const struct lc_deed *later, const struct lc_deed *earlier)
{
    return later->track == earlier->track && later->stage == earlier->stage && later->is_atomic == earlier->is_atomic &&
           lc_effect_writes(later->effect) == lc_effect_writes(earlier->effect);
}

/* A deed's bytes in one sheet of memory. */
struct lc_stretch {
    struct lc_deed *deed;
    struct lc_byte_set bytes;
    uint64_t start_B; /* where the sheet starts in the resource; it wraps around if that is before the resource */
    struct lc_example examples[LC_EXAMPLE_COUNT];
    uint64_t value; /* as in struct lc_print */
};

static inline uint64_t lc_stretch_page(const struct lc_stretch *stretch)
{
    return (stretch->start_B + stretch->bytes.first_B) / LC_PAGE_B;
}

/* As in struct lc_print. */
static inline uint64_t lc_stretch_sheet(const struct lc_stretch *stretch)
{
    return (stretch->start_B + stretch->deed->resource->watch.skew_B) / LC_SHEET_B;
}
