#include "icd/core/private_data.h"

#include "icd/core/device.h"

static struct lc_hash key_of(uint64_t slot_id)
{
    return lc_hash(&slot_id, sizeof slot_id);
}

VkResult lc_vkCreatePrivateDataSlot(VkDevice device, const VkPrivateDataSlotCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkPrivateDataSlot *handle)
{
    struct lc_vk_private_data_slot *slot = lc_vk_child_create(device, allocator, sizeof *slot);
    if (!slot)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pthread_mutex_lock(&lc_vk_device(device)->private_data_mutex);
    slot->id = lc_vk_device(device)->private_slot_count++;
    bool is_listed = lc_map_put(&lc_vk_device(device)->private_slots, key_of(slot->id), slot);
    pthread_mutex_unlock(&lc_vk_device(device)->private_data_mutex);
    if (!is_listed) {
        lc_vk_child_destroy(device, allocator, slot);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    *handle = lc_vk_private_data_slot_handle(slot);
    return VK_SUCCESS;
}

void lc_vkDestroyPrivateDataSlot(VkDevice device, VkPrivateDataSlot handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_private_data_slot *slot = lc_vk_private_data_slot(handle);
    if (!slot)
        return;
    pthread_mutex_lock(&lc_vk_device(device)->private_data_mutex);
    struct lc_map *slots = &lc_vk_device(device)->private_slots;
    lc_map_remove(slots, key_of(slot->id));
    if (!slots->count)
        lc_map_finish(slots);
    pthread_mutex_unlock(&lc_vk_device(device)->private_data_mutex);
    lc_vk_child_destroy(device, allocator, slot);
}

static struct lc_vk_private_value *find_value(const struct lc_vk_object *object, VkPrivateDataSlot slot)
{
    const uint64_t id = lc_vk_private_data_slot(slot)->id;
    struct lc_vk_private_value *value = object->private_values;
    for (uint64_t path = id; value && value->slot_id != id; path >>= 1)
        value = value->children[path & 1];
    return value;
}

/* That of a destroyed slot if one is on the way, or an object that outlives many slots would grow. NULL: out of memory.
 */
static struct lc_vk_private_value *spare_value(struct lc_vk_device *device, struct lc_vk_object *object,
                                               VkPrivateDataSlot slot)
{
    struct lc_vk_private_value **link = &object->private_values;
    for (uint64_t path = lc_vk_private_data_slot(slot)->id;
         *link && lc_map_get(&device->private_slots, key_of((*link)->slot_id)); path >>= 1)
        link = &(*link)->children[path & 1];
    if (!*link && (*link = lc_vk_alloc(&device->allocator, NULL, sizeof **link, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT)))
        (*link)->allocator = &device->allocator;
    return *link;
}

VkResult lc_vkSetPrivateData(VkDevice device, VkObjectType type, uint64_t handle, VkPrivateDataSlot slot, uint64_t data)
{
    struct lc_vk_object *object = (struct lc_vk_object *)(uintptr_t)handle;
    pthread_mutex_lock(&lc_vk_device(device)->private_data_mutex);
    struct lc_vk_private_value *value = find_value(object, slot);
    if (!value)
        value = spare_value(lc_vk_device(device), object, slot);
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
