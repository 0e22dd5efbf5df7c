#include "device/trace/describe.h"

#include <inttypes.h>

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

void lc_describe_string(struct lc_text *text, const char *key, const char *string)
{
    if (!string)
        return;
    lc_text_add(text, ",\"%s\":", key);
    lc_text_add_json(text, string);
}

void lc_describe_resource(struct lc_text *text, const struct lc_resource_info *resource)
{
    lc_text_add(text, ",\"type\":\"%s\",\"sparse\":%s,\"size_B\":%" PRIu64, resource->image ? "image" : "buffer",
                resource->sparse ? "true" : "false", resource->size_B);
    lc_describe_string(text, "name", resource->name);
}

static void describe_pages(struct lc_text *text, uint64_t offset_B, uint64_t layer_pitch_B)
{
    lc_text_add(text, "\"first_pg\":%" PRIu64 ",\"layer_pitch_pg\":%" PRIu64, offset_B / LC_PAGE_B,
                layer_pitch_B / LC_PAGE_B);
}

static void describe_level(struct lc_text *text, const struct lc_plane_layout *layout, uint32_t level)
{
    const struct lc_level_layout *at = &layout->levels[level];
    lc_text_add(text, "%s{", level ? "," : "");
    describe_pages(text, at->offset_B, at->layer_pitch_B);
    lc_text_add(text, ",\"extent_pg\":[%" PRIu64 ",%" PRIu64 ",%" PRIu64 "]}",
                lc_div_round_up(at->extent_el.width, 1U << layout->block_shift[0]),
                lc_div_round_up(at->extent_el.height, 1U << layout->block_shift[1]),
                lc_div_round_up(at->extent_el.depth, 1U << layout->block_shift[2]));
}

static void describe_plane(struct lc_text *text, const struct lc_image_plane *plane)
{
    const struct lc_plane_layout *layout = &plane->layout;
    lc_text_add(text, "{\"block_px\":[%u,%u,%u],\"levels\":[",
                (uint32_t)plane->format->element_width_px << layout->block_shift[0],
                (uint32_t)plane->format->element_height_px << layout->block_shift[1], 1U << layout->block_shift[2]);
    for (uint32_t level = 0; level < layout->tail_first_level; level++)
        describe_level(text, layout, level);
    lc_text_add(text, "],\"tail\":{");
    describe_pages(text, layout->tail_offset_B, layout->tail_pitch_B);
    lc_text_add(text, ",\"size_pg\":%" PRIu64 "},\"metadata\":{", lc_div_round_up(layout->tail_size_B, LC_PAGE_B));
    describe_pages(text, layout->metadata_offset_B, 0);
    lc_text_add(text, ",\"size_pg\":%" PRIu64 "}}", lc_div_round_up(layout->metadata_size_B, LC_PAGE_B));
}

void lc_describe_layout(struct lc_text *text, const struct lc_image *image)
{
    lc_text_add(text, ",\"extent_px\":[%u,%u,%u],\"layers\":%u", image->extent_px.width, image->extent_px.height,
                image->extent_px.depth, image->layers);
    for (uint32_t i = 0; i < image->format->plane_count; i++) {
        if (!image->planes[i].layout.tiled)
            return;
    }
    for (uint32_t i = 0; i < image->format->plane_count; i++) {
        lc_text_add(text, i ? "," : ",\"planes\":[");
        describe_plane(text, &image->planes[i]);
    }
    lc_text_add(text, "]");
}
