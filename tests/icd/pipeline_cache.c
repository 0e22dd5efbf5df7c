/* What pipeline caches hold, and what creating a pipeline makes of them. */
#include "tests/support/harness.h"
#include "tests/support/shell.h"

#include <stdlib.h>
#include <string.h>

#define ONLY_KNOWN VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT
#define VALID VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT
#define HIT VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT

enum { SIDE_PX = 4, HEADER_B = sizeof(VkPipelineCacheHeaderVersionOne) };

/* Whether anything was compiled since the last call. */
static bool has_compiled(void)
{
    return strstr(test_take_log(), "compiled ");
}

static void open_new_device(void)
{
    test_mute_log();
    test_take_log();
    test_reopen(VKX_NAMES("LACUNA_LOG=debug", "LACUNA_CACHE=off"));
}

struct saved {
    uint8_t *data;
    size_t size_B;
};

static VkPipelineCache create_cache(struct saved saved)
{
    VkPipelineCacheCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, .initialDataSize = saved.size_B,
                                      .pInitialData = saved.data};
    VkPipelineCache cache;
    VKX_CHECK(vkCreatePipelineCache(vk->device, &info, NULL, &cache));
    VKX_OWN(vk, PIPELINE_CACHE, cache);
    return cache;
}

static VkPipelineCache empty_cache(void)
{
    return create_cache((struct saved){0});
}

static struct saved save(VkPipelineCache cache)
{
    struct saved saved;
    VKX_CHECK(vkGetPipelineCacheData(vk->device, cache, &saved.size_B, NULL));
    saved.data = test_alloc(saved.size_B);
    size_t short_B = saved.size_B - 1, written_B = saved.size_B;
    cr_assert_eq(vkGetPipelineCacheData(vk->device, cache, &short_B, saved.data), VK_INCOMPLETE);
    cr_assert_eq(vkGetPipelineCacheData(vk->device, cache, &written_B, saved.data), VK_SUCCESS);
    cr_assert(short_B < saved.size_B && written_B == saved.size_B);
    return saved;
}

/* ---- Draws ---- */

/* Each needs code for two stages, for a clear, for an image routine that a draw can foresee and for two that it
 * cannot. All have the same vertex shader. */
struct variant {
    uint32_t green; /* a constant of the fragment shader */
    VkFormat texture, target;
};

static const struct variant usual = {51, VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8_UNORM};
static const struct variant other_shader = {102, VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8_UNORM};
static const struct variant other_state = {51, VK_FORMAT_R8G8_UNORM, VK_FORMAT_R8G8B8A8_UNORM};

struct scene {
    struct variant variant;
    struct vkx_pipeline pipeline;
};

static struct scene create_scene(struct variant variant, VkPipelineCache cache)
{
    static const uint8_t white[] = {255, 255};
    struct vkx_image texture =
        vkx_create_image(vk, &(struct vkx_image_info){variant.texture, {1, 1}, VK_IMAGE_USAGE_SAMPLED_BIT});
    vkx_write_image(vk, &texture, &(struct vkx_texels){(void *)white, sizeof white});
    struct test_draw_info info = {
        GLSL(layout(binding = 0) uniform sampler2D t; void main() {
            gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0, textureLod(t, vec2(0), 0).r);
        }),
        GLSL(layout(constant_id = 0) const uint GREEN = 0; layout(binding = 0) uniform sampler2D t;
             layout(location = 0) out vec4 color;
             void main() { color = vec4(texture(t, vec2(0)).r, texelFetch(t, ivec2(0), 0).r * GREEN / 255, 0, 0); }),
        {VKX_TEXTURE(texture.view, vkx_create_sampler(vk, &(VkSamplerCreateInfo){0}))},
        {.fragment = {.constants = &variant.green, .constant_count = 1}, .colors = {variant.target}, .cache = cache},
    };
    return (struct scene){variant, test_draw_pipeline(&info)};
}

