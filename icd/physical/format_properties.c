#include "icd/physical/format_properties.h"

#include "base/settings.h"
#include "icd/physical/external_memory.h"
#include "icd/physical/physical_device.h"
#include "sampler/format_features.h"

#include <drm_fourcc.h>

/* A usage needs one of these features. */
static const struct {
    VkImageUsageFlags usage;
    VkFormatFeatureFlags2 features;
} usage_needs[] = {
    {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_TRANSFER_SRC_BIT},
    {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_TRANSFER_DST_BIT},
    {VK_IMAGE_USAGE_HOST_TRANSFER_BIT, VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT},
    {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT},
    {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT},
    {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
     VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT},
};

static bool is_depth_or_stencil(const struct lc_format *format)
{
    return !(format->aspects & VK_IMAGE_ASPECT_COLOR_BIT);
}

static VkFormatFeatureFlags2 image_features(const struct lc_vk_physical_device *device, VkFormat format,
                                            VkImageTiling tiling)
{
    VkFormatFeatureFlags2 features = lc_format_image_features(format);
    if (features && device->features.hostImageCopy)
        features |= VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT;
    if (!features || tiling == VK_IMAGE_TILING_OPTIMAL)
        return features;
    bool is_linear = tiling == VK_IMAGE_TILING_LINEAR || tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT;
    return is_linear && !is_depth_or_stencil(lc_format(format)) ? features : 0;
}

/* The flags that VkFormatFeatureFlags has too. */
static VkFormatFeatureFlags narrow(VkFormatFeatureFlags2 features)
{
    return features & lc_low_bits(31);
}

static void fill_modifier_lists(VkFormat format, VkFormatFeatureFlags2 features, VkFormatProperties2 *properties)
{
    uint32_t available = features != 0, planes = features ? lc_format(format)->plane_count : 0;

    VkDrmFormatModifierPropertiesListEXT *list = LC_VK_FIND(properties, DRM_FORMAT_MODIFIER_PROPERTIES_LIST_EXT);
    if (list) {
        VkDrmFormatModifierPropertiesEXT linear = {DRM_FORMAT_MOD_LINEAR, planes, narrow(features)};
        lc_vk_enumerate_copy(&linear, available, sizeof linear, &list->drmFormatModifierCount,
                             list->pDrmFormatModifierProperties);
    }
    VkDrmFormatModifierPropertiesList2EXT *list2 = LC_VK_FIND(properties, DRM_FORMAT_MODIFIER_PROPERTIES_LIST_2_EXT);
    if (list2) {
        VkDrmFormatModifierProperties2EXT linear = {DRM_FORMAT_MOD_LINEAR, planes, features};
        lc_vk_enumerate_copy(&linear, available, sizeof linear, &list2->drmFormatModifierCount,
                             list2->pDrmFormatModifierProperties);
    }
}

void lc_vkGetPhysicalDeviceFormatProperties2(VkPhysicalDevice handle, VkFormat format, VkFormatProperties2 *properties)
{
    VkFormatFeatureFlags2 linear = image_features(lc_vk_physical_device(handle), format, VK_IMAGE_TILING_LINEAR);
    VkFormatFeatureFlags2 optimal = image_features(lc_vk_physical_device(handle), format, VK_IMAGE_TILING_OPTIMAL);
    VkFormatFeatureFlags2 buffer = lc_format_buffer_features(format);
    properties->formatProperties = (VkFormatProperties){narrow(linear), narrow(optimal), narrow(buffer)};

    VkFormatProperties3 *wide = LC_VK_FIND(properties, FORMAT_PROPERTIES_3);
    if (wide)
        *wide = (VkFormatProperties3){wide->sType, wide->pNext, linear, optimal, buffer};
    fill_modifier_lists(format, linear, properties);

    /* Only the mean of colours is taken while a tile is in its worker's cache. */
    VkSubpassResolvePerformanceQueryEXT *resolve = LC_VK_FIND(properties, SUBPASS_RESOLVE_PERFORMANCE_QUERY_EXT);
    if (resolve)
        resolve->optimal = optimal & VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT && !lc_format_is_integer(lc_format(format));
}

