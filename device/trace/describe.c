#include "device/trace/describe.h"

const struct lc_activity_names lc_activity_names[LC_ACTIVITY_COUNT] = {
    [LC_ACTIVITY_EXECUTE] = {"execute", "queue", "commands"},
    [LC_ACTIVITY_BIND] = {"bind", "queue", "binds"},
    [LC_ACTIVITY_PRESENT] = {"present", "queue", "present"},
    [LC_ACTIVITY_QUEUE_WAIT] = {"queue_wait", "wait", "queue wait"},
    [LC_ACTIVITY_HOST_WAIT] = {"host_wait", "wait", "host wait"},
    [LC_ACTIVITY_READ_SPIRV] = {"compile_spirv", "compile", "compile: read SPIR-V"},
    [LC_ACTIVITY_READ_CACHE] = {"compile_cache", "compile", "compile: read the cache"},
    [LC_ACTIVITY_LOAD_LLVM] = {"compile_load_llvm", "compile", "compile: load LLVM"},
    [LC_ACTIVITY_BUILD_IR] = {"compile_ir", "compile", "compile: build IR"},
    [LC_ACTIVITY_RUN_LLVM] = {"compile_llvm", "compile", "compile: run LLVM"},
};

void lc_describe_resource(struct lc_json *json, const struct lc_resource_info *resource)
{
    lc_json_uint(json, "resource", resource->id);
    lc_json_string(json, "type", resource->image ? "image" : "buffer");
    lc_json_bool(json, "sparse", resource->sparse);
    lc_json_uint(json, "size_B", resource->size_B);
    lc_json_string(json, "name", resource->name);
}

static void begin_pages(struct lc_json *json, const char *key, uint64_t offset_B, uint64_t layer_pitch_B)
{
    lc_json_begin_object(json, key);
    lc_json_uint(json, "first_pg", offset_B / LC_PAGE_B);
    lc_json_uint(json, "layer_pitch_pg", layer_pitch_B / LC_PAGE_B);
}

static void describe_level(struct lc_json *json, const struct lc_plane_layout *layout, uint32_t level)
{
    const struct lc_level_layout *at = &layout->levels[level];
    uint32_t extent[] = {at->extent_el.width, at->extent_el.height, at->extent_el.depth};
    for (size_t axis = 0; axis < LC_COUNT(extent); axis++)
        extent[axis] = (uint32_t)lc_div_round_up(extent[axis], 1U << layout->block_shift[axis]);
    begin_pages(json, NULL, at->offset_B, at->layer_pitch_B);
    lc_json_triple(json, "extent_pg", extent);
    lc_json_end_object(json);
}

static void describe_opaque(struct lc_json *json, const char *key, uint64_t offset_B, uint64_t layer_pitch_B,
                            uint64_t size_B)
{
    begin_pages(json, key, offset_B, layer_pitch_B);
    lc_json_uint(json, "size_pg", lc_div_round_up(size_B, LC_PAGE_B));
    lc_json_end_object(json);
}

static void describe_plane(struct lc_json *json, const struct lc_image_plane *plane)
{
    const struct lc_plane_layout *layout = &plane->layout;
    const uint32_t block_px[] = {(uint32_t)plane->format->element_width_px << layout->block_shift[0],
                                 (uint32_t)plane->format->element_height_px << layout->block_shift[1],
                                 1U << layout->block_shift[2]};
    lc_json_begin_object(json, NULL);
    lc_json_triple(json, "block_px", block_px);
    lc_json_begin_array(json, "levels");
    for (uint32_t level = 0; level < layout->tail_first_level; level++)
        describe_level(json, layout, level);
    lc_json_end_array(json);
    describe_opaque(json, "tail", layout->tail_offset_B, layout->tail_pitch_B, layout->tail_size_B);
    describe_opaque(json, "metadata", layout->metadata_offset_B, 0, layout->metadata_size_B);
    lc_json_end_object(json);
}

void lc_describe_layout(struct lc_json *json, const struct lc_image *image)
{
    const struct lc_extent *extent_px = &image->extent_px;
    lc_json_triple(json, "extent_px", (const uint32_t[]){extent_px->width, extent_px->height, extent_px->depth});
    lc_json_uint(json, "levels", image->levels);
    lc_json_uint(json, "layers", image->layers);
    for (uint32_t i = 0; i < image->format->plane_count; i++) {
        if (!image->planes[i].layout.tiled)
            return;
    }
    lc_json_begin_array(json, "planes");
    for (uint32_t i = 0; i < image->format->plane_count; i++)
        describe_plane(json, &image->planes[i]);
    lc_json_end_array(json);
}
