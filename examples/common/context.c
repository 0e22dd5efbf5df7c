/* The instance, the device, its queues, and the list of objects to destroy. */
#include "examples/common/vkx.h"

#include <stdlib.h>

struct vkx_owned {
    struct vkx_owned *older;
    VkObjectType type;
    void *handle;
};

static uint32_t count_names(const char *const *names)
{
    uint32_t count = 0;
    while (names && names[count])
        count++;
    return count;
}

/* Links the structures of `features` in front of `next`. The result holds a copy of the core features. */
static VkPhysicalDeviceFeatures2 chain_features(struct vkx_features *features, void *next)
{
    features->v11.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES;
    features->v11.pNext = &features->v12;
    features->v12.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES;
    features->v12.pNext = &features->v13;
    features->v13.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES;
    features->v13.pNext = next;
    return (VkPhysicalDeviceFeatures2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &features->v11, features->core};
}

static void create_instance(struct vkx *vk, const struct vkx_info *info)
{
    uint32_t extension_count = count_names(info->instance_extensions);
    const char *extensions[extension_count + 1];
    for (uint32_t i = 0; i < extension_count; i++)
        extensions[i] = info->instance_extensions[i];
    if (info->on_message)
        extensions[extension_count++] = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;

    VkDebugUtilsMessengerCreateInfoEXT messenger = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .pNext = info->instance_next,
        .messageSeverity =
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = info->on_message,
        .pUserData = info->message_data,
    };
    VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
        .pApplicationName = info->name,
        .apiVersion = VK_API_VERSION_1_3,
    };
    VkInstanceCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pNext = info->on_message ? &messenger : info->instance_next,
        .pApplicationInfo = &application,
        .enabledLayerCount = count_names(info->layers),
        .ppEnabledLayerNames = info->layers,
        .enabledExtensionCount = extension_count,
        .ppEnabledExtensionNames = extensions,
    };
    VKX_CHECK(vkCreateInstance(&create, NULL, &vk->instance));

    if (info->on_message) {
        PFN_vkCreateDebugUtilsMessengerEXT create_messenger =
            (PFN_vkCreateDebugUtilsMessengerEXT)vkGetInstanceProcAddr(vk->instance, "vkCreateDebugUtilsMessengerEXT");
        messenger.pNext = NULL;
        VKX_CHECK(create_messenger(vk->instance, &messenger, NULL, &vk->messenger));
    }
}

struct vkx *vkx_open_instance(const struct vkx_info *info)
{
    struct vkx *vk = vkx_calloc(1, sizeof(*vk));
    create_instance(vk, info);

    uint32_t count = 1;
    VKX_CHECK(vkEnumeratePhysicalDevices(vk->instance, &count, &vk->physical));
    if (count == 0)
        vkx_fail("there is no Vulkan device");
    vkGetPhysicalDeviceProperties(vk->physical, &vk->properties);
    if (vk->properties.apiVersion < VK_API_VERSION_1_3)
        vkx_fail("%s does not have Vulkan 1.3", vk->properties.deviceName);
    vkGetPhysicalDeviceMemoryProperties(vk->physical, &vk->memory);

    VkPhysicalDeviceFeatures2 features = chain_features(&vk->supported, NULL);
    vkGetPhysicalDeviceFeatures2(vk->physical, &features);
    vk->supported.core = features.features;
    return vk;
}

static void add_queues(struct vkx *vk, const VkDeviceQueueCreateInfo *family, VkQueueFlags flags)
{
    VkCommandPoolCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
        .queueFamilyIndex = family->queueFamilyIndex,
    };
    for (uint32_t i = 0; i < family->queueCount; i++) {
        struct vkx_queue *queue = &vk->queues[vk->queue_count++];
        *queue = (struct vkx_queue){.family = family->queueFamilyIndex, .flags = flags};
        vkGetDeviceQueue(vk->device, queue->family, i, &queue->handle);
        VKX_CHECK(vkCreateCommandPool(vk->device, &create, NULL, &queue->pool));
        VKX_OWN(vk, COMMAND_POOL, queue->pool);
    }
}

void vkx_open_device(struct vkx *vk, const struct vkx_info *info)
{
    enum { MAX_FAMILIES = 4, MAX_FAMILY_QUEUES = VKX_MAX_QUEUES / MAX_FAMILIES };
    static const float priorities[MAX_FAMILY_QUEUES];

    VkQueueFamilyProperties families[MAX_FAMILIES];
    VkDeviceQueueCreateInfo queues[MAX_FAMILIES];
    uint32_t family_count = MAX_FAMILIES;
    vkGetPhysicalDeviceQueueFamilyProperties(vk->physical, &family_count, families);
    for (uint32_t i = 0; i < family_count; i++) {
        queues[i] = (VkDeviceQueueCreateInfo){
            .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
            .queueFamilyIndex = i,
            .queueCount = families[i].queueCount < MAX_FAMILY_QUEUES ? families[i].queueCount : MAX_FAMILY_QUEUES,
            .pQueuePriorities = priorities,
        };
    }

    struct vkx_features features = info->all_features ? vk->supported : info->features;
    features.v12.timelineSemaphore = features.v13.dynamicRendering = features.v13.synchronization2 = VK_TRUE;
    features.v13.maintenance4 = VK_TRUE; /* for the workgroup sizes of SPIR-V 1.6 */
    VkPhysicalDeviceFeatures2 chain = chain_features(&features, info->device_next);
    VkDeviceCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &chain,
        .queueCreateInfoCount = family_count,
        .pQueueCreateInfos = queues,
        .enabledExtensionCount = count_names(info->device_extensions),
        .ppEnabledExtensionNames = info->device_extensions,
    };
    VKX_CHECK(vkCreateDevice(vk->physical, &create, NULL, &vk->device));

    for (uint32_t i = 0; i < family_count; i++)
        add_queues(vk, &queues[i], families[i].queueFlags);
    vk->queue = vkx_find_queue(vk, VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT, 0);
    if (!vk->queue)
        vkx_fail("%s has no queue for graphics and compute", vk->properties.deviceName);
}

