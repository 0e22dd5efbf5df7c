#include "icd/command/buffer.h"

#include "icd/command/recycler.h"
#include "icd/core/device.h"
#include "icd/resource/buffer.h"

#include <string.h>

struct lc_vk_command_pool {
    struct lc_vk_object object;
    struct lc_vk_allocator allocator;
    struct lc_vk_recycler recycler;
    LIST_HEAD(, lc_vk_command_buffer) buffers;
};

LC_VK_DEFINE_HANDLE(command_pool, VkCommandPool)

static void finish_arena(void *device, void *kept)
{
    struct lc_arena arena = *(struct lc_arena *)kept;
    lc_arena_finish(&arena);
}

/* For commands that a pending batch still needs. The arena is kept inside itself. */
static void give_arena_to_checker(struct lc_vk_command_buffer *buffer)
{
    struct lc_arena *kept = lc_arena_alloc(&buffer->arena, sizeof *kept);
    if (kept) {
        *kept = buffer->arena;
        lc_check_defer(buffer->device->core.checker, kept, finish_arena, buffer->device);
    }
    buffer->arena = (struct lc_arena){0};
}

static void reset(struct lc_vk_command_buffer *buffer)
{
    if (buffer->device->core.settings.check && !lc_check_reset(buffer->device->core.checker, buffer))
        give_arena_to_checker(buffer);
    lc_arena_finish(&buffer->arena);
    buffer->list = (struct lc_command_list){.handle = buffer};
    buffer->end = &buffer->list.first;
}

static void destroy_buffer(struct lc_vk_command_pool *pool, struct lc_vk_command_buffer *buffer)
{
    reset(buffer);
    if (buffer->device->core.checker)
        lc_check_remove(buffer->device->core.checker, buffer);
    LIST_REMOVE(buffer, link);
    lc_vk_object_destroy(&pool->allocator.callbacks, NULL, buffer);
}

VkResult lc_vkCreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo *info,
                                const VkAllocationCallbacks *allocator, VkCommandPool *handle)
{
    struct lc_vk_command_pool *pool = lc_vk_child_create(device, allocator, sizeof *pool);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->allocator = lc_vk_allocator(&lc_vk_device(device)->allocator, allocator, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    lc_vk_recycler_init(&pool->recycler, &pool->allocator.core);
    *handle = lc_vk_command_pool_handle(pool);
    return VK_SUCCESS;
}

void lc_vkDestroyCommandPool(VkDevice device, VkCommandPool handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_command_pool *pool = lc_vk_command_pool(handle);
    while (pool && !LIST_EMPTY(&pool->buffers))
        destroy_buffer(pool, LIST_FIRST(&pool->buffers));
    if (pool)
        lc_vk_recycler_trim(&pool->recycler);
    lc_vk_child_destroy(device, allocator, pool);
}

VkResult lc_vkResetCommandPool(VkDevice device, VkCommandPool pool, VkCommandPoolResetFlags flags)
{
    struct lc_vk_command_buffer *buffer = LIST_FIRST(&lc_vk_command_pool(pool)->buffers);
    for (; buffer; buffer = LIST_NEXT(buffer, link))
        reset(buffer);
    if (flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT)
        lc_vkTrimCommandPool(device, pool, 0);
    return VK_SUCCESS;
}

void lc_vkTrimCommandPool(VkDevice device, VkCommandPool pool, VkCommandPoolTrimFlags flags)
{
    lc_vk_recycler_trim(&lc_vk_command_pool(pool)->recycler);
}

VkResult lc_vkAllocateCommandBuffers(VkDevice device, const VkCommandBufferAllocateInfo *info, VkCommandBuffer *handles)
{
    struct lc_vk_command_pool *pool = lc_vk_command_pool(info->commandPool);
    for (uint32_t i = 0; i < info->commandBufferCount; i++) {
        struct lc_vk_command_buffer *buffer = lc_vk_object_create(&pool->allocator.callbacks, NULL, sizeof *buffer);
        if (!buffer) {
            lc_vkFreeCommandBuffers(device, info->commandPool, i, handles);
            memset(handles, 0, info->commandBufferCount * sizeof *handles);
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        }
        buffer->device = lc_vk_device(device);
        buffer->is_secondary = info->level == VK_COMMAND_BUFFER_LEVEL_SECONDARY;
        /* Under the checker, commands may outlive the pool. */
        buffer->arena.allocator = buffer->device->core.settings.check ? NULL : &pool->recycler.core;
        reset(buffer);
        LIST_INSERT_HEAD(&pool->buffers, buffer, link);
        handles[i] = lc_vk_command_buffer_handle(buffer);
    }
    return VK_SUCCESS;
}

void lc_vkFreeCommandBuffers(VkDevice device, VkCommandPool pool, uint32_t count, const VkCommandBuffer *handles)
{
    for (uint32_t i = 0; i < count; i++) {
        if (handles[i])
            destroy_buffer(lc_vk_command_pool(pool), lc_vk_command_buffer(handles[i]));
    }
}

VkResult lc_vkResetCommandBuffer(VkCommandBuffer commands, VkCommandBufferResetFlags flags)
{
    reset(lc_vk_command_buffer(commands));
    return VK_SUCCESS;
}

VkResult lc_vkBeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo *info)
{
    reset(lc_vk_command_buffer(commands));
    memset(lc_vk_recording(commands), 0, sizeof(struct lc_vk_recording_state));
    lc_vk_bind_point_init(&lc_vk_recording(commands)->graphics);
    lc_vk_bind_point_init(&lc_vk_recording(commands)->compute);
    lc_vk_graphics_state_init(&lc_vk_recording(commands)->dynamic_state);
    lc_vk_recording(commands)->changed_pieces = LC_VK_ALL_PIECES;
    /* A secondary command buffer finds all else that it inherits when it is executed. */
    if (lc_vk_command_buffer(commands)->is_secondary &&
        info->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT && !info->pInheritanceInfo->renderPass)
        lc_vk_set_output_locations(commands, LC_VK_FIND(info->pInheritanceInfo, RENDERING_ATTACHMENT_LOCATION_INFO));
    return VK_SUCCESS;
}

