/* Every way to bind an image. */
#include "tests/support/buffer_model.h"
#include "tests/support/image_model.h"

#include <string.h>

#define ALIASED_IMAGE (TEST_SPARSE_IMAGE | VK_IMAGE_CREATE_SPARSE_ALIASED_BIT)

enum { BLOCK_PX = 128 }; /* of 32-bit texels */

static VkDeviceMemory allocate_pages(uint32_t count_pg)
{
    return vkx_allocate(vk, &(struct vkx_memory_info){count_pg * TEST_PAGE_B}).handle;
}

static void bind_opaque(const struct test_image *image, VkSparseMemoryBind bind)
{
    vkx_bind_sparse(vk, &(struct vkx_binds){.opaque = {image->image.handle, 1, &bind}}, NULL);
}

static void check_round_trip(struct test_image *image, const char *what)
{
    test_fill_image(image, &(struct test_random){strlen(what)});
    test_check_image(image, what);
}

/* ---- Random binds and accesses ---- */

enum { COLUMNS = 3, ROWS = 2, LAYERS = 2, BLOCKS = COLUMNS * ROWS * LAYERS, POOL_PG = 16, WIDTH = 300, HEIGHT = 200 };

/* Two images share a pool. The model keeps the texels of each page of the pool, wherever it is bound. */
struct shared_pool {
    VkDeviceMemory memory;
    uint32_t texels[POOL_PG][BLOCK_PX][BLOCK_PX];
    struct subject {
        struct test_image *image;
        int32_t pages[BLOCKS];
        struct vkx_pipeline adder;
    } subjects[2];
};

static uint32_t *texel_in_pool(struct shared_pool *pool, const struct subject *subject, struct test_at at)
{
    int32_t page = subject->pages[(at.z * ROWS + at.y / BLOCK_PX) * COLUMNS + at.x / BLOCK_PX];
    return page == TEST_UNBIND ? NULL : &pool->texels[page][at.y % BLOCK_PX][at.x % BLOCK_PX];
}

static struct subject create_subject(void)
{
    struct subject subject = {
        test_create_image(&(struct vkx_image_info){VK_FORMAT_R32_UINT,
                                                   {WIDTH, HEIGHT},
                                                   VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                                   ALIASED_IMAGE,
                                                   .layers = LAYERS})};
    memset(subject.pages, TEST_UNBIND, sizeof(subject.pages));
    const char *shader = GLSL(
        layout(local_size_x = 8, local_size_y = 8) in;
        layout(push_constant) uniform Push { ivec2 offset; uvec2 extent; uint layer; };
        layout(binding = 0, r32ui) uniform uimage2DArray image;
        void main() {
            ivec3 at = ivec3(offset + gl_GlobalInvocationID.xy, layer);
            if (all(lessThan(gl_GlobalInvocationID.xy, extent)))
                imageStore(image, at, imageLoad(image, at) * 3 + at.x + 1000 * at.y);
        });
    subject.adder = test_compute_pipeline(
        &(struct test_compute_info){shader, .bindings = {VKX_STORAGE_IMAGE(subject.image->image.view)}});
    return subject;
}

