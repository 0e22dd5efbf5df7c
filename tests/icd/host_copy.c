/* VK_EXT_host_image_copy, against the model of an image and against the device's own copies. */
#include "tests/support/image_model.h"

#include <pthread.h>
#include <string.h>

#define HostTest(name) DriverTest(host_copy, name, .extensions = VKX_NAMES("VK_EXT_host_image_copy"), .is_recent = true)

static const struct vkx_image_info shapes[] = {
    {VK_FORMAT_R8G8B8A8_UNORM, {421, 330}, .levels = 4, .layers = 2},
    {VK_FORMAT_R8_UNORM, {70, 41, 37}, .levels = 2},
    {VK_FORMAT_R32G32B32A32_SFLOAT, {131, 67}},
    {VK_FORMAT_BC1_RGBA_UNORM_BLOCK, {1030, 262}, .levels = 3},
    {VK_FORMAT_D32_SFLOAT_S8_UINT, {300, 270}},
};

static struct test_image *random_image(struct vkx_image_info info, VkImageCreateFlags flags, struct test_random *random)
{
    info.usage = VK_IMAGE_USAGE_HOST_TRANSFER_BIT;
    info.flags = flags;
    return test_random_image(&info, random);
}

static VkImageSubresourceLayers all_layers(const struct test_image *image, uint32_t level)
{
    return (VkImageSubresourceLayers){image->aspect, level, 0, VK_REMAINING_ARRAY_LAYERS};
}

static void write_region(VkImage image, VkHostImageCopyFlags flags, VkMemoryToImageCopy region)
{
    region.sType = VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY;
    const VkCopyMemoryToImageInfo info = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, NULL, flags, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region};
    VKX_CHECK(TEST_FUNCTION(vkCopyMemoryToImageEXT)(vk->device, &info));
}

static void read_region(VkImage image, VkHostImageCopyFlags flags, VkImageToMemoryCopy region)
{
    region.sType = VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY;
    const VkCopyImageToMemoryInfo info = {
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO, NULL, flags, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region};
    VKX_CHECK(TEST_FUNCTION(vkCopyImageToMemoryEXT)(vk->device, &info));
}

static void check_reads(const struct test_image *image)
{
    for (uint32_t level = 0; level < image->image.levels; level++) {
        size_t size_B = image->levels[level].count * image->format->element_B;
        void *read = memset(test_alloc(size_B), 0xa5, size_B);
        read_region(image->image.handle, 0,
                    (VkImageToMemoryCopy){.pHostPointer = read,
                                          .imageSubresource = all_layers(image, level),
                                          .imageExtent = vkx_level_extent(&image->image, level)});
        test_check_bytes(read, image->levels[level].elements, size_B, "a level that the host read");
    }
}

/* All of the first level but its first column and row, from the rows of another image's model. */
static void write_inside(struct test_image *image, const struct test_image *source)
{
    uint32_t step_px = image->element_px;
    VkExtent3D whole_px = image->image.extent_px, whole_el = image->levels[0].extent_el;
    write_region(image->image.handle, 0,
                 (VkMemoryToImageCopy){
                     .pHostPointer = test_element(source, (struct test_at){1, 1}),
                     .memoryRowLength = whole_el.width * step_px,
                     .memoryImageHeight = whole_el.height * step_px,
                     .imageSubresource = all_layers(image, 0),
                     .imageOffset = {(int32_t)step_px, (int32_t)step_px},
                     .imageExtent = {whole_px.width - step_px, whole_px.height - step_px, whole_px.depth},
                 });
    TEST_FOREACH_ELEMENT (at, image, 0) {
        if (at.x && at.y)
            test_set_element(image, at, test_element(source, at));
    }
}

HostTest(memory_is_read_and_written_around_holes)
{
    struct test_random random = {1};
    for (size_t i = 0; i < 2 * LC_COUNT(shapes); i++) {
        struct test_image *image = random_image(shapes[i / 2], i % 2 ? TEST_SPARSE_IMAGE : 0, &random);
        struct test_image *source = random_image(shapes[i / 2], 0, &random);
        check_reads(image);
        write_inside(image, source);
        test_check_image(image, "after the host's write");
    }
}

HostTest(stencil_is_copied_apart_from_depth)
{
    struct test_random random = {2};
    struct test_image *depth = random_image(shapes[4], 0, &random), *stencil = test_stencil_of(depth);
    test_fill_image(stencil, &random);
    write_inside(stencil, random_image((struct vkx_image_info){VK_FORMAT_R8_UINT, shapes[4].extent_px}, 0, &random));
    check_reads(stencil);
    test_check_image(depth, "depth");
}