void lc_vkGetPhysicalDeviceFormatProperties(VkPhysicalDevice handle, VkFormat format, VkFormatProperties *properties)
{
    VkFormatProperties2 wide = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2};
    lc_vkGetPhysicalDeviceFormatProperties2(handle, format, &wide);
    *properties = wide.formatProperties;
}

/* The features of all the uncompressed colour formats of one size. */
static VkFormatFeatureFlags2 size_class_features(uint32_t element_B)
{
    VkFormatFeatureFlags2 features = 0;
    for (VkFormat format = VK_FORMAT_R4G4_UNORM_PACK8; format <= VK_FORMAT_E5B9G9R9_UFLOAT_PACK32; format++) {
        if (lc_format(format)->element_B == element_B)
            features |= lc_format_image_features(format);
    }
    return features;
}

/* What views of other formats add to the image's own features. */
static VkFormatFeatureFlags2 extended_features(const struct lc_format *format, VkImageCreateFlags flags)
{
    if (!(flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) || is_depth_or_stencil(format))
        return 0;
    if (format->element_width_px > 1 && !(flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT))
        return 0;
    VkFormatFeatureFlags2 features = 0;
    for (uint32_t i = 0; i < format->plane_count; i++)
        features |= size_class_features(lc_format(format->planes[i].format)->element_B);
    return features;
}

static bool supports_usage(const VkPhysicalDeviceImageFormatInfo2 *info, VkFormatFeatureFlags2 features)
{
    const VkImageStencilUsageCreateInfo *stencil = LC_VK_FIND(info, IMAGE_STENCIL_USAGE_CREATE_INFO);
    VkImageUsageFlags usage = info->usage | (stencil ? stencil->stencilUsage : 0);
    for (size_t i = 0; i < LC_COUNT(usage_needs); i++) {
        if ((usage & usage_needs[i].usage) && !(features & usage_needs[i].features))
            return false;
    }
    return true;
}

static bool supports_residency(const struct lc_format *format, const VkPhysicalDeviceImageFormatInfo2 *info)
{
    for (uint32_t i = 0; i < format->plane_count; i++) {
        if (!lc_is_pow2(lc_format(format->planes[i].format)->element_B))
            return false;
    }
    return info->tiling == VK_IMAGE_TILING_OPTIMAL && info->type != VK_IMAGE_TYPE_1D;
}

static bool supports_shape(const struct lc_format *format, const VkPhysicalDeviceImageFormatInfo2 *info)
{
    if (info->flags & VK_IMAGE_CREATE_PROTECTED_BIT)
        return false;
    if ((info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT) && !supports_residency(format, info))
        return false;
    if (format->needs_ycbcr_conversion || info->tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT)
        return info->type == VK_IMAGE_TYPE_2D;
    return true;
}

static VkSampleCountFlags sample_counts(const struct lc_format *format, const VkPhysicalDeviceImageFormatInfo2 *info)
{
    bool drawable = lc_format_image_features(info->format) &
                    (VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT);
    bool multisampled = drawable && info->tiling == VK_IMAGE_TILING_OPTIMAL && info->type == VK_IMAGE_TYPE_2D &&
                        !(info->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) && !format->needs_ycbcr_conversion;
    return multisampled ? LC_VK_SAMPLE_COUNTS : VK_SAMPLE_COUNT_1_BIT;
}

/* The sample counts that the device's features allow an image with these sparse flags. */
static VkSampleCountFlags sparse_sample_counts(const struct lc_vk_features *features,
                                               const VkPhysicalDeviceImageFormatInfo2 *info)
{
    if ((info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT && !features->sparseBinding) ||
        (info->flags & VK_IMAGE_CREATE_SPARSE_ALIASED_BIT && !features->sparseResidencyAliased))
        return 0;
    if (!(info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT))
        return LC_VK_SAMPLE_COUNTS;
    if (info->type == VK_IMAGE_TYPE_3D)
        return features->sparseResidencyImage3D;
    return features->sparseResidencyImage2D | features->sparseResidency2Samples << 1 |
           features->sparseResidency4Samples << 2 | features->sparseResidency8Samples << 3 |
           features->sparseResidency16Samples << 4;
}

