/* The program's objects. */
#include "tests/reliability/program.h"

#include "program.comp.h"
#include "program.frag.h"
#include "screen.vert.h"

#include <dlfcn.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#define CREATE(Type, info, handle) TRY(VK(Create##Type)(p->device, info, p->allocator, handle))
#define DESTROY(Type, handle) (VK(Destroy##Type)(p->device, handle, p->allocator), (handle) = VK_NULL_HANDLE)

static const VkExtent2D extent_px = {PROGRAM_WIDTH, PROGRAM_HEIGHT};

void require(bool condition, const char *format, ...)
{
    if (condition)
        return;
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    fflush(stdout);
    _exit(1);
}

VkResult program_open_instance(struct program *p)
{
    static const char *const extensions[] = {"VK_KHR_surface", "VK_EXT_headless_surface"};
    p->library = dlopen(p->skips_loader ? TEST_DRIVER_LIBRARY : "libvulkan.so.1", RTLD_NOW | RTLD_LOCAL);
    require(p->library, "cannot open Vulkan's library");
    p->find = dlsym(p->library, p->skips_loader ? "vk_icdGetInstanceProcAddr" : "vkGetInstanceProcAddr");
    TRY(VK(CreateInstance)(
        INFO(INSTANCE_CREATE_INFO, InstanceCreateInfo,
             .pApplicationInfo = INFO(APPLICATION_INFO, ApplicationInfo, .apiVersion = VK_API_VERSION_1_3),
             .enabledExtensionCount = LC_COUNT(extensions), .ppEnabledExtensionNames = extensions),
        p->allocator, &p->instance));
    TRY(VK(EnumeratePhysicalDevices)(p->instance, &(uint32_t){1}, &p->physical));
    return VK_SUCCESS;
}

void program_close_instance(struct program *p)
{
    if (p->instance)
        VK(DestroyInstance)(p->instance, p->allocator);
    if (p->library)
        dlclose(p->library);
    p->instance = VK_NULL_HANDLE;
    p->library = NULL;
}

static VkResult create_device(struct program *p)
{
    static const char *const extensions[] = {"VK_KHR_swapchain", "VK_KHR_external_memory_fd"};
    const VkPhysicalDeviceFeatures features = {
        .sparseBinding = true, .sparseResidencyBuffer = true, .sparseResidencyImage2D = true};
    const VkDeviceQueueCreateInfo *queues = INFO(DEVICE_QUEUE_CREATE_INFO, DeviceQueueCreateInfo, .queueCount = 2,
                                                 .pQueuePriorities = (const float[]){1, 1});
    const void *newer_features = INFO(PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, PhysicalDeviceVulkan13Features,
                                      .privateData = true, .maintenance4 = true);
    TRY(VK(CreateDevice)(p->physical,
                         INFO(DEVICE_CREATE_INFO, DeviceCreateInfo, .pNext = newer_features, .queueCreateInfoCount = 1,
                              .pQueueCreateInfos = queues, .enabledExtensionCount = LC_COUNT(extensions),
                              .ppEnabledExtensionNames = extensions, .pEnabledFeatures = &features),
                         p->allocator, &p->device));
    VK(GetDeviceQueue)(p->device, 0, 0, &p->queue);
    VK(GetDeviceQueue)(p->device, 0, 1, &p->bind_queue);
    CREATE(PrivateDataSlot, INFO(PRIVATE_DATA_SLOT_CREATE_INFO, PrivateDataSlotCreateInfo), &p->slot);
    TRY(VK(SetPrivateData)(p->device, VK_OBJECT_TYPE_DEVICE, (uintptr_t)p->device, p->slot, 1));
    return VK_SUCCESS;
}

