#include "icd/physical/physical_device.h"

#include "icd/physical/hiding.h"
#include "memory/dma_buf.h"
#include "memory/host.h"
#include "memory/page_table.h"

/* The flags, the number of queues, the bits of a timestamp, and the granularity of transfers. The last family exists
 * only where it alone binds; otherwise all the others do. */
static const VkQueueFamilyProperties queue_families[LC_VK_MAX_QUEUE_FAMILIES] = {
    {VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT, LC_VK_MAX_QUEUES_PER_FAMILY, 64, {1, 1, 1}},
    {VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT, 2, 64, {1, 1, 1}},
    {VK_QUEUE_TRANSFER_BIT, 1, 64, {1, 1, 1}},
    {VK_QUEUE_SPARSE_BINDING_BIT, 1, 0, {0, 0, 0}},
};

static void offer_queues(struct lc_vk_physical_device *device)
{
    bool binds = device->features.sparseBinding, apart = binds && device->quirks & LC_QUIRK_BIND_ONLY_QUEUE;
    device->queue_family_count = LC_VK_MAX_QUEUE_FAMILIES - !apart;
    for (uint32_t i = 0; i < device->queue_family_count; i++) {
        device->queue_families[i] = queue_families[i];
        if (binds && !apart)
            device->queue_families[i].queueFlags |= VK_QUEUE_SPARSE_BINDING_BIT;
    }
}

static void describe_sparse_resources(struct lc_vk_physical_device *device)
{
    const struct lc_vk_features *features = &device->features;
    struct lc_vk_properties *properties = &device->properties;
    bool standard = !(device->quirks & LC_QUIRK_CUSTOM_SHAPES);
    properties->residencyStandard2DBlockShape = standard && features->sparseResidencyImage2D;
    properties->residencyStandard3DBlockShape = standard && features->sparseResidencyImage3D;
    properties->residencyStandard2DMultisampleBlockShape =
        standard && (features->sparseResidency2Samples || features->sparseResidency4Samples ||
                     features->sparseResidency8Samples || features->sparseResidency16Samples);
    properties->residencyAlignedMipSize = features->sparseBinding && device->quirks & LC_QUIRK_ALIGNED_MIP_SIZE;
    enum lc_unbound unbound = device->settings->unbound;
    properties->residencyNonResidentStrict = features->sparseBinding && unbound != LC_UNBOUND_POISON &&
                                             unbound != LC_UNBOUND_GREY &&
                                             device->settings->translate != LC_TRANSLATE_MMU;
    properties->sparseAddressSpaceSize = features->sparseBinding ? LC_SPARSE_ADDRESS_SPACE_B : 0;
}

static void describe_subgroups(struct lc_vk_physical_device *device)
{
    device->properties.subgroupSupportedOperations |=
        (device->features.shaderSubgroupRotate ? VK_SUBGROUP_FEATURE_ROTATE_BIT : 0) |
        (device->features.shaderSubgroupRotateClustered ? VK_SUBGROUP_FEATURE_ROTATE_CLUSTERED_BIT : 0);
}

bool lc_vk_physical_device_init(struct lc_vk_physical_device *physical_device, struct lc_vk_instance *instance,
                                const struct lc_settings *settings)
{
    lc_vk_object_init(&physical_device->object);
    physical_device->instance = instance;
    physical_device->settings = settings;
    physical_device->heap_B = settings->heap_B ? settings->heap_B : lc_host_memory_B();
    physical_device->quirks = settings->quirks;
    physical_device->features = lc_vk_advertised_features;
    lc_vk_offer_extensions(true, physical_device->extensions);
    physical_device->extensions[LC_VK_EXT_external_memory_dma_buf] &= lc_dma_buf_is_available();
    uint32_t minor = LC_VK_MINOR_VERSION;
    if (!lc_vk_hide(settings->disabled, false, physical_device->extensions, &physical_device->features, &minor))
        return false;
    if (settings->translate == LC_TRANSLATE_NONE)
        lc_vk_hide("sparseBinding", false, physical_device->extensions, &physical_device->features, &minor);
    lc_vk_properties_init(&physical_device->properties, physical_device->heap_B);
    physical_device->properties.apiVersion = VK_MAKE_API_VERSION(0, 1, minor, VK_HEADER_VERSION);
    const uint8_t *version = settings->conformance_version.parts;
    physical_device->properties.conformanceVersion =
        (VkConformanceVersion){version[0], version[1], version[2], version[3]};
    describe_sparse_resources(physical_device);
    describe_subgroups(physical_device);
    offer_queues(physical_device);
    return true;
}

VkResult lc_vkEnumerateDeviceExtensionProperties(VkPhysicalDevice handle, const char *layer, uint32_t *count,
                                                 VkExtensionProperties *properties)
{
    if (layer)
        return VK_ERROR_LAYER_NOT_PRESENT;
    return lc_vk_enumerate_extensions(lc_vk_physical_device(handle)->extensions, count, properties);
}

VkResult lc_vkEnumerateDeviceLayerProperties(VkPhysicalDevice handle, uint32_t *count, VkLayerProperties *properties)
{
    return lc_vk_enumerate(0, count, properties);
}

void lc_vkGetPhysicalDeviceFeatures2(VkPhysicalDevice handle, VkPhysicalDeviceFeatures2 *features)
{
    lc_vk_fill_chain(lc_vk_feature_structures, &lc_vk_physical_device(handle)->features, features);
}

void lc_vkGetPhysicalDeviceFeatures(VkPhysicalDevice handle, VkPhysicalDeviceFeatures *features)
{
    VkPhysicalDeviceFeatures2 wide = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
    lc_vkGetPhysicalDeviceFeatures2(handle, &wide);
    *features = wide.features;
}

