/* What all objects have in common: host memory and private data. */
#include "tests/support/harness.h"

#include <limits.h>
#include <stdlib.h>

/* Fails once `allowed` allocations have been made. */
struct budget {
    int allowed, live;
};

static void *allocate(void *data, size_t size_B, size_t alignment_B, VkSystemAllocationScope scope)
{
    struct budget *budget = data;
    if (budget->allowed-- <= 0)
        return NULL;
    budget->live++;
    return aligned_alloc(alignment_B, lc_round_up(size_B, alignment_B));
}

static void *reallocate(void *data, void *old, size_t size_B, size_t alignment_B, VkSystemAllocationScope scope)
{
    return old ? realloc(old, size_B) : allocate(data, size_B, alignment_B, scope);
}

static void release(void *data, void *memory)
{
    ((struct budget *)data)->live -= memory != NULL;
    free(memory);
}

/* The second shader is made from the binary of the first. */
static VkResult use_shaders(VkDevice device, struct vkx_shader code, VkDescriptorSetLayout layout)
{
    const struct vkx owner = {.device = device};
    VkShaderCreateInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
        .stage = VK_SHADER_STAGE_COMPUTE_BIT,
        .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
        .codeSize = code.size_B,
        .pCode = code.code,
        .pName = "main",
        .setLayoutCount = 1,
        .pSetLayouts = &layout,
    };
    _Alignas(16) uint8_t binary[4096];
    VkResult result = VK_SUCCESS;
    for (int i = 0; i < 2 && result == VK_SUCCESS; i++) {
        VkShaderEXT shader;
        result = VKX_FUNCTION(&owner, vkCreateShadersEXT)(device, 1, &info, NULL, &shader);
        info.codeType = VK_SHADER_CODE_TYPE_BINARY_EXT;
        info.codeSize = sizeof binary;
        info.pCode = binary;
        if (result == VK_SUCCESS)
            result = VKX_FUNCTION(&owner, vkGetShaderBinaryDataEXT)(device, shader, &info.codeSize, binary);
        VKX_FUNCTION(&owner, vkDestroyShaderEXT)(device, shader, NULL);
    }
    return result;
}

/* A set and a pipeline layout keep their set layout alive, and pools free what they hold. */
static VkResult use_objects(VkDevice device, struct vkx_shader code)
{
    VkDescriptorSetLayout layouts[2] = {0};
    VkDescriptorPool descriptor_pool = NULL;
    VkPipelineLayout pipeline_layout = NULL;
    VkCommandPool command_pool = NULL;
    VkDescriptorSet sets[2];
    VkCommandBuffer commands[2];
    VkDescriptorSetLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = 1,
                                              .pBindings =
                                                  &(VkDescriptorSetLayoutBinding){3, VK_DESCRIPTOR_TYPE_SAMPLER, 2}};
    VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = 2, .poolSizeCount = 1,
                                       .pPoolSizes = &(VkDescriptorPoolSize){VK_DESCRIPTOR_TYPE_SAMPLER, 4}};

    VkResult result = vkCreateDescriptorSetLayout(device, &layout, NULL, &layouts[0]);
    layouts[1] = layouts[0];
    if (result == VK_SUCCESS)
        result = vkCreatePipelineLayout(
            device, &(VkPipelineLayoutCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, NULL, 0, 2, layouts},
            NULL, &pipeline_layout);
    if (result == VK_SUCCESS)
        result = vkCreateDescriptorPool(device, &pool, NULL, &descriptor_pool);
    if (result == VK_SUCCESS)
        result = vkAllocateDescriptorSets(device,
                                          &(VkDescriptorSetAllocateInfo){VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                                                         NULL, descriptor_pool, 2, layouts},
                                          sets);
    if (result == VK_SUCCESS)
        result = vkCreateCommandPool(device, &(VkCommandPoolCreateInfo){VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO},
                                     NULL, &command_pool);
    if (result == VK_SUCCESS)
        result = vkAllocateCommandBuffers(
            device,
            &(VkCommandBufferAllocateInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, command_pool, 0, 2},
            commands);
    if (result == VK_SUCCESS)
        result = use_shaders(device, code, layouts[0]);

    vkDestroyDescriptorSetLayout(device, layouts[0], NULL);
    vkDestroyPipelineLayout(device, pipeline_layout, NULL);
    vkDestroyDescriptorPool(device, descriptor_pool, NULL);
    vkDestroyCommandPool(device, command_pool, NULL);
    return result;
}

DriverTest(objects, any_allocation_may_fail_and_nothing_leaks, .breaks_rules = true)
{
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                               NULL,
                               0,
                               1,
                               &queue,
                               .enabledExtensionCount = 1,
                               .ppEnabledExtensionNames = VKX_NAMES("VK_EXT_shader_object")};
    info.pNext = &(VkPhysicalDeviceShaderObjectFeaturesEXT){
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT, NULL, VK_TRUE};
    const struct vkx_shader code = test_glsl("comp", "void main() {}");
    int failures_in_objects = 0;
    VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
    for (int allowed = 0; result == VK_ERROR_OUT_OF_HOST_MEMORY; allowed++) {
        struct budget budget = {allowed};
        VkAllocationCallbacks callbacks = {&budget, allocate, reallocate, release};
        VkDevice device;
        result = vkCreateDevice(vk->physical, &info, &callbacks, &device);
        if (result == VK_SUCCESS) {
            result = use_objects(device, code);
            failures_in_objects += result != VK_SUCCESS;
            vkDestroyDevice(device, &callbacks);
        }
        cr_assert_eq(budget.live, 0, "after %d allocations", allowed);
    }
    cr_assert_eq(result, VK_SUCCESS);
    cr_assert_geq(failures_in_objects, 8);
}

