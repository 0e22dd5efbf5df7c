/* LACUNA_QUIRKS and LACUNA_DISABLE: what is reported, and that the device then behaves so. */
#include "tests/support/image_model.h"

#include <string.h>

static const struct vkx_image_info array = {VK_FORMAT_R8G8B8A8_UINT, {768, 384}, 0, TEST_SPARSE_IMAGE, 10, 3};

/* Binds blocks with holes between them, and all tails, and checks that the image holds what is written. */
static struct test_image *check_round_trip(const struct vkx_image_info *info)
{
    struct test_image *image = test_create_image(info);
    vkx_bind_tails(vk, &image->image);
    for (uint32_t layer = 0; layer < image->image.layers; layer++)
        test_note_tail(image, layer, true);
    VkExtent3D block_px = image->sparse.formatProperties.imageGranularity;
    for (uint32_t level = 0; level < image->sparse.imageMipTailFirstLod; level++) {
        VkSparseImageMemoryBind bind = vkx_block_bind(&image->image, block_px, level, (VkOffset3D){0, level == 0});
        bind.memory = vkx_allocate(vk, &(struct vkx_memory_info){image->image.requirements.alignment}).handle;
        test_bind_region(image, &bind);
    }
    test_fill_image(image, &(struct test_random){1});
    test_check_image(image, "after a round trip");
    return image;
}

DriverTest(quirks, one_tail_serves_all_layers)
{
    test_reopen(VKX_NAMES("LACUNA_QUIRKS=single-mip-tail"));
    struct test_image *image = check_round_trip(&array);
    cr_assert_eq(image->sparse.formatProperties.flags, VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT);
    /* Levels 2 to 9 take a little under 100 KiB a layer. */
    cr_assert_eq(image->sparse.imageMipTailSize, 5 * 65536);
}

DriverTest(quirks, the_tail_starts_at_the_first_level_that_is_not_whole_blocks)
{
    cr_assert_eq(test_create_image(&array)->sparse.imageMipTailFirstLod, 2);
    test_reopen(VKX_NAMES("LACUNA_QUIRKS=aligned-mip-size"));
    cr_assert(vk->properties.sparseProperties.residencyAlignedMipSize);
    struct test_image *image = check_round_trip(&array);
    cr_assert_eq(image->sparse.formatProperties.flags, VK_SPARSE_IMAGE_FORMAT_ALIGNED_MIP_SIZE_BIT);
    cr_assert_eq(image->sparse.imageMipTailFirstLod, 1);
}

DriverTest(quirks, custom_blocks_are_twice_as_wide_and_half_as_high)
{
    test_reopen(VKX_NAMES("LACUNA_QUIRKS=custom-shapes"));
    cr_assert_not(vk->properties.sparseProperties.residencyStandard2DBlockShape);
    VkSparseImageFormatProperties format = check_round_trip(&array)->sparse.formatProperties;
    cr_assert_eq(format.flags, VK_SPARSE_IMAGE_FORMAT_NONSTANDARD_BLOCK_SIZE_BIT);
    cr_assert(format.imageGranularity.width == 256 && format.imageGranularity.height == 64);
    check_round_trip(&(struct vkx_image_info){VK_FORMAT_R32G32B32A32_UINT, {70, 40, 33}, 0, TEST_SPARSE_IMAGE, 3});
}

DriverTest(quirks, metadata_is_an_aspect_that_flagged_binds_must_keep_to)
{
    VkSparseImageMemoryRequirements metadata;
    cr_assert_not(
        vkx_sparse_requirements(vk, &test_create_image(&array)->image, VK_IMAGE_ASPECT_METADATA_BIT, &metadata));
    test_reopen(VKX_NAMES("LACUNA_QUIRKS=metadata"));
    struct test_image *image = check_round_trip(&array);
    cr_assert(vkx_sparse_requirements(vk, &image->image, VK_IMAGE_ASPECT_METADATA_BIT, &metadata));
    cr_assert_eq(metadata.imageMipTailOffset + metadata.imageMipTailSize, image->image.requirements.size);

    VkSparseMemoryBind misplaced = {0, metadata.imageMipTailSize, .flags = VK_SPARSE_MEMORY_BIND_METADATA_BIT};
    vkx_bind_sparse(vk, &(struct vkx_binds){.opaque = {image->image.handle, 1, &misplaced}}, NULL);
    test_expect_log("not in the metadata's mip tail");
    test_check_image(image, "after a skipped unbind");
}

