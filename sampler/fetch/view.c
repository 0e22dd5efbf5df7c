#include "sampler/fetch/view.h"

#include "base/hash.h"
#include "base/util.h"
#include "sampler/fetch/class.h"

#include <math.h>

static void resolve_swizzle(VkComponentMapping mapping, uint8_t swizzle[4])
{
    const VkComponentSwizzle components[4] = {mapping.r, mapping.g, mapping.b, mapping.a};
    for (uint8_t c = 0; c < 4; c++) {
        switch (components[c]) {
        case VK_COMPONENT_SWIZZLE_IDENTITY: swizzle[c] = c; break;
        case VK_COMPONENT_SWIZZLE_ZERO: swizzle[c] = LC_SWIZZLE_ZERO; break;
        case VK_COMPONENT_SWIZZLE_ONE: swizzle[c] = LC_SWIZZLE_ONE; break;
        default: swizzle[c] = (components[c] - VK_COMPONENT_SWIZZLE_R) & 3; break;
        }
    }
}

/* False: the resource is ordinary and has no memory, so the view acts as a null descriptor. */
static bool locate_level(struct lc_view_level *level, struct lc_view_class *class, const struct lc_page_table *table,
                         uint64_t start_B, uint64_t span_B)
{
    class->paged = table->page_shift == LC_PAGE_SHIFT;
    class->wide |= span_B > INT32_MAX;
    level->entries = table->entries;
    level->start_B = start_B;
    level->host = table->huge_entry ? table->huge_entry + start_B : NULL;
    return class->paged || level->host;
}

static void set_extent(struct lc_view_level *level, struct lc_extent extent_px)
{
    const uint32_t sizes_px[3] = {extent_px.width, extent_px.height, extent_px.depth};
    for (uint32_t axis = 0; axis < 3; axis++) {
        level->extent_px[axis] = sizes_px[axis];
        level->subtexels[axis] = (float)sizes_px[axis] * (1 << LC_SUBTEXEL_BITS);
    }
}

/* Where the view's elements cover other texels than the image's, it sees whole elements. */
static struct lc_extent level_extent_px(const struct lc_view_info *info, const struct lc_image_plane *plane,
                                        const struct lc_format *format, uint32_t level)
{
    struct lc_extent extent_el = plane->layout.levels[level].extent_el;
    struct lc_extent extent_px = {
        lc_minify(plane->extent_px.width, level),
        lc_minify(plane->extent_px.height, level),
        info->type == VK_IMAGE_VIEW_TYPE_3D ? extent_el.depth : info->range.layerCount,
    };
    if (format->element_width_px != plane->format->element_width_px) {
        extent_px.width = extent_el.width * format->element_width_px;
        extent_px.height = extent_el.height * format->element_height_px;
    }
    return extent_px;
}

static bool has_standard_blocks(const struct lc_plane_layout *layout, uint32_t dimensions)
{
    if (!layout->tiled)
        return false;
    for (uint32_t axis = 0; axis < 3; axis++) {
        if (layout->block_shift[axis] != lc_standard_block_shift(dimensions, layout->element_B, axis))
            return false;
    }
    return true;
}

/* Blocks are whole in memory, even where the level ends inside them. */
static void find_last_cells(struct lc_view_level *out, const struct lc_plane_layout *layout, uint32_t level)
{
    const uint32_t sizes_el[2] = {layout->levels[level].extent_el.width, layout->levels[level].extent_el.height};
    for (uint32_t axis = 0; axis < 2; axis++) {
        uint32_t last_el = sizes_el[axis] - 1;
        if (level < layout->tail_first_level && layout->tiled)
            last_el |= (1U << layout->block_shift[axis]) - 1;
        out->last_cell[axis] = layout->tiled ? last_el >> LC_MICRO_TILE_SHIFT : last_el;
    }
}