VkResult lc_vkEndCommandBuffer(VkCommandBuffer commands)
{
    if (!lc_vk_recording(commands)->out_of_memory)
        return VK_SUCCESS;
    reset(lc_vk_command_buffer(commands));
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

void *lc_vk_keep(VkCommandBuffer commands, const void *data, size_t size_B)
{
    struct lc_vk_command_buffer *buffer = lc_vk_command_buffer(commands);
    void *kept = data ? lc_arena_copy(&buffer->arena, data, size_B) : lc_arena_alloc(&buffer->arena, size_B);
    buffer->recording.out_of_memory |= !kept;
    return kept;
}

/* A node of a tree in which each two bits of a hash, from the lowest, pick a child. */
struct lc_vk_shared {
    struct lc_vk_shared *children[4];
    struct lc_hash hash;
    uint8_t data[];
};

const void *lc_vk_share(VkCommandBuffer commands, const void *data, size_t size_B)
{
    struct lc_hash hash = lc_hash(data, size_B);
    struct lc_vk_shared **link = &lc_vk_recording(commands)->shared;
    for (uint64_t path = hash.low; *link; path /= LC_COUNT((*link)->children)) {
        if (lc_hash_equal((*link)->hash, hash))
            return (*link)->data;
        link = &(*link)->children[path % LC_COUNT((*link)->children)];
    }
    *link = lc_vk_keep(commands, NULL, sizeof **link + size_B);
    if (!*link)
        return NULL;
    (*link)->hash = hash;
    return memcpy((*link)->data, data, size_B);
}

struct lc_command *lc_vk_record(VkCommandBuffer commands, enum lc_command_kind kind, size_t size_B)
{
    struct lc_vk_command_buffer *buffer = lc_vk_command_buffer(commands);
    struct lc_command *command = lc_vk_keep(commands, NULL, size_B);
    if (!command)
        return &buffer->discarded;
    command->kind = kind;
    *buffer->end = command;
    buffer->end = &command->next;
    return command;
}

void lc_vkCmdExecuteCommands(VkCommandBuffer commands, uint32_t count, const VkCommandBuffer *secondaries)
{
    for (uint32_t i = 0; i < count; i++)
        LC_VK_RECORD(commands, EXECUTE, secondary) = lc_vk_command_buffer(secondaries[i])->list;
}

void lc_vkCmdSetDeviceMask(VkCommandBuffer commands, uint32_t mask)
{
    /* A group has one device, and the mask cannot be empty. */
}

void lc_vkCmdBeginConditionalRenderingEXT(VkCommandBuffer commands, const VkConditionalRenderingBeginInfoEXT *info)
{
    LC_VK_RECORD(commands, CONDITION, condition) = (struct lc_condition){
        .predicate = lc_vk_buffer_range(info->buffer, info->offset, sizeof(uint32_t)),
        .inverted = info->flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT,
    };
}

void lc_vkCmdEndConditionalRenderingEXT(VkCommandBuffer commands)
{
    LC_VK_RECORD(commands, CONDITION, condition) = (struct lc_condition){0};
}