DriverTest(quirks, only_a_family_of_its_own_binds_and_it_takes_empty_submissions, .breaks_rules = true)
{
    test_reopen(VKX_NAMES("LACUNA_QUIRKS=bind-only-queue"));
    const struct vkx_queue *binding = vkx_find_queue(vk, VK_QUEUE_SPARSE_BINDING_BIT, 0);
    cr_assert_eq(binding->flags, VK_QUEUE_SPARSE_BINDING_BIT);
    VKX_CHECK(vkQueueSubmit(binding->handle, 1, &(VkSubmitInfo){VK_STRUCTURE_TYPE_SUBMIT_INFO}, VK_NULL_HANDLE));
    struct test_image *image = check_round_trip(&array);

    VkSparseMemoryBind unbind = {0, image->image.requirements.size};
    VkBindSparseInfo info = {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, .imageOpaqueBindCount = 1,
                             .pImageOpaqueBinds =
                                 &(VkSparseImageOpaqueMemoryBindInfo){image->image.handle, 1, &unbind}};
    VKX_CHECK(vkQueueBindSparse(vk->queue->handle, 1, &info, VK_NULL_HANDLE));
    test_expect_log("VUID-vkQueueBindSparse-queuetype");
    test_check_image(image, "after an unbind on the wrong queue");
}

DriverTest(quirks, new_memory_is_garbage_that_repeats)
{
    test_reopen(VKX_NAMES("LACUNA_QUIRKS=dirty-memory"));
    struct vkx_memory_info info = {100001, .properties = VKX_HOST_MEMORY};
    const void *first = vkx_allocate(vk, &info).data;
    cr_assert_null(memchr(first, 0, info.size_B));
    test_check_bytes(vkx_allocate(vk, &info).data, first, info.size_B, "a second allocation");
}

enum { SIDE_PX = 200, KEPT = 0x01020304 };

/* The texels of an image that held KEPT, after a rendering of `area` or, without one, a transition from UNDEFINED. */
static const uint32_t *after_discard(VkRect2D area, VkAttachmentLoadOp load, VkAttachmentStoreOp store)
{
    const struct vkx_image image = vkx_create_image(
        vk, &(struct vkx_image_info){VK_FORMAT_R32_UINT, {SIDE_PX, SIDE_PX}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    const VkRenderingAttachmentInfo color = {
        VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, NULL, image.view, VK_IMAGE_LAYOUT_GENERAL, .loadOp = load, store};
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdClearColorImage(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){.uint32 = {KEPT}}, 1,
                         &(VkImageSubresourceRange){image.aspects, 0, 1, 0, 1});
    vkx_transition(commands, &image, area.extent.width ? VK_IMAGE_LAYOUT_GENERAL : VK_IMAGE_LAYOUT_UNDEFINED,
                   VK_IMAGE_LAYOUT_GENERAL);
    if (area.extent.width) {
        vkCmdBeginRendering(commands,
                            &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO, NULL, 0, area, 1, 0, 1, &color});
        vkCmdEndRendering(commands);
    }
    vkx_finish(vk, commands);
    const size_t size_B = sizeof(uint32_t) * SIDE_PX * SIDE_PX;
    const struct vkx_texels texels = {test_alloc(size_B), size_B};
    vkx_read_image(vk, &image, &texels);
    return texels.data;
}

static void check_scrambled(const uint32_t *texels, VkRect2D area)
{
    for (uint32_t i = 0; i < SIDE_PX * SIDE_PX; i++) {
        bool is_inside =
            i % SIDE_PX - area.offset.x < area.extent.width && i / SIDE_PX - area.offset.y < area.extent.height;
        TEST_CHECK((texels[i] != KEPT) == is_inside, "texel %u is %#x", i, texels[i]);
    }
}

