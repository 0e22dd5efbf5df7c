#include "icd/core/object.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

void *lc_vk_alloc(const VkAllocationCallbacks *parent, const VkAllocationCallbacks *given, size_t size_B,
                  VkSystemAllocationScope scope)
{
    const VkAllocationCallbacks *callbacks = given ? given : parent;
    if (!callbacks || !callbacks->pfnAllocation)
        return calloc(1, size_B);
    void *data = callbacks->pfnAllocation(callbacks->pUserData, size_B, alignof(max_align_t), scope);
    return data ? memset(data, 0, size_B) : NULL;
}

void lc_vk_free(const VkAllocationCallbacks *parent, const VkAllocationCallbacks *given, void *data)
{
    const VkAllocationCallbacks *callbacks = given ? given : parent;
    if (!callbacks || !callbacks->pfnFree)
        free(data);
    else if (data)
        callbacks->pfnFree(callbacks->pUserData, data);
}

static void *allocate(const struct lc_allocator *core, size_t size_B)
{
    const struct lc_vk_allocator *allocator = LC_CONTAINER_OF(core, const struct lc_vk_allocator, core);
    const VkAllocationCallbacks *callbacks = &allocator->callbacks;
    if (!callbacks->pfnAllocation)
        return malloc(size_B);
    return callbacks->pfnAllocation(callbacks->pUserData, size_B, alignof(max_align_t), allocator->scope);
}

static void release(const struct lc_allocator *core, void *data)
{
    lc_vk_free(&LC_CONTAINER_OF(core, const struct lc_vk_allocator, core)->callbacks, NULL, data);
}

struct lc_vk_allocator lc_vk_allocator(const VkAllocationCallbacks *parent, const VkAllocationCallbacks *given,
                                       VkSystemAllocationScope scope)
{
    return (struct lc_vk_allocator){{allocate, release}, given ? *given : *parent, scope};
}

void lc_vk_object_init(struct lc_vk_object *object)
{
    *object = (struct lc_vk_object){.loader_data.loaderMagic = ICD_LOADER_MAGIC};
}

/* Rotates the tree into a list as it goes. */
void lc_vk_object_finish(struct lc_vk_object *object)
{
    for (struct lc_vk_private_value *root; (root = object->private_values);) {
        struct lc_vk_private_value *left = root->children[0];
        object->private_values = left ? left : root->children[1];
        if (left) {
            root->children[0] = left->children[1];
            left->children[1] = root;
        } else {
            lc_vk_free(root->allocator, NULL, root);
        }
    }
}

void *lc_vk_object_create(const VkAllocationCallbacks *parent, const VkAllocationCallbacks *given, size_t size_B)
{
    struct lc_vk_object *object = lc_vk_alloc(parent, given, size_B, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (object)
        lc_vk_object_init(object);
    return object;
}

void lc_vk_object_destroy(const VkAllocationCallbacks *parent, const VkAllocationCallbacks *given, void *object)
{
    if (!object)
        return;
    lc_vk_object_finish(object);
    lc_vk_free(parent, given, object);
}

void *lc_vk_find(const void *chain, VkStructureType type)
{
    LC_FOREACH_STRUCT (item, chain) {
        if (item->sType == type)
            return item;
    }
    return NULL;
}

VkResult lc_vk_enumerate(uint32_t available, uint32_t *count, const void *items)
{
    if (items && *count < available)
        return VK_INCOMPLETE;
    *count = available;
    return VK_SUCCESS;
}

VkResult lc_vk_enumerate_copy(const void *source, uint32_t available, size_t item_size_B, uint32_t *count, void *items)
{
    VkResult result = lc_vk_enumerate(available, count, items);
    if (items && *count)
        memcpy(items, source, *count * item_size_B);
    return result;
}
