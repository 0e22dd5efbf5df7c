#include "tests/subject/subject.h"

#define BUFFER_USAGE                                                                                    \
    (TEST_BUFFER_USAGE | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT | \
     VK_BUFFER_USAGE_TRANSFER_DST_BIT)

void name_object(VkObjectType type, const void *handle, const char *name)
{
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL, type,
                                                (uintptr_t)handle, name};
    VKX_CHECK(TEST_FUNCTION(vkSetDebugUtilsObjectNameEXT)(vk->device, &info));
}

static struct vkx_buffer named_buffer(const char *name, VkDeviceSize size_B, VkBufferCreateFlags flags)
{
    struct vkx_buffer buffer = vkx_create_buffer(vk, &(struct vkx_buffer_info){size_B, BUFFER_USAGE, flags});
    name_object(VK_OBJECT_TYPE_BUFFER, buffer.handle, name);
    return buffer;
}

struct vkx_buffer host_buffer(const char *name, VkDeviceSize size_B)
{
    return named_buffer(name, size_B, 0);
}

struct vkx_buffer device_buffer(const char *name, VkDeviceSize size_B)
{
    const VkBufferCreateInfo create = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size_B, .usage = BUFFER_USAGE};
    struct vkx_buffer buffer = {.size_B = size_B};
    VKX_CHECK(vkCreateBuffer(vk->device, &create, NULL, &buffer.handle));
    VKX_OWN(vk, BUFFER, buffer.handle);
    vkGetBufferMemoryRequirements(vk->device, buffer.handle, &buffer.requirements);
    buffer.memory =
        vkx_allocate(vk, &(struct vkx_memory_info){buffer.requirements.size, .device_address = true}).handle;
    VKX_CHECK(vkBindBufferMemory(vk->device, buffer.handle, buffer.memory, 0));
    name_object(VK_OBJECT_TYPE_BUFFER, buffer.handle, name);
    return buffer;
}

struct vkx_buffer sparse_buffer(const char *name, uint32_t blocks, VkBufferCreateFlags more_flags)
{
    return named_buffer(name, (VkDeviceSize)blocks * BLOCK_B,
                        VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT | more_flags);
}

VkDeviceAddress address_of(VkBuffer buffer)
{
    return vkGetBufferDeviceAddress(
        vk->device, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer});
}

VkDeviceMemory page_pool(const char *name, uint32_t blocks)
{
    VkDeviceMemory pool =
        vkx_allocate(vk, &(struct vkx_memory_info){(VkDeviceSize)blocks * BLOCK_B, .device_address = true}).handle;
    name_object(VK_OBJECT_TYPE_DEVICE_MEMORY, pool, name);
    return pool;
}

void bind_page(VkBuffer buffer, uint32_t block, VkDeviceMemory pool, uint32_t page, const struct vkx_sync *sync)
{
    const VkSparseMemoryBind bind = {(VkDeviceSize)block * BLOCK_B, BLOCK_B, pool, (VkDeviceSize)page * BLOCK_B};
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer, 1, &bind}}, sync);
}

struct vkx_image square_image(const char *name, VkFormat format, uint32_t side_px)
{
    bool is_depth = format >= VK_FORMAT_D16_UNORM && format <= VK_FORMAT_D32_SFLOAT_S8_UINT;
    VkImageUsageFlags usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
                              (is_depth ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT
                                        : VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    struct vkx_image image = vkx_create_image(vk, &(struct vkx_image_info){format, {side_px, side_px}, usage});
    name_object(VK_OBJECT_TYPE_IMAGE, image.handle, name);
    return image;
}

void dispatch(VkCommandBuffer commands, struct vkx_pipeline pipeline, uint32_t groups)
{
    vkx_bind(commands, &pipeline);
    vkCmdDispatch(commands, groups, 1, 1);
}

void run_kernel(struct vkx_pipeline pipeline, uint32_t groups)
{
    VkCommandBuffer commands = vkx_begin(vk);
    dispatch(commands, pipeline, groups);
    vkx_finish(vk, commands);
}

void submit(VkCommandBuffer commands, const struct vkx_sync *sync)
{
    VKX_CHECK(vkEndCommandBuffer(commands));
    vkx_submit(vk, commands, sync);
}
