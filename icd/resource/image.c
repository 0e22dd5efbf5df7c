#include "icd/resource/image.h"

#include "base/log.h"
#include "device/surface/surface.h"
#include "icd/core/capture.h"
#include "icd/core/device.h"
#include "icd/physical/format_properties.h"
#include "icd/physical/physical_device.h"
#include "icd/resource/device_memory.h"
#include "icd/resource/view.h"
#include "memory/overlap.h"
#include "sampler/format_features.h"

#include <drm_fourcc.h>
#include <inttypes.h>

static struct lc_plane_info describe_plane(const struct lc_format_plane *plane, const VkImageCreateInfo *info)
{
    const struct lc_format *element = lc_format(plane->format);
    return (struct lc_plane_info){
        .dimensions = info->imageType + 1,
        .extent_px = {(uint32_t)lc_div_round_up(info->extent.width, 1U << plane->width_shift),
                      (uint32_t)lc_div_round_up(info->extent.height, 1U << plane->height_shift), info->extent.depth},
        .element_width_px = element->element_width_px,
        .element_height_px = element->element_height_px,
        .element_B = element->element_B,
        .levels = info->mipLevels,
        .layers = info->arrayLayers,
        .samples = info->samples,
        .linear = info->tiling != VK_IMAGE_TILING_OPTIMAL,
        .sparse = info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT,
    };
}

/* NULL, or why a linear plane cannot have this layout. */
static const char *check_explicit_layout(const struct lc_plane_info *plane, const VkSubresourceLayout *layout)
{
    uint64_t row_B = lc_div_round_up(plane->extent_px.width, plane->element_width_px) * plane->element_B;
    uint64_t alignment_B = 1U << __builtin_ctz(plane->element_B);
    uint64_t layer_pitch_B = plane->layers > 1 ? layout->arrayPitch : 0;
    if (layout->offset > LC_VK_MAX_IMAGE_B || layout->rowPitch > LC_VK_MAX_IMAGE_B || layer_pitch_B > LC_VK_MAX_IMAGE_B)
        return "it is too large";
    if ((layout->offset | layout->rowPitch | layer_pitch_B) % alignment_B)
        return "its offset or a pitch is not aligned to its texels";
    if (layout->rowPitch < row_B)
        return "its rows overlap";
    if (plane->layers > 1 && !layer_pitch_B)
        return "its layers overlap";
    return NULL;
}

static VkResult refuse_layout(uint32_t plane, const char *why)
{
    lc_log_error("the explicit layout of memory plane %u is impossible: %s", plane, why);
    return VK_ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT;
}

static struct lc_vk_image_binding *binding_of_plane(struct lc_vk_image *image, uint32_t plane)
{
    return &image->bindings[LC_MIN(plane, image->binding_count - 1)];
}

static VkResult check_overlaps(const struct lc_image *image, uint32_t index)
{
    const struct lc_image_plane *plane = &image->planes[index];
    if (lc_layers_overlap(&plane->layout))
        return refuse_layout(index, "its layers overlap");
    for (const struct lc_image_plane *other = image->planes; other < plane; other++) {
        if (other->table == plane->table && lc_planes_overlap(&other->layout, &plane->layout))
            return refuse_layout(index, "it overlaps another");
    }
    return VK_SUCCESS;
}

/* Puts a plane where `layout` says, or without one, after those that share its memory. */
static VkResult place_plane(struct lc_vk_image *image, uint32_t index, const VkImageCreateInfo *info,
                            const VkSubresourceLayout *layout)
{
    struct lc_vk_image_binding *binding = binding_of_plane(image, index);
    struct lc_image_plane *plane = &image->core.planes[index];
    struct lc_plane_info shape = describe_plane(&image->core.format->planes[index], info);
    if (info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT && lc_is_pow2(shape.element_B) && shape.dimensions > 1)
        shape.options = lc_vk_layout_options(image->quirks, image->core.format, index, info->imageType, info->samples);
    if (layout) {
        const char *fault = check_explicit_layout(&shape, layout);
        if (fault)
            return refuse_layout(index, fault);
        shape.offset_B = layout->offset;
        shape.row_pitch_B = layout->rowPitch;
        shape.layer_pitch_B = shape.layers > 1 ? layout->arrayPitch : 0;
    } else if (binding->size_B) {
        lc_plane_layout_init(&plane->layout, &shape);
        shape.offset_B = lc_round_up(binding->size_B, plane->layout.alignment_B);
    }
    plane->format = lc_format(image->core.format->planes[index].format);
    plane->extent_px = shape.extent_px;
    plane->table = &binding->table;
    lc_plane_layout_init(&plane->layout, &shape);

    uint64_t end_B = lc_round_up(shape.offset_B + plane->layout.size_B, shape.sparse ? LC_PAGE_B : 1);
    binding->size_B = LC_MAX(binding->size_B, end_B);
    binding->alignment_B = LC_MAX(binding->alignment_B, plane->layout.alignment_B);
    return layout ? check_overlaps(&image->core, index) : VK_SUCCESS;
}

