/* Copies, clears and blits of images, with and without holes; and large fills of buffers. */
#include "tests/support/buffer_model.h"
#include "tests/support/sampling_model.h"

#include <sys/mman.h>
#include <unistd.h>

#define GENERAL VK_IMAGE_LAYOUT_GENERAL

/* Each has whole blocks and blocks cut by its edge; most have a mip tail. */
static const struct vkx_image_info shapes[] = {
    {VK_FORMAT_R8_UINT, {530, 270}, .levels = 3},
    {VK_FORMAT_R8G8B8A8_UNORM, {261, 131}, .levels = 9, .layers = 2},
    {VK_FORMAT_R32G32B32A32_UINT, {130, 70}, .levels = 2, .layers = 3},
    {VK_FORMAT_R16G16B16A16_SINT, {70, 33, 18}, .levels = 3},
    {VK_FORMAT_D16_UNORM, {300, 140}, .levels = 2},
    {VK_FORMAT_BC1_RGB_UNORM_BLOCK, {1030, 270}, .levels = 11},
    {VK_FORMAT_BC7_UNORM_BLOCK, {520, 258}, .levels = 2, .layers = 2},
};

static struct test_image *random_image(struct vkx_image_info info, VkImageCreateFlags flags, uint32_t phase,
                                       struct test_random *random)
{
    info.flags |= flags;
    struct test_image *image = test_create_image(&info);
    test_bind_with_holes(image, phase);
    test_fill_image(image, random);
    return image;
}

/* ---- Copies ---- */

/* A box of elements. */
struct box {
    struct test_at first;
    VkExtent3D extent_el;
};

static int32_t random_start(uint32_t size, uint32_t limit, struct test_random *random)
{
    return test_random_one_in(random, 4) ? 0 : (int32_t)test_random_below(random, limit - size + 1);
}

static struct box place_box(const struct test_image *image, uint32_t level, VkExtent3D extent_el,
                            struct test_random *random)
{
    VkExtent3D limit = image->levels[level].extent_el;
    return (struct box){{random_start(extent_el.width, limit.width, random),
                         random_start(extent_el.height, limit.height, random),
                         random_start(extent_el.depth, limit.depth, random), level},
                        extent_el};
}

static struct box random_box(const struct test_image *image, struct test_random *random)
{
    uint32_t level = test_random_one_in(random, 2) ? 0 : test_random_below(random, image->image.levels);
    VkExtent3D limit = image->levels[level].extent_el;
    VkExtent3D extent_el = {1 + test_random_below(random, limit.width), 1 + test_random_below(random, limit.height),
                            1 + test_random_below(random, limit.depth)};
    return place_box(image, level, test_random_one_in(random, 5) ? limit : extent_el, random);
}

static size_t box_count(struct box box)
{
    return (size_t)box.extent_el.width * box.extent_el.height * box.extent_el.depth;
}

static struct test_at box_element(struct box box, size_t index)
{
    size_t row = index / box.extent_el.width;
    return (struct test_at){box.first.x + (int32_t)(index % box.extent_el.width),
                            box.first.y + (int32_t)(row % box.extent_el.height),
                            box.first.z + (int32_t)(row / box.extent_el.height), box.first.level};
}

/* The image's side of a copy. */
static VkBufferImageCopy box_region(const struct test_image *image, struct box box)
{
    bool volume = image->image.type == VK_IMAGE_TYPE_3D;
    VkExtent3D level_px = vkx_level_extent(&image->image, box.first.level);
    uint32_t scale = image->element_px, x_px = box.first.x * scale, y_px = box.first.y * scale;
    return (VkBufferImageCopy){
        .imageSubresource = {image->aspect, box.first.level, volume ? 0 : box.first.z,
                             volume ? 1 : box.extent_el.depth},
        .imageOffset = {(int32_t)x_px, (int32_t)y_px, volume ? box.first.z : 0},
        .imageExtent = {LC_MIN(box.extent_el.width * scale, level_px.width - x_px),
                        LC_MIN(box.extent_el.height * scale, level_px.height - y_px), volume ? box.extent_el.depth : 1},
    };
}

