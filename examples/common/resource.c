/* Memory, buffers, images, views and samplers. */
#include "examples/common/vkx.h"

#include <string.h>

static uint32_t at_least_one(uint32_t value)
{
    return value ? value : 1;
}

static uint32_t find_memory_type(const struct vkx *vk, uint32_t type_bits, VkMemoryPropertyFlags properties)
{
    for (uint32_t i = 0; i < vk->memory.memoryTypeCount; i++) {
        if ((type_bits >> i & 1) && (vk->memory.memoryTypes[i].propertyFlags & properties) == properties)
            return i;
    }
    vkx_fail("no memory type among %#x has the properties %#x", type_bits, properties);
}

struct vkx_memory vkx_allocate(struct vkx *vk, const struct vkx_memory_info *info)
{
    VkMemoryAllocateFlagsInfo flags = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT,
    };
    VkMemoryAllocateInfo allocate = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .pNext = info->device_address ? &flags : NULL,
        .allocationSize = info->size_B,
        .memoryTypeIndex = find_memory_type(vk, info->type_bits ? info->type_bits : UINT32_MAX, info->properties),
    };
    struct vkx_memory memory = {0};
    VKX_CHECK(vkAllocateMemory(vk->device, &allocate, NULL, &memory.handle));
    VKX_OWN(vk, DEVICE_MEMORY, memory.handle);
    if (info->properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT)
        VKX_CHECK(vkMapMemory(vk->device, memory.handle, 0, VK_WHOLE_SIZE, 0, &memory.data));
    return memory;
}

struct sharing {
    VkSharingMode mode;
    uint32_t families[VKX_MAX_QUEUES];
    uint32_t family_count;
};

static struct sharing share_with_all(const struct vkx *vk)
{
    struct sharing sharing = {.family_count = vk->queues[vk->queue_count - 1].family + 1};
    for (uint32_t i = 0; i < sharing.family_count; i++)
        sharing.families[i] = i;
    sharing.mode = sharing.family_count > 1 ? VK_SHARING_MODE_CONCURRENT : VK_SHARING_MODE_EXCLUSIVE;
    return sharing;
}

struct vkx_buffer vkx_create_buffer(struct vkx *vk, const struct vkx_buffer_info *info)
{
    struct sharing sharing = share_with_all(vk);
    VkBufferCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .flags = info->flags,
        .size = info->size_B,
        .usage = info->usage | VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT,
        .sharingMode = sharing.mode,
        .queueFamilyIndexCount = sharing.family_count,
        .pQueueFamilyIndices = sharing.families,
    };
    struct vkx_buffer buffer = {.size_B = info->size_B};
    VKX_CHECK(vkCreateBuffer(vk->device, &create, NULL, &buffer.handle));
    VKX_OWN(vk, BUFFER, buffer.handle);
    vkGetBufferMemoryRequirements(vk->device, buffer.handle, &buffer.requirements);
    if (info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT)
        return buffer;

    struct vkx_memory_info allocate = {
        .size_B = buffer.requirements.size,
        .type_bits = buffer.requirements.memoryTypeBits,
        .properties = VKX_HOST_MEMORY,
        .device_address = info->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT,
    };
    struct vkx_memory memory = vkx_allocate(vk, &allocate);
    VKX_CHECK(vkBindBufferMemory(vk->device, buffer.handle, memory.handle, 0));
    buffer.memory = memory.handle;
    buffer.data = memory.data;
    if (info->data)
        memcpy(buffer.data, info->data, info->size_B);
    else
        memset(buffer.data, 0, info->size_B);
    return buffer;
}

void vkx_destroy_buffer(struct vkx *vk, const struct vkx_buffer *buffer)
{
    vkx_destroy(vk, buffer->handle);
    if (buffer->memory)
        vkx_destroy(vk, buffer->memory);
}

static VkImageAspectFlags format_aspects(VkFormat format)
{
    switch (format) {
    case VK_FORMAT_D16_UNORM:
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D32_SFLOAT: return VK_IMAGE_ASPECT_DEPTH_BIT;
    case VK_FORMAT_S8_UINT: return VK_IMAGE_ASPECT_STENCIL_BIT;
    case VK_FORMAT_D16_UNORM_S8_UINT:
    case VK_FORMAT_D24_UNORM_S8_UINT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT: return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    default: return VK_IMAGE_ASPECT_COLOR_BIT;
    }
}

static VkImageType image_type(VkExtent3D extent_px)
{
    if (extent_px.depth)
        return VK_IMAGE_TYPE_3D;
    return extent_px.height ? VK_IMAGE_TYPE_2D : VK_IMAGE_TYPE_1D;
}

