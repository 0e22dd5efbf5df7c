#include "sampler/fetch/class.h"

#include <string.h>

_Static_assert(sizeof(struct lc_routine_key) == 40, "a key has no padding");

/* ---- Names: each byte of a class is a digit, in the base that its largest value gives ---- */

static const struct lc_view_class largest_view = {
    .sliced = true,
    .swizzle = {LC_SWIZZLE_ONE, LC_SWIZZLE_ONE, LC_SWIZZLE_ONE, LC_SWIZZLE_ONE},
    .paged = true,
    .tiled = true,
    .wide = true,
    .mipmapped = true,
    .power_of_two = true,
    .layers_are_slices = true,
    .has_min_level = true,
    .ycbcr_model = VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020,
    .narrow_range = true,
    .linear_chroma = true,
    .cosited_chroma = {true, true},
    .block_dimensions = 3,
    .of_buffer = true,
};

enum { LAST_ADDRESS_MODE = VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE };

static const struct lc_sampler_class largest_sampler = {
    .linear_mag = true,
    .linear_min = true,
    .linear_mip = true,
    .anisotropic = true,
    .unnormalized = true,
    .non_seamless_cubes = true,
    .address_modes = {LAST_ADDRESS_MODE, LAST_ADDRESS_MODE, LAST_ADDRESS_MODE},
    .reduction = VK_SAMPLER_REDUCTION_MODE_MAX,
    .compare_op = VK_COMPARE_OP_ALWAYS,
};

static uint32_t join_digits(const void *class, const void *largest, size_t first_B, size_t end_B)
{
    const uint8_t *digits = class, *limits = largest;
    uint32_t number = 0;
    for (size_t i = end_B; i-- > first_B;) {
        assert(limits[i] || !digits[i]);
        number = number * (limits[i] + 1U) + LC_MIN(digits[i], limits[i]);
    }
    return number;
}

static void split_digits(uint32_t number, void *class, const void *largest, size_t first_B, size_t end_B)
{
    uint8_t *digits = class;
    const uint8_t *limits = largest;
    for (size_t i = first_B; i < end_B; i++) {
        digits[i] = (uint8_t)(number % (limits[i] + 1U));
        number /= limits[i] + 1U;
    }
}

_Static_assert(offsetof(struct lc_view_class, sliced) == sizeof(VkFormat), "the lowest digit is LC_SLICED_NAME");

/* The format is the low word. */
uint64_t lc_name_view_class(const struct lc_view_class *view)
{
    return (uint64_t)join_digits(view, &largest_view, sizeof view->format, sizeof *view) << 32 | (uint32_t)view->format;
}

uint32_t lc_name_sampler_class(const struct lc_sampler_class *sampler)
{
    return join_digits(sampler, &largest_sampler, 0, sizeof *sampler) + 1;
}

bool lc_routine_key_from_names(struct lc_routine_key *key, uint64_t view, uint32_t sampler)
{
    key->view.format = (VkFormat)(view & INT32_MAX);
    split_digits((uint32_t)(view >> 32), &key->view, &largest_view, sizeof key->view.format, sizeof key->view);
    split_digits(sampler - 1, &key->sampler, &largest_sampler, 0, sizeof key->sampler);
    return lc_format(key->view.format) && key->view.of_buffer == (key->op.dim == LC_DIM_BUFFER) &&
           (sampler || !lc_image_op_uses_sampler(key->op));
}

/* ---- Normal forms ---- */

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