/* A region of up to 2x2 blocks takes consecutive pages, row by row. An image's blocks never alias each other. */
static void random_bind(struct shared_pool *pool, struct subject *subject, struct test_random *random)
{
    uint32_t width_pg = test_random_between(random, 1, 2), height_pg = test_random_between(random, 1, 2);
    uint32_t x_pg = test_random_below(random, COLUMNS - width_pg + 1),
             y_pg = test_random_below(random, ROWS - height_pg + 1);
    uint32_t layer = test_random_below(random, LAYERS), count_pg = width_pg * height_pg;
    uint32_t first = test_random_below(random, POOL_PG - count_pg + 1);
    bool taken = false;
    for (uint32_t i = 0; i < BLOCKS; i++)
        taken |= (uint32_t)subject->pages[i] - first < count_pg;

    for (uint32_t i = 0; i < count_pg; i++)
        subject->pages[(layer * ROWS + y_pg + i / width_pg) * COLUMNS + x_pg + i % width_pg] =
            taken ? TEST_UNBIND : (int32_t)(first + i);
    test_bind_region(subject->image, &(VkSparseImageMemoryBind){
                                         .subresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, layer},
                                         .offset = {(int32_t)x_pg * BLOCK_PX, (int32_t)y_pg * BLOCK_PX},
                                         .extent = {LC_MIN(width_pg * BLOCK_PX, WIDTH - x_pg * BLOCK_PX),
                                                    LC_MIN(height_pg * BLOCK_PX, HEIGHT - y_pg * BLOCK_PX), 1},
                                         .memory = taken ? VK_NULL_HANDLE : pool->memory,
                                         .memoryOffset = taken ? 0 : first * TEST_PAGE_B,
                                     });
}

static void random_write(struct shared_pool *pool, struct subject *subject, struct test_random *random)
{
    uint32_t width = test_random_between(random, 1, WIDTH), height = test_random_between(random, 1, HEIGHT);
    VkClearRect box = {{{test_random_between(random, 0, WIDTH - (int32_t)width),
                         test_random_between(random, 0, HEIGHT - (int32_t)height)},
                        {width, height}},
                       test_random_below(random, LAYERS),
                       1};
    bool by_shader = test_random_one_in(random, 2);
    uint32_t value = test_random_u32(random);
    VkCommandBuffer commands = vkx_begin(vk);
    if (by_shader) {
        vkx_bind(commands, &subject->adder);
        vkx_push(commands, &subject->adder, &box, sizeof(box));
        vkCmdDispatch(commands, lc_div_round_up(width, 8), lc_div_round_up(height, 8), 1);
    } else {
        vkx_begin_rendering(commands,
                            &(struct vkx_rendering_info){{WIDTH, HEIGHT}, LAYERS, {{subject->image->image.view}}});
        vkCmdClearAttachments(commands, 1, &(VkClearAttachment){VK_IMAGE_ASPECT_COLOR_BIT, 0, {{.uint32 = {value}}}}, 1,
                              &box);
        vkCmdEndRendering(commands);
    }
    vkx_finish(vk, commands);

    for (uint32_t i = 0; i < width * height; i++) {
        struct test_at at = {box.rect.offset.x + (int32_t)(i % width), box.rect.offset.y + (int32_t)(i / width),
                             (int32_t)box.baseArrayLayer};
        uint32_t *texel = texel_in_pool(pool, subject, at);
        if (texel)
            *texel = by_shader ? *texel * 3 + at.x + 1000 * at.y : value;
    }
}

DriverTest(sparse_image, random_binds_writes_and_reads_match_a_model)
{
    struct test_random random = {1};
    struct shared_pool *pool = test_alloc(sizeof(*pool));
    struct vkx_memory memory =
        vkx_allocate(vk, &(struct vkx_memory_info){sizeof(pool->texels), .properties = VKX_HOST_MEMORY});
    memset(memory.data, 0, sizeof(pool->texels));
    pool->memory = memory.handle;
    for (size_t i = 0; i < LC_COUNT(pool->subjects); i++)
        pool->subjects[i] = create_subject();

    for (uint32_t step = 1; step <= 400; step++) {
        struct subject *subject = &pool->subjects[test_random_below(&random, LC_COUNT(pool->subjects))];
        (test_random_one_in(&random, 2) ? random_bind : random_write)(pool, subject, &random);
        if (step % 8)
            continue;
        TEST_FOREACH_ELEMENT (at, subject->image, 0)
            test_set_element(subject->image, at, texel_in_pool(pool, subject, at));
        test_check_image(subject->image, test_text("step %u", step));
    }
}

/* ---- Regions ---- */

