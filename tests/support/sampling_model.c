#include "tests/support/sampling_model.h"

#include <math.h>

enum { FACES = 6 };

/* Two steps of a coordinate with 8 bits below the texel. */
static const double margin_px = 1.0 / 128;

uint32_t test_view_axes(VkImageViewType type)
{
    if (type == VK_IMAGE_VIEW_TYPE_1D || type == VK_IMAGE_VIEW_TYPE_1D_ARRAY)
        return 1;
    return type == VK_IMAGE_VIEW_TYPE_2D || type == VK_IMAGE_VIEW_TYPE_2D_ARRAY ? 2 : 3;
}

bool test_view_is_cube(VkImageViewType type)
{
    return type == VK_IMAGE_VIEW_TYPE_CUBE || type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
}

bool test_view_is_array(VkImageViewType type)
{
    return type >= VK_IMAGE_VIEW_TYPE_1D_ARRAY;
}

/* ---- Cubes ---- */

/* For each face, the directions in which s and t grow, and that of its centre. */
static const int8_t face_axes[FACES][3][3] = {
    {{0, 0, -1}, {0, -1, 0}, {1, 0, 0}}, {{0, 0, 1}, {0, -1, 0}, {-1, 0, 0}}, {{1, 0, 0}, {0, 0, 1}, {0, 1, 0}},
    {{1, 0, 0}, {0, 0, -1}, {0, -1, 0}}, {{1, 0, 0}, {0, -1, 0}, {0, 0, 1}},  {{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}},
};

void test_cube_direction(uint32_t face, double s, double t, double direction[3])
{
    for (uint32_t i = 0; i < 3; i++)
        direction[i] =
            (2 * s - 1) * face_axes[face][0][i] + (2 * t - 1) * face_axes[face][1][i] + face_axes[face][2][i];
}

static double along(const int8_t axis[3], const double direction[3])
{
    return axis[0] * direction[0] + axis[1] * direction[1] + axis[2] * direction[2];
}

uint32_t test_cube_face(const double direction[3], double st[2])
{
    uint32_t face = 0;
    for (uint32_t i = 1; i < FACES; i++) {
        if (along(face_axes[i][2], direction) > along(face_axes[face][2], direction))
            face = i;
    }
    for (uint32_t i = 0; i < 2; i++)
        st[i] = (along(face_axes[face][i], direction) / along(face_axes[face][2], direction) + 1) / 2;
    return face;
}

/* ---- Texels ---- */

/* A lookup in progress. */
struct walk {
    const struct test_texture *texture;
    const struct test_lookup *lookup;
    uint32_t axes; /* 2 for a cube */
    double position[3];
    int32_t layer;
    struct test_result result;
    uint32_t texel_count;
};

static int32_t level_size_px(const struct walk *walk, uint32_t level, uint32_t axis)
{
    VkExtent3D extent_px = walk->texture->image->levels[level].extent_el;
    return (int32_t)(const uint32_t[]){extent_px.width, extent_px.height, extent_px.depth}[axis];
}

static int32_t modulo(int32_t value, int32_t divisor)
{
    return (value % divisor + divisor) % divisor;
}

static int32_t mirror(int32_t value)
{
    return value >= 0 ? value : -(1 + value);
}

/* -1 is the border. */
static int32_t wrap(VkSamplerAddressMode mode, int32_t i, int32_t size)
{
    switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return modulo(i, size);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT: return size - 1 - mirror(modulo(i, 2 * size) - size);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE: return LC_CLAMP(i, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER: return i >= 0 && i < size ? i : -1;
    default: return LC_MIN(mirror(i), size - 1);
    }
}

/* A texel beyond an edge is that of the next face. */
static struct test_at cube_texel(const struct walk *walk, uint32_t level, const int32_t index[3])
{
    int32_t size = level_size_px(walk, level, 0);
    double direction[3];
    double st[2];
    test_cube_direction(walk->layer % FACES, (index[0] + 0.5) / size, (index[1] + 0.5) / size, direction);
    int32_t layer = walk->layer / FACES * FACES + (int32_t)test_cube_face(direction, st);
    return (struct test_at){LC_MIN((int32_t)(st[0] * size), size - 1), LC_MIN((int32_t)(st[1] * size), size - 1), layer,
                            level};
}

