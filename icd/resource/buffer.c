#include "icd/resource/buffer.h"

#include "icd/core/device.h"
#include "icd/physical/external_memory.h"
#include "icd/resource/device_memory.h"
#include "icd/resource/slot.h"

static void fill_requirements(VkMemoryRequirements2 *requirements, uint64_t size_B, bool sparse)
{
    if (sparse)
        lc_vk_fill_memory_requirements(requirements, lc_round_up(size_B, LC_PAGE_B), LC_PAGE_B);
    else
        lc_vk_fill_memory_requirements(requirements, size_B, LC_CACHE_LINE_B);
}

static VkBufferUsageFlags2 usage_of(const VkBufferCreateInfo *info)
{
    const VkBufferUsageFlags2CreateInfo *wide = LC_VK_FIND(info, BUFFER_USAGE_FLAGS_2_CREATE_INFO);
    return wide ? wide->usage : info->usage;
}

static VkResult assign_slot(VkDevice device, struct lc_vk_buffer *buffer, const VkBufferCreateInfo *info)
{
    struct lc_vk_slot_request slot = {
        .chain = info->pNext,
        .kind = LC_WITHOUT_ADDRESS,
        .is_replayable = info->flags & VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT,
        .contents = lc_slot_of_table(&buffer->table),
    };
    /* Until it has memory, shaders reach none of its bytes. */
    if (!buffer->table.sparse)
        slot.contents.size_B = 0;
    if (usage_of(info) & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT)
        slot.kind = info->flags & VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT ? LC_WITH_REPLAYABLE_ADDRESS
                                                                                     : LC_WITH_ADDRESS;
    VkResult result = lc_vk_add_slot(device, &slot, &buffer->slot);
    if (result == VK_SUCCESS)
        lc_check_add_slot(lc_vk_device(device)->core.checker, buffer, VK_OBJECT_TYPE_BUFFER, buffer->slot);
    return result;
}

static void add_to_checker(struct lc_checker *checker, struct lc_vk_buffer *buffer, VkBufferCreateFlags flags)
{
    const struct lc_resource_info info = {
        .size_B = buffer->table.size_B,
        .sparse = buffer->table.sparse,
        .partially_resident = flags & VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT,
        .sparse_aliased = flags & VK_BUFFER_CREATE_SPARSE_ALIASED_BIT,
    };
    lc_check_add_resource(checker, buffer, &buffer->table, &info);
}

VkResult lc_vkCreateBuffer(VkDevice device, const VkBufferCreateInfo *info, const VkAllocationCallbacks *allocator,
                           VkBuffer *handle)
{
    if (info->size > LC_VK_MAX_BUFFER_B)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    struct lc_vk_buffer *buffer = lc_vk_child_create(device, allocator, sizeof *buffer);
    if (!buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    bool sparse = info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT;
    VkResult result = lc_vk_page_table_init(lc_vk_device(device), &buffer->table, info->size, sparse);
    if (result != VK_SUCCESS) {
        lc_vk_child_destroy(device, allocator, buffer);
        return result;
    }
    lc_vk_device(device)->core.runtime.sparse_buffer_count += sparse;
    if (lc_vk_device(device)->core.checker)
        add_to_checker(lc_vk_device(device)->core.checker, buffer, info->flags);

    result = assign_slot(device, buffer, info);
    if (result == VK_SUCCESS)
        *handle = lc_vk_buffer_handle(buffer);
    else
        lc_vkDestroyBuffer(device, lc_vk_buffer_handle(buffer), allocator);
    return result;
}

void lc_vkDestroyBuffer(VkDevice device, VkBuffer handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_buffer *buffer = lc_vk_buffer(handle);
    if (!buffer)
        return;
    lc_vk_forget(device, buffer, sizeof *buffer);
    struct lc_device *core = &lc_vk_device(device)->core;
    lc_address_space_remove(core->address_space, buffer->slot);
    core->runtime.sparse_buffer_count -= buffer->table.sparse != NULL;
    lc_page_table_finish(&buffer->table);
    lc_vk_child_destroy(device, allocator, buffer);
}

struct lc_buffer_range lc_vk_buffer_range(VkBuffer handle, uint64_t offset_B, uint64_t size_B)
{
    const struct lc_vk_buffer *buffer = lc_vk_buffer(handle);
    if (!buffer)
        return (struct lc_buffer_range){0};
    offset_B = LC_MIN(offset_B, buffer->table.size_B);
    return (struct lc_buffer_range){&buffer->table, offset_B, LC_MIN(size_B, buffer->table.size_B - offset_B)};
}

void lc_vkGetDeviceBufferMemoryRequirements(VkDevice device, const VkDeviceBufferMemoryRequirements *info,
                                            VkMemoryRequirements2 *requirements)
{
    fill_requirements(requirements, info->pCreateInfo->size,
                      info->pCreateInfo->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT);
}

void lc_vkGetBufferMemoryRequirements2(VkDevice device, const VkBufferMemoryRequirementsInfo2 *info,
                                       VkMemoryRequirements2 *requirements)
{
    const struct lc_vk_buffer *buffer = lc_vk_buffer(info->buffer);
    fill_requirements(requirements, buffer->table.size_B, buffer->table.sparse);
}

void lc_vkGetBufferMemoryRequirements(VkDevice device, VkBuffer buffer, VkMemoryRequirements *requirements)
{
    VkMemoryRequirements2 wide = {0};
    lc_vkGetBufferMemoryRequirements2(device, &(VkBufferMemoryRequirementsInfo2){.buffer = buffer}, &wide);
    *requirements = wide.memoryRequirements;
}

VkResult lc_vkBindBufferMemory2(VkDevice device, uint32_t count, const VkBindBufferMemoryInfo *infos)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count; i++) {
        struct lc_vk_buffer *buffer = lc_vk_buffer(infos[i].buffer);
        lc_vk_report_bind(infos[i].pNext, lc_vk_bind_memory(&buffer->table, infos[i].memory, infos[i].memoryOffset),
                          &result);
        lc_address_space_update(lc_vk_device(device)->core.address_space, buffer->slot,
                                lc_slot_of_table(&buffer->table));
    }
    return result;
}

VkResult lc_vkBindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset_B)
{
    VkBindBufferMemoryInfo info = {.buffer = buffer, .memory = memory, .memoryOffset = offset_B};
    return lc_vkBindBufferMemory2(device, 1, &info);
}

VkDeviceAddress lc_vkGetBufferDeviceAddress(VkDevice device, const VkBufferDeviceAddressInfo *info)
{
    return lc_slot_address(lc_vk_buffer(info->buffer)->slot);
}

uint64_t lc_vkGetBufferOpaqueCaptureAddress(VkDevice device, const VkBufferDeviceAddressInfo *info)
{
    return lc_slot_address(lc_vk_buffer(info->buffer)->slot);
}

void lc_vkGetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice handle,
                                                    const VkPhysicalDeviceExternalBufferInfo *info,
                                                    VkExternalBufferProperties *properties)
{
    properties->externalMemoryProperties = lc_vk_external_memory_properties(handle, info->handleType);
    /* The specification has even an unsupported type be compatible with itself. */
    properties->externalMemoryProperties.compatibleHandleTypes |= info->handleType;
}