static VkResult check_modifiers(const VkImageCreateInfo *info, const struct lc_format *format)
{
    const VkImageDrmFormatModifierExplicitCreateInfoEXT *given =
        LC_VK_FIND(info, IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT);
    if (given && given->drmFormatModifier != DRM_FORMAT_MOD_LINEAR)
        return refuse_layout(0, "the only modifier is DRM_FORMAT_MOD_LINEAR");
    if (given && given->drmFormatModifierPlaneCount != format->plane_count)
        return refuse_layout(0, "the format has another number of planes");

    const VkImageDrmFormatModifierListCreateInfoEXT *list =
        LC_VK_FIND(info, IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT);
    for (uint32_t i = 0; list && i < list->drmFormatModifierCount; i++) {
        if (list->pDrmFormatModifiers[i] == DRM_FORMAT_MOD_LINEAR)
            return VK_SUCCESS;
    }
    return list ? refuse_layout(0, "the list of modifiers lacks DRM_FORMAT_MOD_LINEAR") : VK_SUCCESS;
}

static bool is_from_one_to(uint32_t value, uint32_t most)
{
    return value >= 1 && value <= most;
}

static bool has_possible_shape(const VkImageCreateInfo *info)
{
    return is_from_one_to(info->extent.width, LC_VK_MAX_IMAGE_PX) &&
           is_from_one_to(info->extent.height, LC_VK_MAX_IMAGE_PX) &&
           is_from_one_to(info->extent.depth, LC_VK_MAX_3D_IMAGE_PX) &&
           is_from_one_to(info->mipLevels, LC_MAX_LEVELS) &&
           is_from_one_to(info->arrayLayers, LC_VK_MAX_IMAGE_LAYERS) && lc_is_pow2(info->samples) &&
           (info->samples & LC_VK_SAMPLE_COUNTS);
}