static bool describe_level(struct lc_view_level *out, struct lc_view_class *class, const struct lc_view_info *info,
                           const struct lc_image_plane *plane, uint32_t level)
{
    const struct lc_level_layout *layout = &plane->layout.levels[level];
    set_extent(out, level_extent_px(info, plane, lc_format(class->format), level));
    for (uint32_t axis = 0; axis < 3; axis++) {
        out->step_B[axis] = layout->step_B[axis];
        out->jump_B[axis] = layout->jump_B[axis];
        out->block_shift[axis] = (uint8_t)plane->layout.block_shift[axis];
    }
    find_last_cells(out, &plane->layout, level);
    class->tiled = plane->layout.tiled;
    if (!has_standard_blocks(&plane->layout, class->block_dimensions))
        class->block_dimensions = 0;

    uint64_t start_B = layout->offset_B, span_B = layout->size_B;
    if (info->image->type == VK_IMAGE_TYPE_3D) {
        out->first_slice = class->layers_are_slices ? info->range.baseArrayLayer : 0;
    } else {
        out->step_B[2] = layout->layer_pitch_B;
        out->jump_B[2] = 0;
        start_B += info->range.baseArrayLayer * layout->layer_pitch_B;
        span_B += (info->range.layerCount - 1) * layout->layer_pitch_B;
    }
    return locate_level(out, class, plane->table, start_B, span_B);
}

static bool describe_levels(struct lc_view *view, struct lc_view_class *class, const struct lc_image_plane *plane)
{
    bool has_memory = true;
    for (uint32_t i = 0; i < view->level_count; i++)
        has_memory &= describe_level(&view->levels[i], class, &view->info, plane, view->info.range.baseMipLevel + i);
    return has_memory;
}

/* A packed 4:2:2 format counts as two planes in the same memory. */
static bool describe_chroma_planes(struct lc_view *view, struct lc_view_class *class)
{
    const struct lc_image *image = view->info.image;
    bool has_memory = true;
    for (uint32_t i = 1; i < image->format->plane_count; i++)
        has_memory &= describe_level(&view->levels[i], class, &view->info, &image->planes[i], 0);
    if (image->format->plane_count == 1) {
        const uint32_t *luma_px = view->levels[0].extent_px;
        view->levels[1] = view->levels[0];
        set_extent(&view->levels[1], (struct lc_extent){(luma_px[0] + 1) / 2, luma_px[1], luma_px[2]});
    }
    return has_memory;
}

static void classify_conversion(struct lc_view_class *class, const struct lc_ycbcr_conversion *conversion)
{
    resolve_swizzle(conversion->components, class->swizzle);
    class->ycbcr_model = (uint8_t)conversion->model;
    class->narrow_range = conversion->range == VK_SAMPLER_YCBCR_RANGE_ITU_NARROW;
    class->linear_chroma = conversion->chroma_filter == VK_FILTER_LINEAR;
    class->cosited_chroma[0] = conversion->x_chroma_offset == VK_CHROMA_LOCATION_COSITED_EVEN;
    class->cosited_chroma[1] = conversion->y_chroma_offset == VK_CHROMA_LOCATION_COSITED_EVEN;
}

static struct lc_view_class classify(const struct lc_view *view, const struct lc_format *format)
{
    const struct lc_view_info *info = &view->info;
    struct lc_extent extent_px = info->image->extent_px;
    struct lc_view_class class = {
        .format = format->format,
        .mipmapped = view->level_count > 1,
        .power_of_two = lc_is_pow2(extent_px.width) && lc_is_pow2(extent_px.height) && lc_is_pow2(extent_px.depth) &&
                        format->element_width_px == info->image->format->element_width_px,
        .layers_are_slices = info->image->type == VK_IMAGE_TYPE_3D && info->type != VK_IMAGE_VIEW_TYPE_3D,
        .has_min_level = view->first_readable_level > 0,
        .block_dimensions = info->image->type == VK_IMAGE_TYPE_3D ? 3 : 2,
    };
    resolve_swizzle(info->components, class.swizzle);
    if (info->ycbcr.enabled)
        classify_conversion(&class, &info->ycbcr);
    return class;
}

/* False: they are the whole level, or the view cannot be sliced. */
static bool describe_slices(struct lc_view *view)
{
    const struct lc_view_info *info = &view->info;
    uint32_t depth_px = view->levels[0].extent_px[2], first = LC_MIN(info->slice_offset, depth_px - 1);
    uint32_t count = LC_MIN(info->slice_count, depth_px - first);
    if (!count || count == depth_px || info->type != VK_IMAGE_VIEW_TYPE_3D || view->level_count > 1)
        return false;
    struct lc_view_level *sliced = &view->levels[LC_SLICED_LEVEL];
    *sliced = view->levels[0];
    sliced->first_slice = first;
    set_extent(sliced, (struct lc_extent){sliced->extent_px[0], sliced->extent_px[1], count});
    return true;
}

