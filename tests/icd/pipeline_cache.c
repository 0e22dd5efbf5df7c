#include "tests/support/harness.h"

#include <string.h>

/* Runs a shader on a new device that has a cache made from `data`, and says whether anything was compiled. `data`
 * becomes what the cache holds afterwards. */
static bool compiles_with_cache(void *data, size_t *size_B, size_t room_B)
{
    test_reopen(VKX_NAMES("LACUNA_LOG=debug", "LACUNA_CACHE=off"));
    VkPipelineCacheCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, .initialDataSize = *size_B,
                                      .pInitialData = data};
    VkPipelineCache cache;
    cr_assert_eq(vkCreatePipelineCache(vk->device, &info, NULL, &cache), VK_SUCCESS);

    struct vkx_buffer result = test_buffer(NULL, 4);
    const char *source = GLSL(layout(binding = 0) buffer B { uint word; }; void main() { word = 42; });
    test_compute(&(struct test_compute_info){
        .glsl = source,
        .bindings = {VKX_STORAGE_BUFFER(result.handle)},
    });
    cr_assert_eq(*(uint32_t *)result.data, 42);

    size_t needed_B;
    cr_assert_eq(vkGetPipelineCacheData(vk->device, cache, &needed_B, NULL), VK_SUCCESS);
    *size_B = needed_B - 1;
    cr_assert_eq(vkGetPipelineCacheData(vk->device, cache, size_B, data), VK_INCOMPLETE);
    *size_B = room_B;
    cr_assert_eq(vkGetPipelineCacheData(vk->device, cache, size_B, data), VK_SUCCESS);
    cr_assert_eq(*size_B, needed_B);
    vkDestroyPipelineCache(vk->device, cache, NULL);
    return strstr(test_take_log(), "compiled compute") != NULL;
}

DriverTest(pipeline_cache, its_data_spares_a_later_device_the_compile_unless_damaged)
{
    enum { IN_FIRST_RECORD_B = sizeof(VkPipelineCacheHeaderVersionOne) + 60 };
    static uint8_t data[1 << 16];
    size_t size_B = 0;
    test_mute_log();
    cr_assert(compiles_with_cache(data, &size_B, sizeof data));
    cr_assert_not(compiles_with_cache(data, &size_B, sizeof data));
    data[IN_FIRST_RECORD_B] ^= 1;
    cr_assert(compiles_with_cache(data, &size_B, sizeof data));
    size_B = IN_FIRST_RECORD_B;
    cr_assert(compiles_with_cache(data, &size_B, sizeof data));
}

/* A sparse buffer on the device calls for other code, so the second device knows the shader but must still read it. */
DriverTest(pipeline_cache, a_known_shader_can_be_compiled_for_new_state)
{
    static uint8_t data[1 << 16];
    size_t size_B = 0;
    for (uint32_t has_sparse = 0; has_sparse < 2; has_sparse++) {
        test_reopen(VKX_NAMES("LACUNA_CACHE=off"));
        VkPipelineCacheCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, .initialDataSize = size_B,
                                          .pInitialData = data};
        VkPipelineCache cache;
        cr_assert_eq(vkCreatePipelineCache(vk->device, &info, NULL, &cache), VK_SUCCESS);
        if (has_sparse)
            vkx_create_buffer(vk, &(struct vkx_buffer_info){1, TEST_BUFFER_USAGE, VK_BUFFER_CREATE_SPARSE_BINDING_BIT});

        struct vkx_buffer result = test_buffer(NULL, 4);
        const char *fragment =
            GLSL(
            layout(constant_id = 0) const uint N = 1; layout(binding = 0) buffer B { uint word; };
            void main() { word = 6 * N; });
        test_compute(&(struct test_compute_info){
            fragment,
            {.constants = &(uint32_t){7}, .constant_count = 1},
            {VKX_STORAGE_BUFFER(result.handle)},
        });
        cr_assert_eq(*(uint32_t *)result.data, 42);
        size_B = sizeof data;
        cr_assert_eq(vkGetPipelineCacheData(vk->device, cache, &size_B, data), VK_SUCCESS);
        vkDestroyPipelineCache(vk->device, cache, NULL);
    }
}