/* The buffer's rows and slices are padded, and it has holes of its own. */
static void copy_with_buffer(struct test_image *image, struct test_sparse_buffer *buffer, bool to_image,
                             struct test_random *random)
{
    size_t element_B = image->format->element_B;
    struct box box = random_box(image, random);
    uint32_t row_el = box.extent_el.width + test_random_below(random, 3),
             rows = box.extent_el.height + test_random_below(random, 3);
    VkBufferImageCopy region = box_region(image, box);
    region.bufferOffset = 4 * element_B * test_random_below(random, 2000);
    region.bufferRowLength = row_el * image->element_px;
    region.bufferImageHeight = rows * image->element_px;

    VkCommandBuffer commands = vkx_begin(vk);
    if (to_image)
        vkCmdCopyBufferToImage(commands, buffer->buffer.handle, image->image.handle, GENERAL, 1, &region);
    else
        vkCmdCopyImageToBuffer(commands, image->image.handle, GENERAL, buffer->buffer.handle, 1, &region);
    vkx_finish(vk, commands);

    for (size_t i = 0; i < box_count(box); i++) {
        struct test_at at = box_element(box, i);
        size_t index = ((size_t)(at.z - box.first.z) * rows + (at.y - box.first.y)) * row_el + (at.x - box.first.x);
        uint8_t element[TEST_MAX_ELEMENT_B];
        test_read(buffer, region.bufferOffset + index * element_B, element, element_B);
        if (to_image)
            test_set_element(image, at, element);
        else
            test_write(buffer, region.bufferOffset + index * element_B, test_element(image, at), element_B);
    }
}

static void check_buffer_copies(const struct vkx_image_info *infos, size_t count, VkImageCreateFlags flags)
{
    struct test_random random = {1};
    struct test_sparse_buffer *buffer =
        test_buffer_with_holes(flags ? "##.##.#..##.###" : "###############", 0, &random);
    for (size_t i = 0; i < count; i++) {
        struct test_image *image = random_image(infos[i], flags, 0, &random);
        for (uint32_t round = 0; round < 12; round++)
            copy_with_buffer(image, buffer, round % 2, &random);
        test_check_image(image, "after copies");
        test_check_buffer(buffer, image->format->name);
    }
}

ImageTest(transfer, boxes_copy_between_buffers_and_images)
{
    check_buffer_copies(shapes, LC_COUNT(shapes), flags);
}

DriverTest(transfer, elements_of_any_size_cross_the_pages_of_linear_images)
{
    static const struct vkx_image_info infos[] = {
        {VK_FORMAT_R8G8B8_UNORM, {301, 200}},
        {VK_FORMAT_R32G32B32_SFLOAT, {101, 150}},
        {VK_FORMAT_R16G16_UINT, {333, 130}, .tiling = VK_IMAGE_TILING_LINEAR},
        {VK_FORMAT_R32G32_UINT, {16000}, .levels = 3, .layers = 3},
    };
    check_buffer_copies(infos, LC_COUNT(infos), VK_IMAGE_CREATE_SPARSE_BINDING_BIT);
}

static void copy_box(const struct test_image *from, struct box source, struct test_image *to, struct box destination)
{
    VkBufferImageCopy in = box_region(from, source), out = box_region(to, destination);
    VkImageCopy region = {in.imageSubresource, in.imageOffset, out.imageSubresource, out.imageOffset, in.imageExtent};
    region.extent.depth = LC_MAX(in.imageExtent.depth, out.imageExtent.depth);
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdCopyImage(commands, from->image.handle, GENERAL, to->image.handle, GENERAL, 1, &region);
    vkx_finish(vk, commands);
    for (size_t i = 0; i < box_count(source); i++)
        test_set_element(to, box_element(destination, i), test_element(from, box_element(source, i)));
}