/* False if no such image can be created. */
static bool image_limits(const struct lc_vk_physical_device *device, const VkPhysicalDeviceImageFormatInfo2 *info,
                         VkImageFormatProperties *limits)
{
    static const VkExtent3D max_extents[] = {
        [VK_IMAGE_TYPE_1D] = {LC_VK_MAX_IMAGE_PX, 1, 1},
        [VK_IMAGE_TYPE_2D] = {LC_VK_MAX_IMAGE_PX, LC_VK_MAX_IMAGE_PX, 1},
        [VK_IMAGE_TYPE_3D] = {LC_VK_MAX_3D_IMAGE_PX, LC_VK_MAX_3D_IMAGE_PX, LC_VK_MAX_3D_IMAGE_PX},
    };
    const struct lc_format *format = lc_format(info->format);
    VkFormatFeatureFlags2 features = image_features(device, info->format, info->tiling);
    if (!features || (uint32_t)info->type >= LC_COUNT(max_extents) || !supports_shape(format, info) ||
        !supports_usage(info, features | extended_features(format, info->flags)))
        return false;

    bool one_level = format->needs_ycbcr_conversion || info->tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT;
    bool one_layer =
        info->type == VK_IMAGE_TYPE_3D || (format->needs_ycbcr_conversion && !device->features.ycbcrImageArrays);
    *limits = (VkImageFormatProperties){
        .maxExtent = max_extents[info->type],
        .maxMipLevels = one_level ? 1 : lc_log2(max_extents[info->type].width) + 1,
        .maxArrayLayers = one_layer ? 1 : LC_VK_MAX_IMAGE_LAYERS,
        .sampleCounts = sample_counts(format, info) & sparse_sample_counts(&device->features, info),
        .maxResourceSize = LC_VK_MAX_IMAGE_B,
    };
    if (!limits->sampleCounts)
        *limits = (VkImageFormatProperties){0};
    return limits->sampleCounts != 0;
}

VkResult lc_vkGetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice handle,
                                                      const VkPhysicalDeviceImageFormatInfo2 *info,
                                                      VkImageFormatProperties2 *properties)
{
    properties->imageFormatProperties = (VkImageFormatProperties){0};

    const VkPhysicalDeviceImageDrmFormatModifierInfoEXT *modifier =
        LC_VK_FIND(info, PHYSICAL_DEVICE_IMAGE_DRM_FORMAT_MODIFIER_INFO_EXT);
    if (modifier && modifier->drmFormatModifier != DRM_FORMAT_MOD_LINEAR)
        return VK_ERROR_FORMAT_NOT_SUPPORTED;

    const VkPhysicalDeviceExternalImageFormatInfo *external =
        LC_VK_FIND(info, PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);
    if (external && external->handleType) {
        VkExternalMemoryProperties memory = lc_vk_external_memory_properties(handle, external->handleType);
        if (!memory.externalMemoryFeatures)
            return VK_ERROR_FORMAT_NOT_SUPPORTED;
        VkExternalImageFormatProperties *out = LC_VK_FIND(properties, EXTERNAL_IMAGE_FORMAT_PROPERTIES);
        if (out)
            out->externalMemoryProperties = memory;
    }

    VkSamplerYcbcrConversionImageFormatProperties *ycbcr =
        LC_VK_FIND(properties, SAMPLER_YCBCR_CONVERSION_IMAGE_FORMAT_PROPERTIES);
    if (ycbcr)
        ycbcr->combinedImageSamplerDescriptorCount = 1;

    /* No usage changes an image's layout. */
    VkHostImageCopyDevicePerformanceQuery *host = LC_VK_FIND(properties, HOST_IMAGE_COPY_DEVICE_PERFORMANCE_QUERY);
    if (host)
        host->optimalDeviceAccess = host->identicalMemoryLayout = VK_TRUE;
    return image_limits(lc_vk_physical_device(handle), info, &properties->imageFormatProperties)
               ? VK_SUCCESS
               : VK_ERROR_FORMAT_NOT_SUPPORTED;
}