static struct test_at wrapped_texel(const struct walk *walk, uint32_t level, const int32_t index[3])
{
    const VkSamplerCreateInfo *sampler = &walk->texture->sampler;
    const VkSamplerAddressMode modes[] = {sampler->addressModeU, sampler->addressModeV, sampler->addressModeW};
    int32_t wrapped[3] = {0, 0, walk->layer};
    for (uint32_t axis = 0; axis < walk->axes; axis++)
        wrapped[axis] = wrap(modes[axis], index[axis], level_size_px(walk, level, axis));
    return (struct test_at){wrapped[0], wrapped[1], wrapped[2], level};
}

static void border_color(const struct test_texture *texture, double color[4])
{
    VkBorderColor border = texture->sampler.borderColor;
    for (uint32_t i = 0; i < 4; i++) {
        bool one = border >= (i == 3 ? VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK : VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE);
        color[i] = texture->image->format->bits[i] ? one : i == 3;
    }
}

static void load_texel(struct walk *walk, uint32_t level, const int32_t index[3], double color[4])
{
    const struct test_texture *texture = walk->texture;
    struct test_at at =
        test_view_is_cube(texture->type) ? cube_texel(walk, level, index) : wrapped_texel(walk, level, index);
    if (at.x < 0 || at.y < 0 || at.z < 0) {
        border_color(texture, color);
    } else {
        test_load(texture->image, at, color);
        walk->result.resident &= test_is_resident(texture->image, at);
    }
}

static bool is_off_corner(const struct walk *walk, uint32_t level, const int32_t index[3])
{
    uint32_t size = (uint32_t)level_size_px(walk, level, 0);
    return test_view_is_cube(walk->texture->type) && (uint32_t)index[0] >= size && (uint32_t)index[1] >= size;
}

/* The mean of the three texels that meet at the corner. Integers have none, so there drivers have a choice. */
static void load_corner(struct walk *walk, uint32_t level, const int32_t index[3], double color[4])
{
    int32_t last = level_size_px(walk, level, 0) - 1, x = LC_CLAMP(index[0], 0, last), y = LC_CLAMP(index[1], 0, last);
    const int32_t around[3][3] = {{x, y}, {index[0], y}, {x, index[1]}};
    double texels[3][4];
    for (uint32_t i = 0; i < 3; i++)
        load_texel(walk, level, around[i], texels[i]);
    for (uint32_t c = 0; c < 4; c++)
        color[c] = (texels[0][c] + texels[1][c] + texels[2][c]) / 3;
    walk->result.ambiguous |= test_format_is_integer(walk->texture->image->format);
}

static void read_texel(struct walk *walk, uint32_t level, const int32_t index[3], double color[4])
{
    const struct test_texture *texture = walk->texture;
    (is_off_corner(walk, level, index) ? load_corner : load_texel)(walk, level, index, color);
    if (texture->sampler.compareEnable) {
        walk->result.ambiguous |= fabs(walk->lookup->reference - color[0]) < 1e-4;
        color[0] = test_compare(texture->sampler.compareOp, walk->lookup->reference, color[0]);
    }
}

/* ---- Filters ---- */

/* The first texel of the footprint, and the weight of the second along each axis. */
static void find_footprint(struct walk *walk, uint32_t level, bool linear, int32_t first[3], double fraction[3])
{
    for (uint32_t axis = 0; axis < walk->axes; axis++) {
        double scale = walk->texture->sampler.unnormalizedCoordinates ? 1 : level_size_px(walk, level, axis);
        double position_px = walk->position[axis] * scale - (linear ? 0.5 : 0);
        first[axis] = (int32_t)floor(position_px);
        fraction[axis] = position_px - first[axis];
        walk->result.ambiguous |= fraction[axis] < margin_px || fraction[axis] > 1 - margin_px;
    }
}

static void add_texel(struct walk *walk, const double color[4], double weight)
{
    VkSamplerReductionMode reduction = walk->texture->reduction;
    for (uint32_t i = 0; i < 4; i++) {
        double *total = &walk->result.color[i];
        if (reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE)
            *total += weight * color[i];
        else if (!walk->texel_count || (color[i] < *total) == (reduction == VK_SAMPLER_REDUCTION_MODE_MIN))
            *total = color[i];
    }
    walk->result.filtered = walk->texel_count++;
}