static VkResult create_swapchain(struct program *p)
{
    TRY(VK(CreateHeadlessSurfaceEXT)(p->instance, INFO(HEADLESS_SURFACE_CREATE_INFO_EXT, HeadlessSurfaceCreateInfoEXT),
                                     p->allocator, &p->surface));
    CREATE(SwapchainKHR,
           INFO(SWAPCHAIN_CREATE_INFO_KHR, SwapchainCreateInfoKHR, .surface = p->surface, .minImageCount = 2,
                .imageFormat = VK_FORMAT_B8G8R8A8_UNORM, .imageExtent = extent_px, .imageArrayLayers = 1,
                .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT, .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR, .presentMode = VK_PRESENT_MODE_FIFO_KHR),
           &p->swapchain);
    return VK_SUCCESS;
}

static VkImageCreateInfo image_info(VkFormat format, VkExtent2D size_px, VkImageUsageFlags usage)
{
    return *INFO(IMAGE_CREATE_INFO, ImageCreateInfo, .imageType = VK_IMAGE_TYPE_2D, .format = format,
                 .extent = {size_px.width, size_px.height, 1}, .mipLevels = 1, .arrayLayers = 1, .samples = 1,
                 .usage = usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);
}

static VkResult create_view(struct program *p, VkImage image, VkFormat format, VkImageView *view)
{
    CREATE(ImageView,
           INFO(IMAGE_VIEW_CREATE_INFO, ImageViewCreateInfo, .image = image, .viewType = VK_IMAGE_VIEW_TYPE_2D,
                .format = format, .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}),
           view);
    return VK_SUCCESS;
}

static VkResult create_sparse_resources(struct program *p)
{
    VkImageCreateInfo texture =
        image_info(VK_FORMAT_R8G8B8A8_UNORM, (VkExtent2D){PROGRAM_BLOCKS * PROGRAM_BLOCK_PX, PROGRAM_BLOCK_PX},
                   VK_IMAGE_USAGE_SAMPLED_BIT);
    texture.flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT;
    CREATE(Image, &texture, &p->texture);
    /* It is large enough for its table to be a mapping. */
    CREATE(Buffer,
           INFO(BUFFER_CREATE_INFO, BufferCreateInfo, .size = 1 << 30,
                .flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT,
                .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT),
           &p->colors);
    CREATE(Sampler,
           INFO(SAMPLER_CREATE_INFO, SamplerCreateInfo, .magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR,
                .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, .mipLodBias = 0.3F, .maxLod = 1.7F,
                .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE),
           &p->sampler);
    return create_view(p, p->texture, texture.format, &p->texture_view);
}

