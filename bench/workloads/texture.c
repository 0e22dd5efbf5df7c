/* One scene, with its texture plain, compressed, or in sparse blocks. */
#include "bench/assets/textures.h"
#include "examples/common/scene.h"

#include "texture.frag.h"
#include "texture.vert.h"
#include "texture_fallback.frag.h"

#include <stdlib.h>

enum { TEXTURE_PX = 2048, PASSES = 4 };

static uint8_t *bricks(void)
{
    return paint_bricks((VkExtent2D){TEXTURE_PX, TEXTURE_PX}, 1);
}

/* Each of the first `patchy_levels` levels lacks a fifth of its blocks, and all that the next level lacks. */
static bool is_resident(VkOffset3D position_pg, uint32_t level, uint32_t patchy_levels)
{
    for (uint32_t up = 0; level + up < patchy_levels; up++) {
        if (((position_pg.x >> up) + 2 * (position_pg.y >> up)) % 5 == 1)
            return false;
    }
    return true;
}

/* Neighbours in the texture are far apart in memory. */
static void bind_shuffled(struct vkx *vk, const struct vkx_image *texture, uint32_t patchy_levels)
{
    VkSparseImageMemoryRequirements sparse;
    if (!vkx_sparse_requirements(vk, texture, VK_IMAGE_ASPECT_COLOR_BIT, &sparse))
        vkx_fail("the sparse texture has no colour aspect");
    VkExtent3D block_px = sparse.formatProperties.imageGranularity;
    VkDeviceSize block_B = texture->requirements.alignment;
    struct vkx_memory_info allocate = {texture->requirements.size, texture->requirements.memoryTypeBits};
    VkDeviceMemory memory = vkx_allocate(vk, &allocate).handle;

    uint32_t most = (uint32_t)(allocate.size_B / block_B);
    VkSparseImageMemoryBind *binds = vkx_calloc(most, sizeof(*binds));
    uint32_t *order = random_order(most, 1);
    uint32_t count = 0;
    for (uint32_t level = 0; level < texture->levels && level < sparse.imageMipTailFirstLod; level++) {
        VkExtent3D level_pg = vkx_level_blocks(texture, block_px, level);
        for (uint32_t i = 0; i < level_pg.width * level_pg.height; i++) {
            VkOffset3D position_pg = {(int32_t)(i % level_pg.width), (int32_t)(i / level_pg.width)};
            if (!is_resident(position_pg, level, patchy_levels))
                continue;
            binds[count] = vkx_block_bind(texture, block_px, level, position_pg);
            binds[count].memory = memory;
            binds[count].memoryOffset = order[count] * block_B;
            count++;
        }
    }
    vkx_bind_tails(vk, texture);
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {texture->handle, count, binds}}, NULL);
    free(order);
    free(binds);
}

/* The passes take the textures in turn. */
static void record_passes(struct job *job, struct vkx_shader fragment, const VkImageView *textures, uint32_t count)
{
    VkSampler sampler = create_trilinear_sampler(job->vk);
    struct vkx_set sets[PASSES];
    for (uint32_t pass = 0; pass < PASSES; pass++)
        sets[pass] = vkx_create_set(job->vk, &(struct vkx_set_info){{VKX_TEXTURE(textures[pass % count], sampler)}});
    struct vkx_graphics_info info = {
        .vertex = VKX_SHADER(texture_vert),
        .fragment = fragment,
        .sets = {sets[0]},
        .assembly = &(VkPipelineInputAssemblyStateCreateInfo){.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP},
        .colors = {PICTURE_FORMAT},
        .blend = {VKX_BLEND_OVER},
    };
    struct vkx_pipeline pipeline = vkx_create_graphics(job->vk, &info);

    job_begin_picture(job, VK_FORMAT_UNDEFINED);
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
        pipeline.sets[0] = sets[pass].handle;
        vkx_bind(job->commands, &pipeline);
        vkx_push(job->commands, &pipeline, &constants, sizeof(constants));
        vkCmdDraw(job->commands, 4, 1, 0, 0);
    }
    vkCmdEndRendering(job->commands);
}

static void prepare_ordinary(struct job *job)
{
    VkImageView texture = create_texture(job->vk, VK_FORMAT_R8G8B8A8_UNORM, TEXTURE_PX, bricks());
    record_passes(job, (struct vkx_shader)VKX_SHADER(texture_frag), &texture, 1);
}

static void prepare_compressed(struct job *job)
{
    static const VkFormat formats[PASSES] = {VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC7_UNORM_BLOCK,
                                             VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_BC5_UNORM_BLOCK};
    VkImageView textures[PASSES];
    for (uint32_t i = 0; i < PASSES; i++)
        textures[i] = create_texture(job->vk, formats[i], TEXTURE_PX, bricks());
    record_passes(job, (struct vkx_shader)VKX_SHADER(texture_frag), textures, PASSES);
}

static VkImageView create_sparse_texture(struct vkx *vk, uint32_t patchy_levels)
{
    VkImageCreateFlags flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT;
    struct vkx_image texture = create_mipmapped(vk, VK_FORMAT_R8G8B8A8_UNORM, TEXTURE_PX, flags);
    bind_shuffled(vk, &texture, patchy_levels);
    fill_levels(vk, &texture, bricks());
    return texture.view;
}

static void prepare_sparse(struct job *job)
{
    VkImageView texture = create_sparse_texture(job->vk, 0);
    record_passes(job, (struct vkx_shader)VKX_SHADER(texture_frag), &texture, 1);
}

static void prepare_half_resident(struct job *job)
{
    VkImageView texture = create_sparse_texture(job->vk, 3);
    record_passes(job, (struct vkx_shader)VKX_SHADER(texture_fallback_frag), &texture, 1);
}

/* Drivers may approximate the level of detail. */
#define TOLERANCE {.difference = 6, .outlier_share = 0.005}

const struct workload texture_workload = {
    .name = "texture",
    .kind = "graphics",
    .summary = "4 blended planes in perspective, each over the whole frame, with a trilinear 2048x2048 texture",
    .tolerance = TOLERANCE,
    .prepare = prepare_ordinary,
};

const struct workload bc_texture_workload = {
    .name = "bc-texture",
    .kind = "graphics",
    .summary = "the same planes with the texture as BC1, BC7, BC3 and BC5",
    .features = {.textureCompressionBC = VK_TRUE},
    .tolerance = TOLERANCE,
    .prepare = prepare_compressed,
};

const struct workload sparse_texture_workload = {
    .name = "sparse-texture",
    .kind = "sparse",
    .summary = "the planes of texture with a sparse image, all of it bound, in shuffled order",
    .features = {.sparseBinding = VK_TRUE, .sparseResidencyImage2D = VK_TRUE},
    .tolerance = TOLERANCE,
    .prepare = prepare_sparse,
};

const struct workload half_resident_workload = {
    .name = "half-resident",
    .kind = "sparse",
    .summary = "the same with half of the finest level unbound, and coarser levels tried by residency code",
    .features = {.sparseBinding = VK_TRUE, .sparseResidencyImage2D = VK_TRUE, .shaderResourceResidency = VK_TRUE},
    /* At the edge of a hole, a slightly different level of detail decides whether a pixel falls back. */
    .tolerance = {.difference = 4, .outlier_share = 0.01},
    .prepare = prepare_half_resident,
};
