/* Which shaders get a second variant for sparse buffers, as the log of compiles tells. */
#include "tests/support/buffer_model.h"

#include <string.h>

static const uint32_t ordinary_word = 0x600d;

static void log_compiles(void)
{
    test_mute_log();
    test_reopen(VKX_NAMES("LACUNA_CACHE=off", "LACUNA_LOG=debug", "LACUNA_DEBUG="));
}

/* A letter for each compile since the last call: c, f and v for compute, fragment and vertex shaders, in that order. */
static void expect_compiles(const char *expected)
{
    const char *log = test_take_log(), *found = "";
    for (const char *const *name = VKX_NAMES("compute", "fragment", "vertex"); *name; name++) {
        for (const char *at = log; (at = strstr(at, test_text("compiled %s", *name))); at++)
            found = test_text("%s%c", found, **name);
    }
    cr_expect_str_eq(found, expected, "compiled \"%s\", not \"%s\"", found, expected);
}

static struct test_sparse_buffer *create_sparse(void)
{
    return test_buffer_with_holes("#.", 0, &(struct test_random){1});
}

/* Binding 0 is for the result, and binding 1 an array that the shader reads the first of. */
static struct vkx_set create_set(uint32_t count)
{
    const VkDescriptorSetLayoutBinding bindings[] = {{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL},
                                                     {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, count, VK_SHADER_STAGE_ALL},
                                                     {2, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL}};
    return test_create_set(bindings, LC_COUNT(bindings), VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT);
}

static void write_buffer(struct vkx_set set, uint32_t binding, VkBuffer buffer)
{
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  NULL,
                                  set.handle,
                                  binding,
                                  0,
                                  1,
                                  VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                  NULL,
                                  &(VkDescriptorBufferInfo){buffer, 0, VK_WHOLE_SIZE}};
    vkUpdateDescriptorSets(vk->device, 1, &write, 0, NULL);
}

static const char copy_word[] = GLSL(
    layout(binding = 0) buffer Result { uint result; };
    layout(binding = 1) readonly buffer Source { uint word; } sources[1];
    void main() { result = sources[0].word; });

struct copier {
    struct vkx_set set;
    struct vkx_buffer result, ordinary;
    struct vkx_pipeline pipeline;
};

static struct copier create_copier(uint32_t count)
{
    struct copier copier = {create_set(count), test_buffer(NULL, 4), test_buffer(&ordinary_word, 4)};
    write_buffer(copier.set, 0, copier.result.handle);
    copier.pipeline = vkx_create_compute(vk, &(struct vkx_compute_info){test_glsl("comp", copy_word), {copier.set}});
    return copier;
}

/* The source is written after the dispatch is recorded. */
static void expect_copy(const struct copier *copier, VkBuffer source, uint32_t word, const char *compiles)
{
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &copier->pipeline);
    vkCmdDispatch(commands, 1, 1, 1);
    write_buffer(copier->set, 1, source);
    vkx_finish(vk, commands);
    cr_expect_eq(*(uint32_t *)copier->result.data, word);
    expect_compiles(compiles);
}

DriverTest(variants, a_dispatch_is_compiled_again_only_when_it_uses_a_sparse_buffer)
{
    log_compiles();
    struct copier copier = create_copier(4);
    expect_copy(&copier, copier.ordinary.handle, ordinary_word, "c");
    struct test_sparse_buffer *sparse = create_sparse();
    write_buffer(copier.set, 2, sparse->buffer.handle);
    expect_copy(&copier, copier.ordinary.handle, ordinary_word, "");
    expect_copy(&copier, sparse->buffer.handle, test_read_word(sparse, 0), "c");
    expect_copy(&copier, copier.ordinary.handle, ordinary_word, "");
}

DriverTest(variants, a_long_array_may_hold_any_sparse_buffer_that_exists)
{
    log_compiles();
    struct copier copier = create_copier(1000);
    expect_copy(&copier, copier.ordinary.handle, ordinary_word, "c");
    struct test_sparse_buffer *sparse = create_sparse();
    expect_copy(&copier, sparse->buffer.handle, test_read_word(sparse, 0), "c");
    expect_copy(&copier, copier.ordinary.handle, ordinary_word, "");
}

/* One draw with each set, in one rendering. */
static void draw(const struct vkx_pipeline *pipeline, VkBuffer vertices, const struct vkx_set *sets, uint32_t count)
{
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands, &(struct vkx_rendering_info){.extent_px = {1, 1}});
    vkCmdBindPipeline(commands, pipeline->bind_point, pipeline->handle);
    vkCmdBindVertexBuffers(commands, 0, 1, &vertices, &(VkDeviceSize){0});
    for (uint32_t i = 0; i < count; i++) {
        vkCmdBindDescriptorSets(commands, pipeline->bind_point, pipeline->layout, 0, 1, &sets[i].handle, 0, NULL);
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
}

DriverTest(variants, of_a_draw_only_the_stage_that_uses_a_sparse_buffer_is_compiled_again)
{
    log_compiles();
    const struct copier first = create_copier(1), second = create_copier(1);
    const struct vkx_set sets[] = {first.set, second.set};
    const char *vertex =
        GLSL(
        layout(location = 0) in float depth;
        void main() { gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, depth, 1); });
    struct vkx_pipeline pipeline = test_draw_pipeline(&(struct test_draw_info){
        .vertex = vertex,
        .fragment = copy_word,
        .state = {.sets = {first.set}, .attributes = {{.format = VK_FORMAT_R8_UNORM}}},
    });
    VkBuffer ordinary = first.ordinary.handle;
    write_buffer(first.set, 1, ordinary);
    draw(&pipeline, ordinary, sets, 1);
    expect_compiles("fv");

    struct test_sparse_buffer *sparse = create_sparse();
    draw(&pipeline, ordinary, sets, 1);
    expect_compiles("");

    write_buffer(second.set, 1, sparse->buffer.handle);
    draw(&pipeline, ordinary, sets, 2);
    expect_compiles("f");
    cr_expect_eq(*(uint32_t *)first.result.data, ordinary_word);
    cr_expect_eq(*(uint32_t *)second.result.data, test_read_word(sparse, 0));

    draw(&pipeline, sparse->buffer.handle, sets, 1);
    expect_compiles("v");
}
