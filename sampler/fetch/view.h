/* Views and samplers. Each has a class, the state that code is specialised for, and data that the code reads. */
#pragma once

#include "sampler/blocks/cache.h"
#include "sampler/format/image.h"

enum {
    LC_SUBTEXEL_BITS = 8, /* of the weights between texels, and between levels */
    LC_MAX_LOD_BIAS = 16,
    LC_MAX_ANISOTROPY = 16,
};

/* VkSamplerYcbcrConversion. `enabled` is false where there is none. */
struct lc_ycbcr_conversion {
    bool enabled;
    VkSamplerYcbcrModelConversion model;
    VkSamplerYcbcrRange range;
    VkComponentMapping components;
    VkChromaLocation x_chroma_offset, y_chroma_offset;
    VkFilter chroma_filter;
};

struct lc_view_info {
    const struct lc_image *image;
    VkImageViewType type;
    VkFormat format; /* as the program gave it, so with both aspects of a depth and stencil format */
    VkComponentMapping components;
    VkImageSubresourceRange range;      /* without VK_REMAINING_*; in a 2D view of a 3D image, layers are slices */
    uint32_t slice_offset, slice_count; /* of a 3D view, what storage descriptors see; a count of 0 is all of it */
    float min_lod;
    struct lc_ycbcr_conversion ycbcr;
};

/* One level of one plane, from the view's first layer on. Its axes are x, y and the slices: a depth, or the layers. */
struct lc_view_level {
    uint8_t *host;    /* NULL: the resource is not one range of host addresses */
    uint64_t start_B; /* in the table of `entries` */
    _Atomic(uint8_t *) *entries;
    uint32_t extent_px[3];
    float subtexels[3];            /* the extent, in steps of a weight */
    uint64_t step_B[3], jump_B[3]; /* as in struct lc_level_layout */
    uint8_t block_shift[3];
    uint32_t last_cell[2]; /* that has memory: a micro-tile, or in a linear image an element */
    uint32_t first_slice;  /* of a 2D or a sliced view of a 3D image */
};

/* A sliced view has one level. After it comes the same again, as storage descriptors see it. */
enum { LC_SLICED_LEVEL = 1 };

struct lc_view {
    /* What routines read. Levels count from the view's first. */
    uint32_t level_count, samples, first_readable_level;
    uint32_t level_hint_B; /* where in a thread's context the view's hint is */
    float min_level, max_level;
    lc_block_reader *decode_blocks, *decode_texels;
    struct lc_view_level levels[LC_MAX_LEVELS]; /* with subsampled or separate chroma, the planes of its one level */

    struct lc_view_info info;
    uint64_t class_name, storage_class_name; /* for descriptors; 0 if the image has no memory */
};

struct lc_sampler_info {
    VkFilter mag_filter, min_filter;
    VkSamplerMipmapMode mipmap_mode;
    VkSamplerAddressMode address_modes[3];
    VkSamplerReductionMode reduction;
    float lod_bias, min_lod, max_lod;
    float max_anisotropy; /* 1 or less: off */
    bool compare, unnormalized, non_seamless_cubes;
    VkCompareOp compare_op;
    VkClearColorValue border; /* the standard colours too, as floats or integers */
};

struct lc_sampler {
    uint32_t class_name;

    /* What routines read. */
    float lod_bias, min_lod, max_lod, max_anisotropy;
    VkClearColorValue border;
    uint8_t border_unorm8[4];
};

/* Nothing needs to be undone afterwards. The image's memory is bound by then, unless it is sparse. */
void lc_view_init(struct lc_view *view, const struct lc_view_info *info);
void lc_sampler_init(struct lc_sampler *sampler, const struct lc_sampler_info *info);

/* A texel buffer has no view: routines read all that they need from its descriptor. */
struct lc_texel_buffer_info {
    struct lc_slot_name buffer;
    uint32_t page_shift; /* of its table */
    uint64_t offset_B, size_B;
    VkFormat format;
};

struct lc_descriptor lc_describe_texel_buffer(const struct lc_texel_buffer_info *info);
