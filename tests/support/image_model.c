#include "tests/support/image_model.h"

#include <math.h>
#include <string.h>

static struct test_image *model_aspect(const struct vkx_image *created, VkImageAspectFlags aspect, bool has_holes)
{
    struct test_image *image = test_alloc(sizeof(*image));
    *image = (struct test_image){*created, aspect, test_format(created->format, aspect), .has_holes = has_holes};
    image->element_px = image->format->numeric == TEST_BLOCKS ? 4 : 1;
    if (has_holes)
        cr_assert(vkx_sparse_requirements(vk, created, aspect, &image->sparse));
    /* Version 1.3.239 of the layer holds binds of depth and of stencil to one block shape. */
    if (has_holes && !lc_is_pow2(created->aspects)) {
        test_waive("VUID-VkSparseImageMemoryBind-offset-01107");
        test_waive("VUID-VkSparseImageMemoryBind-extent-01108");
        test_waive("VUID-VkSparseImageMemoryBind-offset-01109");
        test_waive("VUID-VkSparseImageMemoryBind-extent-01110");
    }

    for (uint32_t i = 0; i < created->levels; i++) {
        struct test_level *level = &image->levels[i];
        VkExtent3D extent_px = vkx_level_extent(created, i);
        level->extent_el =
            (VkExtent3D){lc_div_round_up(extent_px.width, image->element_px),
                         lc_div_round_up(extent_px.height, image->element_px), extent_px.depth * created->layers};
        level->count = (size_t)level->extent_el.width * level->extent_el.height * level->extent_el.depth;
        level->elements = test_alloc(level->count * image->format->element_B);
        level->resident = memset(test_alloc(level->count), !has_holes, level->count);
    }
    return image;
}

static VkDeviceMemory allocate_for(const struct vkx_image *image, VkDeviceSize size_B)
{
    return vkx_allocate(vk, &(struct vkx_memory_info){size_B, image->requirements.memoryTypeBits}).handle;
}

void test_bind_in_reverse(const struct vkx_image *image)
{
    VkDeviceSize page_B = image->requirements.alignment;
    uint32_t count = lc_div_round_up(image->requirements.size, page_B);
    VkDeviceMemory memory = allocate_for(image, count * page_B);
    VkSparseMemoryBind *binds = test_alloc(count * sizeof(*binds));
    for (uint32_t i = 0; i < count; i++)
        binds[i] = (VkSparseMemoryBind){i * page_B, page_B, memory, (count - 1 - i) * page_B};
    vkx_bind_sparse(vk, &(struct vkx_binds){.opaque = {image->handle, count, binds}}, NULL);
    vkx_init_layout(vk, image);
}

struct test_image *test_create_image(const struct vkx_image_info *info)
{
    struct vkx_image image = vkx_create_image(vk, info);
    VkImageCreateFlags sparse_flags = info->flags & TEST_SPARSE_IMAGE;
    if (sparse_flags == VK_IMAGE_CREATE_SPARSE_BINDING_BIT)
        test_bind_in_reverse(&image);
    return model_aspect(&image, image.aspects & -image.aspects, sparse_flags == TEST_SPARSE_IMAGE);
}

struct test_image *test_stencil_of(const struct test_image *depth)
{
    return model_aspect(&depth->image, VK_IMAGE_ASPECT_STENCIL_BIT, depth->has_holes);
}

uint32_t test_level_count(VkExtent3D extent_px)
{
    return lc_log2(extent_px.width | extent_px.height | extent_px.depth) + 1;
}

/* ---- Elements ---- */

void test_next_element(const struct test_image *image, struct test_at *at)
{
    VkExtent3D extent_el = image->levels[at->level].extent_el;
    if (++at->x < (int32_t)extent_el.width)
        return;
    at->x = 0;
    if (++at->y < (int32_t)extent_el.height)
        return;
    at->y = 0;
    at->z++;
}

size_t test_element_index(const struct test_image *image, struct test_at at)
{
    VkExtent3D extent_el = image->levels[at.level].extent_el;
    return ((size_t)at.z * extent_el.height + at.y) * extent_el.width + at.x;
}

bool test_is_resident(const struct test_image *image, struct test_at at)
{
    return image->levels[at.level].resident[test_element_index(image, at)];
}

static uint8_t *element_at(const struct test_image *image, struct test_at at)
{
    return image->levels[at.level].elements + test_element_index(image, at) * image->format->element_B;
}

const uint8_t *test_element(const struct test_image *image, struct test_at at)
{
    return element_at(image, at);
}

void test_load(const struct test_image *image, struct test_at at, double color[4])
{
    test_decode(image->format, element_at(image, at), color);
}

void test_set_element(struct test_image *image, struct test_at at, const void *element)
{
    if (test_is_resident(image, at))
        memcpy(element_at(image, at), element, image->format->element_B);
}