static void draw(struct scene scene)
{
    struct vkx_image target = vkx_create_image(
        vk, &(struct vkx_image_info){scene.variant.target, {SIDE_PX, SIDE_PX}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands, &(struct vkx_rendering_info){
                                      {SIDE_PX, SIDE_PX},
                                      .colors = {{target.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.color = {{0.5F}}}}},
                                  });
    vkx_bind(commands, &scene.pipeline);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
    uint8_t texels[4 * SIDE_PX * SIDE_PX];
    vkx_read_image(vk, &target, &(struct vkx_texels){texels, sizeof texels});
    cr_assert(texels[0] == 255 && texels[1] == scene.variant.green, "it drew (%u, %u)", texels[0], texels[1]);
}

/* The data of a cache on a device that does nothing else. */
static struct saved saved_alone(struct variant variant)
{
    open_new_device();
    VkPipelineCache cache = empty_cache();
    draw(create_scene(variant, cache));
    cr_assert(has_compiled());
    return save(cache);
}

static bool compiles_from(struct saved saved, struct variant variant)
{
    open_new_device();
    draw(create_scene(variant, create_cache(saved)));
    return has_compiled();
}

DriverTest(pipeline_cache, its_data_spares_a_later_device_the_compile_unless_damaged)
{
    struct saved saved = saved_alone(usual);
    cr_assert_not(compiles_from(saved, usual));
    cr_assert(compiles_from((struct saved){saved.data, saved.size_B - 1}, usual));
    saved.data[saved.size_B - 1] ^= 1;
    cr_assert(compiles_from(saved, usual));
}

DriverTest(pipeline_cache, a_known_shader_can_be_compiled_for_new_state)
{
    cr_assert(compiles_from(saved_alone(usual), other_state));
}

DriverTest(pipeline_cache, it_holds_the_same_whatever_else_the_device_does)
{
    struct saved alone = saved_alone(usual);
    open_new_device();
    VkPipelineCache cache = empty_cache(), unused = empty_cache();
    draw(create_scene(other_state, empty_cache()));
    draw(create_scene(usual, VK_NULL_HANDLE));
    cr_assert(has_compiled());
    draw(create_scene(usual, cache));
    cr_assert_not(has_compiled());
    draw(create_scene(other_shader, empty_cache()));
    draw(create_scene(other_state, VK_NULL_HANDLE));

    cr_assert_eq(save(unused).size_B, HEADER_B);
    struct saved saved = save(cache);
    cr_assert_eq(saved.size_B, alone.size_B);
    cr_assert_not(compiles_from(saved, usual));
}

DriverTest(pipeline_cache, it_serves_its_pipelines_after_it_is_destroyed)
{
    struct saved saved = saved_alone(usual);
    open_new_device();
    VkPipelineCache cache = create_cache(saved);
    struct scene scene = create_scene(usual, cache);
    vkx_destroy(vk, cache);
    draw(scene);
    cr_assert_not(has_compiled());
}

DriverTest(pipeline_cache, a_merge_brings_the_code_that_its_pipelines_have_and_will_have)
{
    open_new_device();
    VkPipelineCache merged = empty_cache(), sources[] = {empty_cache(), empty_cache()};
    draw(create_scene(other_shader, sources[0]));
    struct scene later = create_scene(usual, sources[1]);
    for (int repeat = 0; repeat < 2; repeat++)
        VKX_CHECK(vkMergePipelineCaches(vk->device, merged, LC_COUNT(sources), sources));
    vkx_destroy(vk, sources[1]);
    draw(later);
    struct saved saved = save(merged);
    draw(create_scene(other_state, sources[0]));
    cr_assert_eq(save(merged).size_B, saved.size_B);
    cr_assert_not(compiles_from(saved, usual));
    cr_assert_not(compiles_from(saved, other_shader));
}

DriverTest(pipeline_cache, a_size_that_was_measured_is_enough_until_the_program_adds_a_pipeline)
{
    VkPipelineCache cache = empty_cache();
    struct scene scene = create_scene(usual, cache);
    struct saved saved = save(cache);
    draw(scene);
    cr_assert_eq(vkGetPipelineCacheData(vk->device, cache, &saved.size_B, saved.data), VK_SUCCESS);
    create_scene(other_shader, cache);
    cr_assert_eq(vkGetPipelineCacheData(vk->device, cache, &saved.size_B, saved.data), VK_INCOMPLETE);
}

