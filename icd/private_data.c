#include "icd/private_data.h"

#include "icd/device.h"

#include <stdlib.h>

VkResult lc_vkCreatePrivateDataSlot(VkDevice device, const VkPrivateDataSlotCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkPrivateDataSlot *handle)
{
    struct lc_vk_private_data_slot *slot = lc_vk_child_create(device, allocator, sizeof *slot);
    if (!slot)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    slot->id = lc_vk_device(device)->private_slot_count++;
    *handle = lc_vk_private_data_slot_handle(slot);
    return VK_SUCCESS;
}

void lc_vkDestroyPrivateDataSlot(VkDevice device, VkPrivateDataSlot handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_child_destroy(device, allocator, lc_vk_private_data_slot(handle));
}

/* The link that points to the slot's value, or the one that ends the list. */
static struct lc_vk_private_value **find_value(uint64_t object, VkPrivateDataSlot slot)
{
    struct lc_vk_private_value **link = &((struct lc_vk_object *)(uintptr_t)object)->private_values;
    while (*link && (*link)->slot_id != lc_vk_private_data_slot(slot)->id)
        link = &(*link)->next;
    return link;
}

VkResult lc_vkSetPrivateData(VkDevice device, VkObjectType type, uint64_t object, VkPrivateDataSlot slot, uint64_t data)
{
    pthread_mutex_lock(&lc_vk_device(device)->private_data_mutex);
    struct lc_vk_private_value **link = find_value(object, slot);
    if (!*link)
        *link = calloc(1, sizeof **link);
    struct lc_vk_private_value *value = *link;
    if (value) {
        value->slot_id = lc_vk_private_data_slot(slot)->id;
        value->value = data;
    }
    pthread_mutex_unlock(&lc_vk_device(device)->private_data_mutex);
    return value ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

void lc_vkGetPrivateData(VkDevice device, VkObjectType type, uint64_t object, VkPrivateDataSlot slot, uint64_t *data)
{
    pthread_mutex_lock(&lc_vk_device(device)->private_data_mutex);
    const struct lc_vk_private_value *value = *find_value(object, slot);
    *data = value ? value->value : 0;
    pthread_mutex_unlock(&lc_vk_device(device)->private_data_mutex);
}
