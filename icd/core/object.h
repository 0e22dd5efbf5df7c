/* What all Vulkan objects have in common: their first member, their handles and their memory. */
#pragma once

#include "base/arena.h"
#include "base/util.h"
#include "icd/entry_points.h"

#include <vulkan/vk_icd.h>

/* What an object holds for one VkPrivateDataSlot. The values form a tree, in which each bit of a slot's id, from the
 * lowest, picks a child. */
struct lc_vk_private_value {
    struct lc_vk_private_value *children[2];
    const VkAllocationCallbacks *allocator; /* the device's */
    uint64_t slot_id, value;
};

/* The first member of every object but surfaces. */
struct lc_vk_object {
    VK_LOADER_DATA loader_data;
    struct lc_vk_private_value *private_values;
};

/* Defines lc_vk_<name>(handle) and lc_vk_<name>_handle(object). VK_NULL_HANDLE is NULL. */
#define LC_VK_DEFINE_HANDLE(name, Handle)                                   \
    struct lc_vk_##name;                                                    \
    static inline struct lc_vk_##name *lc_vk_##name(Handle handle)          \
    {                                                                       \
        return (struct lc_vk_##name *)handle;                               \
    }                                                                       \
    static inline Handle lc_vk_##name##_handle(struct lc_vk_##name *object) \
    {                                                                       \
        return (Handle)object;                                              \
    }

/* Zeroed memory from `given`, the call's callbacks, or else from `parent`'s. Callbacks that are all zero stand for the
 * C library. */
void *lc_vk_alloc(const VkAllocationCallbacks *parent, const VkAllocationCallbacks *given, size_t size_B,
                  VkSystemAllocationScope scope);
void lc_vk_free(const VkAllocationCallbacks *parent, const VkAllocationCallbacks *given, void *data);

/* The same choice of callbacks, for arenas. */
struct lc_vk_allocator {
    struct lc_allocator core;
    VkAllocationCallbacks callbacks;
    VkSystemAllocationScope scope;
};

struct lc_vk_allocator lc_vk_allocator(const VkAllocationCallbacks *parent, const VkAllocationCallbacks *given,
                                       VkSystemAllocationScope scope);

/* A zeroed object of `size_B` bytes that starts with a struct lc_vk_object, or NULL. */
void *lc_vk_object_create(const VkAllocationCallbacks *parent, const VkAllocationCallbacks *given, size_t size_B);
void lc_vk_object_destroy(const VkAllocationCallbacks *parent, const VkAllocationCallbacks *given, void *object);

/* For objects that are parts of others. */
void lc_vk_object_init(struct lc_vk_object *object);
void lc_vk_object_finish(struct lc_vk_object *object);

/* Visits a pNext chain. */
#define LC_FOREACH_STRUCT(item, first) \
    for (VkBaseOutStructure *item = (VkBaseOutStructure *)(first); item; item = item->pNext)

/* The structure of type VK_STRUCTURE_TYPE_<TYPE> in the pNext chain of `head`, or NULL. */
#define LC_VK_FIND(head, TYPE) lc_vk_find((head)->pNext, VK_STRUCTURE_TYPE_##TYPE)
void *lc_vk_find(const void *chain, VkStructureType type);

/* The count-then-fill convention, for `available` items. Sets `*count`; the caller then fills that many items, unless
 * `items` is NULL. Returns VK_SUCCESS or VK_INCOMPLETE. */
VkResult lc_vk_enumerate(uint32_t available, uint32_t *count, const void *items);

/* The same, and copies the items from `source`. */
VkResult lc_vk_enumerate_copy(const void *source, uint32_t available, size_t item_size_B, uint32_t *count, void *items);