DriverTest(pipeline_cache, code_lasts_as_long_as_any_pipeline_has_its_shader)
{
    open_new_device();
    struct scene first = create_scene(usual, VK_NULL_HANDLE), second = create_scene(usual, VK_NULL_HANDLE);
    draw(first);
    cr_assert(has_compiled());
    vkx_destroy(vk, first.pipeline.handle);
    draw(second);
    cr_assert_not(has_compiled());
    vkx_destroy(vk, second.pipeline.handle);
    draw(create_scene(usual, VK_NULL_HANDLE));
    const char *log = test_take_log();
    cr_assert(strstr(log, "compiled vertex") && strstr(log, "compiled fragment"), "%s", log);
}

/* ---- Creating ---- */

struct wish {
    uint32_t shader; /* the size of its workgroups */
    VkPipelineCreateFlags flags;
    /* The results. */
    VkPipeline pipeline;
    VkPipelineCreationFeedback whole, stage;
};

static VkResult create_batch(VkPipelineCache cache, const VkAllocationCallbacks *allocator, uint32_t count,
                             struct wish *wishes)
{
    struct vkx_shader code = test_glsl("comp", GLSL(layout(local_size_x_id = 0) in; void main(){}));
    VkShaderModuleCreateInfo module_info = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0, code.size_B,
                                            code.code};
    VkPipelineLayoutCreateInfo layout_info = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO};
    VkShaderModule module;
    VkPipelineLayout layout;
    VKX_CHECK(vkCreateShaderModule(vk->device, &module_info, NULL, &module));
    VKX_CHECK(vkCreatePipelineLayout(vk->device, &layout_info, NULL, &layout));

    static const VkSpecializationMapEntry entry = {.size = sizeof(uint32_t)};
    VkSpecializationInfo constants[count];
    VkPipelineCreationFeedbackCreateInfo feedback[count];
    VkComputePipelineCreateInfo infos[count];
    VkPipeline pipelines[count];
    for (uint32_t i = 0; i < count; i++) {
        struct wish *wish = &wishes[i];
        wish->whole.flags = wish->stage.flags = UINT32_MAX;
        constants[i] = (VkSpecializationInfo){1, &entry, sizeof(uint32_t), &wish->shader};
        feedback[i] = (VkPipelineCreationFeedbackCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                             NULL, &wish->whole, 1, &wish->stage};
        VkPipelineShaderStageCreateInfo stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                                 .stage = VK_SHADER_STAGE_COMPUTE_BIT, module, "main", &constants[i]};
        infos[i] = (VkComputePipelineCreateInfo){VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, &feedback[i],
                                                 wish->flags, stage, layout};
    }
    VkResult result = vkCreateComputePipelines(vk->device, cache, count, infos, allocator, pipelines);
    for (uint32_t i = 0; i < count; i++) {
        wishes[i].pipeline = pipelines[i];
        cr_assert_eq(wishes[i].whole.flags, wishes[i].stage.flags);
        cr_assert_eq(!pipelines[i], !wishes[i].whole.flags);
    }
    vkDestroyShaderModule(vk->device, module, NULL);
    vkDestroyPipelineLayout(vk->device, layout, NULL);
    return result;
}

/* The feedback on a pipeline, which is destroyed at once; 0 if it would have had to be compiled. */
static VkPipelineCreationFeedbackFlags try_create(uint32_t shader, VkPipelineCache cache, VkPipelineCreateFlags flags)
{
    struct wish wish = {shader, flags};
    VkResult result = create_batch(cache, NULL, 1, &wish);
    cr_assert_eq(result, wish.pipeline ? VK_SUCCESS : VK_PIPELINE_COMPILE_REQUIRED);
    vkDestroyPipeline(vk->device, wish.pipeline, NULL);
    return wish.whole.flags;
}

