#include "sampler/fetch/class.h"

#include <string.h>

_Static_assert(sizeof(struct lc_routine_key) == 40, "a key has no padding");

static void normalize_address_modes(struct lc_routine_key *key)
{
    struct lc_sampler_class *sampler = &key->sampler;
    sampler->non_seamless_cubes &= key->op.dim == LC_DIM_CUBE;
    bool seamless = key->op.dim == LC_DIM_CUBE && !sampler->non_seamless_cubes, repeats = false;
    for (uint32_t axis = 0; axis < 3; axis++) {
        if (seamless || axis >= lc_image_op_axes(key->op) || !lc_image_op_uses_sampler(key->op))
            sampler->address_modes[axis] = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
        repeats |= sampler->address_modes[axis] == VK_SAMPLER_ADDRESS_MODE_REPEAT;
    }
    key->view.power_of_two &= repeats;
}

static void normalize_filters(struct lc_routine_key *key)
{
    struct lc_sampler_class *sampler = &key->sampler;
    bool has_gradients = key->op.lod_mode != LC_LOD_NONE && key->op.lod_mode != LC_LOD_EXPLICIT;
    bool is_integer = lc_format_is_integer(lc_format(key->view.format));
    if (key->op.kind == LC_IMAGE_GATHER ||
        (is_integer && sampler->reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE))
        sampler->linear_mag = sampler->linear_min = sampler->linear_mip = false;
    sampler->linear_mip &= key->view.mipmapped;
    sampler->anisotropic &= !is_integer && has_gradients && key->op.dim == LC_DIM_2D;
    if (!sampler->linear_mag && !sampler->linear_min && !sampler->linear_mip && !sampler->anisotropic)
        sampler->reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    if (!key->op.compare)
        sampler->compare_op = VK_COMPARE_OP_NEVER;
}

void lc_routine_key_normalize(struct lc_routine_key *key)
{
    if (key->op.kind == LC_IMAGE_QUERY_LOD)
        key->op.lod_mode = LC_LOD_IMPLICIT;
    if (key->op.kind == LC_IMAGE_ATOMIC || key->op.multisampled || lc_image_op_axes(key->op) < 2)
        key->op.lanes = LC_LANES_IN_STAMP;
    /* To a read, the order within a square does not matter. */
    if (key->op.kind != LC_IMAGE_WRITE && lc_lane_extent(key->op, 0) == lc_lane_extent(key->op, 1))
        key->op.lanes = LC_LANES_IN_STAMP;
    union lc_image_op op = key->op;
    if (!lc_image_op_uses_sampler(op))
        memset(&key->sampler, 0, sizeof key->sampler);
    if (op.kind == LC_IMAGE_WRITE || op.kind == LC_IMAGE_ATOMIC)
        memset(key->view.swizzle, 0, sizeof key->view.swizzle);
    if (op.kind == LC_IMAGE_GATHER || op.lod_mode == LC_LOD_NONE)
        key->view.mipmapped = false;
    if (op.kind != LC_IMAGE_GATHER && op.kind != LC_IMAGE_FETCH)
        key->view.has_min_level = false;
    normalize_address_modes(key);
    normalize_filters(key);
}
