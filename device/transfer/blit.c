/* Blits. A kernel reads the source as a shader would, and packs micro-tiles into scratch memory, from where they are
 * moved. */
#include "base/util.h"
#include "device/surface/move.h"
#include "device/transfer/halve.h"
#include "device/transfer/transfer.h"
#include "sampler/blocks/micro_tile.h"
#include "sampler/fetch/view.h"
#include "sampler/format/texel.h"

#include <stdlib.h>

/* What one texel costs, as the bytes that a copy moves in that time. */
enum { TEXEL_COST_B = 16 };

struct blit_key {
    VkFormat format; /* of the destination's plane */
    union lc_image_op op;
};

/* From the destination's texels to the source's coordinates: `(index + 0.5 - to_start) * scale + from_start`. */
struct axis {
    int32_t to_start;
    float scale, from_start;
    int32_t from_last; /* the level's last texel */
};
static_assert(sizeof(struct axis) == 16 && offsetof(struct axis, scale) == 4 && offsetof(struct axis, from_last) == 12,
              "generated code reads it");

struct kernel_arguments {
    const struct lc_view *view;
    const struct lc_sampler *sampler;
    uint64_t view_class;
    uint32_t sampler_class;
    struct axis axes[3]; /* the last counts layers, unless the source is 3D */
    uint32_t first_el[3], end_el[2];
    uint32_t wanted_el[2]; /* the piece's first, where `first_el` is that of its micro-tile */
    uint8_t *tiles;
};
static_assert(sizeof(struct kernel_arguments) == 112 && offsetof(struct kernel_arguments, axes) == 28 &&
                  offsetof(struct kernel_arguments, tiles) == 104,
              "generated code reads it");

typedef void blit_function(struct lc_thread_context *context, const struct kernel_arguments *arguments);

static lc_value argument(struct lc_builder *b, lc_value arguments, size_t array_B, uint32_t index)
{
    return lc_load_field(b, LC_I32, arguments, array_B + index * sizeof(uint32_t));
}

static lc_value source_coordinate(struct lc_builder *b, const struct blit_key *key, lc_value arguments, uint32_t index,
                                  lc_value position)
{
    lc_value axis = lc_add_imm(b, arguments, offsetof(struct kernel_arguments, axes) + index * sizeof(struct axis));
    lc_value steps = lc_convert(b, LC_F32, lc_sub(b, position, LC_FIELD(b, LC_I32, axis, struct axis, to_start)));
    lc_value coordinate = lc_fma(b, lc_add_imm(b, steps, 0.5), LC_FIELD(b, LC_F32, axis, struct axis, scale),
                                 LC_FIELD(b, LC_F32, axis, struct axis, from_start));
    if (key->op.kind == LC_IMAGE_SAMPLE)
        return index == 2 && key->op.arrayed ? lc_floor(b, coordinate) : coordinate;
    return lc_clamp(b, lc_trunc_to_i32(b, coordinate), lc_i32(b, 0), LC_FIELD(b, LC_I32, axis, struct axis, from_last));
}

static struct lc_texel read_source(struct lc_builder *b, const struct blit_key *key, lc_value arguments,
                                   const lc_value position[3])
{
    struct lc_image_access access = {.op = key->op};
    struct lc_image_object view = {LC_FIELD(b, LC_I64, arguments, struct kernel_arguments, view),
                                   LC_FIELD(b, LC_I64, arguments, struct kernel_arguments, view_class)};
    struct lc_image_object sampler = {0};
    if (key->op.kind == LC_IMAGE_SAMPLE) {
        sampler.data = LC_FIELD(b, LC_I64, arguments, struct kernel_arguments, sampler);
        sampler.class = LC_FIELD(b, LC_I32, arguments, struct kernel_arguments, sampler_class);
        access.operands[LC_OPERAND_LOD] = lc_f32(b, 0);
    }
    lc_value *coordinate = &access.operands[LC_OPERAND_COORD];
    for (uint32_t axis = 0; axis < 3; axis++) {
        if (axis != 1 || key->op.dim != LC_DIM_1D)
            *coordinate++ = source_coordinate(b, key, arguments, axis, position[axis]);
    }
    struct lc_image_result result = lc_routine_emitters.access(b, &access, view, sampler);

    const struct lc_format *format = lc_format(key->format);
    struct lc_texel texel;
    for (uint32_t i = 0; i < LC_COUNT(texel.channels); i++)
        texel.channels[i] = lc_format_is_integer(format) ? result.texel[i] : lc_bitcast(b, LC_F32, result.texel[i]);
    return texel;
}

