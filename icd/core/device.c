#include "icd/core/device.h"

#include "device/queue/schedule.h"

void *lc_vk_child_create(VkDevice device, const VkAllocationCallbacks *allocator, size_t size_B)
{
    return lc_vk_object_create(&lc_vk_device(device)->allocator, allocator, size_B);
}

void lc_vk_child_destroy(VkDevice device, const VkAllocationCallbacks *allocator, void *object)
{
    lc_vk_object_destroy(&lc_vk_device(device)->allocator, allocator, object);
}

void lc_vk_forget(VkDevice device, const void *object, size_t size_B)
{
    const struct lc_device *core = &lc_vk_device(device)->core;
    if (object && core->schedule)
        lc_schedule_settle(core->schedule, object, size_B);
    if (object && core->checker)
        lc_check_remove(core->checker, object);
}

void lc_vk_add_timeline(VkDevice device, const void *object, const struct lc_timeline *timeline,
                        enum lc_timeline_use use)
{
    struct lc_checker *checker = lc_vk_device(device)->core.checker;
    if (checker)
        lc_check_add_timeline(checker, object, timeline, use);
}

VkResult lc_vk_page_table_init(struct lc_vk_device *device, struct lc_page_table *table, uint64_t size_B, bool sparse)
{
    if (sparse)
        return lc_page_table_init_sparse(table, device->core.heap, size_B) ? VK_SUCCESS : VK_ERROR_OUT_OF_DEVICE_MEMORY;
    if (device->core.settings.translate == LC_TRANSLATE_ALL)
        return lc_page_table_init_paged(table, size_B) ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
    lc_page_table_init_ordinary(table, size_B);
    return VK_SUCCESS;
}