ImageTest(transfer, boxes_copy_between_images)
{
    struct test_random random = {2};
    for (size_t i = 0; i < LC_COUNT(shapes); i++) {
        struct test_image *from = random_image(shapes[i], flags, 0, &random);
        struct test_image *to = random_image(shapes[i], flags, 1, &random);
        for (uint32_t round = 0; round < 8; round++) {
            /* A box of compressed blocks that the edge cuts can only go to the same place. */
            struct box source = random_box(from, &random);
            bool in_place = from->element_px > 1 || round % 4 == 0;
            copy_box(from, source, to,
                     in_place ? source : place_box(to, source.first.level, source.extent_el, &random));
            test_check_image(to, test_text("copy %u", round));
        }
    }
}

ImageTest(transfer, copies_cross_formats_and_types_of_one_element_size)
{
    struct test_random random = {3};
    struct test_image *blocks =
        random_image((struct vkx_image_info){VK_FORMAT_BC4_UNORM_BLOCK, {600, 280}, .layers = 4}, flags, 0, &random);
    struct test_image *layers =
        random_image((struct vkx_image_info){VK_FORMAT_R32G32_UINT, {150, 70}, .layers = 4}, flags, 1, &random);
    struct test_image *volume =
        random_image((struct vkx_image_info){VK_FORMAT_R16G16B16A16_UNORM, {150, 70, 4}}, flags, 2, &random);
    const VkExtent3D extent_el = {140, 66, 3};
    copy_box(blocks, place_box(blocks, 0, extent_el, &random), layers, place_box(layers, 0, extent_el, &random));
    copy_box(volume, place_box(volume, 0, extent_el, &random), layers, place_box(layers, 0, extent_el, &random));
    test_check_image(layers, "from blocks and slices");
    copy_box(layers, place_box(layers, 0, extent_el, &random), blocks, place_box(blocks, 0, extent_el, &random));
    copy_box(layers, place_box(layers, 0, extent_el, &random), volume, place_box(volume, 0, extent_el, &random));
    test_check_image(blocks, "from texels");
    test_check_image(volume, "from layers");
}

/* ---- Clears ---- */

static void model_clear(struct test_image *image, VkImageSubresourceRange range, const double color[4])
{
    uint8_t element[TEST_MAX_ELEMENT_B];
    test_encode(image->format, color, element);
    for (uint32_t level = range.baseMipLevel; level < range.baseMipLevel + range.levelCount; level++) {
        TEST_FOREACH_ELEMENT (at, image, level) {
            if (image->image.type == VK_IMAGE_TYPE_3D || at.z - range.baseArrayLayer < range.layerCount)
                test_set_element(image, at, element);
        }
    }
}

static VkImageSubresourceRange random_range(const struct test_image *image, struct test_random *random)
{
    uint32_t level = test_random_below(random, LC_MIN(image->image.levels, 2)),
             layer = test_random_below(random, image->image.layers);
    return (VkImageSubresourceRange){image->aspect, level, 1 + test_random_below(random, image->image.levels - level),
                                     layer, 1 + test_random_below(random, image->image.layers - layer)};
}

ImageTest(transfer, clears_reach_only_their_levels_and_layers)
{
    struct test_random random = {4};
    for (size_t i = 0; i < LC_COUNT(shapes) && test_format_is_color(test_format(shapes[i].format, 0)); i++) {
        struct test_image *image = random_image(shapes[i], flags, 0, &random);
        for (uint32_t round = 0; round < 4; round++) {
            double color[4];
            test_random_color(image->format, &random, color);
            VkClearColorValue value = test_color_to_shader(image->format, color);
            VkImageSubresourceRange range = random_range(image, &random);
            VkCommandBuffer commands = vkx_begin(vk);
            vkCmdClearColorImage(commands, image->image.handle, GENERAL, &value, 1, &range);
            vkx_finish(vk, commands);
            model_clear(image, range, color);
            test_check_image(image, test_text("clear %u", round));
        }
    }
}