DriverTest(sparse_image, every_block_of_every_shape_binds_alone)
{
    static const struct vkx_image_info shapes[] = {
        {VK_FORMAT_R8_UNORM, {513, 257}, .levels = 10},
        {VK_FORMAT_R16_UINT, {256, 384}, .levels = 2, .layers = 2},
        {VK_FORMAT_R32G32_SINT, {129, 129}, .flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT, .levels = 8, .layers = 6},
        {VK_FORMAT_R32G32B32A32_UINT, {1000, 1}},
        {VK_FORMAT_R8_UINT, {129, 65, 33}, .levels = 8},
        {VK_FORMAT_R32G32B32A32_SINT, {33, 33, 33}, .levels = 2},
        {VK_FORMAT_BC4_UNORM_BLOCK, {1025, 513}, .levels = 11},
        {VK_FORMAT_S8_UINT, {300, 300}, .levels = 2},
    };
    for (size_t i = 0; i < LC_COUNT(shapes); i++) {
        for (uint32_t phase = 0; phase < 3; phase++) {
            struct vkx_image_info info = shapes[i];
            info.flags |= TEST_SPARSE_IMAGE;
            struct test_image *image = test_create_image(&info);
            test_bind_with_holes(image, phase);
            check_round_trip(image, test_text("shape %zu, phase %u", i, phase));
        }
    }
}

DriverTest(sparse_image, a_region_of_a_volume_takes_its_pages_in_row_order)
{
    struct vkx_image_info info = {VK_FORMAT_R32_UINT, {96, 64, 48}, .flags = ALIASED_IMAGE};
    struct test_image *whole = test_create_image(&info);
    struct test_image *pieces = test_create_image(&info);
    VkExtent3D block_px = whole->sparse.formatProperties.imageGranularity;
    VkDeviceMemory memory = allocate_pages(9);
    test_bind_region(
        whole, &(VkSparseImageMemoryBind){{VK_IMAGE_ASPECT_COLOR_BIT}, {32, 0, 16}, {64, 64, 32}, memory, TEST_PAGE_B});
    for (int32_t i = 0; i < 8; i++) {
        VkSparseImageMemoryBind bind =
            vkx_block_bind(&pieces->image, block_px, 0, (VkOffset3D){1 + i % 2, i / 2 % 2, 1 + i / 4});
        bind.memory = memory;
        bind.memoryOffset = (1 + i) * TEST_PAGE_B;
        test_bind_region(pieces, &bind);
    }
    check_round_trip(whole, "bound as one region");
    pieces->levels[0] = whole->levels[0];
    test_check_image(pieces, "bound block by block");
}

DriverTest(sparse_image, blocks_alias_across_levels_layers_and_formats)
{
    struct test_image *first =
        test_create_image(&(struct vkx_image_info){VK_FORMAT_R8G8B8A8_UNORM, {512, 256}, 0, ALIASED_IMAGE, 2, 2});
    struct test_image *second =
        test_create_image(&(struct vkx_image_info){VK_FORMAT_R32_UINT, {128, 384}, .flags = ALIASED_IMAGE});
    const struct {
        struct test_image *image;
        struct test_at at;
    } places[] = {{first, {384, 128, 0, 0}}, {first, {128, 0, 1, 1}}, {second, {0, 256}}};

    static uint32_t texels[BLOCK_PX][BLOCK_PX];
    test_random_fill(&(struct test_random){2}, texels, sizeof(texels));
    VkDeviceMemory memory = allocate_pages(1);
    for (size_t i = 0; i < LC_COUNT(places); i++) {
        struct test_at at = places[i].at;
        test_bind_region(places[i].image, &(VkSparseImageMemoryBind){{VK_IMAGE_ASPECT_COLOR_BIT, at.level, at.z},
                                                                     {at.x, at.y},
                                                                     {BLOCK_PX, BLOCK_PX, 1},
                                                                     memory});
        for (int32_t n = 0; n < BLOCK_PX * BLOCK_PX; n++)
            test_set_element(places[i].image,
                             (struct test_at){at.x + n % BLOCK_PX, at.y + n / BLOCK_PX, at.z, at.level},
                             &texels[n / BLOCK_PX][n % BLOCK_PX]);
    }
    vkx_write_image(
        vk, &first->image,
        &(struct vkx_texels){texels, sizeof(texels), .offset_px = {384, 128}, .extent_px = {BLOCK_PX, BLOCK_PX, 1}});
    test_check_image(first, "the image that was written");
    test_check_image(second, "the other image");
}

