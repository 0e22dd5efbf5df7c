/* A virtual shadow map: each frame moves a page of a pool to another block of a sparse depth image, loads and stores
 * the whole image, clears and draws that block, and samples it. */
#include "tests/device/check/fixture.h"
#include "tests/support/shell.h"

#include <string.h>

enum { SIDE_PG = 4, SIDE_PX = SIDE_PG * BLOCK_PX };

enum steps { CLEARS = 1, DRAWS = 2 };

struct map {
    struct vkx_image image;
    VkDeviceMemory pool;
    struct vkx_pipeline draw;
};

static void bind_page(const struct map *map, int32_t column, VkDeviceMemory memory)
{
    const VkSparseImageMemoryBind bind = {
        {VK_IMAGE_ASPECT_DEPTH_BIT}, {column * BLOCK_PX}, {BLOCK_PX, BLOCK_PX, 1}, memory};
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {map->image.handle, 1, &bind}}, NULL);
}

static void render(const struct map *map, int32_t column, enum steps steps)
{
    const VkRect2D page = {{column * BLOCK_PX}, {BLOCK_PX, BLOCK_PX}};
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands, &(struct vkx_rendering_info){{SIDE_PX, SIDE_PX}, .depth = {map->image.view}});
    if (steps & CLEARS) {
        const VkClearAttachment clear = {VK_IMAGE_ASPECT_DEPTH_BIT, .clearValue.depthStencil = {1}};
        vkCmdClearAttachments(commands, 1, &clear, 1, &(VkClearRect){page, 0, 1});
    }
    if (steps & DRAWS) {
        vkx_bind(commands, &map->draw);
        vkCmdSetScissor(commands, 0, 1, &page);
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
}

static void shade(const struct map *map, int32_t column)
{
    const char *source = GLSL(
        layout(binding = 0) uniform sampler2D map;
        layout(binding = 1) buffer Out { float depth; };
        layout(push_constant) uniform Push { int x; };
        void main() { depth = texelFetch(map, ivec2(x, 0), 0).x; });
    test_compute(&(struct test_compute_info){
        .glsl = source,
        .bindings = {VKX_TEXTURE(map->image.view, vkx_create_sampler(vk, &(VkSamplerCreateInfo){0})),
                     VKX_STORAGE_BUFFER(test_buffer(NULL, sizeof(float)).handle)},
        .push = &(int32_t){column * BLOCK_PX},
        .push_B = sizeof(int32_t),
    });
}

static void run_frames(enum steps last_steps)
{
    const struct vkx_image_info info = {VK_FORMAT_D32_SFLOAT,
                                        {SIDE_PX, SIDE_PX},
                                        VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT,
                                        VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT};
    const struct test_draw_info draw = {.state = {.depth = info.format, .depth_stencil = VKX_DEPTH_LESS}};
    const struct map map = {vkx_create_image(vk, &info), new_memory(1), test_draw_pipeline(&draw)};
    for (int32_t column = 0; column < SIDE_PG; column++) {
        expect_findings(NULL, "the earlier frames");
        if (column)
            bind_page(&map, column - 1, VK_NULL_HANDLE);
        bind_page(&map, column, map.pool);
        render(&map, column, column + 1 < SIDE_PG ? CLEARS | DRAWS : last_steps);
        shade(&map, column);
    }
}

static void expect_stale_page(const char *reader)
{
    const char *finding = expect_findings("uninitialized-read", reader);
    cr_expect_eq(strchr(finding, '\n')[1], '\0', "%s", finding);
    expect_part(finding, "\"severity\": \"error\"");
    expect_part(finding, "at: depth, layer 0, level 0, block (3, 0, 0)");
    expect_part(finding, test_text("read by: %s", reader));
    expect_part(finding, "last written by: vkCmdDraw");
    expect_part(finding, "block (2, 0, 0)");
}

CheckTest(shadow_map, that_clears_and_draws_each_new_page_is_right)
{
    run_frames(CLEARS | DRAWS);
}

Test(shadow_map, misses_no_block_in_the_trace, .init = scratch_enter, .fini = scratch_leave)
{
    check_open(VKX_NAMES("LACUNA_TRACE=trace.json"));
    run_frames(CLEARS | DRAWS);
    check_close();
    expect_status(shell("grep -q '\"touched\"' trace.json && ! grep '\"missed\"' trace.json"), 0);
}

CheckTest(shadow_map, with_a_page_left_undrawn_is_wrong_where_it_is_sampled)
{
    run_frames(0);
    expect_stale_page("vkCmdDispatch");
}

CheckTest(shadow_map, with_a_page_left_uncleared_is_wrong_in_the_depth_test)
{
    run_frames(DRAWS);
    expect_stale_page("vkCmdDraw");
}