ImageTest(transfer, depth_and_stencil_clear_apart)
{
    struct test_random random = {5};
    struct test_image *aspects[2];
    aspects[0] = random_image(
        (struct vkx_image_info){VK_FORMAT_D24_UNORM_S8_UINT, {520, 260}, .levels = 4, .layers = 2}, flags, 0, &random);
    aspects[1] = test_stencil_of(aspects[0]);
    test_bind_with_holes(aspects[1], 1);
    test_fill_image(aspects[1], &random);
    for (uint32_t round = 0; round < 4; round++) {
        VkClearDepthStencilValue value = {round ? 0 : 1, 200 + round};
        VkImageSubresourceRange range = random_range(aspects[round % 2], &random);
        VkCommandBuffer commands = vkx_begin(vk);
        vkCmdClearDepthStencilImage(commands, aspects[0]->image.handle, GENERAL, &value, 1, &range);
        vkx_finish(vk, commands);
        model_clear(aspects[round % 2], range, (double[4]){round % 2 ? value.stencil : (double)value.depth});
        test_check_image(aspects[0], "depth");
        test_check_image(aspects[1], "stencil");
    }
}

/* ---- Blits ---- */

static double blit_coordinate(int32_t at, int32_t from_0, int32_t from_1, int32_t to_0, int32_t to_1, uint32_t size_px)
{
    return (from_0 + (at + 0.5 - to_0) * (from_1 - from_0) / (to_1 - to_0)) / size_px;
}

static void check_blit(const struct test_image *from, struct test_image *to, VkImageBlit region, VkFilter filter)
{
    region.srcSubresource = region.dstSubresource = (VkImageSubresourceLayers){from->aspect, 0, 0, 1};
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBlitImage(commands, from->image.handle, GENERAL, to->image.handle, GENERAL, 1, &region, filter);
    vkx_finish(vk, commands);

    const VkSamplerAddressMode edge = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    struct test_texture texture = {
        from, VK_IMAGE_VIEW_TYPE_2D, {.magFilter = filter, .addressModeU = edge, .addressModeV = edge}};
    const VkOffset3D *in = region.srcOffsets, *out = region.dstOffsets;
    TEST_FOREACH_ELEMENT (at, to, 0) {
        if ((at.x < out[0].x) == (at.x < out[1].x) || (at.y < out[0].y) == (at.y < out[1].y))
            continue;
        struct test_lookup lookup = {
            TEST_SAMPLE,
            {(float)blit_coordinate(at.x, in[0].x, in[1].x, out[0].x, out[1].x, from->image.extent_px.width),
             (float)blit_coordinate(at.y, in[0].y, in[1].y, out[0].y, out[1].y, from->image.extent_px.height)}};
        test_store(to, at, test_look_up(&texture, &lookup).color);
    }
    test_check_image_near(to, 1, filter == VK_FILTER_LINEAR ? 4.0 / 256 : test_format_step(from->format, 0, 1) / 2,
                          test_text("blit from %s with filter %d", from->format->name, filter));
}

/* With these scales no texel's centre falls on an edge between texels of the source. */
ImageTest(transfer, blits_scale_mirror_and_convert)
{
    static const VkImageBlit regions[] = {
        {.srcOffsets = {{0, 0, 0}, {270, 140, 1}}, .dstOffsets = {{0, 0, 0}, {270, 140, 1}}},
        {.srcOffsets = {{270, 5, 0}, {0, 140, 1}}, .dstOffsets = {{100, 100, 0}, {190, 145, 1}}},
        {.srcOffsets = {{100, 110, 0}, {170, 140, 1}}, .dstOffsets = {{0, 150, 0}, {280, 0, 1}}},
    };
    static const VkFormat formats[][2] = {
        {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM},
        {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R16G16B16A16_SFLOAT},
        {VK_FORMAT_R32G32_SFLOAT, VK_FORMAT_A2B10G10R10_UNORM_PACK32},
        {VK_FORMAT_D16_UNORM, VK_FORMAT_D16_UNORM},
    };
    struct test_random random = {6};
    for (size_t i = 0; i < LC_COUNT(formats); i++) {
        struct test_image *from = random_image((struct vkx_image_info){formats[i][0], {270, 140}}, flags, 0, &random);
        struct test_image *to = random_image((struct vkx_image_info){formats[i][1], {280, 150}}, flags, 2, &random);
        for (size_t n = 0; n < 2 * LC_COUNT(regions); n += test_format_is_color(from->format) ? 1 : 2)
            check_blit(from, to, regions[n / 2], n % 2 ? VK_FILTER_LINEAR : VK_FILTER_NEAREST);
    }
}