static VkResult create_target(struct program *p)
{
    VkImageCreateInfo target = image_info(VK_FORMAT_R32G32B32A32_UINT, extent_px, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    CREATE(Image, &target, &p->target);
    VkMemoryRequirements needs;
    VK(GetImageMemoryRequirements)(p->device, p->target, &needs);
    TRY(VK(AllocateMemory)(p->device, INFO(MEMORY_ALLOCATE_INFO, MemoryAllocateInfo, .allocationSize = needs.size),
                           p->allocator, &p->target_memory));
    TRY(VK(BindImageMemory)(p->device, p->target, p->target_memory, 0));
    return create_view(p, p->target, target.format, &p->target_view);
}

static VkResult create_exportable_pixels(struct program *p)
{
    const VkExternalMemoryHandleTypeFlags type = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
    const VkDeviceSize size_B = PROGRAM_PIXELS * sizeof *p->pixel_words;
    CREATE(Buffer,
           INFO(BUFFER_CREATE_INFO, BufferCreateInfo, .size = size_B, .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                .pNext = INFO(EXTERNAL_MEMORY_BUFFER_CREATE_INFO, ExternalMemoryBufferCreateInfo, .handleTypes = type)),
           &p->pixels);
    const void *exported = INFO(EXPORT_MEMORY_ALLOCATE_INFO, ExportMemoryAllocateInfo, .handleTypes = type);
    TRY(VK(AllocateMemory)(p->device,
                           INFO(MEMORY_ALLOCATE_INFO, MemoryAllocateInfo, .pNext = exported, .allocationSize = size_B),
                           p->allocator, &p->pixels_memory));
    TRY(VK(BindBufferMemory)(p->device, p->pixels, p->pixels_memory, 0));
    TRY(VK(MapMemory)(p->device, p->pixels_memory, 0, size_B, 0, (void **)&p->pixel_words));
    return VK_SUCCESS;
}

static VkResult create_pass(struct program *p)
{
    const VkAttachmentDescription attachment = {.format = VK_FORMAT_R32G32B32A32_UINT,
                                                .samples = 1,
                                                .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                                .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
    const VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                          .pColorAttachments = &(VkAttachmentReference){0, VK_IMAGE_LAYOUT_GENERAL}};
    CREATE(RenderPass,
           INFO(RENDER_PASS_CREATE_INFO, RenderPassCreateInfo, .attachmentCount = 1, .pAttachments = &attachment,
                .subpassCount = 1, .pSubpasses = &subpass),
           &p->pass);
    CREATE(Framebuffer,
           INFO(FRAMEBUFFER_CREATE_INFO, FramebufferCreateInfo, .renderPass = p->pass, .attachmentCount = 1,
                .pAttachments = &p->target_view, .width = PROGRAM_WIDTH, .height = PROGRAM_HEIGHT, .layers = 1),
           &p->framebuffer);
    return VK_SUCCESS;
}

static VkResult create_descriptors(struct program *p)
{
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL},
        {1, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_ALL},
    };
    const VkDescriptorPoolSize sizes[] = {{bindings[0].descriptorType, 1}, {bindings[1].descriptorType, 1}};
    CREATE(DescriptorSetLayout,
           INFO(DESCRIPTOR_SET_LAYOUT_CREATE_INFO, DescriptorSetLayoutCreateInfo, .bindingCount = 2,
                .pBindings = bindings),
           &p->set_layout);
    CREATE(PipelineLayout,
           INFO(PIPELINE_LAYOUT_CREATE_INFO, PipelineLayoutCreateInfo, .setLayoutCount = 1,
                .pSetLayouts = &p->set_layout, .pushConstantRangeCount = 1,
                .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_ALL, 0, sizeof p->frame}),
           &p->layout);
    CREATE(DescriptorPool,
           INFO(DESCRIPTOR_POOL_CREATE_INFO, DescriptorPoolCreateInfo, .maxSets = 1, .poolSizeCount = 2,
                .pPoolSizes = sizes),
           &p->descriptor_pool);
    TRY(VK(AllocateDescriptorSets)(p->device,
                                   INFO(DESCRIPTOR_SET_ALLOCATE_INFO, DescriptorSetAllocateInfo,
                                        .descriptorPool = p->descriptor_pool, .descriptorSetCount = 1,
                                        .pSetLayouts = &p->set_layout),
                                   &p->set));
    const VkDescriptorBufferInfo colors = {p->colors, 0, (VkDeviceSize)PROGRAM_BLOCKS * PROGRAM_BLOCK_B};
    const VkDescriptorImageInfo texture = {p->sampler, p->texture_view, VK_IMAGE_LAYOUT_GENERAL};
    for (uint32_t i = 0; i < LC_COUNT(bindings); i++) {
        const VkWriteDescriptorSet *write =
            INFO(WRITE_DESCRIPTOR_SET, WriteDescriptorSet, .dstSet = p->set, .dstBinding = i, .descriptorCount = 1,
                 .descriptorType = bindings[i].descriptorType, .pImageInfo = &texture, .pBufferInfo = &colors);
        VK(UpdateDescriptorSets)(p->device, 1, write, 0, NULL);
    }
    return VK_SUCCESS;
}