/* All that an image can be in. */
static void list_host_copy_layouts(uint32_t *count, VkImageLayout *items)
{
    static const VkImageLayout layouts[] = {
        VK_IMAGE_LAYOUT_GENERAL,
        VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
        VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
        VK_IMAGE_LAYOUT_PREINITIALIZED,
        VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ,
        VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
        VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT,
    };
    lc_vk_enumerate_copy(layouts, LC_COUNT(layouts), sizeof *layouts, count, items);
}

void lc_vkGetPhysicalDeviceProperties2(VkPhysicalDevice handle, VkPhysicalDeviceProperties2 *properties)
{
    lc_vk_fill_chain(lc_vk_property_structures, &lc_vk_physical_device(handle)->properties, properties);
    VkPhysicalDeviceHostImageCopyProperties *host = LC_VK_FIND(properties, PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES);
    if (host) {
        list_host_copy_layouts(&host->copySrcLayoutCount, host->pCopySrcLayouts);
        list_host_copy_layouts(&host->copyDstLayoutCount, host->pCopyDstLayouts);
    }
    VkPhysicalDeviceVulkan14Properties *core = LC_VK_FIND(properties, PHYSICAL_DEVICE_VULKAN_1_4_PROPERTIES);
    if (core) {
        list_host_copy_layouts(&core->copySrcLayoutCount, core->pCopySrcLayouts);
        list_host_copy_layouts(&core->copyDstLayoutCount, core->pCopyDstLayouts);
    }
    VkPhysicalDeviceLayeredApiPropertiesListKHR *below =
        LC_VK_FIND(properties, PHYSICAL_DEVICE_LAYERED_API_PROPERTIES_LIST_KHR);
    if (below)
        below->layeredApiCount = 0;
}

void lc_vkGetPhysicalDeviceProperties(VkPhysicalDevice handle, VkPhysicalDeviceProperties *properties)
{
    VkPhysicalDeviceProperties2 wide = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
    lc_vkGetPhysicalDeviceProperties2(handle, &wide);
    *properties = wide.properties;
}

void lc_vkGetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice handle, uint32_t *count,
                                                  VkQueueFamilyProperties2 *properties)
{
    const struct lc_vk_physical_device *device = lc_vk_physical_device(handle);
    lc_vk_enumerate(device->queue_family_count, count, properties);
    for (uint32_t i = 0; properties && i < *count; i++) {
        properties[i].queueFamilyProperties = device->queue_families[i];
        VkQueueFamilyGlobalPriorityPropertiesKHR *global =
            LC_VK_FIND(&properties[i], QUEUE_FAMILY_GLOBAL_PRIORITY_PROPERTIES_KHR);
        if (global) {
            global->priorityCount = 1;
            global->priorities[0] = VK_QUEUE_GLOBAL_PRIORITY_MEDIUM_KHR;
        }
    }
}

void lc_vkGetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice handle, uint32_t *count,
                                                 VkQueueFamilyProperties *properties)
{
    const struct lc_vk_physical_device *device = lc_vk_physical_device(handle);
    lc_vk_enumerate_copy(device->queue_families, device->queue_family_count, sizeof *properties, count, properties);
}

/* A budget may not be 0. One that the user has set does not depend on the host's other work. */
static void fill_budget(const struct lc_vk_physical_device *device, VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget)
{
    uint64_t used_B = device->heap_used_B;
    uint64_t room_B = device->settings->heap_B ? device->heap_B : used_B + lc_host_available_B();
    *budget = (VkPhysicalDeviceMemoryBudgetPropertiesEXT){
        .sType = budget->sType,
        .pNext = budget->pNext,
        .heapBudget = {LC_CLAMP(room_B, 1, device->heap_B)},
        .heapUsage = {used_B},
    };
}

void lc_vkGetPhysicalDeviceMemoryProperties2(VkPhysicalDevice handle, VkPhysicalDeviceMemoryProperties2 *properties)
{
    properties->memoryProperties = (VkPhysicalDeviceMemoryProperties){
        .memoryTypeCount = 1,
        .memoryTypes = {{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                         VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT}},
        .memoryHeapCount = 1,
        .memoryHeaps = {{lc_vk_physical_device(handle)->heap_B, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}},
    };
    VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget =
        LC_VK_FIND(properties, PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);
    if (budget)
        fill_budget(lc_vk_physical_device(handle), budget);
}

void lc_vkGetPhysicalDeviceMemoryProperties(VkPhysicalDevice handle, VkPhysicalDeviceMemoryProperties *properties)
{
    VkPhysicalDeviceMemoryProperties2 wide = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2};
    lc_vkGetPhysicalDeviceMemoryProperties2(handle, &wide);
    *properties = wide.memoryProperties;
}

void lc_vkGetPhysicalDeviceMultisamplePropertiesEXT(VkPhysicalDevice handle, VkSampleCountFlagBits samples,
                                                    VkMultisamplePropertiesEXT *properties)
{
    const struct lc_vk_properties *limits = &lc_vk_physical_device(handle)->properties;
    properties->maxSampleLocationGridSize =
        samples & limits->sampleLocationSampleCounts ? limits->maxSampleLocationGridSize : (VkExtent2D){0};
}

VkResult lc_vkGetPhysicalDeviceToolProperties(VkPhysicalDevice handle, uint32_t *count,
                                              VkPhysicalDeviceToolProperties *properties)
{
    return lc_vk_enumerate(0, count, properties);
}
