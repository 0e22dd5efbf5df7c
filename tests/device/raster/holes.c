/* Draws and clears pass over the holes of sparse attachments, unless something could tell. */
#include "tests/support/harness.h"

static struct vkx_image create_sparse(VkFormat format, uint32_t side_px, uint32_t layers, VkImageUsageFlags usage)
{
    return vkx_create_image(
        vk, &(struct vkx_image_info){format,
                                     {side_px, side_px},
                                     usage,
                                     VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
                                     .layers = layers});
}

/* Returns the block's texels, without their data. */
static struct vkx_texels bind_block(const struct vkx_image *image, VkOffset3D position_pg, uint32_t layer)
{
    VkSparseImageMemoryRequirements sparse;
    cr_assert(vkx_sparse_requirements(vk, image, image->aspects, &sparse));
    VkSparseImageMemoryBind bind = vkx_block_bind(image, sparse.formatProperties.imageGranularity, 0, position_pg);
    bind.subresource.arrayLayer = layer;
    bind.memory = vkx_allocate(vk, &(struct vkx_memory_info){image->requirements.alignment}).handle;
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image->handle, 1, &bind}}, NULL);
    return (struct vkx_texels){.layer = layer, .offset_px = bind.offset, .extent_px = bind.extent};
}

/* The texels have 4 bytes each. */
static const float *read_block(const struct vkx_image *image, struct vkx_texels texels)
{
    texels.size_B = sizeof(float) * texels.extent_px.width * texels.extent_px.height;
    texels.data = test_alloc(texels.size_B);
    vkx_read_image(vk, image, &texels);
    return texels.data;
}

/* With its holes, this would be 2^39 fragments. Each triangle covers the pixels above a slanted line. */
DriverTest(holes, a_huge_attachment_is_cleared_and_drawn_where_it_is_bound)
{
    enum { SIDE = 16384, LAYERS = 64, TRIANGLES = 4096, BLOCKS = 24, SIDE_PG = 128 };
    struct vkx_image image = create_sparse(VK_FORMAT_R32_SFLOAT, SIDE, LAYERS, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    struct test_random random = {1};
    struct vkx_texels blocks[BLOCKS];
    for (uint32_t i = 0; i < BLOCKS; i++) {
        int32_t x = i < 2 ? (int32_t)i * (SIDE_PG - 1) : test_random_between(&random, 0, SIDE_PG - 1);
        int32_t y = i % 3 == 2 ? test_random_between(&random, 0, SIDE_PG - 1) : SIDE_PG - 1 - x;
        blocks[i] = bind_block(&image, (VkOffset3D){x, y}, i % 4 * 21);
    }
    test_draw(&(struct test_draw_info) {
        .vertex = "#version 460\n#extension GL_ARB_shader_viewport_layer_array : require\n" GLSL(
            void main() {
                gl_Position = vec4(gl_VertexIndex % 2 * 2 - 1, gl_VertexIndex / 2 * 2 - 1, 0, 1);
                gl_Layer = gl_InstanceIndex % 64;
            }),
        .fragment = GLSL(layout(location = 0) out float color; void main() { color = 1; }),
        .state = {.colors = {image.format}, .blend = {{VK_TRUE, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE}}},
        .targets = {{SIDE, SIDE}, LAYERS, {{image.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.color = {{0.5F}}}}}},
        .instance_count = TRIANGLES,
    });
    for (const struct vkx_texels *block = blocks; block < blocks + BLOCKS; block++) {
        const float *texel = read_block(&image, *block);
        for (uint32_t y = block->offset_px.y; y < block->offset_px.y + block->extent_px.height; y++)
            for (uint32_t x = block->offset_px.x; x < block->offset_px.x + block->extent_px.width; x++, texel++)
                TEST_CHECK(*texel == 0.5F + (x + y + 1 < SIDE ? TRIANGLES / LAYERS : 0), "(%u, %u, %u) is %g", x, y,
                           block->layer, *texel);
    }
}

/* Large enough for its triangles to be binned by what is bound. */
enum { SIDE = 1152, PIXELS = SIDE * SIDE };

/* A draw that covers a colour attachment without any memory. */
static struct test_draw_info draw_into_holes(void)
{
    struct vkx_image image = create_sparse(VK_FORMAT_R32_SFLOAT, SIDE, 1, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    return (struct test_draw_info)
    {
        .fragment = GLSL(layout(location = 0) out float color; void main() { color = 1; }),
                         .state.colors = {image.format}, .targets = {{SIDE, SIDE}, .colors = {{image.view}}},
    };
}

static void draw_in_query(VkCommandBuffer commands, const void *pool)
{
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdBeginQuery(commands, *(const VkQueryPool *)pool, 0, 0);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndQuery(commands, *(const VkQueryPool *)pool, 0);
}

DriverTest(holes, queries_count_the_fragments_in_them)
{
    const VkQueryPool pools[] = {
        test_query_pool(VK_QUERY_TYPE_OCCLUSION, 1, 0),
        test_query_pool(VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                        VK_QUERY_PIPELINE_STATISTIC_FRAGMENT_SHADER_INVOCATIONS_BIT),
    };
    struct test_draw_info draw = draw_into_holes();
    draw.record = draw_in_query;
    for (size_t i = 0; i < LC_COUNT(pools); i++) {
        draw.data = &pools[i];
        test_draw(&draw);
        cr_expect_eq(*test_query_result(pools[i], 0), PIXELS);
    }
}

DriverTest(holes, a_shader_that_writes_memory_runs_in_them)
{
    struct vkx_buffer count = test_buffer(NULL, sizeof(uint32_t));
    struct test_draw_info draw = draw_into_holes();
    draw.fragment = GLSL(
        layout(binding = 0) buffer Out { uint count; };
        layout(location = 0) out float color;
        void main() { color = 1; atomicAdd(count, 1); });
    draw.bindings[0] = (struct vkx_binding)VKX_STORAGE_BUFFER(count.handle);
    test_draw(&draw);
    cr_assert_eq(*(uint32_t *)count.data, PIXELS);
}

DriverTest(holes, do_not_keep_a_draw_from_another_attachment)
{
    const VkImageUsageFlags usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    const struct vkx_image depths[] = {
        create_sparse(VK_FORMAT_D32_SFLOAT, SIDE, 1, usage),
        vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_D32_SFLOAT, {SIDE, SIDE}, usage}),
    };
    const struct vkx_texels block = bind_block(&depths[0], (VkOffset3D){7, 3}, 0);
    struct test_draw_info draw = draw_into_holes();
    draw.state.depth = VK_FORMAT_D32_SFLOAT;
    draw.state.depth_stencil = (VkPipelineDepthStencilStateCreateInfo)VKX_DEPTH_LESS;
    for (size_t i = 0; i < LC_COUNT(depths); i++) {
        draw.targets.depth =
            (struct vkx_attachment){depths[i].view, VK_ATTACHMENT_LOAD_OP_CLEAR, .clear.depthStencil.depth = 1};
        test_draw(&draw);
        const float *texels = read_block(&depths[i], block);
        for (uint32_t texel = 0; texel < block.extent_px.width * block.extent_px.height; texel++)
            TEST_CHECK(texels[texel] == 0, "texel %u of image %zu is %g", texel, i, texels[texel]);
    }
}