static void mean_of_four(const struct test_image *image, struct test_at corner, double mean[4])
{
    memset(mean, 0, 4 * sizeof(*mean));
    for (int32_t i = 0; i < 4; i++) {
        double color[4];
        test_load(image, (struct test_at){corner.x + i % 2, corner.y + i / 2, corner.z}, color);
        for (int c = 0; c < 4; c++)
            mean[c] += color[c] / 4;
    }
}

ImageTest(transfer, halving_blits_give_the_mean_of_four)
{
    static const VkFormat formats[] = {VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB,
                                       VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT};
    static const VkImageSubresourceLayers layers = {VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 2};
    struct test_random random = {7};
    for (uint32_t i = 0; i < LC_COUNT(formats); i++) {
        struct vkx_image_info info = {formats[i], {600, 270}, .layers = 2};
        struct test_image *from = random_image(info, flags, 0, &random), *to = random_image(info, flags, 1, &random);
        /* The first region is aligned to micro-tiles on both sides, and the others on neither. */
        const VkOffset3D source = {(int32_t)i, 3 * (int32_t)i}, target = {5 * (int32_t)i, 31 * (int32_t)i};
        const int32_t width = 296 - (int32_t)i, height = 128 - (int32_t)i;
        VkImageBlit region = {layers,
                              {source, {source.x + 2 * width, source.y + 2 * height, 1}},
                              layers,
                              {target, {target.x + width, target.y + height, 1}}};
        VkCommandBuffer commands = vkx_begin(vk);
        vkCmdBlitImage(commands, from->image.handle, VK_IMAGE_LAYOUT_GENERAL, to->image.handle, VK_IMAGE_LAYOUT_GENERAL,
                       1, &region, VK_FILTER_LINEAR);
        vkx_finish(vk, commands);

        for (int32_t n = 0; n < 2 * width * height; n++) {
            int32_t x = n % width, y = n / width % height, z = n / width / height;
            double mean[4];
            mean_of_four(from, (struct test_at){source.x + 2 * x, source.y + 2 * y, z}, mean);
            test_store(to, (struct test_at){target.x + x, target.y + y, z}, mean);
        }
        test_check_image_near(to, 1, 1e-6, from->format->name);
    }
}

static void blit_to_next_level(struct test_image *image, uint32_t level)
{
    VkImageBlit region = {0};
    VkImageSubresourceLayers *subresources[] = {&region.srcSubresource, &region.dstSubresource};
    VkOffset3D *ends[] = {&region.srcOffsets[1], &region.dstOffsets[1]};
    for (uint32_t i = 0; i < 2; i++) {
        VkExtent3D extent_px = vkx_level_extent(&image->image, level + i);
        *subresources[i] = (VkImageSubresourceLayers){image->aspect, level + i, 0, image->image.layers};
        *ends[i] = (VkOffset3D){(int32_t)extent_px.width, (int32_t)extent_px.height, (int32_t)extent_px.depth};
    }
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBlitImage(commands, image->image.handle, GENERAL, image->image.handle, GENERAL, 1, &region, VK_FILTER_LINEAR);
    vkx_finish(vk, commands);

    bool volume = image->image.type == VK_IMAGE_TYPE_3D;
    const VkSamplerAddressMode edge = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    struct test_texture texture = {image,
                                   volume ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                                   {.magFilter = VK_FILTER_LINEAR,
                                    .minFilter = VK_FILTER_LINEAR,
                                    .addressModeU = edge,
                                    .addressModeV = edge,
                                    .addressModeW = edge,
                                    .maxLod = VK_LOD_CLAMP_NONE}};
    TEST_FOREACH_ELEMENT (at, image, level + 1) {
        struct test_lookup lookup = {TEST_SAMPLE,
                                     {((float)at.x + 0.5F) / (float)ends[1]->x,
                                      ((float)at.y + 0.5F) / (float)ends[1]->y,
                                      volume ? ((float)at.z + 0.5F) / (float)ends[1]->z : (float)at.z},
                                     level};
        test_store(image, at, test_look_up(&texture, &lookup).color);
    }
}