/* Fills in all but the page tables, which is enough for queries. `image` starts as zero. */
static VkResult describe_image(const struct lc_vk_device *device, struct lc_vk_image *image,
                               const VkImageCreateInfo *info)
{
    image->quirks = device->physical_device->quirks;
    const struct lc_format *format = lc_format(info->format);
    if (!lc_format_image_features(info->format)) {
        lc_log_error("images of the format %s (%d) are not supported", format ? format->name : "", info->format);
        return VK_ERROR_FORMAT_NOT_SUPPORTED;
    }
    if (!has_possible_shape(info)) {
        lc_log_error("an image of %ux%ux%u texels, %u levels, %u layers and %u samples is outside the device's limits",
                     info->extent.width, info->extent.height, info->extent.depth, info->mipLevels, info->arrayLayers,
                     info->samples);
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    image->core = (struct lc_image){
        .format = format,
        .type = info->imageType,
        .extent_px = {info->extent.width, info->extent.height, info->extent.depth},
        .levels = info->mipLevels,
        .layers = info->arrayLayers,
        .samples = info->samples,
        .may_be_input = info->usage & VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
    };
    bool disjoint = (info->flags & VK_IMAGE_CREATE_DISJOINT_BIT) && (format->aspects & VK_IMAGE_ASPECT_COLOR_BIT);
    image->binding_count = disjoint && !(info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) ? format->plane_count : 1;

    const VkImageDrmFormatModifierExplicitCreateInfoEXT *given =
        LC_VK_FIND(info, IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT);
    VkResult result = check_modifiers(info, format);
    for (uint32_t i = 0; i < format->plane_count && result == VK_SUCCESS; i++)
        result = place_plane(image, i, info, given ? &given->pPlaneLayouts[i] : NULL);
    return result;
}

static void add_to_checker(struct lc_checker *checker, struct lc_vk_image *image, const VkImageCreateInfo *created)
{
    struct lc_page_table *table = &image->bindings[0].table;
    const struct lc_resource_info info = {
        .image = &image->core,
        .size_B = table->size_B,
        .sparse = table->sparse,
        .partially_resident = image->partially_resident,
        .linear = created->tiling != VK_IMAGE_TILING_OPTIMAL,
        .sparse_aliased = created->flags & VK_IMAGE_CREATE_SPARSE_ALIASED_BIT,
        .ordinary_aliased = created->flags & VK_IMAGE_CREATE_ALIAS_BIT,
    };
    lc_check_add_resource(checker, image, table, &info);
}

static VkResult init_image(struct lc_vk_device *device, struct lc_vk_image *image, const VkImageCreateInfo *info)
{
    VkResult result = describe_image(device, image, info);
    for (uint32_t i = 0; i < image->binding_count && result == VK_SUCCESS; i++) {
        struct lc_vk_image_binding *binding = &image->bindings[i];
        if (binding->size_B > LC_VK_MAX_IMAGE_B)
            return VK_ERROR_OUT_OF_DEVICE_MEMORY;
        result = lc_vk_page_table_init(device, &binding->table, binding->size_B,
                                       info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT);
    }
    image->partially_resident = info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT;
    if (result == VK_SUCCESS && device->core.checker)
        add_to_checker(device->core.checker, image, info);
    if (result == VK_SUCCESS && !lc_capture_add(device->capture, image, &image->core))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    return result;
}

VkResult lc_vkCreateImage(VkDevice device, const VkImageCreateInfo *info, const VkAllocationCallbacks *allocator,
                          VkImage *handle)
{
    struct lc_vk_image *image = lc_vk_child_create(device, allocator, sizeof *image);
    if (!image)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = init_image(lc_vk_device(device), image, info);
    if (result == VK_SUCCESS)
        *handle = lc_vk_image_handle(image);
    else
        lc_vkDestroyImage(device, lc_vk_image_handle(image), allocator);
    return result;
}

void lc_vkDestroyImage(VkDevice device, VkImage handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_image *image = lc_vk_image(handle);
    lc_capture_remove(lc_vk_device(device)->capture, image);
    lc_vk_forget(device, image, sizeof *image);
    if (image)
        lc_vk_orphan_views(device, image);
    for (uint32_t i = 0; image && i < image->binding_count; i++)
        lc_page_table_finish(&image->bindings[i].table);
    lc_vk_child_destroy(device, allocator, image);
}

VkImageSubresourceRange lc_vk_image_range(const struct lc_image *image, VkImageSubresourceRange range)
{
    if (range.levelCount == VK_REMAINING_MIP_LEVELS)
        range.levelCount = image->levels - range.baseMipLevel;
    if (range.layerCount == VK_REMAINING_ARRAY_LAYERS)
        range.layerCount = image->layers - range.baseArrayLayer;
    return range;
}

VkImageSubresourceLayers lc_vk_image_layers(const struct lc_image *image, VkImageSubresourceLayers layers)
{
    if (layers.layerCount == VK_REMAINING_ARRAY_LAYERS)
        layers.layerCount = image->layers - layers.baseArrayLayer;
    return layers;
}

/* `aspect` matters only if the image is disjoint. */
static struct lc_vk_image_binding *binding_of_aspect(struct lc_vk_image *image, VkImageAspectFlagBits aspect)
{
    return binding_of_plane(image, image->binding_count > 1 ? lc_format_plane_index(image->core.format, aspect) : 0);
}

void lc_vkGetImageMemoryRequirements2(VkDevice device, const VkImageMemoryRequirementsInfo2 *info,
                                      VkMemoryRequirements2 *requirements)
{
    const VkImagePlaneMemoryRequirementsInfo *plane = LC_VK_FIND(info, IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO);
    const struct lc_vk_image_binding *binding =
        binding_of_aspect(lc_vk_image(info->image), plane ? plane->planeAspect : VK_IMAGE_ASPECT_PLANE_0_BIT);
    lc_vk_fill_memory_requirements(requirements, binding->size_B, binding->alignment_B);
}

void lc_vkGetImageMemoryRequirements(VkDevice device, VkImage image, VkMemoryRequirements *requirements)
{
    VkMemoryRequirements2 wide = {0};
    lc_vkGetImageMemoryRequirements2(device, &(VkImageMemoryRequirementsInfo2){.image = image}, &wide);
    *requirements = wide.memoryRequirements;
}

void lc_vkGetDeviceImageMemoryRequirements(VkDevice device, const VkDeviceImageMemoryRequirements *info,
                                           VkMemoryRequirements2 *requirements)
{
    struct lc_vk_image image = {0};
    const struct lc_vk_image_binding *binding =
        describe_image(lc_vk_device(device), &image, info->pCreateInfo) == VK_SUCCESS
            ? binding_of_aspect(&image, info->planeAspect)
            : &(struct lc_vk_image_binding){.alignment_B = 1};
    lc_vk_fill_memory_requirements(requirements, binding->size_B, binding->alignment_B);
}

static void fill_sparse_requirements(const struct lc_vk_image *image, uint32_t *count,
                                     VkSparseImageMemoryRequirements2 *requirements)
{
    const struct lc_image *core = &image->core;
    if (!image->partially_resident) {
        *count = 0;
        return;
    }
    const struct lc_plane_layout *metadata = lc_image_metadata(core);
    lc_vk_enumerate(core->format->plane_count + (metadata->metadata_size_B != 0), count, requirements);
    if (requirements && *count > core->format->plane_count)
        requirements[core->format->plane_count].memoryRequirements = (VkSparseImageMemoryRequirements){
            .formatProperties = {VK_IMAGE_ASPECT_METADATA_BIT, .flags = VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT},
            .imageMipTailSize = metadata->metadata_size_B,
            .imageMipTailOffset = metadata->metadata_offset_B,
        };
    for (uint32_t i = 0; requirements && i < LC_MIN(*count, core->format->plane_count); i++) {
        const struct lc_plane_layout *layout = &core->planes[i].layout;
        bool has_tail = layout->tail_first_level < layout->level_count;
        requirements[i].memoryRequirements = (VkSparseImageMemoryRequirements){
            .formatProperties =
                lc_vk_sparse_format_properties(image->quirks, core->format, i, core->type, core->samples),
            .imageMipTailFirstLod = layout->tail_first_level,
            .imageMipTailSize = layout->tail_size_B,
            .imageMipTailOffset = has_tail ? layout->tail_offset_B : 0,
            .imageMipTailStride = has_tail ? layout->tail_pitch_B : 0,
        };
    }
}

void lc_vkGetImageSparseMemoryRequirements2(VkDevice device, const VkImageSparseMemoryRequirementsInfo2 *info,
                                            uint32_t *count, VkSparseImageMemoryRequirements2 *requirements)
{
    fill_sparse_requirements(lc_vk_image(info->image), count, requirements);
}

void lc_vkGetImageSparseMemoryRequirements(VkDevice device, VkImage image, uint32_t *count,
                                           VkSparseImageMemoryRequirements *requirements)
{
    VkSparseImageMemoryRequirements2 wide[LC_MAX_PLANES + 1] = {0};
    fill_sparse_requirements(lc_vk_image(image), count, requirements ? wide : NULL);
    for (uint32_t i = 0; requirements && i < *count; i++)
        requirements[i] = wide[i].memoryRequirements;
}

void lc_vkGetDeviceImageSparseMemoryRequirements(VkDevice device, const VkDeviceImageMemoryRequirements *info,
                                                 uint32_t *count, VkSparseImageMemoryRequirements2 *requirements)
{
    struct lc_vk_image image = {0};
    image.partially_resident = describe_image(lc_vk_device(device), &image, info->pCreateInfo) == VK_SUCCESS &&
                               (info->pCreateInfo->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT);
    fill_sparse_requirements(&image, count, requirements);
}

VkResult lc_vk_bind_image(const VkBindImageMemoryInfo *info)
{
    const VkBindImagePlaneMemoryInfo *plane = LC_VK_FIND(info, BIND_IMAGE_PLANE_MEMORY_INFO);
    struct lc_vk_image_binding *binding =
        binding_of_aspect(lc_vk_image(info->image), plane ? plane->planeAspect : VK_IMAGE_ASPECT_PLANE_0_BIT);
    return lc_vk_bind_memory(&binding->table, info->memory, info->memoryOffset);
}

VkResult lc_vkBindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory, VkDeviceSize offset_B)
{
    return lc_vk_bind_image(&(VkBindImageMemoryInfo){.image = image, .memory = memory, .memoryOffset = offset_B});
}

