/* What a program may ask for one pipeline or one queue: robustness, no protected access, the device's index for the
 * view's, and a priority. */
#include "tests/support/harness.h"

#define BUFFERS(name) VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_##name##_EXT

DriverTest(wishes, one_pipeline_can_be_robust_on_a_device_that_is_not,
           .extensions = VKX_NAMES("VK_EXT_pipeline_robustness", "VK_EXT_robustness2"), .breaks_rules = true)
{
    struct vkx_buffer buffer = test_buffer((uint32_t[]){1, 2, 3, 4, 5, 6, 7, 8}, sizeof(uint32_t[8]));
    struct vkx_set_info half = {{{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, buffer.handle, .range_B = sizeof(uint32_t[4])}}};
    const char *source = GLSL(
        layout(local_size_x = 1) in; layout(binding = 0) buffer Words { uint words[]; };
        void main() { words[0] = words[5]; words[6] = 99; });
    struct vkx_pipeline pipeline = vkx_create_compute(
        vk, &(struct vkx_compute_info){
                test_glsl("comp", source),
                {vkx_create_set(vk, &half)},
                &(VkPipelineRobustnessCreateInfoEXT){VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO_EXT,
                                                     .storageBuffers = BUFFERS(ROBUST_BUFFER_ACCESS_2)},
            });
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &pipeline);
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_finish(vk, commands);
    test_check_words(buffer.data, (uint32_t[]){0, 2, 3, 4, 5, 6, 7, 8}, 8, "the buffer");
}

DriverTest(wishes, a_pipeline_without_protected_access_draws,
           .extensions = VKX_NAMES("VK_EXT_pipeline_protected_access"))
{
    const char *fragment = GLSL(layout(location = 0) out uint color; void main() { color = 7; });
    const uint32_t *pixel = test_render(VK_FORMAT_R32_UINT, (VkExtent2D){1, 1},
                                        &(struct test_draw_info){
                                            .fragment = fragment,
                                            .state.flags = VK_PIPELINE_CREATE_NO_PROTECTED_ACCESS_BIT_EXT,
                                        });
    cr_assert_eq(*pixel, 7);
}

DriverTest(wishes, every_view_can_have_the_devices_index)
{
    for (uint32_t from_device = 0; from_device < 2; from_device++) {
        struct vkx_buffer fragments = test_buffer(NULL, sizeof(uint32_t[3]));
        const char *fragment = "#extension GL_EXT_multiview : require\n" GLSL(
            layout(binding = 0) buffer Counts { uint by_view[]; };
            void main() { atomicAdd(by_view[gl_ViewIndex], 1); });
        test_draw(&(struct test_draw_info){
            .fragment = fragment,
            .bindings = {VKX_STORAGE_BUFFER(fragments.handle)},
            .state = {.view_mask = 6, .flags = from_device ? VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT : 0},
            .targets = {{1, 1}, .view_mask = 6},
        });
        test_check_words(fragments.data, from_device ? (uint32_t[]){2, 0, 0} : (uint32_t[]){0, 1, 1}, 3, "by view");
    }
}

static VkResult try_priority(VkQueueGlobalPriorityKHR priority, bool has_asked)
{
    VkDeviceQueueGlobalPriorityCreateInfoKHR global = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_GLOBAL_PRIORITY_CREATE_INFO_KHR,
                                                       NULL, priority};
    VkPhysicalDeviceGlobalPriorityQueryFeaturesKHR features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GLOBAL_PRIORITY_QUERY_FEATURES_KHR, NULL, has_asked};
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &features,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos =
            &(VkDeviceQueueCreateInfo){VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, &global, 0, 0, 1, &(float){1}},
        .enabledExtensionCount = 1,
        .ppEnabledExtensionNames = VKX_NAMES("VK_KHR_global_priority"),
    };
    VkDevice device;
    VkResult result = vkCreateDevice(vk->physical, &info, NULL, &device);
    if (result == VK_SUCCESS)
        vkDestroyDevice(device, NULL);
    return result;
}

DriverTest(wishes, no_queue_outranks_its_process, .breaks_rules = true)
{
    VkQueueFamilyGlobalPriorityPropertiesKHR offered = {VK_STRUCTURE_TYPE_QUEUE_FAMILY_GLOBAL_PRIORITY_PROPERTIES_KHR};
    vkGetPhysicalDeviceQueueFamilyProperties2(
        vk->physical, &(uint32_t){1},
        &(VkQueueFamilyProperties2){VK_STRUCTURE_TYPE_QUEUE_FAMILY_PROPERTIES_2, &offered});
    cr_assert(offered.priorityCount == 1 && offered.priorities[0] == VK_QUEUE_GLOBAL_PRIORITY_MEDIUM_KHR);
    cr_assert_eq(try_priority(VK_QUEUE_GLOBAL_PRIORITY_MEDIUM_KHR, true), VK_SUCCESS);
    cr_assert_eq(try_priority(VK_QUEUE_GLOBAL_PRIORITY_LOW_KHR, true), VK_ERROR_INITIALIZATION_FAILED);
    cr_assert_eq(try_priority(VK_QUEUE_GLOBAL_PRIORITY_LOW_KHR, false), VK_SUCCESS);
    cr_assert_eq(try_priority(VK_QUEUE_GLOBAL_PRIORITY_HIGH_KHR, false), VK_ERROR_NOT_PERMITTED_KHR);
}