static void filter_level(struct walk *walk, uint32_t level, VkFilter filter, double level_weight)
{
    bool linear = filter == VK_FILTER_LINEAR;
    int32_t first[3];
    double fraction[3];
    find_footprint(walk, level, linear, first, fraction);
    for (uint32_t corner = 0; corner < (linear ? 1U << walk->axes : 1); corner++) {
        int32_t index[3] = {0};
        double weight = level_weight;
        for (uint32_t axis = 0; axis < walk->axes; axis++) {
            bool second = corner >> axis & 1;
            index[axis] = first[axis] + second + walk->lookup->offsets[0][axis];
            if (linear)
                weight *= second ? fraction[axis] : 1 - fraction[axis];
        }
        double color[4];
        read_texel(walk, level, index, color);
        add_texel(walk, color, weight);
    }
}

static void sample(struct walk *walk)
{
    const VkSamplerCreateInfo *sampler = &walk->texture->sampler;
    double lowest = fmax(sampler->minLod, walk->lookup->min_lod);
    double lambda = LC_CLAMP(walk->lookup->lod + sampler->mipLodBias, lowest, sampler->maxLod);
    VkFilter filter = lambda <= 0 ? sampler->magFilter : sampler->minFilter;
    double level = LC_CLAMP(lambda, 0, walk->texture->image->image.levels - 1);
    if (sampler->mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST)
        level = ceil(level + 0.5) - 1;

    double fraction = level - floor(level);
    filter_level(walk, (uint32_t)level, filter, 1 - fraction);
    if (fraction > 0)
        filter_level(walk, (uint32_t)level + 1, filter, fraction);
}

static void gather(struct walk *walk)
{
    static const int32_t corners[4][2] = {{0, 1}, {1, 1}, {1, 0}, {0, 0}};
    const struct test_lookup *lookup = walk->lookup;
    int32_t first[3];
    double fraction[3];
    find_footprint(walk, 0, true, first, fraction);
    for (uint32_t i = 0; i < 4; i++) {
        int32_t index[3] = {0};
        for (uint32_t axis = 0; axis < 2; axis++) {
            index[axis] = first[axis] + (lookup->separate_offsets ? lookup->offsets[i][axis]
                                                                  : lookup->offsets[0][axis] + corners[i][axis]);
        }
        double color[4];
        read_texel(walk, 0, index, color);
        walk->result.color[i] = color[lookup->component];
    }
}

static void fetch(struct walk *walk)
{
    int32_t index[3] = {0, 0, walk->layer};
    for (uint32_t axis = 0; axis < walk->axes; axis++)
        index[axis] = (int32_t)walk->position[axis] + walk->lookup->offsets[0][axis];
    struct test_at at = {index[0], index[1], index[2], (uint32_t)walk->lookup->lod};
    test_load(walk->texture->image, at, walk->result.color);
    walk->result.resident = test_is_resident(walk->texture->image, at);
}

struct test_result test_look_up(const struct test_texture *texture, const struct test_lookup *lookup)
{
    const float *given = lookup->coordinates;
    struct walk walk = {
        texture, lookup, test_view_axes(texture->type), {given[0], given[1], given[2]}, .result.resident = true};
    bool cube = test_view_is_cube(texture->type);
    if (test_view_is_array(texture->type)) {
        uint32_t count = texture->image->image.layers / (cube ? FACES : 1);
        walk.layer = (int32_t)LC_CLAMP(rint((double)given[walk.axes]), 0, count - 1);
    }
    if (cube) {
        const double direction[] = {given[0], given[1], given[2]};
        walk.layer = walk.layer * FACES + (int32_t)test_cube_face(direction, walk.position);
        walk.axes = 2;
    }

    switch (lookup->kind) {
    case TEST_SAMPLE: sample(&walk); break;
    case TEST_FETCH: fetch(&walk); break;
    case TEST_GATHER: gather(&walk); break;
    }
    return walk.result;
}
