#include "examples/virtual_texture/landscape.h"

#include "examples/virtual_texture/world.h"

#include "light.comp.h"
#include "paint.comp.h"
#include "shape.comp.h"

static void dispatch(VkCommandBuffer commands, VkExtent3D size_px)
{
    vkCmdDispatch(commands, (size_px.width + GROUP_PX - 1) / GROUP_PX, (size_px.height + GROUP_PX - 1) / GROUP_PX, 1);
}

/* The shader writes binding 0, and may read `input` at binding 1. */
static struct vkx_image compute_relief(struct vkx *vk, struct vkx_shader shader, struct vkx_binding input)
{
    struct vkx_image_info info = {
        .format = VK_FORMAT_R16G16B16A16_SFLOAT,
        .extent_px = {RELIEF_PX, RELIEF_PX},
        .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT,
    };
    struct vkx_image image = vkx_create_image(vk, &info);
    struct vkx_set set = vkx_create_set(vk, &(struct vkx_set_info){{VKX_STORAGE_IMAGE(image.view), input}});
    struct vkx_pipeline pipeline = vkx_create_compute(vk, &(struct vkx_compute_info){shader, {set}});

    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &pipeline);
    vkx_begin_label(vk, commands, "relief");
    dispatch(commands, image.extent_px);
    vkx_end_label(vk, commands);
    vkx_finish(vk, commands);
    return image;
}

struct landscape landscape_create(struct vkx *vk, VkDeviceSize staging_B)
{
    VkSamplerCreateInfo bilinear = {
        .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,
        .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
        .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
    };
    struct landscape landscape = {
        .bilinear = vkx_create_sampler(vk, &bilinear),
        .staging = vkx_create_buffer(vk, &(struct vkx_buffer_info){staging_B, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT}),
        .shape = compute_relief(vk, (struct vkx_shader)VKX_SHADER(shape_comp), (struct vkx_binding){0}),
    };
    struct vkx_binding shape = VKX_TEXTURE(landscape.shape.view, landscape.bilinear);
    landscape.light = compute_relief(vk, (struct vkx_shader)VKX_SHADER(light_comp), shape);

    struct vkx_set_info set = {{
        VKX_STORAGE_BUFFER(landscape.staging.handle),
        shape,
        VKX_TEXTURE(landscape.light.view, landscape.bilinear),
    }};
    struct vkx_compute_info paint = {VKX_SHADER(paint_comp), {vkx_create_set(vk, &set)}};
    landscape.paint = vkx_create_compute(vk, &paint);
    return landscape;
}

void landscape_upload(const struct landscape *landscape, VkCommandBuffer commands, VkImage texture,
                      const VkBufferImageCopy *regions, uint32_t count)
{
    vkx_bind(commands, &landscape->paint);
    for (const VkBufferImageCopy *region = regions; region < regions + count; region++) {
        struct {
            VkRect2D area_px;
            uint32_t level, first_texel;
        } constants = {
            .area_px.offset = {region->imageOffset.x, region->imageOffset.y},
            .area_px.extent = {region->imageExtent.width, region->imageExtent.height},
            .level = region->imageSubresource.mipLevel,
            .first_texel = (uint32_t)(region->bufferOffset / sizeof(uint32_t)),
        };
        vkx_push(commands, &landscape->paint, &constants, sizeof(constants));
        dispatch(commands, region->imageExtent);
    }
    vkx_barrier(commands);
    vkCmdCopyBufferToImage(commands, landscape->staging.handle, texture, VK_IMAGE_LAYOUT_GENERAL, count, regions);
}
