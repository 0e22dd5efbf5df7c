/* The state that routines are specialised for. All of it is hashed, so none of these structures has padding. */
#pragma once

#include "base/util.h"
#include "jit/access/image_op.h"
#include "sampler/format/format.h"

/* A swizzle names a channel by its index, or one of these. */
enum { LC_SWIZZLE_ZERO = 4, LC_SWIZZLE_ONE };

struct lc_view_class {
    VkFormat format; /* of one aspect */
    bool sliced;     /* it stands for the view's LC_SLICED_LEVEL */
    uint8_t swizzle[4];
    bool paged, tiled;
    bool wide;              /* some level spans 2 GiB or more */
    bool mipmapped;         /* it has several levels */
    bool power_of_two;      /* in all its dimensions */
    bool layers_are_slices; /* of a 3D image */
    bool has_min_level;
    uint8_t ycbcr_model; /* VkSamplerYcbcrModelConversion */
    bool narrow_range, linear_chroma, cosited_chroma[2];
    uint8_t block_dimensions; /* of the standard shape that a tiled image's blocks have; 0: they have another */
    bool of_buffer;
    uint8_t unused;
};

struct lc_sampler_class {
    bool linear_mag, linear_min, linear_mip;
    bool anisotropic, unnormalized, non_seamless_cubes;
    uint8_t address_modes[3]; /* VkSamplerAddressMode */
    uint8_t reduction;        /* VkSamplerReductionMode */
    uint8_t compare_op;       /* VkCompareOp */
    uint8_t unused;
};

struct lc_routine_key {
    union lc_image_op op;
    struct lc_view_class view;
    struct lc_sampler_class sampler;
};

/* Clears what cannot affect the key's operation, so that more cases share a routine. */
void lc_routine_key_normalize(struct lc_routine_key *key);

/* A class's name, in descriptors, is its contents as one number, which is not 0. */
uint64_t lc_name_view_class(const struct lc_view_class *view);
uint32_t lc_name_sampler_class(const struct lc_sampler_class *sampler);

/* The bit of a view's name that says `sliced`, for code that is not specialised. */
#define LC_SLICED_NAME (UINT64_C(1) << 32)

/* Fills in the classes of a key that has its `op`. The names may be any numbers. False: they do not suit the op. */
bool lc_routine_key_from_names(struct lc_routine_key *key, uint64_t view, uint32_t sampler);

static inline uint32_t lc_standard_block_shift(uint32_t dimensions, uint32_t element_B, uint32_t axis)
{
    struct lc_extent block_el = lc_block_extent_el(dimensions, element_B, 1);
    return lc_log2(axis == 0 ? block_el.width : axis == 1 ? block_el.height : block_el.depth);
}

/* The axes that are filtered along. */
static inline uint32_t lc_image_op_axes(union lc_image_op op)
{
    return op.dim == LC_DIM_3D ? 3 : op.dim == LC_DIM_2D || op.dim == LC_DIM_CUBE ? 2 : 1;
}

/* How many of the caller's lanes most likely lie along axis x or y. */
static inline uint32_t lc_lane_extent(union lc_image_op op, uint32_t axis)
{
    uint32_t columns = op.lanes == LC_LANES_IN_STAMP ? LC_MICRO_TILE_SIDE_EL : 1U << (op.lanes - LC_LANES_IN_ROWS);
    return axis == 0 ? columns : LC_LANES / columns;
}

static inline bool lc_image_op_uses_sampler(union lc_image_op op)
{
    return op.kind == LC_IMAGE_SAMPLE || op.kind == LC_IMAGE_GATHER || op.kind == LC_IMAGE_QUERY_LOD;
}