static VkResult create_commands(struct program *p)
{
    CREATE(
        CommandPool,
        INFO(COMMAND_POOL_CREATE_INFO, CommandPoolCreateInfo, .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT),
        &p->command_pool);
    TRY(VK(AllocateCommandBuffers)(p->device,
                                   INFO(COMMAND_BUFFER_ALLOCATE_INFO, CommandBufferAllocateInfo,
                                        .commandPool = p->command_pool, .commandBufferCount = 1),
                                   &p->commands));
    CREATE(QueryPool,
           INFO(QUERY_POOL_CREATE_INFO, QueryPoolCreateInfo, .queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 1),
           &p->queries);
    VkSemaphore *semaphores[] = {&p->unbound, &p->bound, &p->acquired, &p->drawn};
    for (size_t i = 0; i < LC_COUNT(semaphores); i++)
        CREATE(Semaphore, INFO(SEMAPHORE_CREATE_INFO, SemaphoreCreateInfo), semaphores[i]);
    CREATE(Fence, INFO(FENCE_CREATE_INFO, FenceCreateInfo), &p->done);
    return VK_SUCCESS;
}

VkResult program_open_device(struct program *p)
{
    static VkResult (*const steps[])(struct program *) = {
        create_device, create_swapchain,   create_sparse_resources, create_target, create_exportable_pixels,
        create_pass,   create_descriptors, create_commands,
    };
    p->frame = 0;
    VkResult result = VK_SUCCESS;
    for (size_t i = 0; i < LC_COUNT(steps) && result == VK_SUCCESS; i++)
        result = steps[i](p);
    return result;
}

static void destroy_pipelines(struct program *p)
{
    DESTROY(Pipeline, p->compute);
    DESTROY(Pipeline, p->graphics);
    DESTROY(PipelineCache, p->cache);
    for (size_t i = 0; i < LC_COUNT(p->modules); i++)
        DESTROY(ShaderModule, p->modules[i]);
}

static VkResult create_graphics(struct program *p, const VkPipelineShaderStageCreateInfo *stages)
{
    const VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .stageCount = 2,
        .pStages = stages,
        .pVertexInputState = INFO(PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO, PipelineVertexInputStateCreateInfo),
        .pInputAssemblyState = INFO(PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO, PipelineInputAssemblyStateCreateInfo,
                                    .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST),
        .pViewportState = INFO(PIPELINE_VIEWPORT_STATE_CREATE_INFO, PipelineViewportStateCreateInfo, .viewportCount = 1,
                               .pViewports = &(VkViewport){0, 0, PROGRAM_WIDTH, PROGRAM_HEIGHT, 0.1F, 0.7F},
                               .scissorCount = 1, .pScissors = &(VkRect2D){.extent = extent_px}),
        .pRasterizationState =
            INFO(PIPELINE_RASTERIZATION_STATE_CREATE_INFO, PipelineRasterizationStateCreateInfo, .lineWidth = 1),
        .pMultisampleState =
            INFO(PIPELINE_MULTISAMPLE_STATE_CREATE_INFO, PipelineMultisampleStateCreateInfo, .rasterizationSamples = 1),
        .pColorBlendState =
            INFO(PIPELINE_COLOR_BLEND_STATE_CREATE_INFO, PipelineColorBlendStateCreateInfo, .attachmentCount = 1,
                 .pAttachments = &(VkPipelineColorBlendAttachmentState){.colorWriteMask = 0xf}),
        .layout = p->layout,
        .renderPass = p->pass,
    };
    TRY(VK(CreateGraphicsPipelines)(p->device, p->cache, 1, &info, p->allocator, &p->graphics));
    return VK_SUCCESS;
}

