/* An image instruction, as shaders hand it to the sampler. */
#pragma once

#include "jit/ir/builder.h"

enum lc_image_op_kind {
    LC_IMAGE_SAMPLE,
    LC_IMAGE_GATHER,
    LC_IMAGE_FETCH, /* OpImageFetch and OpImageRead; what is out of bounds follows robustImageAccess2 */
    LC_IMAGE_WRITE,
    LC_IMAGE_ATOMIC,
    LC_IMAGE_QUERY_SIZE, /* the extent, then the layers (of a cube array, the cubes) if arrayed */
    LC_IMAGE_QUERY_LEVELS,
    LC_IMAGE_QUERY_SAMPLES,
    LC_IMAGE_QUERY_LOD,
};

enum lc_image_dim { LC_DIM_1D, LC_DIM_2D, LC_DIM_3D, LC_DIM_CUBE, LC_DIM_BUFFER };

enum lc_lod_mode {
    LC_LOD_NONE,     /* the view's first level */
    LC_LOD_IMPLICIT, /* from the differences within each quad of lanes */
    LC_LOD_BIAS,     /* implicit, plus the LOD operand */
    LC_LOD_EXPLICIT,
    LC_LOD_GRADIENT,
};

/* Where the caller's lanes most likely lie in the image, which only decides what is fast: as a fragment shader's, or,
 * for LC_LANES_IN_ROWS + n, in rows of 2^n. */
enum { LC_LANES_IN_STAMP, LC_LANES_IN_ROWS };

/* All that is known of the instruction at compile time. Unused fields are 0, so `bits` identifies it. */
union lc_image_op {
    struct {
        uint32_t kind : 4; /* enum lc_image_op_kind */
        uint32_t dim : 3;  /* enum lc_image_dim */
        uint32_t arrayed : 1;
        uint32_t multisampled : 1;
        uint32_t lod_mode : 3; /* enum lc_lod_mode */
        uint32_t compare : 1;
        uint32_t has_offset : 1;
        uint32_t has_min_lod : 1;
        uint32_t wants_residency : 1;
        uint32_t is_volatile : 1;
        uint32_t is_float : 1; /* of an atomic */
        uint32_t variant : 4;  /* the gathered component, or the enum lc_atomic_op */
        uint32_t lanes : 3;
        uint32_t of_attachment : 1; /* it reads an input attachment; only the shader's stage sees this */
    };
    uint32_t bits;
};

/* Added to a gather's variant: only the texel (i0, j0) is wanted, so only it counts for residency. */
enum { LC_GATHER_FIRST_TEXEL = 4 };

/* Which operands are present follows from the op; the others are NULL. Coordinates and LOD are LC_F32 for SAMPLE,
 * GATHER and QUERY_LOD, else LC_I32. Projection has been divided out. */
enum lc_image_operand {
    /* The position, then the layer if arrayed (none for QUERY_LOD). Integer coordinates of a cube or a cube array are
     * x, y and 6 * layer + face. */
    LC_OPERAND_COORD,
    LC_OPERAND_LOD = LC_OPERAND_COORD + 4,
    LC_OPERAND_MIN_LOD,
    LC_OPERAND_REFERENCE,
    LC_OPERAND_SAMPLE,
    LC_OPERAND_DDX,
    LC_OPERAND_DDY = LC_OPERAND_DDX + 3,
    LC_OPERAND_OFFSET = LC_OPERAND_DDY + 3,
    /* WRITE: a texel, as in struct lc_image_result. ATOMIC: the value's low and high word, then the comparator's.
     * All four are always present. */
    LC_OPERAND_TEXEL = LC_OPERAND_OFFSET + 3,
    LC_OPERAND_COUNT = LC_OPERAND_TEXEL + 4,
};

struct lc_image_access {
    union lc_image_op op;
    /* Addresses of a `struct lc_descriptor` each; `sampler` is NULL if the op needs none. */
    lc_value image, sampler;
    lc_value operands[LC_OPERAND_COUNT];
    lc_value cache_user; /* a uniform `struct lc_cache_user *`, which may be 0; NULL outside shaders */
};

struct lc_image_result {
    /* LC_I32 bits: of floats or integers, as the format has it. A 64-bit format gives its one component as the low and
     * the high word, and its alpha in the last. A comparison that is not a gather gives one value. What is unused is 0.
     */
    lc_value texel[4];
    lc_value resident; /* LC_BOOL; meaningful if wants_residency */
};

/* A view or a sampler, once its descriptor has been read. */
struct lc_image_object {
    lc_value data;  /* the address of a struct lc_view or lc_sampler, or of a texel buffer's descriptor */
    lc_value class; /* as in a descriptor; with 0, `data` may be any number */
};

/* How `jit/` reaches the sampler, which takes uniform objects in place of the access's descriptors. The members of
 * `sampler` are NULL if the op needs none. */
struct lc_image_emitters {
    struct lc_image_result (*access)(struct lc_builder *b, const struct lc_image_access *access,
                                     struct lc_image_object view, struct lc_image_object sampler);
};