DriverTest(quirks, exactly_what_is_discarded_is_scrambled)
{
    const VkRect2D none = {0}, all = {.extent = {SIDE_PX, SIDE_PX}}, part = {{0, 0}, {150, 133}},
                   inner = {{3, 5}, {190, 7}};
    check_scrambled(after_discard(none, 0, 0), none);
    test_reopen(VKX_NAMES("LACUNA_QUIRKS=scramble-discards"));
    check_scrambled(after_discard(none, 0, 0), all);
    check_scrambled(after_discard(part, VK_ATTACHMENT_LOAD_OP_DONT_CARE, VK_ATTACHMENT_STORE_OP_STORE), part);
    check_scrambled(after_discard(inner, VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_DONT_CARE), inner);
    check_scrambled(after_discard(all, VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_STORE), none);
}

DriverTest(quirks, all_combine)
{
    test_reopen(VKX_NAMES("LACUNA_QUIRKS=all"));
    check_round_trip(&array);
}

static bool has_extension(const char *name)
{
    VkExtensionProperties all[256];
    uint32_t count = LC_COUNT(all);
    VKX_CHECK(vkEnumerateDeviceExtensionProperties(vk->physical, NULL, &count, all));
    while (count && strcmp(all[count - 1].extensionName, name) != 0)
        count--;
    return count != 0;
}

static uint32_t sparse_aspect_count(VkImageType type, VkSampleCountFlagBits samples)
{
    uint32_t count;
    vkGetPhysicalDeviceSparseImageFormatProperties(vk->physical, VK_FORMAT_R8G8B8A8_UNORM, type, samples,
                                                   VK_IMAGE_USAGE_SAMPLED_BIT, VK_IMAGE_TILING_OPTIMAL, &count, NULL);
    return count;
}

DriverTest(disable, a_feature_takes_its_queries_and_its_dependents_along)
{
    test_reopen(VKX_NAMES("LACUNA_DISABLE= sparseResidency4Samples, SPARSERESIDENCYIMAGE3D"));
    cr_assert(!vk->supported.core.sparseResidencyImage3D && vk->supported.core.sparseResidency2Samples);
    cr_assert_not(vk->properties.sparseProperties.residencyStandard3DBlockShape);
    cr_assert_eq(sparse_aspect_count(VK_IMAGE_TYPE_3D, 1), 0);
    cr_assert_eq(sparse_aspect_count(VK_IMAGE_TYPE_2D, 4), 0);
    cr_assert_eq(sparse_aspect_count(VK_IMAGE_TYPE_2D, 2), 1);

    test_reopen(VKX_NAMES("LACUNA_DISABLE=sparseBinding"));
    cr_assert(!vk->supported.core.sparseResidency2Samples && !vk->supported.core.sparseResidencyBuffer);
    cr_assert_null(vkx_find_queue(vk, VK_QUEUE_SPARSE_BINDING_BIT, 0));
    cr_assert_eq(vk->properties.limits.sparseAddressSpaceSize, 0);
}

DriverTest(disable, extensions_and_their_features_go_together)
{
    cr_assert(has_extension("VK_EXT_shader_atomic_float2") && has_extension("VK_KHR_swapchain"));
    test_reopen(VKX_NAMES("LACUNA_DISABLE=VK_EXT_shader_atomic_float,multiDraw,VK_KHR_surface"));
    cr_assert_not(has_extension("VK_EXT_shader_atomic_float2"));
    cr_assert_not(has_extension("VK_EXT_multi_draw"));
    cr_assert_not(has_extension("VK_KHR_swapchain"));
    VkPhysicalDeviceShaderAtomicFloat2FeaturesEXT atomics = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_2_FEATURES_EXT};
    vkGetPhysicalDeviceFeatures2(vk->physical,
                                 &(VkPhysicalDeviceFeatures2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &atomics});
    cr_assert_not(atomics.shaderImageFloat32AtomicMinMax);
}

DriverTest(disable, a_version_leaves_the_one_before_and_its_extensions)
{
    cr_assert_eq(VK_API_VERSION_MINOR(vk->properties.apiVersion), 4);
    test_reopen(VKX_NAMES("LACUNA_DISABLE=VK_VERSION_1_4"));
    cr_assert_eq(VK_API_VERSION_MINOR(vk->properties.apiVersion), 3);
    cr_assert(has_extension("VK_KHR_maintenance5"));
}