static VkPrivateDataSlot create_slot(void)
{
    VkPrivateDataSlot slot;
    VKX_CHECK(vkCreatePrivateDataSlot(
        vk->device, &(VkPrivateDataSlotCreateInfo){VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO}, NULL, &slot));
    return slot;
}

static uint64_t private_value(VkFence fence, VkPrivateDataSlot slot)
{
    uint64_t value = UINT64_MAX;
    vkGetPrivateData(vk->device, VK_OBJECT_TYPE_FENCE, (uintptr_t)fence, slot, &value);
    return value;
}

DriverTest(objects, private_data_belongs_to_one_object_and_one_slot)
{
    VkFence fence = vkx_create_fence(vk), other = vkx_create_fence(vk);
    VkPrivateDataSlot first = create_slot(), second = create_slot();
    VKX_CHECK(vkSetPrivateData(vk->device, VK_OBJECT_TYPE_FENCE, (uintptr_t)fence, first, 11));
    VKX_CHECK(vkSetPrivateData(vk->device, VK_OBJECT_TYPE_FENCE, (uintptr_t)fence, second, 22));
    VKX_CHECK(vkSetPrivateData(vk->device, VK_OBJECT_TYPE_FENCE, (uintptr_t)fence, first, 33));
    cr_assert(private_value(fence, first) == 33 && private_value(fence, second) == 22 && !private_value(other, first));

    vkDestroyPrivateDataSlot(vk->device, first, NULL);
    first = create_slot();
    cr_assert_eq(private_value(fence, first), 0);
    vkDestroyPrivateDataSlot(vk->device, first, NULL);
    vkDestroyPrivateDataSlot(vk->device, second, NULL);
}

DriverTest(objects, private_data_of_many_slots_that_come_and_go_matches_a_model)
{
    struct test_random random = {1};
    VkFence fence = vkx_create_fence(vk);
    VkPrivateDataSlot slots[100] = {0};
    uint64_t values[LC_COUNT(slots)] = {0};
    for (uint64_t step = 1; step < 3000; step++) {
        uint32_t i = test_random_below(&random, LC_COUNT(slots));
        if (!slots[i] || test_random_one_in(&random, 3)) {
            vkDestroyPrivateDataSlot(vk->device, slots[i], NULL);
            slots[i] = create_slot();
            values[i] = 0;
        }
        TEST_CHECK(private_value(fence, slots[i]) == values[i], "wrong value in step %u", (unsigned)step);
        if (test_random_one_in(&random, 2))
            VKX_CHECK(vkSetPrivateData(vk->device, VK_OBJECT_TYPE_FENCE, (uintptr_t)fence, slots[i], values[i] = step));
    }
    for (size_t i = 0; i < LC_COUNT(slots); i++)
        vkDestroyPrivateDataSlot(vk->device, slots[i], NULL);
}

static void remember_in_new_slot(VkDevice device)
{
    VkPrivateDataSlot slot;
    VKX_CHECK(vkCreatePrivateDataSlot(
        device, &(VkPrivateDataSlotCreateInfo){VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO}, NULL, &slot));
    VKX_CHECK(vkSetPrivateData(device, VK_OBJECT_TYPE_DEVICE, (uintptr_t)device, slot, 1));
    vkDestroyPrivateDataSlot(device, slot, NULL);
}

DriverTest(objects, private_data_comes_from_the_callbacks_and_does_not_pile_up, .breaks_rules = true)
{
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    struct budget budget = {INT_MAX};
    VkAllocationCallbacks callbacks = {&budget, allocate, reallocate, release};
    VkDevice device;
    VKX_CHECK(vkCreateDevice(vk->physical,
                             &(VkDeviceCreateInfo){VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, NULL, 0, 1, &queue},
                             &callbacks, &device));
    int before = budget.live;
    for (int i = 0; i < 10; i++)
        remember_in_new_slot(device);
    cr_expect_eq(budget.live, before + 1);
    vkDestroyDevice(device, &callbacks);
    cr_expect_eq(budget.live, 0);
}

DriverTest(objects, commands_come_from_the_callbacks_of_their_pool, .breaks_rules = true)
{
    struct budget budget = {INT_MAX};
    VkAllocationCallbacks callbacks = {&budget, allocate, reallocate, release};
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandBufferCount = 1};
    VkCommandBuffer commands;
    VKX_CHECK(vkCreateCommandPool(vk->device, &(VkCommandPoolCreateInfo){VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO},
                                  &callbacks, &info.commandPool));
    VKX_CHECK(vkAllocateCommandBuffers(vk->device, &info, &commands));
    VKX_CHECK(vkBeginCommandBuffer(commands, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    budget.allowed = 1;
    VkBuffer buffer = test_buffer(NULL, 4).handle;
    for (int i = 0; i < 10000; i++)
        vkCmdFillBuffer(commands, buffer, 0, 4, 0);
    cr_expect_eq(vkEndCommandBuffer(commands), VK_ERROR_OUT_OF_HOST_MEMORY);
    vkDestroyCommandPool(vk->device, info.commandPool, &callbacks);
    cr_expect_eq(budget.live, 0);
}