/* ---- Opaque binds ---- */

static void note_whole(struct test_image *image, VkDeviceMemory memory)
{
    for (uint32_t layer = 0; layer < image->image.layers; layer++) {
        for (uint32_t level = 0; level < image->image.levels; level++)
            test_note_region(image,
                             &(VkSparseImageMemoryBind){
                                 {image->aspect, level, layer}, {0}, vkx_level_extent(&image->image, level), memory});
    }
}

DriverTest(sparse_image, an_opaque_bind_covers_a_whole_partially_resident_image)
{
    struct test_image *image =
        test_create_image(&(struct vkx_image_info){VK_FORMAT_R8G8B8A8_UINT, {300, 260}, 0, TEST_SPARSE_IMAGE, 9, 2});
    VkDeviceSize size_B = image->image.requirements.size;
    VkDeviceMemory memory = allocate_pages(size_B / TEST_PAGE_B);
    bind_opaque(image, (VkSparseMemoryBind){0, size_B, memory});
    note_whole(image, memory);
    check_round_trip(image, "bound whole");

    test_bind_region(image,
                     &(VkSparseImageMemoryBind){{image->aspect, 0, 1}, {BLOCK_PX, BLOCK_PX}, {172, BLOCK_PX, 1}});
    test_check_image(image, "with a region unbound");
    bind_opaque(image, (VkSparseMemoryBind){0, size_B});
    note_whole(image, VK_NULL_HANDLE);
    check_round_trip(image, "unbound whole");
}

static void bind_tail(struct test_image *image, uint32_t layer, VkDeviceMemory memory)
{
    const VkSparseImageMemoryRequirements *sparse = &image->sparse;
    bind_opaque(image, (VkSparseMemoryBind){sparse->imageMipTailOffset + layer * sparse->imageMipTailStride,
                                            sparse->imageMipTailSize, memory});
    test_note_tail(image, layer, memory);
}

DriverTest(sparse_image, an_image_that_is_all_tail_binds_layer_by_layer)
{
    struct test_image *image =
        test_create_image(&(struct vkx_image_info){VK_FORMAT_R16G16_UINT, {100, 60}, 0, TEST_SPARSE_IMAGE, 7, 3});
    cr_assert_eq(image->sparse.imageMipTailFirstLod, 0);
    check_round_trip(image, "with no tail");
    for (uint32_t layer = 3; layer--;) {
        bind_tail(image, layer, allocate_pages(image->sparse.imageMipTailSize / TEST_PAGE_B));
        check_round_trip(image, test_text("from layer %u on", layer));
    }
    bind_tail(image, 1, VK_NULL_HANDLE);
    test_check_image(image, "without the middle layer");
}

