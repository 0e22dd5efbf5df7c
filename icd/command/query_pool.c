/* VkQueryPool, its commands, and the clocks. */
#include "icd/command/buffer.h"
#include "icd/core/device.h"
#include "icd/resource/buffer.h"

struct lc_vk_query_pool {
    struct lc_vk_object object;
    struct lc_query_pool *core; /* it follows */
};

LC_VK_DEFINE_HANDLE(query_pool, VkQueryPool)

VkResult lc_vkCreateQueryPool(VkDevice device, const VkQueryPoolCreateInfo *info,
                              const VkAllocationCallbacks *allocator, VkQueryPool *handle)
{
    struct lc_vk_query_pool *pool = lc_vk_child_create(device, allocator, sizeof *pool + lc_query_pool_size_B(info));
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->core = lc_query_pool_init(pool + 1, &lc_vk_device(device)->core.sync, info);
    *handle = lc_vk_query_pool_handle(pool);
    return VK_SUCCESS;
}

void lc_vkDestroyQueryPool(VkDevice device, VkQueryPool handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_child_destroy(device, allocator, lc_vk_query_pool(handle));
}

void lc_vkResetQueryPool(VkDevice device, VkQueryPool pool, uint32_t first, uint32_t count)
{
    lc_query_pool_reset(lc_vk_query_pool(pool)->core, first, count);
}

VkResult lc_vkGetQueryPoolResults(VkDevice device, VkQueryPool pool, uint32_t first, uint32_t count, size_t size_B,
                                  void *data, VkDeviceSize stride_B, VkQueryResultFlags flags)
{
    return lc_query_results(&(struct lc_query_range){lc_vk_query_pool(pool)->core, first, count}, data, stride_B,
                            flags);
}

void lc_vkCmdResetQueryPool(VkCommandBuffer commands, VkQueryPool pool, uint32_t first, uint32_t count)
{
    LC_VK_RECORD(commands, RESET_QUERIES, reset_queries) =
        (struct lc_query_range){lc_vk_query_pool(pool)->core, first, count};
}

void lc_vkCmdBeginQueryIndexedEXT(VkCommandBuffer commands, VkQueryPool pool, uint32_t query, VkQueryControlFlags flags,
                                  uint32_t stream)
{
    LC_VK_RECORD(commands, BEGIN_QUERY, query) = (struct lc_query_command){lc_vk_query_pool(pool)->core, query, stream};
}

void lc_vkCmdBeginQuery(VkCommandBuffer commands, VkQueryPool pool, uint32_t query, VkQueryControlFlags flags)
{
    lc_vkCmdBeginQueryIndexedEXT(commands, pool, query, flags, 0);
}

void lc_vkCmdEndQueryIndexedEXT(VkCommandBuffer commands, VkQueryPool pool, uint32_t query, uint32_t stream)
{
    LC_VK_RECORD(commands, END_QUERY, query) = (struct lc_query_command){lc_vk_query_pool(pool)->core, query, stream};
}

void lc_vkCmdEndQuery(VkCommandBuffer commands, VkQueryPool pool, uint32_t query)
{
    lc_vkCmdEndQueryIndexedEXT(commands, pool, query, 0);
}

void lc_vkCmdWriteTimestamp2(VkCommandBuffer commands, VkPipelineStageFlags2 stage, VkQueryPool pool, uint32_t query)
{
    LC_VK_RECORD(commands, TIMESTAMP, query) = (struct lc_query_command){lc_vk_query_pool(pool)->core, query};
}

void lc_vkCmdWriteTimestamp(VkCommandBuffer commands, VkPipelineStageFlagBits stage, VkQueryPool pool, uint32_t query)
{
    lc_vkCmdWriteTimestamp2(commands, stage, pool, query);
}

void lc_vkCmdCopyQueryPoolResults(VkCommandBuffer commands, VkQueryPool pool, uint32_t first, uint32_t count,
                                  VkBuffer buffer, VkDeviceSize offset_B, VkDeviceSize stride_B,
                                  VkQueryResultFlags flags)
{
    LC_VK_RECORD(commands, COPY_QUERIES, copy_queries) = (struct lc_copy_queries){
        .from = {lc_vk_query_pool(pool)->core, first, count},
        .to = lc_vk_buffer_range(buffer, offset_B, VK_WHOLE_SIZE),
        .stride_B = stride_B,
        .flags = flags,
    };
}

VkResult lc_vkGetPhysicalDeviceCalibrateableTimeDomainsEXT(VkPhysicalDevice handle, uint32_t *count,
                                                           VkTimeDomainEXT *domains)
{
    static const VkTimeDomainEXT offered[] = {VK_TIME_DOMAIN_DEVICE_EXT, VK_TIME_DOMAIN_CLOCK_MONOTONIC_EXT};
    return lc_vk_enumerate_copy(offered, LC_COUNT(offered), sizeof *offered, count, domains);
}

VkResult lc_vkGetCalibratedTimestampsEXT(VkDevice device, uint32_t count, const VkCalibratedTimestampInfoEXT *infos,
                                         uint64_t *timestamps, uint64_t *max_deviation_ns)
{
    /* Both domains are the same clock, which ticks once a nanosecond. */
    uint64_t now_ns = lc_now_ns();
    for (uint32_t i = 0; i < count; i++)
        timestamps[i] = now_ns;
    *max_deviation_ns = 1;
    return VK_SUCCESS;
}
