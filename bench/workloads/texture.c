/* One scene, with its texture in ordinary memory or in sparse blocks. */
#include "bench/workload.h"
#include "examples/common/scene.h"

#include "texture.frag.h"
#include "texture.vert.h"

#include <stdlib.h>

enum { TEXTURE_LEVELS = 12, TEXTURE_PX = 1 << (TEXTURE_LEVELS - 1), PASSES = 4 };

/* Coloured bricks with grain, so that a wrong texel, weight or level shows. */
static void paint_bricks(uint8_t *texels)
{
    uint64_t seed = 1;
    for (uint32_t i = 0; i < TEXTURE_PX * TEXTURE_PX; i++) {
        uint32_t y = i / TEXTURE_PX;
        uint32_t x = (i + y / 32 % 2 * 32) % TEXTURE_PX;
        uint64_t brick_seed = y / 32 * TEXTURE_PX + x / 64;
        random_bits(&brick_seed);
        uint32_t brick = x % 64 < 3 || y % 32 < 3 ? 0x303030 : random_bits(&brick_seed);
        uint32_t grain = random_bits(&seed) % 48;
        for (uint32_t channel = 0; channel < 3; channel++)
            texels[4 * i + channel] = (uint8_t)(40 + (brick >> 8 * channel & 127) + grain);
        texels[4 * i + 3] = 255;
    }
}

/* In place, to a square of `side_px`. */
static void halve(uint8_t *texels, uint32_t side_px)
{
    uint32_t row_B = 2 * side_px * 4;
    for (uint32_t i = 0; i < side_px * side_px * 4; i++) {
        const uint8_t *from = &texels[i / 4 / side_px * 2 * row_B + i / 4 % side_px * 8 + i % 4];
        texels[i] = (uint8_t)((from[0] + from[4] + from[row_B] + from[row_B + 4] + 2) / 4);
    }
}

static void upload_levels(struct vkx *vk, const struct vkx_image *texture)
{
    uint8_t *texels = vkx_calloc(TEXTURE_PX * TEXTURE_PX, 4);
    paint_bricks(texels);
    for (uint32_t level = 0; level < TEXTURE_LEVELS; level++) {
        uint32_t side_px = TEXTURE_PX >> level;
        vkx_write_image(vk, texture, &(struct vkx_texels){texels, side_px * side_px * 4, .level = level});
        halve(texels, side_px / 2);
    }
    free(texels);
}

/* Binds every block, so that neighbours in the texture are far apart in memory. */
static void bind_shuffled(struct vkx *vk, const struct vkx_image *texture)
{
    VkSparseImageMemoryRequirements sparse;
    if (!vkx_sparse_requirements(vk, texture, VK_IMAGE_ASPECT_COLOR_BIT, &sparse))
        vkx_fail("the sparse texture has no colour aspect");
    VkExtent3D block_px = sparse.formatProperties.imageGranularity;
    VkDeviceSize block_B = texture->requirements.alignment;
    struct vkx_memory_info allocate = {texture->requirements.size, texture->requirements.memoryTypeBits};
    VkDeviceMemory memory = vkx_allocate(vk, &allocate).handle;

    VkSparseImageMemoryBind *binds = vkx_calloc(allocate.size_B / block_B, sizeof(*binds));
    uint32_t count = 0;
    uint64_t seed = 1;
    for (uint32_t level = 0; level < TEXTURE_LEVELS && level < sparse.imageMipTailFirstLod; level++) {
        VkExtent3D level_pg = vkx_level_blocks(texture, block_px, level);
        for (uint32_t i = 0; i < level_pg.width * level_pg.height; i++, count++) {
            VkOffset3D position_pg = {(int32_t)(i % level_pg.width), (int32_t)(i / level_pg.width)};
            uint32_t other = random_bits(&seed) % (count + 1);
            binds[count] = vkx_block_bind(texture, block_px, level, position_pg);
            binds[count].memory = memory;
            binds[count].memoryOffset = binds[other].memoryOffset;
            binds[other].memoryOffset = count * block_B;
        }
    }
    vkx_bind_tails(vk, texture);
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {texture->handle, count, binds}}, NULL);
    free(binds);
}

static void record_passes(struct job *job, const struct vkx_image *texture)
{
    VkSamplerCreateInfo trilinear = {
        .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,
        .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
        .maxLod = VK_LOD_CLAMP_NONE,
    };
    struct vkx_set_info set = {{VKX_TEXTURE(texture->view, vkx_create_sampler(job->vk, &trilinear))}};
    struct vkx_graphics_info info = {
        .vertex = VKX_SHADER(texture_vert),
        .fragment = VKX_SHADER(texture_frag),
        .sets = {vkx_create_set(job->vk, &set)},
        .assembly = &(VkPipelineInputAssemblyStateCreateInfo){.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP},
        .colors = {PICTURE_FORMAT},
        .blend = {VKX_BLEND_OVER},
    };
    struct vkx_pipeline pipeline = vkx_create_graphics(job->vk, &info);

    job_begin_picture(job, VK_FORMAT_UNDEFINED);
    vkx_bind(job->commands, &pipeline);
    for (uint32_t pass = 0; pass < PASSES; pass++) {
        struct vkx_camera camera = {
            .eye = {0.3F * (float)pass, 0, 0.3F + 0.15F * (float)pass},
            .heading = 0.2F + 0.9F * (float)pass,
            .pitch = -0.6F,
            .field_of_view = 1,
            .aspect = 16.0F / 9,
            .near = 0.1F,
            .far = 100,
        };
        struct {
            struct vkx_mat4 to_clip;
            float opacity;
            float uv_scale; /* a shrunken frame reads the same levels */
        } constants = {vkx_camera_matrix(&camera), 1 / (float)(pass + 1), 0.5F / (float)job->shrink};
        vkx_push(job->commands, &pipeline, &constants, sizeof(constants));
        vkCmdDraw(job->commands, 4, 1, 0, 0);
    }
    vkCmdEndRendering(job->commands);
}

static void prepare_with(struct job *job, VkImageCreateFlags flags)
{
    struct vkx_image_info info = {
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .extent_px = {TEXTURE_PX, TEXTURE_PX},
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT,
        .flags = flags,
        .levels = TEXTURE_LEVELS,
    };
    struct vkx_image texture = vkx_create_image(job->vk, &info);
    if (flags)
        bind_shuffled(job->vk, &texture);
    upload_levels(job->vk, &texture);
    record_passes(job, &texture);
}

static void prepare_ordinary(struct job *job)
{
    prepare_with(job, 0);
}

static void prepare_sparse(struct job *job)
{
    prepare_with(job, VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT);
}

/* Drivers may approximate the level of detail. */
#define TOLERANCE {.difference = 6, .outlier_share = 0.01}

const struct workload texture_workload = {
    .name = "texture",
    .summary = "4 blended planes in perspective, each over the whole frame, with a trilinear 2048x2048 texture",
    .tolerance = TOLERANCE,
    .prepare = prepare_ordinary,
};

const struct workload sparse_texture_workload = {
    .name = "sparse-texture",
    .summary = "the same planes with a sparse texture, all of it bound, in shuffled order",
    .features = {.sparseBinding = VK_TRUE, .sparseResidencyImage2D = VK_TRUE},
    .tolerance = TOLERANCE,
    .prepare = prepare_sparse,
};