static void emit_blit(struct lc_builder *b, const void *data)
{
    const struct blit_key *key = data;
    const struct lc_format *format = lc_format(key->format);
    const size_t first = offsetof(struct kernel_arguments, first_el), end = offsetof(struct kernel_arguments, end_el);
    lc_value arguments = lc_uniform_param(b, LC_I64), side = lc_i32(b, LC_MICRO_TILE_SIDE_EL);
    struct lc_local *tile = lc_variable(b, LC_FIELD(b, LC_I64, arguments, struct kernel_arguments, tiles));

    struct lc_for y = lc_for(b, argument(b, arguments, first, 1), argument(b, arguments, end, 1), side);
    struct lc_for x = lc_for(b, argument(b, arguments, first, 0), argument(b, arguments, end, 0), side);
    lc_value position[3] = {lc_add(b, x.index, lc_lane_in_stamp(b, 0)), lc_add(b, y.index, lc_lane_in_stamp(b, 1)),
                            argument(b, arguments, first, 2)};
    /* Lanes outside the piece are dropped later, and must not be seen to read what the command does not. */
    lc_value is_wanted = lc_bool(b, true);
    for (uint32_t axis = 0; axis < 2 && lc_reports_accesses(lc_builder_options(b)); axis++) {
        lc_value wanted_el = argument(b, arguments, offsetof(struct kernel_arguments, wanted_el), axis);
        is_wanted = lc_and(b, is_wanted, lc_ule(b, wanted_el, position[axis]));
        is_wanted = lc_and(b, is_wanted, lc_ult(b, position[axis], argument(b, arguments, end, axis)));
    }
    lc_if(b, is_wanted);
    struct lc_texel texel = read_source(b, key, arguments, position);
    struct lc_element_bits bits = lc_texel_pack(b, format, &texel);
    lc_value lane_B = lc_mul_imm(b, lc_lane_index(b), format->element_B);
    lc_element_store(b, format, &(struct lc_region){.host = lc_get(b, tile)}, &(struct lc_region_access){lane_B},
                     &bits);
    lc_end(b);
    lc_set(b, tile, lc_add_imm(b, lc_get(b, tile), LC_MICRO_TILE_EL * format->element_B));
    lc_end_for(b, &x);
    lc_end_for(b, &y);
}

struct blit {
    struct lc_place to;
    struct kernel_arguments arguments;
    blit_function *function;
};

static void blit_piece(const void *data, const struct lc_piece *piece, struct lc_thread_context *context)
{
    const struct blit *blit = data;
    struct lc_place to = lc_place_moved(blit->to, piece->start);
    struct lc_scratch scratch;
    struct lc_place packed = lc_scratch_tiled(&scratch, piece, to);
    struct kernel_arguments arguments = blit->arguments;
    arguments.first_el[0] = to.at.x - packed.at.x;
    arguments.first_el[1] = to.at.y - packed.at.y;
    arguments.first_el[2] = to.at.z;
    arguments.wanted_el[0] = to.at.x;
    arguments.wanted_el[1] = to.at.y;
    arguments.end_el[0] = to.at.x + piece->width_el;
    arguments.end_el[1] = to.at.y + piece->height_el;
    arguments.tiles = scratch.bytes;
    blit->function(context, &arguments);
    lc_move_piece(to, packed, piece, context->fast_paths);
}

/* The two bounds of one side along each axis; the second may be the smaller. */
struct bounds {
    int32_t axes[3][2];
};

