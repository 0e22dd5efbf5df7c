/* Creating buffers and images, and asking about them. */
#include "tests/support/harness.h"

#define TIB (UINT64_C(1) << 40)

enum { PAGE_B = 65536, RESIDENT = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT };

static VkResult try_buffer(VkDeviceSize size_B, VkBufferCreateFlags flags, const void *chain, VkBuffer *buffer)
{
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, chain, flags, size_B,
                               VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    return vkCreateBuffer(vk->device, &info, NULL, buffer);
}

DriverTest(resources, sparse_address_space_runs_out_and_comes_back, .breaks_rules = true)
{
    size_t count = vk->properties.limits.sparseAddressSpaceSize / TIB;
    VkBuffer *buffers = test_alloc(count * sizeof *buffers), more;
    for (size_t i = 0; i < count; i++)
        VKX_CHECK(try_buffer(TIB, VK_BUFFER_CREATE_SPARSE_BINDING_BIT, NULL, &buffers[i]));
    cr_assert_eq(try_buffer(1, VK_BUFFER_CREATE_SPARSE_BINDING_BIT, NULL, &more), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    vkDestroyBuffer(vk->device, buffers[0], NULL);
    VKX_CHECK(try_buffer(TIB, VK_BUFFER_CREATE_SPARSE_BINDING_BIT, NULL, &buffers[0]));
    for (size_t i = 0; i < count; i++)
        vkDestroyBuffer(vk->device, buffers[i], NULL);
    test_take_log();
}

DriverTest(resources, a_buffer_past_the_limit_is_refused, .breaks_rules = true)
{
    VkBuffer buffer;
    cr_assert_eq(try_buffer(TIB + 1, 0, NULL, &buffer), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    cr_assert_eq(try_buffer(UINT64_MAX, VK_BUFFER_CREATE_SPARSE_BINDING_BIT, NULL, &buffer),
                 VK_ERROR_OUT_OF_DEVICE_MEMORY);
}

DriverTest(resources, a_resource_is_not_bound_past_the_end_of_its_memory, .breaks_rules = true)
{
    VkBuffer buffer;
    VKX_CHECK(try_buffer(4096, 0, NULL, &buffer));
    VKX_OWN(vk, BUFFER, buffer);
    VkDeviceMemory memory = vkx_allocate(vk, &(struct vkx_memory_info){.size_B = 4096}).handle;
    const VkDeviceSize offsets_B[] = {64, 8192, UINT64_MAX - 63};
    for (size_t i = 0; i < LC_COUNT(offsets_B); i++) {
        cr_assert_lt(vkBindBufferMemory(vk->device, buffer, memory, offsets_B[i]), 0);
        test_expect_log("does not fit");
    }
    VKX_CHECK(vkBindBufferMemory(vk->device, buffer, memory, 0));
}

DriverTest(resources, a_captured_address_is_replayed_unless_it_is_taken)
{
    enum { FLAGS = VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT | VK_BUFFER_CREATE_SPARSE_BINDING_BIT };
    VkBuffer first, second;
    VKX_CHECK(try_buffer(PAGE_B, FLAGS, NULL, &first));
    VKX_CHECK(try_buffer(PAGE_B, FLAGS, NULL, &second));
    VkBufferDeviceAddressInfo query = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, second};
    VkDeviceAddress address = vkGetBufferDeviceAddress(vk->device, &query);
    VkBufferOpaqueCaptureAddressCreateInfo capture = {VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO, NULL,
                                                      vkGetBufferOpaqueCaptureAddress(vk->device, &query)};
    cr_assert_eq(try_buffer(PAGE_B, FLAGS, &capture, &query.buffer), VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
    VKX_OWN(vk, BUFFER, first);
    VKX_OWN(vk, BUFFER, second);

    test_reopen(NULL);
    VKX_CHECK(try_buffer(PAGE_B, FLAGS, &capture, &query.buffer));
    VKX_OWN(vk, BUFFER, query.buffer);
    cr_assert_eq(vkGetBufferDeviceAddress(vk->device, &query), address);
}

/* Asks in every form, and returns the answer once all agree. */
static uint32_t sparse_requirements(const VkImageCreateInfo *info, VkSparseImageMemoryRequirements found[3],
                                    VkDeviceSize *size_B)
{
    VkImage image;
    VKX_CHECK(vkCreateImage(vk->device, info, NULL, &image));
    uint32_t counts[5] = {3, 3, 3, 3, 3};
    VkSparseImageMemoryRequirements2 of_image[3], of_info[3];
    VkSparseImageFormatProperties formats[3];
    VkSparseImageFormatProperties2 formats2[3];
    for (int i = 0; i < 3; i++) {
        of_image[i] = of_info[i] =
            (VkSparseImageMemoryRequirements2){VK_STRUCTURE_TYPE_SPARSE_IMAGE_MEMORY_REQUIREMENTS_2};
        formats2[i] = (VkSparseImageFormatProperties2){VK_STRUCTURE_TYPE_SPARSE_IMAGE_FORMAT_PROPERTIES_2};
    }
    VkImageSparseMemoryRequirementsInfo2 by_image = {VK_STRUCTURE_TYPE_IMAGE_SPARSE_MEMORY_REQUIREMENTS_INFO_2, NULL,
                                                     image};
    VkDeviceImageMemoryRequirements by_info = {VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, NULL, info};
    VkPhysicalDeviceSparseImageFormatInfo2 by_format = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SPARSE_IMAGE_FORMAT_INFO_2,
                                                        NULL,
                                                        info->format,
                                                        info->imageType,
                                                        info->samples,
                                                        info->usage,
                                                        info->tiling};
    vkGetImageSparseMemoryRequirements(vk->device, image, &counts[0], found);
    vkGetImageSparseMemoryRequirements2(vk->device, &by_image, &counts[1], of_image);
    vkGetDeviceImageSparseMemoryRequirements(vk->device, &by_info, &counts[2], of_info);
    vkGetPhysicalDeviceSparseImageFormatProperties2(vk->physical, &by_format, &counts[3], formats2);
    vkGetPhysicalDeviceSparseImageFormatProperties(vk->physical, info->format, info->imageType, info->samples,
                                                   info->usage, info->tiling, &counts[4], formats);
    for (size_t i = 1; i < LC_COUNT(counts); i++)
        cr_assert_eq(counts[i], counts[0]);
    for (uint32_t i = 0; i < counts[0]; i++) {
        test_check_bytes(&of_image[i].memoryRequirements, &found[i], sizeof found[i], "the second form");
        test_check_bytes(&of_info[i].memoryRequirements, &found[i], sizeof found[i], "without an image");
        test_check_bytes(&formats[i], &found[i].formatProperties, sizeof formats[i], "by format");
        test_check_bytes(&formats2[i].properties, &formats[i], sizeof formats[i], "by format, the second form");
    }

    VkMemoryRequirements memory;
    VkMemoryRequirements2 predicted = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    vkGetImageMemoryRequirements(vk->device, image, &memory);
    vkGetDeviceImageMemoryRequirements(vk->device, &by_info, &predicted);
    cr_assert(memory.alignment == PAGE_B && memory.size % PAGE_B == 0 &&
              memory.size == predicted.memoryRequirements.size);
    *size_B = memory.size;
    vkDestroyImage(vk->device, image, NULL);
    return counts[0];
}

static VkImageCreateInfo sparse_image_info(VkFormat format, VkImageType type, VkSampleCountFlagBits samples)
{
    return (VkImageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = RESIDENT,
        .imageType = type,
        .format = format,
        .extent = {1024, 1024, type == VK_IMAGE_TYPE_3D ? 64 : 1},
        .mipLevels = samples == 1 ? 11 : 1,
        .arrayLayers = type == VK_IMAGE_TYPE_3D ? 1 : 3,
        .samples = samples,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT,
    };
}

DriverTest(resources, sparse_queries_agree_and_give_the_standard_shapes)
{
    static const struct {
        VkFormat format;
        VkImageType type;
        VkSampleCountFlagBits samples;
        VkExtent3D blocks_px[2]; /* of each aspect */
        uint32_t first_tail_level;
    } cases[] = {
        {VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_2D, 1, {{256, 256, 1}}, 3},
        {VK_FORMAT_R16G16B16A16_SFLOAT, VK_IMAGE_TYPE_2D, 1, {{128, 64, 1}}, 4},
        {VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_3D, 1, {{32, 32, 16}}, 3},
        {VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_2D, 8, {{32, 64, 1}}, 1},
        {VK_FORMAT_R32G32B32A32_SFLOAT, VK_IMAGE_TYPE_2D, 16, {{16, 16, 1}}, 1},
        {VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_TYPE_2D, 1, {{512, 256, 1}}, 2},
        {VK_FORMAT_D32_SFLOAT_S8_UINT, VK_IMAGE_TYPE_2D, 1, {{128, 128, 1}, {256, 256, 1}}, 4},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        VkImageCreateInfo info = sparse_image_info(cases[i].format, cases[i].type, cases[i].samples);
        VkSparseImageMemoryRequirements found[3];
        VkDeviceSize size_B;
        uint32_t count = sparse_requirements(&info, found, &size_B);
        cr_assert_eq(count, cases[i].blocks_px[1].width ? 2 : 1);
        cr_assert_eq(found[0].imageMipTailFirstLod, cases[i].first_tail_level, "case %zu", i);
        for (const VkSparseImageMemoryRequirements *aspect = found; aspect < found + count; aspect++) {
            test_check_bytes(&aspect->formatProperties.imageGranularity, &cases[i].blocks_px[aspect - found],
                             sizeof(VkExtent3D), test_text("case %zu", i));
            cr_assert_eq((aspect->imageMipTailOffset | aspect->imageMipTailSize | aspect->imageMipTailStride) % PAGE_B,
                         0);
            cr_assert_leq(aspect->imageMipTailOffset + aspect->imageMipTailStride * (info.arrayLayers - 1) +
                              aspect->imageMipTailSize,
                          size_B);
        }
    }
}

DriverTest(resources, sparse_queries_count_and_then_fill)
{
    VkImageCreateInfo info = sparse_image_info(VK_FORMAT_D32_SFLOAT_S8_UINT, VK_IMAGE_TYPE_2D, 1);
    VkImage image;
    VKX_CHECK(vkCreateImage(vk->device, &info, NULL, &image));
    VKX_OWN(vk, IMAGE, image);
    uint32_t count = 7;
    vkGetImageSparseMemoryRequirements(vk->device, image, &count, NULL);
    cr_assert_eq(count, 2);
    VkSparseImageMemoryRequirements found[2] = {0};
    count = 1;
    vkGetImageSparseMemoryRequirements(vk->device, image, &count, found);
    cr_assert_eq(count, 1);
    cr_assert_eq(found[0].formatProperties.aspectMask, VK_IMAGE_ASPECT_DEPTH_BIT);
    cr_assert_eq(found[1].formatProperties.aspectMask, 0);

    info.flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT;
    VKX_CHECK(vkCreateImage(vk->device, &info, NULL, &image));
    VKX_OWN(vk, IMAGE, image);
    vkGetImageSparseMemoryRequirements(vk->device, image, &count, NULL);
    cr_assert_eq(count, 0);
}

DriverTest(resources, residency_is_refused_where_it_has_no_block_shape)
{
    static const struct {
        VkFormat format;
        VkImageType type;
        VkImageTiling tiling;
    } cases[] = {
        {VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_1D, VK_IMAGE_TILING_OPTIMAL},
        {VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_LINEAR},
        {VK_FORMAT_R32G32B32_SFLOAT, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_OPTIMAL},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        uint32_t count = 1;
        VkImageFormatProperties limits;
        vkGetPhysicalDeviceSparseImageFormatProperties(vk->physical, cases[i].format, cases[i].type, 1,
                                                       VK_IMAGE_USAGE_SAMPLED_BIT, cases[i].tiling, &count, NULL);
        cr_assert_eq(count, 0);
        cr_assert_eq(vkGetPhysicalDeviceImageFormatProperties(vk->physical, cases[i].format, cases[i].type,
                                                              cases[i].tiling, VK_IMAGE_USAGE_SAMPLED_BIT, RESIDENT,
                                                              &limits),
                     VK_ERROR_FORMAT_NOT_SUPPORTED);
        VKX_CHECK(vkGetPhysicalDeviceImageFormatProperties(vk->physical, cases[i].format, cases[i].type,
                                                           cases[i].tiling, VK_IMAGE_USAGE_SAMPLED_BIT,
                                                           VK_IMAGE_CREATE_SPARSE_BINDING_BIT, &limits));
    }
}

DriverTest(resources, an_image_outside_the_limits_is_refused, .breaks_rules = true)
{
    VkImageCreateInfo infos[6];
    for (size_t i = 0; i < LC_COUNT(infos); i++)
        infos[i] = sparse_image_info(VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_2D, 1);
    infos[0].extent.width = UINT32_MAX;
    infos[1].extent.height = 0;
    infos[2].mipLevels = 40;
    infos[3].arrayLayers = 0;
    infos[4].samples = 3;
    infos[5].samples = VK_SAMPLE_COUNT_64_BIT;
    for (size_t i = 0; i < LC_COUNT(infos); i++) {
        VkImage image;
        cr_assert_eq(vkCreateImage(vk->device, &infos[i], NULL, &image), VK_ERROR_OUT_OF_DEVICE_MEMORY, "case %zu", i);
        test_expect_log("outside the device's limits");
    }
}