void lc_view_init(struct lc_view *view, const struct lc_view_info *info)
{
    /* Of a view of both depth and stencil, shaders see the depth. */
    VkImageAspectFlagBits aspect = info->range.aspectMask & -info->range.aspectMask;
    const struct lc_format *format = lc_format(info->format);
    if (format->plane_count > 1 && aspect != VK_IMAGE_ASPECT_COLOR_BIT)
        format = lc_format(format->planes[lc_format_plane_index(format, aspect)].format);
    bool separate_chroma = lc_format_has_separate_chroma(format);
    uint32_t level_count = separate_chroma ? 1 : info->range.levelCount;
    float min_level = fmaxf(info->min_lod - (float)info->range.baseMipLevel, 0);
    *view = (struct lc_view){
        .info = *info,
        .level_count = level_count,
        .samples = info->image->samples,
        .first_readable_level = (uint32_t)fminf(min_level, LC_MAX_LEVELS),
        .level_hint_B =
            offsetof(struct lc_thread_context, level_hints[lc_hash(&view, sizeof(void *)).low % LC_LEVEL_HINT_COUNT]),
        .min_level = min_level,
        .max_level = (float)(level_count - 1),
        .decode_blocks = lc_decode_blocks,
        .decode_texels = lc_decode_texels,
    };

    struct lc_view_class class = classify(view, format);
    if (!describe_levels(view, &class, &info->image->planes[lc_format_plane_index(info->image->format, aspect)]) ||
        (separate_chroma && !describe_chroma_planes(view, &class)))
        return;
    view->class_name = lc_name_view_class(&class);
    class.sliced = !separate_chroma && describe_slices(view);
    view->storage_class_name = lc_name_view_class(&class);
}

struct lc_descriptor lc_describe_texel_buffer(const struct lc_texel_buffer_info *info)
{
    const struct lc_view_class class = {
        .format = info->format,
        .swizzle = {0, 1, 2, 3},
        .paged = info->page_shift == LC_PAGE_SHIFT,
        .wide = info->size_B > INT32_MAX,
        .of_buffer = true,
    };
    uint64_t size_el = info->size_B / lc_format(info->format)->element_B;
    return (struct lc_descriptor){info->buffer, lc_name_view_class(&class),
                                  .range = {info->offset_B, (uint32_t)LC_MIN(size_el, INT32_MAX)}};
}

void lc_sampler_init(struct lc_sampler *sampler, const struct lc_sampler_info *info)
{
    *sampler = (struct lc_sampler){
        .lod_bias = LC_CLAMP(info->lod_bias, -LC_MAX_LOD_BIAS, LC_MAX_LOD_BIAS),
        .min_lod = info->min_lod,
        .max_lod = info->max_lod,
        .max_anisotropy = LC_CLAMP(info->max_anisotropy, 1, LC_MAX_ANISOTROPY),
        .border = info->border,
    };
    for (uint32_t c = 0; c < 4; c++)
        sampler->border_unorm8[c] = (uint8_t)(LC_CLAMP(info->border.float32[c], 0, 1) * UINT8_MAX + 0.5F);

    bool always_magnifies = info->max_lod <= 0;
    struct lc_sampler_class class = {
        .linear_mag = info->mag_filter == VK_FILTER_LINEAR,
        .linear_min = (always_magnifies ? info->mag_filter : info->min_filter) == VK_FILTER_LINEAR,
        .linear_mip = info->mipmap_mode == VK_SAMPLER_MIPMAP_MODE_LINEAR,
        .anisotropic = info->max_anisotropy > 1,
        .unnormalized = info->unnormalized,
        .non_seamless_cubes = info->non_seamless_cubes,
        .reduction = (uint8_t)info->reduction,
        .compare_op = (uint8_t)(info->compare ? info->compare_op : VK_COMPARE_OP_NEVER),
    };
    for (uint32_t axis = 0; axis < 3; axis++)
        class.address_modes[axis] = (uint8_t)info->address_modes[axis];
    sampler->class_name = lc_name_sampler_class(&class);
}
