/* What the sanitizer adds to a shader as it is inlined: probes, and sentries that drop bad accesses. Without the
 * option, each of these emits nothing, or gives its input back. */
#pragma once

#include "jit/access/intrinsics.h"
#include "jit/access/paged_set.h"
#include "jit/shader/stage.h"

struct lc_sentry {
    struct lc_builder *b;
    const struct lc_shader *shader;
    const struct lc_shader_environment *environment;
    struct lc_screened_descriptor *descriptors;
    uint32_t descriptor_count;
    lc_value null;           /* the address of a null descriptor */
    const bool *quiet_loads; /* of shared memory, by their indices */
    lc_value written_map;    /* a byte for each of shared memory, which is 0 until that is written */
};

/* For the shader's body, `function`. It emits LC_PROBE_BEGIN. */
struct lc_sentry lc_sentry_begin(struct lc_builder *b, const struct lc_shader *shader,
                                 const struct lc_function *function, const struct lc_shader_environment *environment);

/* This one needs no option. */
void lc_call_probe(const struct lc_sentry *sentry, union lc_site_code site, const struct lc_probe_call *call);

/* LC_PROBE_RESUME or LC_PROBE_END. */
void lc_sentry_subgroup(const struct lc_sentry *sentry, enum lc_probe_kind kind);

/* Gives `descriptor`, or a null one if it is bad. `args` are those of its intrinsic. Only a use reports that. */
lc_value lc_sentry_descriptor(struct lc_sentry *sentry, const struct lc_set_read *read, const lc_value *args,
                              lc_value descriptor);

/* Comes before the intrinsic of a load, a store or an atomic, and takes the lanes that must not make it out of its
 * mask. It may replace the offset by one that is the same in the other lanes. */
void lc_sentry_memory(const struct lc_sentry *sentry, const struct lc_instr *instr, enum lc_type type,
                      struct lc_watched_access *access);

/* Comes before an image instruction, whose descriptors may still vary by lane. */
void lc_sentry_image(const struct lc_sentry *sentry, union lc_site_code site, const struct lc_image_access *access);

/* Comes before the others, for a store of such values. */
void lc_sentry_written(const struct lc_sentry *sentry, uint32_t count, const lc_value *values);