static struct bounds bounds_of(const struct lc_image *image, const VkImageSubresourceLayers *layers,
                               const VkOffset3D offsets[2])
{
    bool is_3d = image->type == VK_IMAGE_TYPE_3D;
    int32_t first_layer = (int32_t)layers->baseArrayLayer, end_layer = first_layer + (int32_t)layers->layerCount;
    return (struct bounds){{{offsets[0].x, offsets[1].x},
                            {offsets[0].y, offsets[1].y},
                            {is_3d ? offsets[0].z : first_layer, is_3d ? offsets[1].z : end_layer}}};
}

static struct lc_point corner_of(const struct bounds *bounds)
{
    const int32_t(*axes)[2] = bounds->axes;
    return (struct lc_point){(uint32_t)LC_MIN(axes[0][0], axes[0][1]), (uint32_t)LC_MIN(axes[1][0], axes[1][1]),
                             (uint32_t)LC_MIN(axes[2][0], axes[2][1])};
}

static struct lc_extent size_of(const struct bounds *bounds)
{
    uint32_t size[3];
    for (int i = 0; i < 3; i++)
        size[i] = (uint32_t)llabs((int64_t)bounds->axes[i][1] - bounds->axes[i][0]);
    return (struct lc_extent){size[0], size[1], size[2]};
}

/* A filter takes normalised coordinates. */
static void map_axes(const struct lc_blit_image *command, const struct bounds *to, struct axis axes[3])
{
    const struct lc_image *image = command->from;
    const VkImageSubresourceLayers *layers = &command->region.srcSubresource;
    const struct bounds from = bounds_of(image, layers, command->region.srcOffsets);
    bool is_3d = image->type == VK_IMAGE_TYPE_3D;
    const uint32_t size_px[3] = {lc_minify(image->extent_px.width, layers->mipLevel),
                                 lc_minify(image->extent_px.height, layers->mipLevel),
                                 is_3d ? lc_minify(image->extent_px.depth, layers->mipLevel) : image->layers};
    for (int i = 0; i < 3; i++) {
        double unit = command->filter == VK_FILTER_LINEAR && (i < 2 || is_3d) ? size_px[i] : 1;
        double scale = ((double)from.axes[i][1] - from.axes[i][0]) / ((double)to->axes[i][1] - to->axes[i][0]);
        axes[i] = (struct axis){to->axes[i][0], (float)(scale / unit), (float)(from.axes[i][0] / unit),
                                (int32_t)size_px[i] - 1};
    }
}

static const struct {
    VkImageViewType view_type;
    enum lc_image_dim dim;
} image_types[] = {
    [VK_IMAGE_TYPE_1D] = {VK_IMAGE_VIEW_TYPE_1D_ARRAY, LC_DIM_1D},
    [VK_IMAGE_TYPE_2D] = {VK_IMAGE_VIEW_TYPE_2D_ARRAY, LC_DIM_2D},
    [VK_IMAGE_TYPE_3D] = {VK_IMAGE_VIEW_TYPE_3D, LC_DIM_3D},
};

static blit_function *get_function(const struct lc_runtime *runtime, const struct lc_blit_image *command,
                                   uint32_t to_plane)
{
    bool filters = command->filter == VK_FILTER_LINEAR;
    struct blit_key key = {.format = command->to->planes[to_plane].format->format, .op.bits = 0};
    key.op.kind = filters ? LC_IMAGE_SAMPLE : LC_IMAGE_FETCH;
    key.op.lod_mode = filters ? LC_LOD_EXPLICIT : LC_LOD_NONE;
    key.op.dim = image_types[command->from->type].dim;
    key.op.arrayed = command->from->type != VK_IMAGE_TYPE_3D;
    const struct lc_code_request request = {"blit", lc_hash(&key, sizeof(key)), emit_blit, &key};
    return (blit_function *)lc_require_code(runtime, runtime->code, &request);
}

struct source {
    struct lc_view view;
    struct lc_sampler sampler;
};