/* Binds that reach past their memory are left to the queue, which skips them. */
static bool opaque_bind_fits(const struct lc_image *image, const VkSparseMemoryBind *bind)
{
    uint64_t partial_B = bind->size % LC_PAGE_B, whole_B = bind->size - partial_B;
    if (!partial_B || !bind->memory)
        return true;
    uint64_t reach_B = lc_allocation_reach_B(lc_vk_allocation(bind->memory));
    if (bind->memoryOffset > reach_B || bind->size > reach_B - bind->memoryOffset)
        return true;
    uint64_t page = (bind->resourceOffset + whole_B) / LC_PAGE_B, left_B = reach_B - bind->memoryOffset - whole_B;
    uint64_t used_B = 0;
    for (uint32_t i = 0; i < image->format->plane_count; i++) {
        uint64_t plane_B = lc_plane_used_in_page_B(&image->planes[i].layout, page);
        used_B = LC_MAX(used_B, plane_B);
    }
    if (used_B > left_B)
        lc_log_error("vkQueueBindSparse: the image uses %" PRIu64 " bytes of its block at resourceOffset %" PRIu64
                     ", but the imported host memory ends after %" PRIu64 "; import a multiple of 65536 bytes",
                     used_B, page * LC_PAGE_B, left_B);
    return used_B <= left_B;
}

