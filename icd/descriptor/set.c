#include "icd/descriptor/set.h"

#include "icd/core/device.h"

#include <string.h>

static VkResult create_set(struct lc_vk_descriptor_pool *pool, VkDescriptorSetLayout layout, uint32_t variable_count,
                           VkDescriptorSet *handle)
{
    uint32_t count = lc_vk_set_descriptor_count(lc_vk_set_layout(layout), variable_count);
    if (!pool->sets_left || count > pool->descriptors_left)
        return VK_ERROR_OUT_OF_POOL_MEMORY;
    uint32_t readable_count = lc_vk_set_readable_count(lc_vk_set_layout(layout));
    struct lc_vk_set *set =
        lc_vk_object_create(&pool->allocator, NULL, sizeof *set + LC_MAX(count, readable_count) * sizeof set->array[0]);
    if (!set)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    set->descriptors = (struct lc_vk_descriptors){lc_vk_set_layout_ref(layout), set->array, count};
    lc_vk_descriptors_mark_unwritten(&set->descriptors);
    lc_vk_descriptors_init(&set->descriptors);
    LIST_INSERT_HEAD(&pool->sets, set, link);
    pool->sets_left--;
    pool->descriptors_left -= count;
    *handle = lc_vk_set_handle(set);
    return VK_SUCCESS;
}

static void free_set(void *device, void *set)
{
    lc_vk_child_destroy(device, NULL, set);
}

/* Under the checker, a pool has the device's allocator. */
static void destroy_set(VkDevice device, struct lc_vk_descriptor_pool *pool, struct lc_vk_set *set)
{
    LIST_REMOVE(set, link);
    pool->sets_left++;
    pool->descriptors_left += set->descriptors.count;
    lc_vk_set_layout_unref(device, (struct lc_vk_set_layout *)set->descriptors.layout);
    if (lc_vk_device(device)->core.settings.check)
        lc_check_defer(lc_vk_device(device)->core.checker, set, free_set, device);
    else
        lc_vk_object_destroy(&pool->allocator, NULL, set);
}

VkResult lc_vkAllocateDescriptorSets(VkDevice device, const VkDescriptorSetAllocateInfo *info, VkDescriptorSet *handles)
{
    const VkDescriptorSetVariableDescriptorCountAllocateInfo *counts =
        LC_VK_FIND(info, DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO);
    for (uint32_t i = 0; i < info->descriptorSetCount; i++) {
        uint32_t variable_count = counts && counts->descriptorSetCount ? counts->pDescriptorCounts[i] : 0;
        VkResult result =
            create_set(lc_vk_descriptor_pool(info->descriptorPool), info->pSetLayouts[i], variable_count, &handles[i]);
        if (result != VK_SUCCESS) {
            lc_vkFreeDescriptorSets(device, info->descriptorPool, i, handles);
            memset(handles, 0, info->descriptorSetCount * sizeof *handles);
            return result;
        }
    }
    return VK_SUCCESS;
}

VkResult lc_vkFreeDescriptorSets(VkDevice device, VkDescriptorPool pool, uint32_t count, const VkDescriptorSet *handles)
{
    for (uint32_t i = 0; i < count; i++) {
        if (handles[i])
            destroy_set(device, lc_vk_descriptor_pool(pool), lc_vk_set(handles[i]));
    }
    return VK_SUCCESS;
}

/* Beside its bytes, an inline uniform block takes up to one descriptor as padding. */
static uint64_t capacity_of(const VkDescriptorPoolCreateInfo *info)
{
    const VkDescriptorPoolInlineUniformBlockCreateInfo *blocks =
        LC_VK_FIND(info, DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO);
    uint64_t capacity = blocks ? blocks->maxInlineUniformBlockBindings : 0;
    for (uint32_t i = 0; i < info->poolSizeCount; i++)
        capacity += lc_vk_array_length(info->pPoolSizes[i].type, info->pPoolSizes[i].descriptorCount);
    return capacity;
}

VkResult lc_vkCreateDescriptorPool(VkDevice device, const VkDescriptorPoolCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkDescriptorPool *handle)
{
    struct lc_vk_descriptor_pool *pool = lc_vk_child_create(device, allocator, sizeof *pool);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->allocator = allocator ? *allocator : lc_vk_device(device)->allocator;
    pool->sets_left = info->maxSets;
    pool->descriptors_left = capacity_of(info);
    *handle = lc_vk_descriptor_pool_handle(pool);
    return VK_SUCCESS;
}

VkResult lc_vkResetDescriptorPool(VkDevice device, VkDescriptorPool handle, VkDescriptorPoolResetFlags flags)
{
    struct lc_vk_descriptor_pool *pool = lc_vk_descriptor_pool(handle);
    while (!LIST_EMPTY(&pool->sets))
        destroy_set(device, pool, LIST_FIRST(&pool->sets));
    return VK_SUCCESS;
}

void lc_vkDestroyDescriptorPool(VkDevice device, VkDescriptorPool handle, const VkAllocationCallbacks *allocator)
{
    if (handle)
        lc_vkResetDescriptorPool(device, handle, 0);
    lc_vk_child_destroy(device, allocator, lc_vk_descriptor_pool(handle));
}