struct vkx *vkx_open(const struct vkx_info *info)
{
    struct vkx *vk = vkx_open_instance(info);
    vkx_open_device(vk, info);
    return vk;
}

const struct vkx_queue *vkx_find_queue(const struct vkx *vk, VkQueueFlags wanted, VkQueueFlags unwanted)
{
    for (uint32_t i = 0; i < vk->queue_count; i++) {
        if ((vk->queues[i].flags & (wanted | unwanted)) == wanted)
            return &vk->queues[i];
    }
    return NULL;
}

void vkx_own(struct vkx *vk, VkObjectType type, void *handle)
{
    struct vkx_owned *owned = vkx_calloc(1, sizeof(*owned));
    *owned = (struct vkx_owned){.older = vk->owned, .type = type, .handle = handle};
    vk->owned = owned;
}

static void destroy_object(struct vkx *vk, VkObjectType type, void *handle)
{
    VkDevice device = vk->device;
    switch (type) {
    case VK_OBJECT_TYPE_BUFFER: vkDestroyBuffer(device, handle, NULL); break;
    case VK_OBJECT_TYPE_BUFFER_VIEW: vkDestroyBufferView(device, handle, NULL); break;
    case VK_OBJECT_TYPE_COMMAND_POOL: vkDestroyCommandPool(device, handle, NULL); break;
    case VK_OBJECT_TYPE_DESCRIPTOR_POOL: vkDestroyDescriptorPool(device, handle, NULL); break;
    case VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT: vkDestroyDescriptorSetLayout(device, handle, NULL); break;
    case VK_OBJECT_TYPE_DEVICE_MEMORY: vkFreeMemory(device, handle, NULL); break;
    case VK_OBJECT_TYPE_EVENT: vkDestroyEvent(device, handle, NULL); break;
    case VK_OBJECT_TYPE_FENCE: vkDestroyFence(device, handle, NULL); break;
    case VK_OBJECT_TYPE_FRAMEBUFFER: vkDestroyFramebuffer(device, handle, NULL); break;
    case VK_OBJECT_TYPE_IMAGE: vkDestroyImage(device, handle, NULL); break;
    case VK_OBJECT_TYPE_IMAGE_VIEW: vkDestroyImageView(device, handle, NULL); break;
    case VK_OBJECT_TYPE_PIPELINE: vkDestroyPipeline(device, handle, NULL); break;
    case VK_OBJECT_TYPE_PIPELINE_CACHE: vkDestroyPipelineCache(device, handle, NULL); break;
    case VK_OBJECT_TYPE_PIPELINE_LAYOUT: vkDestroyPipelineLayout(device, handle, NULL); break;
    case VK_OBJECT_TYPE_QUERY_POOL: vkDestroyQueryPool(device, handle, NULL); break;
    case VK_OBJECT_TYPE_RENDER_PASS: vkDestroyRenderPass(device, handle, NULL); break;
    case VK_OBJECT_TYPE_SAMPLER: vkDestroySampler(device, handle, NULL); break;
    case VK_OBJECT_TYPE_SAMPLER_YCBCR_CONVERSION: vkDestroySamplerYcbcrConversion(device, handle, NULL); break;
    case VK_OBJECT_TYPE_SEMAPHORE: vkDestroySemaphore(device, handle, NULL); break;
    case VK_OBJECT_TYPE_SHADER_EXT: VKX_FUNCTION(vk, vkDestroyShaderEXT)(device, handle, NULL); break;
    case VK_OBJECT_TYPE_SHADER_MODULE: vkDestroyShaderModule(device, handle, NULL); break;
    case VK_OBJECT_TYPE_SURFACE_KHR: vkDestroySurfaceKHR(vk->instance, handle, NULL); break;
    case VK_OBJECT_TYPE_SWAPCHAIN_KHR: vkDestroySwapchainKHR(device, handle, NULL); break;
    default: vkx_fail("cannot destroy an object of type %d", type);
    }
}

static void destroy_owned(struct vkx *vk, struct vkx_owned **link)
{
    struct vkx_owned *owned = *link;
    *link = owned->older;
    destroy_object(vk, owned->type, owned->handle);
    free(owned);
}

void vkx_destroy(struct vkx *vk, void *handle)
{
    struct vkx_owned **link = &vk->owned;
    while (*link && (*link)->handle != handle)
        link = &(*link)->older;
    if (!*link)
        vkx_fail("the context does not own the object %p", handle);
    destroy_owned(vk, link);
}

void vkx_close(struct vkx *vk)
{
    if (vk->device && !vk->is_lost)
        VKX_CHECK(vkDeviceWaitIdle(vk->device));
    while (vk->owned)
        destroy_owned(vk, &vk->owned);
    if (vk->device)
        vkDestroyDevice(vk->device, NULL);
    if (vk->messenger) {
        PFN_vkDestroyDebugUtilsMessengerEXT destroy_messenger =
            (PFN_vkDestroyDebugUtilsMessengerEXT)vkGetInstanceProcAddr(vk->instance, "vkDestroyDebugUtilsMessengerEXT");
        destroy_messenger(vk->instance, vk->messenger, NULL);
    }
    vkDestroyInstance(vk->instance, NULL);
    free(vk);
}
