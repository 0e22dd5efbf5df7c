/* The pipeline stages in which work touches memory, and what Vulkan's masks say about them. */
#pragma once

#include "device/check/stage_clock.h"
#include "device/command/dependency.h"
#include "jit/access/stages.h"

enum lc_pipe_stage {
    /* No work has these two, but dependencies chain through them. */
    LC_PIPE_TOP,
    LC_PIPE_BOTTOM,
    LC_PIPE_INDIRECT,
    LC_PIPE_INDICES,
    LC_PIPE_ATTRIBUTES,
    LC_PIPE_VERTEX,
    LC_PIPE_TESS_CONTROL,
    LC_PIPE_TESS_EVALUATION,
    LC_PIPE_GEOMETRY,
    LC_PIPE_FEEDBACK,
    LC_PIPE_EARLY_TESTS,
    LC_PIPE_FRAGMENT,
    LC_PIPE_LATE_TESTS,
    LC_PIPE_COLOR,
    LC_PIPE_CONDITION,
    LC_PIPE_COMPUTE,
    LC_PIPE_COPY,
    LC_PIPE_BLIT,
    LC_PIPE_RESOLVE,
    LC_PIPE_CLEAR,
    LC_PIPE_HOST,
    /* Work that may be in any of several stages, so that a mask with one of them will do. No chain runs through it. */
    LC_PIPE_TESTS,
    LC_PIPE_DEPTH_RESOLVE,
    LC_PIPE_FEEDBACK_COUNTER,
    LC_PIPE_FILL,
    LC_PIPE_STAGE_COUNT,
};

enum {
    LC_PIPE_ALL_STAGES = (1 << LC_PIPE_STAGE_COUNT) - 1,
    LC_PIPE_CHAINING_STAGES = (1 << LC_PIPE_TESTS) - 1,
};

/* One side of a dependency, with a bit for each stage. */
struct lc_side {
    uint32_t executes; /* the synchronization scope, with the logically earlier or later stages */
    uint32_t accesses; /* those whose writes the first side makes available; those whose reads the second lets see */
};

struct lc_side lc_first_side(struct lc_masks masks);
struct lc_side lc_second_side(struct lc_masks masks);

enum lc_pipe_stage lc_pipe_stage_of_shader(enum lc_stage shader);

/* What a barrier should name, without Vulkan's prefixes and suffixes. */
const char *lc_pipe_stage_name(enum lc_pipe_stage stage);
const char *lc_pipe_access_name(enum lc_pipe_stage stage, bool writes);