/* Levels of even and of odd sizes, in blocks and in the mip tail. */
ImageTest(transfer, blits_make_the_levels_of_arrays_and_volumes)
{
    static const struct vkx_image_info infos[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, {520, 264}, .levels = 10, .layers = 2},
        {VK_FORMAT_R8G8B8A8_SRGB, {260, 132}, .levels = 4},
        {VK_FORMAT_R16G16B16A16_SFLOAT, {72, 40, 36}, .levels = 7},
    };
    struct test_random random = {7};
    for (size_t i = 0; i < LC_COUNT(infos); i++) {
        struct test_image *image = random_image(infos[i], flags, 0, &random);
        for (uint32_t level = 0; level + 1 < image->image.levels; level++) {
            blit_to_next_level(image, level);
            test_check_image_near(image, 1, 3.0 / 256, test_text("from level %u", level));
        }
    }
}

/* A few words are written first, among them those at both ends of the fill, and those just outside it. */
DriverTest(transfer, a_large_fill_with_zeros_commits_no_untouched_memory, .measures_memory = true)
{
    enum { SIZE_B = 64 << 20, WORDS = SIZE_B / 4, MARKS = 7 };
    struct test_random random = {1};
    for (uint32_t round = 0; round < 4; round++) {
        struct vkx_memory memory = vkx_allocate(vk, &(struct vkx_memory_info){SIZE_B, .properties = VKX_HOST_MEMORY});
        VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = SIZE_B,
                                   .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
        VkBuffer buffer;
        VKX_CHECK(vkCreateBuffer(vk->device, &info, NULL, &buffer));
        VKX_OWN(vk, BUFFER, buffer);
        VKX_CHECK(vkBindBufferMemory(vk->device, buffer, memory.handle, 0));
        uint32_t *words = memory.data, first = 1 + test_random_below(&random, WORDS / 16);
        uint32_t end = WORDS - 1 - test_random_below(&random, WORDS / 16),
                 marks[MARKS] = {first - 1, end, first, end - 1};
        for (uint32_t i = 0; i < MARKS; i++) {
            marks[i] = i < 4 ? marks[i] : first + test_random_below(&random, end - first);
            words[marks[i]] = 1;
        }
        VkCommandBuffer commands = vkx_begin(vk);
        vkCmdFillBuffer(commands, buffer, first * sizeof *words, (end - first) * sizeof *words, 0);
        vkx_finish(vk, commands);

        size_t page_B = (size_t)getpagesize(), committed_B = 0;
        unsigned char *states = test_alloc(SIZE_B / page_B);
        cr_assert_eq(mincore(words, SIZE_B, states), 0);
        for (size_t page = 0; page < SIZE_B / page_B; page++)
            committed_B += (states[page] & 1) * page_B;
        cr_assert_leq(committed_B, MARKS * (2 << 20), "each mark may cost a huge page");
        for (uint32_t i = 0; i < MARKS; i++)
            cr_assert_eq(words[marks[i]], i < 2, "round %u, mark %u", round, i);
    }
}