void test_store(struct test_image *image, struct test_at at, const double color[4])
{
    if (test_is_resident(image, at))
        test_encode(image->format, color, element_at(image, at));
}

/* ---- Binds ---- */

void test_note_region(struct test_image *image, const VkSparseImageMemoryBind *bind)
{
    int32_t first_x = bind->offset.x / (int32_t)image->element_px;
    int32_t first_y = bind->offset.y / (int32_t)image->element_px;
    int32_t first_z = bind->offset.z + (int32_t)bind->subresource.arrayLayer;
    size_t width_el = lc_div_round_up(bind->extent.width, image->element_px);
    int32_t height_el = (int32_t)lc_div_round_up(bind->extent.height, image->element_px);
    for (int32_t z = 0; z < (int32_t)bind->extent.depth; z++) {
        for (int32_t y = 0; y < height_el; y++) {
            struct test_at row = {first_x, first_y + y, first_z + z, bind->subresource.mipLevel};
            memset(&image->levels[row.level].resident[test_element_index(image, row)], !!bind->memory, width_el);
            memset(element_at(image, row), 0, width_el * image->format->element_B);
        }
    }
}

void test_note_tail(struct test_image *image, uint32_t layer, bool bound)
{
    for (uint32_t i = image->sparse.imageMipTailFirstLod; i < image->image.levels; i++) {
        const struct test_level *level = &image->levels[i];
        size_t count = level->count / image->image.layers;
        size_t size_B = count * image->format->element_B;
        memset(level->resident + layer * count, bound, count);
        memset(level->elements + layer * size_B, 0, size_B);
    }
}

void test_bind_region(struct test_image *image, const VkSparseImageMemoryBind *bind)
{
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image->image.handle, 1, bind}}, NULL);
    test_note_region(image, bind);
}

static void bind_level_with_holes(struct test_image *image, uint32_t level, uint32_t phase)
{
    VkExtent3D block_px = image->sparse.formatProperties.imageGranularity;
    VkExtent3D extent_pg = vkx_level_blocks(&image->image, block_px, level);
    uint32_t layer_pg = extent_pg.width * extent_pg.height * extent_pg.depth;
    uint32_t total_pg = layer_pg * image->image.layers;
    VkDeviceSize page_B = image->image.requirements.alignment;
    VkDeviceMemory memory = allocate_for(&image->image, total_pg * page_B);

    VkSparseImageMemoryBind *binds = test_alloc(total_pg * sizeof(*binds));
    uint32_t count = 0;
    for (uint32_t i = 0; i < total_pg; i++) {
        uint32_t x = i % extent_pg.width, y = i / extent_pg.width % extent_pg.height;
        uint32_t z = i % layer_pg / extent_pg.width / extent_pg.height, layer = i / layer_pg;
        if ((x + 2 * y + z + layer + level + phase) % 3 == 1)
            continue;
        VkSparseImageMemoryBind *bind = &binds[count++];
        *bind = vkx_block_bind(&image->image, block_px, level, (VkOffset3D){(int32_t)x, (int32_t)y, (int32_t)z});
        bind->subresource = (VkImageSubresource){image->aspect, level, layer};
        bind->memory = memory;
        bind->memoryOffset = (total_pg - 1 - i) * page_B;
        test_note_region(image, bind);
    }
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image->image.handle, count, binds}}, NULL);
}

void test_bind_with_holes(struct test_image *image, uint32_t phase)
{
    if (!image->has_holes)
        return;
    const VkSparseImageMemoryRequirements *sparse = &image->sparse;
    for (uint32_t level = 0; level < LC_MIN(sparse->imageMipTailFirstLod, image->image.levels); level++)
        bind_level_with_holes(image, level, phase);
    if (sparse->imageMipTailFirstLod >= image->image.levels)
        return;

    for (uint32_t layer = phase % 2; layer < image->image.layers; layer += 2) {
        VkSparseMemoryBind bind = {sparse->imageMipTailOffset + layer * sparse->imageMipTailStride,
                                   sparse->imageMipTailSize, allocate_for(&image->image, sparse->imageMipTailSize)};
        vkx_bind_sparse(vk, &(struct vkx_binds){.opaque = {image->image.handle, 1, &bind}}, NULL);
        test_note_tail(image, layer, true);
    }
}

/* ---- Copies ---- */

static struct vkx_buffer create_staging(const struct test_image *image, uint32_t level, const void *data)
{
    size_t size_B = image->levels[level].count * image->format->element_B;
    return vkx_create_buffer(vk, &(struct vkx_buffer_info){size_B, .data = data});
}

static VkBufferImageCopy whole_level(const struct test_image *image, uint32_t level)
{
    return (VkBufferImageCopy){
        .imageSubresource = {image->aspect, level, 0, image->image.layers},
        .imageExtent = vkx_level_extent(&image->image, level),
    };
}