bool lc_vk_opaque_binds_fit(const VkSparseImageOpaqueMemoryBindInfo *infos, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t j = 0; j < infos[i].bindCount; j++) {
            if (!opaque_bind_fits(&lc_vk_image(infos[i].image)->core, &infos[i].pBinds[j]))
                return false;
        }
    }
    return true;
}

static void fill_subresource_layout(const struct lc_image *image, const VkImageSubresource *subresource,
                                    VkSubresourceLayout2 *layout)
{
    uint32_t plane = lc_format_plane_index(image->format, subresource->aspectMask);
    const struct lc_level_layout *level = &image->planes[plane].layout.levels[subresource->mipLevel];
    VkSubresourceHostMemcpySize *raw = LC_VK_FIND(layout, SUBRESOURCE_HOST_MEMCPY_SIZE);
    if (raw)
        raw->size = lc_raw_layer_B(image, plane, subresource->mipLevel);
    layout->subresourceLayout = (VkSubresourceLayout){
        .offset = level->offset_B + subresource->arrayLayer * level->layer_pitch_B,
        .size = level->size_B,
        .rowPitch = level->step_B[1],
        /* Zero where they mean nothing, so that the result is a valid explicit layout. */
        .arrayPitch = image->layers > 1 ? level->layer_pitch_B : 0,
        .depthPitch = image->type == VK_IMAGE_TYPE_3D ? level->step_B[2] : 0,
    };
}

void lc_vkGetImageSubresourceLayout2KHR(VkDevice device, VkImage image, const VkImageSubresource2 *subresource,
                                        VkSubresourceLayout2 *layout)
{
    fill_subresource_layout(&lc_vk_image(image)->core, &subresource->imageSubresource, layout);
}

void lc_vkGetImageSubresourceLayout(VkDevice device, VkImage image, const VkImageSubresource *subresource,
                                    VkSubresourceLayout *layout)
{
    VkSubresourceLayout2 wide = {0};
    lc_vkGetImageSubresourceLayout2KHR(device, image, &(VkImageSubresource2){.imageSubresource = *subresource}, &wide);
    *layout = wide.subresourceLayout;
}

void lc_vkGetDeviceImageSubresourceLayoutKHR(VkDevice device, const VkDeviceImageSubresourceInfo *info,
                                             VkSubresourceLayout2 *layout)
{
    struct lc_vk_image image = {0};
    if (describe_image(lc_vk_device(device), &image, info->pCreateInfo) == VK_SUCCESS)
        fill_subresource_layout(&image.core, &info->pSubresource->imageSubresource, layout);
    else
        layout->subresourceLayout = (VkSubresourceLayout){0};
}

VkResult lc_vkGetImageDrmFormatModifierPropertiesEXT(VkDevice device, VkImage image,
                                                     VkImageDrmFormatModifierPropertiesEXT *properties)
{
    properties->drmFormatModifier = DRM_FORMAT_MOD_LINEAR;
    return VK_SUCCESS;
}