void vkx_init_layout(struct vkx *vk, const struct vkx_image *image)
{
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_transition(commands, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkx_finish(vk, commands);
}

static bool usable_without_binds(struct vkx *vk, const struct vkx_image *image, VkImageCreateFlags flags)
{
    VkSparseImageMemoryRequirements metadata;
    return (flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT) &&
           !vkx_sparse_requirements(vk, image, VK_IMAGE_ASPECT_METADATA_BIT, &metadata);
}

struct vkx_image vkx_create_image(struct vkx *vk, const struct vkx_image_info *info)
{
    const VkImageUsageFlags transfers = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    struct vkx_image image = {
        .type = image_type(info->extent_px),
        .format = info->format,
        .aspects = format_aspects(info->format),
        .extent_px = {info->extent_px.width, at_least_one(info->extent_px.height), at_least_one(info->extent_px.depth)},
        .levels = at_least_one(info->levels),
        .layers = at_least_one(info->layers),
    };
    struct sharing sharing = share_with_all(vk);
    VkImageCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = info->flags,
        .imageType = image.type,
        .format = image.format,
        .extent = image.extent_px,
        .mipLevels = image.levels,
        .arrayLayers = image.layers,
        .samples = at_least_one(info->samples),
        .tiling = info->tiling,
        .usage = info->usage | transfers,
        .sharingMode = sharing.mode,
        .queueFamilyIndexCount = sharing.family_count,
        .pQueueFamilyIndices = sharing.families,
    };
    VKX_CHECK(vkCreateImage(vk->device, &create, NULL, &image.handle));
    VKX_OWN(vk, IMAGE, image.handle);
    vkGetImageMemoryRequirements(vk->device, image.handle, &image.requirements);

    if (!(info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT)) {
        struct vkx_memory_info allocate = {image.requirements.size, image.requirements.memoryTypeBits};
        image.memory = vkx_allocate(vk, &allocate).handle;
        VKX_CHECK(vkBindImageMemory(vk->device, image.handle, image.memory, 0));
    }
    if (image.memory || usable_without_binds(vk, &image, info->flags))
        vkx_init_layout(vk, &image);
    if ((info->usage & ~(transfers | VK_IMAGE_USAGE_HOST_TRANSFER_BIT)) && !info->no_view)
        image.view = vkx_create_view(vk, &image, &(struct vkx_view_info){0});
    return image;
}

VkExtent3D vkx_level_extent(const struct vkx_image *image, uint32_t level)
{
    VkExtent3D full_px = image->extent_px;
    return (VkExtent3D){at_least_one(full_px.width >> level), at_least_one(full_px.height >> level),
                        at_least_one(full_px.depth >> level)};
}

VkImageView vkx_create_view(struct vkx *vk, const struct vkx_image *image, const struct vkx_view_info *info)
{
    static const VkImageViewType own_types[][2] = {
        [VK_IMAGE_TYPE_1D] = {VK_IMAGE_VIEW_TYPE_1D, VK_IMAGE_VIEW_TYPE_1D_ARRAY},
        [VK_IMAGE_TYPE_2D] = {VK_IMAGE_VIEW_TYPE_2D, VK_IMAGE_VIEW_TYPE_2D_ARRAY},
        [VK_IMAGE_TYPE_3D] = {VK_IMAGE_VIEW_TYPE_3D},
    };
    VkImageSubresourceRange range = info->range;
    range.aspectMask = range.aspectMask ? range.aspectMask : image->aspects;
    range.levelCount = range.levelCount ? range.levelCount : VK_REMAINING_MIP_LEVELS;
    range.layerCount = range.layerCount ? range.layerCount : VK_REMAINING_ARRAY_LAYERS;
    VkImageViewCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image->handle,
        .viewType = info->type ? info->type : own_types[image->type][image->layers > 1],
        .format = info->format ? info->format : image->format,
        .components = info->swizzle,
        .subresourceRange = range,
    };
    VkImageView view;
    VKX_CHECK(vkCreateImageView(vk->device, &create, NULL, &view));
    VKX_OWN(vk, IMAGE_VIEW, view);
    return view;
}

VkSampler vkx_create_sampler(struct vkx *vk, const VkSamplerCreateInfo *info)
{
    VkSamplerCreateInfo create = *info;
    create.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO;
    VkSampler sampler;
    VKX_CHECK(vkCreateSampler(vk->device, &create, NULL, &sampler));
    VKX_OWN(vk, SAMPLER, sampler);
    return sampler;
}

static VkBufferImageCopy copy_region(const struct vkx_image *image, const struct vkx_texels *texels)
{
    VkImageAspectFlags first_aspect = image->aspects & -image->aspects;
    return (VkBufferImageCopy){
        .imageSubresource = {texels->aspect ? texels->aspect : first_aspect, texels->level, texels->layer, 1},
        .imageOffset = texels->offset_px,
        .imageExtent = texels->extent_px.width ? texels->extent_px : vkx_level_extent(image, texels->level),
    };
}

void vkx_write_image(struct vkx *vk, const struct vkx_image *image, const struct vkx_texels *texels)
{
    struct vkx_buffer staging = vkx_create_buffer(vk, &(struct vkx_buffer_info){texels->size_B, .data = texels->data});
    VkBufferImageCopy region = copy_region(image, texels);
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdCopyBufferToImage(commands, staging.handle, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    vkx_finish(vk, commands);
    vkx_destroy_buffer(vk, &staging);
}

void vkx_read_image(struct vkx *vk, const struct vkx_image *image, const struct vkx_texels *texels)
{
    struct vkx_buffer staging = vkx_create_buffer(vk, &(struct vkx_buffer_info){texels->size_B});
    /* Texels that the copy skips must not pass for zeros. */
    memset(staging.data, 0xcd, texels->size_B);
    VkBufferImageCopy region = copy_region(image, texels);
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdCopyImageToBuffer(commands, image->handle, VK_IMAGE_LAYOUT_GENERAL, staging.handle, 1, &region);
    vkx_finish(vk, commands);
    memcpy(texels->data, staging.data, texels->size_B);
    vkx_destroy_buffer(vk, &staging);
}