/* Where a texel lies in a tail is the driver's choice, so this learns it: each texel is in exactly one page. */
DriverTest(sparse_image, each_page_of_a_tail_binds_alone)
{
    enum { LONG_PX = 1500, SHORT_PX = 50, TEXELS = LONG_PX * SHORT_PX };
    struct test_image *image = test_create_image(
        &(struct vkx_image_info){VK_FORMAT_R32_UINT, {LONG_PX, SHORT_PX}, .flags = TEST_SPARSE_IMAGE});
    uint32_t tail_pg = image->sparse.imageMipTailSize / TEST_PAGE_B;
    cr_assert(image->sparse.imageMipTailFirstLod == 0 && tail_pg > 2);
    VkDeviceMemory memory = allocate_pages(1);

    static uint32_t written[TEXELS], read[TEXELS], pages[TEXELS];
    for (uint32_t i = 0; i < TEXELS; i++)
        written[i] = i + 1;
    for (uint32_t page = 0; page < tail_pg; page++) {
        VkDeviceSize offset_B = image->sparse.imageMipTailOffset + page * TEST_PAGE_B;
        bind_opaque(image, (VkSparseMemoryBind){offset_B, TEST_PAGE_B, memory});
        vkx_write_image(vk, &image->image, &(struct vkx_texels){written, sizeof(written)});
        vkx_read_image(vk, &image->image, &(struct vkx_texels){read, sizeof(read)});
        bind_opaque(image, (VkSparseMemoryBind){offset_B, TEST_PAGE_B});
        for (uint32_t i = 0; i < TEXELS; i++) {
            TEST_CHECK(read[i] == 0 || read[i] == written[i], "with page %u, texel %u is %u", page, i, read[i]);
            pages[i] += read[i] != 0;
        }
    }
    for (uint32_t i = 0; i < TEXELS; i++)
        TEST_CHECK(pages[i] == 1, "texel %u lies in %u pages", i, pages[i]);
}

DriverTest(sparse_image, contents_come_back_with_their_memory)
{
    struct test_image *image =
        test_create_image(&(struct vkx_image_info){VK_FORMAT_R32_UINT, {256, 256}, .flags = ALIASED_IMAGE});
    VkSparseImageMemoryBind bind = {{image->aspect}, {0}, image->image.extent_px, allocate_pages(8)};
    test_bind_region(image, &bind);
    check_round_trip(image, "first memory");
    size_t size_B = image->levels[0].count * sizeof(uint32_t);
    const void *kept = memcpy(test_alloc(size_B), image->levels[0].elements, size_B);

    bind.memoryOffset = 4 * TEST_PAGE_B;
    test_bind_region(image, &bind);
    check_round_trip(image, "the other memory");
    bind.memoryOffset = 0;
    test_bind_region(image, &bind);
    memcpy(image->levels[0].elements, kept, size_B);
    test_check_image(image, "first memory again");
}

DriverTest(sparse_image, planes_of_a_video_image_bind_with_sparse_binding_alone)
{
    static const struct {
        VkFormat format;
        uint32_t planes, chroma_B, luma_B;
    } cases[] = {
        {VK_FORMAT_G8B8G8R8_422_UNORM, 1, 0, 2},
        {VK_FORMAT_R12X4G12X4_UNORM_2PACK16, 1, 0, 4},
        {VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM, 3, 1, 1},
        {VK_FORMAT_G10X6_B10X6R10X6_2PLANE_420_UNORM_3PACK16, 2, 4, 2},
    };
    enum { SIDE_PX = 400 };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        struct vkx_image image = vkx_create_image(
            vk,
            &(struct vkx_image_info){cases[i].format, {SIDE_PX, SIDE_PX}, .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT});
        test_bind_in_reverse(&image);
        struct vkx_texels planes[3];
        for (uint32_t n = 0; n < cases[i].planes; n++) {
            uint32_t side_px = n ? SIDE_PX / 2 : SIDE_PX;
            size_t size_B = (size_t)side_px * side_px * (n ? cases[i].chroma_B : cases[i].luma_B);
            planes[n] =
                (struct vkx_texels){test_alloc(size_B), size_B,
                                    cases[i].planes > 1 ? VK_IMAGE_ASPECT_PLANE_0_BIT << n : VK_IMAGE_ASPECT_COLOR_BIT,
                                    .extent_px = {side_px, side_px, 1}};
            test_random_fill(&(struct test_random){n}, planes[n].data, size_B);
            vkx_write_image(vk, &image, &planes[n]);
        }
        for (uint32_t n = 0; n < cases[i].planes; n++) {
            struct vkx_texels read = planes[n];
            read.data = test_alloc(read.size_B);
            vkx_read_image(vk, &image, &read);
            test_check_bytes(read.data, planes[n].data, read.size_B, test_text("format %zu, plane %u", i, n));
        }
    }
}
