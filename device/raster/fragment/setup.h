/* What the setup kernel's emitter shares with that of coverage, and with the fragment function's. */
#pragma once

#include "device/raster/common/emit.h"
#include "device/raster/fragment/job.h"

#define LC_IN_JOB(member) offsetof(struct lc_tile_job, member)

/* A bin's triangles, one a lane, as coverage needs them. The job's `edges` have been stored. */
struct lc_coverage_input {
    lc_value job, sample_count;
    lc_value present, hidden;
    struct lc_bounds bounds; /* within the tile */
    lc_value steps[3][2], corner_starts[3];
};

/* Sorts the triangles by size, and finds what each covers. */
void lc_emit_coverage(struct lc_builder *b, const struct lc_coverage_input *input);

/* Writes the lc_stamp at `stamp`: each lane's coverage, in the places of the one at `model`. */
void lc_store_stamp(struct lc_builder *b, lc_value stamp, lc_value coverage, lc_value model);