static void copy_raw_level(struct test_image *to, const struct test_image *from, uint32_t level)
{
    VkSubresourceHostMemcpySize raw = {VK_STRUCTURE_TYPE_SUBRESOURCE_HOST_MEMCPY_SIZE};
    const VkImageSubresource2 subresource = {VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, NULL, {from->aspect, level}};
    VkSubresourceLayout2 layout = {VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2, &raw};
    TEST_FUNCTION(vkGetImageSubresourceLayout2EXT)(vk->device, from->image.handle, &subresource, &layout);
    size_t size_B = raw.size * from->image.layers;
    uint8_t *bytes = test_alloc(size_B + LC_CACHE_LINE_B);
    VkExtent3D extent_px = vkx_level_extent(&from->image, level);
    read_region(from->image.handle, VK_HOST_IMAGE_COPY_MEMCPY,
                (VkImageToMemoryCopy){
                    .pHostPointer = bytes, .imageSubresource = all_layers(from, level), .imageExtent = extent_px});
    test_check_bytes(bytes + size_B, test_alloc(LC_CACHE_LINE_B), LC_CACHE_LINE_B, "the bytes past the stated size");

    /* A layer at a time, so that the stated size is seen to be their distance. */
    for (uint32_t layer = 0; layer < to->image.layers; layer++) {
        write_region(to->image.handle, VK_HOST_IMAGE_COPY_MEMCPY,
                     (VkMemoryToImageCopy){.pHostPointer = bytes + layer * raw.size,
                                           .imageSubresource = {to->aspect, level, layer, 1},
                                           .imageExtent = extent_px});
    }
    TEST_FOREACH_ELEMENT (at, to, level)
        test_set_element(to, at, test_element(from, at));
}

static void copy_raw(struct test_image *to, const struct test_image *from)
{
    for (uint32_t level = 0; level < to->image.levels; level++)
        copy_raw_level(to, from, level);
    test_check_image(to, "after a raw copy");
}

HostTest(raw_bytes_carry_a_subresource_to_an_image_of_its_shape)
{
    struct test_random random = {3};
    for (size_t i = 0; i < LC_COUNT(shapes); i++) {
        VkImageCreateFlags flags = i % 2 ? TEST_SPARSE_IMAGE : 0;
        copy_raw(random_image(shapes[i], flags, &random), random_image(shapes[i], flags ^ TEST_SPARSE_IMAGE, &random));
    }
    const struct vkx_image_info linear = {
        VK_FORMAT_R8G8B8_UNORM, {33, 9}, .levels = 2, .layers = 3, .tiling = VK_IMAGE_TILING_LINEAR};
    copy_raw(random_image(linear, 0, &random), random_image(linear, 0, &random));
}

HostTest(planes_keep_their_own_bytes)
{
    const struct vkx_image image = vkx_create_image(
        vk, &(struct vkx_image_info){VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, {6, 2}, VK_IMAGE_USAGE_HOST_TRANSFER_BIT});
    static const char planes[2][13] = {"luminescence", "chroma"};
    for (int pass = 0; pass < 4; pass++) {
        uint32_t plane = pass % 2;
        const VkImageSubresourceLayers layers = {VK_IMAGE_ASPECT_PLANE_0_BIT << plane, 0, 0, 1};
        const VkExtent3D extent_px = {6 >> plane, 2 >> plane, 1};
        char read[sizeof *planes] = "";
        if (pass < 2) {
            write_region(image.handle, 0,
                         (VkMemoryToImageCopy){
                             .pHostPointer = planes[plane], .imageSubresource = layers, .imageExtent = extent_px});
            continue;
        }
        read_region(image.handle, 0,
                    (VkImageToMemoryCopy){.pHostPointer = read, .imageSubresource = layers, .imageExtent = extent_px});
        cr_assert_str_eq(read, planes[plane]);
    }
}

enum { THREADS = 4, SHIFT_PX = 3, SMALL_STACK_B = 192 << 10 };

struct share {
    const struct test_image *from, *to;
    uint32_t layer;
    VkResult result;
};

static void *copy_layer(void *data)
{
    struct share *share = data;
    const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, share->layer, 1};
    VkExtent3D extent_px = share->from->image.extent_px;
    extent_px.width -= SHIFT_PX;
    const VkImageCopy2 region = {VK_STRUCTURE_TYPE_IMAGE_COPY_2, NULL, layer, {SHIFT_PX}, layer, {0}, extent_px};
    const VkCopyImageToImageInfo info = {
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO,
        .srcImage = share->from->image.handle,
        .srcImageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .dstImage = share->to->image.handle,
        .dstImageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .regionCount = 1,
        .pRegions = &region,
    };
    share->result = TEST_FUNCTION(vkCopyImageToImageEXT)(vk->device, &info);
    return NULL;
}

static void copy_on_threads(void)
{
    struct test_random random = {4};
    const struct vkx_image_info info = {VK_FORMAT_R32_UINT, {400, 390}, .layers = THREADS};
    struct test_image *from = random_image(info, TEST_SPARSE_IMAGE, &random), *to = random_image(info, 0, &random);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, SMALL_STACK_B);
    pthread_t threads[THREADS];
    struct share shares[THREADS];
    for (uint32_t i = 0; i < THREADS; i++) {
        shares[i] = (struct share){from, to, i};
        cr_assert_eq(pthread_create(&threads[i], &attributes, copy_layer, &shares[i]), 0);
    }
    pthread_attr_destroy(&attributes);
    for (uint32_t i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        cr_assert_eq(shares[i].result, VK_SUCCESS);
    }
    TEST_FOREACH_ELEMENT (at, from, 0) {
        if (at.x >= SHIFT_PX)
            test_set_element(to, (struct test_at){at.x - SHIFT_PX, at.y, at.z}, test_element(from, at));
    }
    test_check_image(to, "after the threads' copies");
}

HostTest(threads_with_small_stacks_copy_at_once)
{
    copy_on_threads();
    test_reopen(VKX_NAMES("LACUNA_SEED=1"));
    copy_on_threads();
}