VkResult lc_vkGetPhysicalDeviceImageFormatProperties(VkPhysicalDevice handle, VkFormat format, VkImageType type,
                                                     VkImageTiling tiling, VkImageUsageFlags usage,
                                                     VkImageCreateFlags flags, VkImageFormatProperties *properties)
{
    VkPhysicalDeviceImageFormatInfo2 info = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2, NULL, format, type, tiling, usage, flags,
    };
    VkImageFormatProperties2 wide = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2};
    VkResult result = lc_vkGetPhysicalDeviceImageFormatProperties2(handle, &info, &wide);
    *properties = wide.imageFormatProperties;
    return result;
}

struct lc_layout_options lc_vk_layout_options(uint32_t quirks, const struct lc_format *format, uint32_t plane,
                                              VkImageType type, uint32_t samples)
{
    struct lc_extent block_el =
        lc_block_extent_el(type + 1, lc_format(format->planes[plane].format)->element_B, samples);
    if (quirks & LC_QUIRK_CUSTOM_SHAPES)
        block_el = (struct lc_extent){block_el.width * 2, block_el.height / 2, block_el.depth};
    return (struct lc_layout_options){
        .block_el = block_el,
        .single_tail = quirks & LC_QUIRK_SINGLE_MIP_TAIL,
        .aligned_mip_size = quirks & LC_QUIRK_ALIGNED_MIP_SIZE,
        .metadata = quirks & LC_QUIRK_METADATA && plane + 1 == format->plane_count,
    };
}

VkSparseImageFormatProperties lc_vk_sparse_format_properties(uint32_t quirks, const struct lc_format *format,
                                                             uint32_t plane, VkImageType type, uint32_t samples)
{
    const struct lc_format *element = lc_format(format->planes[plane].format);
    struct lc_layout_options options = lc_vk_layout_options(quirks, format, plane, type, samples);
    return (VkSparseImageFormatProperties){
        .aspectMask = format->planes[plane].aspect,
        .imageGranularity = {options.block_el.width * element->element_width_px,
                             options.block_el.height * element->element_height_px, options.block_el.depth},
        .flags = (options.single_tail ? VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT : 0) |
                 (options.aligned_mip_size ? VK_SPARSE_IMAGE_FORMAT_ALIGNED_MIP_SIZE_BIT : 0) |
                 (quirks & LC_QUIRK_CUSTOM_SHAPES ? VK_SPARSE_IMAGE_FORMAT_NONSTANDARD_BLOCK_SIZE_BIT : 0),
    };
}

void lc_vkGetPhysicalDeviceSparseImageFormatProperties2(VkPhysicalDevice handle,
                                                        const VkPhysicalDeviceSparseImageFormatInfo2 *info,
                                                        uint32_t *count, VkSparseImageFormatProperties2 *properties)
{
    VkPhysicalDeviceImageFormatInfo2 image = {
        .format = info->format,
        .type = info->type,
        .tiling = info->tiling,
        .usage = info->usage,
        .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
    };
    VkImageFormatProperties limits;
    const struct lc_vk_physical_device *device = lc_vk_physical_device(handle);
    bool supported =
        image_limits(device, &image, &limits) && lc_is_pow2(info->samples) && (limits.sampleCounts & info->samples);
    const struct lc_format *format = lc_format(info->format);
    lc_vk_enumerate(supported ? format->plane_count : 0, count, properties);
    for (uint32_t i = 0; properties && i < *count; i++)
        properties[i].properties = lc_vk_sparse_format_properties(device->quirks, format, i, info->type, info->samples);
}

void lc_vkGetPhysicalDeviceSparseImageFormatProperties(VkPhysicalDevice handle, VkFormat format, VkImageType type,
                                                       VkSampleCountFlagBits samples, VkImageUsageFlags usage,
                                                       VkImageTiling tiling, uint32_t *count,
                                                       VkSparseImageFormatProperties *properties)
{
    VkPhysicalDeviceSparseImageFormatInfo2 info = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SPARSE_IMAGE_FORMAT_INFO_2, NULL, format, type, samples, usage, tiling,
    };
    VkSparseImageFormatProperties2 wide[LC_MAX_PLANES] = {0};
    lc_vkGetPhysicalDeviceSparseImageFormatProperties2(handle, &info, count, properties ? wide : NULL);
    for (uint32_t i = 0; properties && i < *count; i++)
        properties[i] = wide[i].properties;
}
