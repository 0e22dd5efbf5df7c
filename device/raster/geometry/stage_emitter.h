/* What the emitters of the shader stages before rasterization share. */
#pragma once

#include "device/raster/common/emit.h"
#include "device/raster/geometry/stages.h"
#include "jit/shader/stage.h"

struct lc_stage_emitter {
    struct lc_builder *b;
    const struct lc_draw_state *state;
    const struct lc_shader *shader;
    const struct lc_vertex_layout *inputs, *outputs; /* a vertex shader has no `inputs` */
    lc_value job;
    lc_value values[LC_SLOT_TESS_OUTER]; /* of the outputs; NULL: not written */
};

#define LC_STAGE_FIELD(e, type, member) LC_FIELD((e)->b, type, (e)->job, struct lc_stage_job, member)

/* `emit` gets the draw's state. `extra` is all that it depends on, but the shader, the layouts and its variant. */
struct lc_code_request lc_stage_request(const struct lc_draw_state *state, enum lc_stage stage,
                                        void (*emit)(struct lc_builder *b, const void *state), struct lc_hash extra);

/* Declares the function's parameter. */
void lc_stage_begin(struct lc_stage_emitter *e, struct lc_builder *b, const struct lc_draw_state *state,
                    enum lc_stage stage);

/* The operations get `e`, which may be the first member of a larger structure. */
void lc_stage_inline(struct lc_stage_emitter *e, const struct lc_stage_ops *ops);

/* The `output` of stages that keep their outputs in `values`. */
void lc_stage_keep_output(struct lc_builder *b, void *stage, const struct lc_io *io, lc_value bits);

/* The system values that all these stages have; 0 for any other. */
lc_value lc_stage_system_value(const struct lc_stage_emitter *e, SpvBuiltIn which);

/* Where an input or output lies in its record; 0 if it is not stored. */
lc_value lc_stage_slot_offset(struct lc_builder *b, const struct lc_vertex_layout *layout, const struct lc_io *io);

/* Reads an input of one of the `size` vertices that the words at `primitive` list. */
lc_value lc_stage_primitive_input(const struct lc_stage_emitter *e, const struct lc_address *primitive, lc_value size,
                                  const struct lc_io *io);

/* Stores `values` as a vertex at `at`, with `header` for its first four words. */
void lc_stage_store_vertex(const struct lc_stage_emitter *e, struct lc_address at, const lc_value header[4]);

/* The body of a stage that makes one vertex in each of the job's invocations. `prepare` runs before the shader, with
 * the index of the vector's first invocation. */
void lc_stage_shade_vertices(struct lc_stage_emitter *e, const struct lc_stage_ops *ops,
                             void (*prepare)(struct lc_stage_emitter *e, lc_value first));