VkResult program_create_pipelines(struct program *p, uint32_t salt)
{
    static const struct {
        VkShaderStageFlagBits stage;
        const uint32_t *code;
        size_t size_B;
    } shaders[LC_COUNT(p->modules)] = {
        {VK_SHADER_STAGE_COMPUTE_BIT, program_comp, sizeof program_comp},
        {VK_SHADER_STAGE_VERTEX_BIT, screen_vert, sizeof screen_vert},
        {VK_SHADER_STAGE_FRAGMENT_BIT, program_frag, sizeof program_frag},
    };
    destroy_pipelines(p);
    p->salt = salt;
    VkPipelineShaderStageCreateInfo stages[LC_COUNT(shaders)];
    for (size_t i = 0; i < LC_COUNT(shaders); i++) {
        CREATE(ShaderModule,
               INFO(SHADER_MODULE_CREATE_INFO, ShaderModuleCreateInfo, .codeSize = shaders[i].size_B,
                    .pCode = shaders[i].code),
               &p->modules[i]);
        stages[i] = *INFO(PIPELINE_SHADER_STAGE_CREATE_INFO, PipelineShaderStageCreateInfo, .stage = shaders[i].stage,
                          .module = p->modules[i], .pName = "main");
    }
    stages[0].pSpecializationInfo =
        &(VkSpecializationInfo){1, &(VkSpecializationMapEntry){.size = sizeof salt}, sizeof salt, &salt};
    CREATE(PipelineCache, INFO(PIPELINE_CACHE_CREATE_INFO, PipelineCacheCreateInfo), &p->cache);
    TRY(VK(CreateComputePipelines)(
        p->device, p->cache, 1,
        INFO(COMPUTE_PIPELINE_CREATE_INFO, ComputePipelineCreateInfo, .stage = stages[0], .layout = p->layout),
        p->allocator, &p->compute));
    return create_graphics(p, &stages[1]);
}

void program_close_device(struct program *p)
{
    if (!p->device)
        return;
    VK(DeviceWaitIdle)(p->device);
    destroy_pipelines(p);
    DESTROY(Fence, p->done);
    DESTROY(Semaphore, p->unbound);
    DESTROY(Semaphore, p->bound);
    DESTROY(Semaphore, p->acquired);
    DESTROY(Semaphore, p->drawn);
    DESTROY(QueryPool, p->queries);
    DESTROY(CommandPool, p->command_pool);
    DESTROY(DescriptorPool, p->descriptor_pool);
    DESTROY(PipelineLayout, p->layout);
    DESTROY(DescriptorSetLayout, p->set_layout);
    DESTROY(Framebuffer, p->framebuffer);
    DESTROY(RenderPass, p->pass);
    DESTROY(Buffer, p->pixels);
    DESTROY(Buffer, p->colors);
    DESTROY(Sampler, p->sampler);
    DESTROY(ImageView, p->target_view);
    DESTROY(ImageView, p->texture_view);
    DESTROY(Image, p->target);
    DESTROY(Image, p->texture);
    VkDeviceMemory *memories[] = {&p->target_memory, &p->pixels_memory, &p->streamed, &p->older_streamed};
    for (size_t i = 0; i < LC_COUNT(memories); i++) {
        VK(FreeMemory)(p->device, *memories[i], p->allocator);
        *memories[i] = VK_NULL_HANDLE;
    }
    DESTROY(SwapchainKHR, p->swapchain);
    DESTROY(PrivateDataSlot, p->slot);
    VK(DestroyDevice)(p->device, p->allocator);
    VK(DestroySurfaceKHR)(p->instance, p->surface, p->allocator);
    p->device = VK_NULL_HANDLE;
    p->surface = VK_NULL_HANDLE;
}

VkResult program_run_device(struct program *p)
{
    VkResult result = program_open_device(p);
    if (result == VK_SUCCESS)
        result = program_create_pipelines(p, 0);
    while (result == VK_SUCCESS && p->frame < 2 && (result = program_submit_frame(p)) == VK_SUCCESS)
        result = program_finish_frame(p);
    program_close_device(p);
    return result;
}

VkResult program_run(struct program *p)
{
    VkResult result = program_open_instance(p);
    if (result == VK_SUCCESS)
        result = program_run_device(p);
    program_close_instance(p);
    return result;
}