static void upload_level(const struct test_image *image, uint32_t level)
{
    struct vkx_buffer staging = create_staging(image, level, image->levels[level].elements);
    VkBufferImageCopy region = whole_level(image, level);
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdCopyBufferToImage(commands, staging.handle, image->image.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    vkx_finish(vk, commands);
    vkx_destroy_buffer(vk, &staging);
}

static struct vkx_buffer download_level(const struct test_image *image, uint32_t level)
{
    struct vkx_buffer staging = create_staging(image, level, NULL);
    /* Elements that the copy skips must not pass for zeros. */
    memset(staging.data, 0xcd, staging.size_B);
    VkBufferImageCopy region = whole_level(image, level);
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdCopyImageToBuffer(commands, image->image.handle, VK_IMAGE_LAYOUT_GENERAL, staging.handle, 1, &region);
    vkx_finish(vk, commands);

    /* The specification leaves the top byte of 24-bit depth undefined. */
    if (image->format->format == VK_FORMAT_X8_D24_UNORM_PACK32) {
        for (size_t i = 0; i < image->levels[level].count; i++)
            ((uint32_t *)staging.data)[i] &= 0xffffff;
    }
    return staging;
}

void test_upload_image(const struct test_image *image)
{
    for (uint32_t level = 0; level < image->image.levels; level++)
        upload_level(image, level);
}

void test_fill_image(struct test_image *image, struct test_random *random)
{
    size_t element_B = image->format->element_B;
    for (uint32_t index = 0; index < image->image.levels; index++) {
        const struct test_level *level = &image->levels[index];
        for (size_t i = 0; i < level->count; i++)
            test_random_element(image->format, random, level->elements + i * element_B);
        upload_level(image, index);
        for (size_t i = 0; i < level->count; i++) {
            if (!level->resident[i])
                memset(level->elements + i * element_B, 0, element_B);
        }
    }
}

struct test_image *test_random_image(const struct vkx_image_info *info, struct test_random *random)
{
    struct test_image *image = test_create_image(info);
    test_bind_with_holes(image, 0);
    test_fill_image(image, random);
    return image;
}

/* ---- Checks ---- */

struct tolerance {
    double steps, slack;
};

static bool is_near(const struct test_format *format, const void *actual, const void *expected,
                    struct tolerance tolerance)
{
    double got[4];
    double wanted[4];
    test_decode(format, actual, got);
    test_decode(format, expected, wanted);
    for (uint32_t i = 0; i < 4; i++) {
        double step = test_format_step(format, i, fmax(fabs(got[i]), fabs(wanted[i])));
        if (!(fabs(got[i] - wanted[i]) <= 1.001 * tolerance.steps * step + tolerance.slack))
            return false;
    }
    return true;
}

static const char *describe(const struct test_format *format, const uint8_t *element)
{
    const char *bytes = "";
    for (uint32_t i = 0; i < format->element_B; i++)
        bytes = test_text("%s%02x ", bytes, element[i]);
    double color[4];
    test_decode(format, element, color);
    return test_text("%s(%.7g %.7g %.7g %.7g)", bytes, color[0], color[1], color[2], color[3]);
}

/* With a `tolerance`, the model takes the elements that are near enough. */
static void check_level(const struct test_image *image, uint32_t level, const struct tolerance *tolerance,
                        const char *what)
{
    const struct test_format *format = image->format;
    struct vkx_buffer staging = download_level(image, level);
    if (memcmp(staging.data, image->levels[level].elements, staging.size_B) != 0) {
        TEST_FOREACH_ELEMENT (at, image, level) {
            const uint8_t *actual = (uint8_t *)staging.data + test_element_index(image, at) * format->element_B;
            uint8_t *expected = element_at(image, at);
            if (memcmp(actual, expected, format->element_B) == 0)
                continue;
            bool resident = test_is_resident(image, at);
            TEST_CHECK(resident && tolerance && is_near(format, actual, expected, *tolerance),
                       "%s: %s %s (%d, %d, %d) of level %u is %s, not %s", what, format->name,
                       resident ? "element" : "hole", at.x, at.y, at.z, level, describe(format, actual),
                       describe(format, expected));
            memcpy(expected, actual, format->element_B);
        }
    }
    vkx_destroy_buffer(vk, &staging);
}

void test_check_image(const struct test_image *image, const char *what)
{
    for (uint32_t level = 0; level < image->image.levels; level++)
        check_level(image, level, NULL, what);
}

void test_check_image_near(struct test_image *image, double steps, double slack, const char *what)
{
    for (uint32_t level = 0; level < image->image.levels; level++)
        check_level(image, level, &(struct tolerance){steps, slack}, what);
}