DriverTest(pipeline_creation, it_hits_only_what_the_given_cache_holds)
{
    open_new_device();
    VkPipelineCache cache = empty_cache();
    cr_assert_eq(try_create(1, cache, ONLY_KNOWN), 0);
    cr_assert_eq(save(cache).size_B, HEADER_B);
    cr_assert_eq(try_create(1, cache, 0), VALID);
    cr_assert_eq(try_create(1, cache, 0), VALID | HIT);
    cr_assert_eq(try_create(1, cache, ONLY_KNOWN), VALID | HIT);
    cr_assert_eq(try_create(2, cache, ONLY_KNOWN), 0);
    cr_assert_eq(try_create(1, empty_cache(), ONLY_KNOWN), 0);
    cr_assert_eq(try_create(1, VK_NULL_HANDLE, ONLY_KNOWN), 0);

    struct saved saved = save(cache);
    open_new_device();
    cr_assert_eq(try_create(1, create_cache(saved), ONLY_KNOWN), VALID | HIT);
    cr_assert_not(has_compiled());
}

DriverTest(pipeline_creation, the_disk_cache_spares_a_compile_but_is_no_hit)
{
    scratch_enter();
    for (uint32_t run = 0; run < 2; run++) {
        test_reopen(VKX_NAMES("LACUNA_CACHE=cache"));
        cr_expect_eq(try_create(1, empty_cache(), ONLY_KNOWN), run ? VALID : 0);
        cr_expect_eq(try_create(1, VK_NULL_HANDLE, 0), VALID);
    }
    scratch_leave();
}

DriverTest(pipeline_creation, a_batch_goes_on_after_a_failure_unless_that_asks_otherwise)
{
    open_new_device();
    const VkPipelineCreateFlags stops = ONLY_KNOWN | VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT;
    struct wish wishes[] = {{1, ONLY_KNOWN}, {1}, {1, stops}, {2, stops}, {1}};
    cr_assert_eq(create_batch(VK_NULL_HANDLE, NULL, LC_COUNT(wishes), wishes), VK_PIPELINE_COMPILE_REQUIRED);
    for (size_t i = 0; i < LC_COUNT(wishes); i++) {
        cr_assert_eq(wishes[i].whole.flags, i == 1 || i == 2 ? VALID : 0, "pipeline %zu", i);
        vkDestroyPipeline(vk->device, wishes[i].pipeline, NULL);
    }
    cr_assert_not(has_compiled());
}

static void *allocate(void *block_count, size_t size_B, size_t alignment_B, VkSystemAllocationScope scope)
{
    ++*(int *)block_count;
    return aligned_alloc(alignment_B, lc_round_up(size_B, alignment_B));
}

static void *reallocate(void *block_count, void *old, size_t size_B, size_t alignment_B, VkSystemAllocationScope scope)
{
    return NULL;
}

static void release(void *block_count, void *block)
{
    *(int *)block_count -= block != NULL;
    free(block);
}

DriverTest(pipeline_creation, a_shader_that_outlives_a_pipeline_keeps_none_of_its_memory)
{
    open_new_device();
    int block_count = 0;
    const VkAllocationCallbacks callbacks = {&block_count, allocate, reallocate, release};
    struct wish first = {1}, second = {1, ONLY_KNOWN};
    VKX_CHECK(create_batch(VK_NULL_HANDLE, &callbacks, 1, &first));
    VKX_CHECK(create_batch(VK_NULL_HANDLE, NULL, 1, &second));
    cr_assert_gt(block_count, 0);
    vkDestroyPipeline(vk->device, first.pipeline, &callbacks);
    cr_assert_eq(block_count, 0);
    cr_assert_eq(try_create(1, VK_NULL_HANDLE, ONLY_KNOWN), VALID);
    vkDestroyPipeline(vk->device, second.pipeline, NULL);
    cr_assert_eq(try_create(1, VK_NULL_HANDLE, ONLY_KNOWN), 0);
    cr_assert_not(has_compiled());
}