static void init_source(struct source *source, const struct lc_blit_image *command, VkImageAspectFlagBits aspect)
{
    const struct lc_image *image = command->from;
    const struct lc_view_info view = {
        .image = image,
        .type = image_types[image->type].view_type,
        .format = image->format->format,
        .range = {aspect, command->region.srcSubresource.mipLevel, 1, 0, image->layers},
    };
    const VkSamplerAddressMode clamp = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    const struct lc_sampler_info sampler = {
        .mag_filter = command->filter,
        .min_filter = command->filter,
        .address_modes = {clamp, clamp, clamp},
    };
    lc_view_init(&source->view, &view);
    lc_sampler_init(&source->sampler, &sampler);
}

struct target {
    struct bounds bounds;
    uint32_t plane;
    struct lc_place place;
    struct lc_extent extent_el;
};

static void blit_by_sampling(struct lc_runner *runner, const struct lc_blit_image *command, const struct target *target,
                             VkImageAspectFlagBits aspect)
{
    struct blit blit = {.to = target->place, .function = get_function(runner->runtime, command, target->plane)};
    if (!blit.function)
        return;
    struct source source;
    init_source(&source, command, aspect);
    blit.arguments =
        (struct kernel_arguments){&source.view, &source.sampler, source.view.class_name, source.sampler.class_name};
    map_axes(command, &target->bounds, blit.arguments.axes);
    lc_walk(runner, &(struct lc_walk){
                        .to = target->place,
                        .extent_el = target->extent_el,
                        .cost_B = TEXEL_COST_B,
                        .visit = blit_piece,
                        .data = &blit,
                    });
}

/* Whether the source is `factor` times as wide and high, as deep, not mirrored, and inside its level. */
static bool shrinks_by(int32_t factor, const struct bounds *to, const struct bounds *from,
                       const struct lc_surface *source)
{
    for (int i = 0; i < 3; i++) {
        int64_t size = (int64_t)to->axes[i][1] - to->axes[i][0];
        if (size < 0 || from->axes[i][0] + size * (i < 2 ? factor : 1) != from->axes[i][1] || from->axes[i][0] < 0 ||
            (uint32_t)from->axes[i][1] > source->extent_el[i])
            return false;
    }
    return true;
}

/* Within one format, a blit that keeps the size is a copy, and one that halves it with a filter is a mean of four.
 * That is their arithmetic, and not a fast path that could be turned off. */
static void blit_target(struct lc_runner *runner, const struct lc_blit_image *command, const struct target *target,
                        VkImageAspectFlagBits aspect)
{
    const VkImageSubresourceLayers *layers = &command->region.srcSubresource;
    const struct bounds from = bounds_of(command->from, layers, command->region.srcOffsets);
    uint32_t plane = lc_format_plane_index(command->from->format, aspect);
    struct lc_surface surface = lc_image_surface(command->from, plane, layers->mipLevel);
    struct lc_place source = {&surface, corner_of(&from)};
    const struct lc_format *format = command->from->planes[plane].format;
    bool keeps_format = format == command->to->planes[target->plane].format;

    if (keeps_format && shrinks_by(1, &target->bounds, &from, &surface))
        lc_move_region(runner, target->place, source, target->extent_el);
    else if (keeps_format && command->filter == VK_FILTER_LINEAR && shrinks_by(2, &target->bounds, &from, &surface))
        lc_halve_region(runner, format, target->place, source, target->extent_el);
    else
        blit_by_sampling(runner, command, target, aspect);
}

void lc_run_blit_image(struct lc_runner *runner, const struct lc_blit_image *blit)
{
    struct target target = {.bounds = bounds_of(blit->to, &blit->region.dstSubresource, blit->region.dstOffsets)};
    struct lc_extent size = size_of(&target.bounds);
    if (!size.width || !size.height || !size.depth)
        return;
    LC_FOREACH_BIT (bit, blit->region.srcSubresource.aspectMask) {
        target.plane = lc_format_plane_index(blit->to->format, 1U << bit);
        struct lc_surface surface = lc_image_surface(blit->to, target.plane, blit->region.dstSubresource.mipLevel);
        target.place = (struct lc_place){&surface, corner_of(&target.bounds)};
        target.extent_el = lc_clip_transfer(runner, target.place, size);
        blit_target(runner, blit, &target, 1U << bit);
    }
}
