#include "icd/core/private_data.h"

#include "icd/core/device.h"

VkResult lc_vkCreatePrivateDataSlot(VkDevice device, const VkPrivateDataSlotCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkPrivateDataSlot *handle)
{
    struct lc_vk_private_data_slot *slot = lc_vk_child_create(device, allocator, sizeof *slot);
    if (!slot)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pthread_mutex_lock(&lc_vk_device(device)->private_data_mutex);
    slot->id = lc_vk_device(device)->private_slot_count++;
    LIST_INSERT_HEAD(&lc_vk_device(device)->private_slots, slot, link);
    pthread_mutex_unlock(&lc_vk_device(device)->private_data_mutex);
    *handle = lc_vk_private_data_slot_handle(slot);
    return VK_SUCCESS;
}

void lc_vkDestroyPrivateDataSlot(VkDevice device, VkPrivateDataSlot handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_private_data_slot *slot = lc_vk_private_data_slot(handle);
    if (!slot)
        return;
    pthread_mutex_lock(&lc_vk_device(device)->private_data_mutex);
    LIST_REMOVE(slot, link);
    pthread_mutex_unlock(&lc_vk_device(device)->private_data_mutex);
    lc_vk_child_destroy(device, allocator, slot);
}

static struct lc_vk_private_value *find_value(const struct lc_vk_object *object, VkPrivateDataSlot slot)
{
    struct lc_vk_private_value *value = object->private_values;
    while (value && value->slot_id != lc_vk_private_data_slot(slot)->id)
        value = value->next;
    return value;
}

static bool slot_exists(const struct lc_vk_device *device, uint64_t id)
{
    const struct lc_vk_private_data_slot *slot = LIST_FIRST(&device->private_slots);
    while (slot && slot->id != id)
        slot = LIST_NEXT(slot, link);
    return slot;
}

/* That of a destroyed slot if there is one, or an object that outlives many slots would grow. NULL: out of memory. */
static struct lc_vk_private_value *spare_value(struct lc_vk_device *device, struct lc_vk_object *object)
{
    struct lc_vk_private_value *value = object->private_values;
    while (value && slot_exists(device, value->slot_id))
        value = value->next;
    if (!value && (value = lc_vk_alloc(&device->allocator, NULL, sizeof *value, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT))) {
        *value = (struct lc_vk_private_value){object->private_values, &device->allocator};
        object->private_values = value;
    }
    return value;
}

VkResult lc_vkSetPrivateData(VkDevice device, VkObjectType type, uint64_t handle, VkPrivateDataSlot slot, uint64_t data)
{
    struct lc_vk_object *object = (struct lc_vk_object *)(uintptr_t)handle;
    pthread_mutex_lock(&lc_vk_device(device)->private_data_mutex);
    struct lc_vk_private_value *value = find_value(object, slot);
    if (!value)
        value = spare_value(lc_vk_device(device), object);
    if (value) {
        value->slot_id = lc_vk_private_data_slot(slot)->id;
        value->value = data;
    }
    pthread_mutex_unlock(&lc_vk_device(device)->private_data_mutex);
    return value ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

void lc_vkGetPrivateData(VkDevice device, VkObjectType type, uint64_t handle, VkPrivateDataSlot slot, uint64_t *data)
{
    pthread_mutex_lock(&lc_vk_device(device)->private_data_mutex);
    const struct lc_vk_private_value *value = find_value((const struct lc_vk_object *)(uintptr_t)handle, slot);
    *data = value ? value->value : 0;
    pthread_mutex_unlock(&lc_vk_device(device)->private_data_mutex);
}
