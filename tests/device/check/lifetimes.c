/* Objects that go while a batch needs them: each is a finding, and the batch runs all the same. */
#include "tests/device/check/fixture.h"

#include <string.h>

enum { WHITE = 0xffffffff, WORD_COUNT = 3 };

enum part {
    UNIFORMS,
    SOURCE,
    TEXTURE,
    TEXTURE_VIEW,
    SAMPLER,
    PIPELINE,
    SET,
    TARGET_VIEW,
    RENDER_PASS,
    FRAMEBUFFER,
    QUERY_POOL,
    EVENT,
    AWAITED,
    SIGNALED,
    FENCE,
    PRIMARY,
    SECONDARY,
    COMMAND_POOL,
    PART_COUNT,
    UNUSED = PART_COUNT, /* it is in the set, but the shader does not use it */
};

static const char *const nouns[PART_COUNT] = {
    "buffer",         "buffer",     "image",       "image view",     "sampler",        "pipeline",
    "descriptor set", "image view", "render pass", "framebuffer",    "query pool",     "event",
    "semaphore",      "semaphore",  "fence",       "command buffer", "command buffer", "command buffer",
};

/* One submission that needs an object of each kind. */
struct scene {
    void *parts[PART_COUNT + 1];
    VkDescriptorPool descriptor_pool;
    struct vkx_buffer out;
    struct vkx_pipeline pipeline;
};

static void make_pipeline(struct scene *scene)
{
    struct vkx_image texture =
        vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R8G8B8A8_UNORM, {1, 1}, VK_IMAGE_USAGE_SAMPLED_BIT});
    vkx_write_image(vk, &texture, &(struct vkx_texels){&(uint32_t){WHITE}, sizeof(uint32_t)});
    scene->parts[TEXTURE] = texture.handle;
    scene->parts[TEXTURE_VIEW] = texture.view;
    scene->parts[SAMPLER] = vkx_create_sampler(vk, &(VkSamplerCreateInfo){0});
    scene->parts[UNIFORMS] = test_buffer(&(uint32_t){7}, sizeof(uint32_t)).handle;
    scene->parts[UNUSED] = test_buffer(NULL, sizeof(uint32_t)).handle;
    const struct vkx_set set = vkx_create_set(
        vk, &(struct vkx_set_info){{VKX_UNIFORM_BUFFER(scene->parts[UNIFORMS]),
                                    VKX_TEXTURE(texture.view, scene->parts[SAMPLER]),
                                    VKX_STORAGE_BUFFER(scene->out.handle), VKX_UNIFORM_BUFFER(scene->parts[UNUSED])}});
    const char *source = GLSL(
        layout(binding = 0) uniform In { uint word; };
        layout(binding = 1) uniform sampler2D image;
        layout(binding = 2) buffer Out { uint words[]; };
        void main() { words[0] = word; words[1] = packUnorm4x8(textureLod(image, vec2(0), 0)); });
    static struct vkx_shader shader;
    if (!shader.code)
        shader = test_glsl("comp", source);
    scene->pipeline = vkx_create_compute(vk, &(struct vkx_compute_info){shader, {set}});
    scene->parts[PIPELINE] = scene->pipeline.handle;

    const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 2},
                                          {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1},
                                          {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1}};
    const VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = 1,
                                             LC_COUNT(sizes), sizes};
    VKX_CHECK(vkCreateDescriptorPool(vk->device, &pool, NULL, &scene->descriptor_pool));
    VKX_OWN(vk, DESCRIPTOR_POOL, scene->descriptor_pool);
    const VkDescriptorSetAllocateInfo one = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL,
                                             scene->descriptor_pool, 1, &set.layout};
    VKX_CHECK(vkAllocateDescriptorSets(vk->device, &one, scene->pipeline.sets));
    for (uint32_t i = 0; i < 4; i++) {
        const VkCopyDescriptorSet copy = {
            VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, set.handle, i, 0, scene->pipeline.sets[0], i, 0, 1};
        vkUpdateDescriptorSets(vk->device, 0, NULL, 1, &copy);
    }
}

static void record_pass(struct scene *scene, VkCommandBuffer commands)
{
    struct vkx_image target = vkx_create_image(
        vk, &(struct vkx_image_info){VK_FORMAT_R8G8B8A8_UNORM, {4, 4}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    const VkAttachmentDescription attachment = {0, target.format, VK_SAMPLE_COUNT_1_BIT, VK_ATTACHMENT_LOAD_OP_CLEAR,
                                                .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
    const VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                          &(VkAttachmentReference){0, VK_IMAGE_LAYOUT_GENERAL}};
    const VkRenderPassCreateInfo pass_info = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, NULL, 0, 1, &attachment, 1, &subpass};
    const VkClearValue black = {.color = {.uint32 = {0}}};
    VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, .renderArea = {{0, 0}, {4, 4}},
                                   .clearValueCount = 1, .pClearValues = &black};
    VKX_CHECK(vkCreateRenderPass(vk->device, &pass_info, NULL, &begin.renderPass));
    const VkFramebufferCreateInfo info = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, NULL, 0, begin.renderPass, 1, &target.view, 4, 4, 1};
    VKX_CHECK(vkCreateFramebuffer(vk->device, &info, NULL, &begin.framebuffer));
    VKX_OWN(vk, RENDER_PASS, scene->parts[RENDER_PASS] = begin.renderPass);
    VKX_OWN(vk, FRAMEBUFFER, scene->parts[FRAMEBUFFER] = begin.framebuffer);
    scene->parts[TARGET_VIEW] = target.view;
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
}

static void record_secondary(struct scene *scene)
{
    VkCommandPool pool;
    VkCommandBuffer commands;
    VKX_CHECK(vkCreateCommandPool(vk->device, &(VkCommandPoolCreateInfo){VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO},
                                  NULL, &pool));
    VKX_OWN(vk, COMMAND_POOL, scene->parts[COMMAND_POOL] = pool);
    const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, pool,
                                              VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1};
    VKX_CHECK(vkAllocateCommandBuffers(vk->device, &info, &commands));
    const VkCommandBufferInheritanceInfo inherited = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    VKX_CHECK(vkBeginCommandBuffer(commands, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                                                         .pInheritanceInfo = &inherited}));
    scene->parts[SOURCE] = test_buffer(&(uint32_t){9}, sizeof(uint32_t)).handle;
    vkCmdCopyBuffer(commands, scene->parts[SOURCE], scene->out.handle, 1, &(VkBufferCopy){0, 8, 4});
    VKX_CHECK(vkEndCommandBuffer(commands));
    scene->parts[SECONDARY] = commands;
}

static struct scene new_scene(void)
{
    struct scene scene = {
        .parts = {[QUERY_POOL] = test_query_pool(VK_QUERY_TYPE_TIMESTAMP, 1, 0),
                  [EVENT] = new_event(),
                  [AWAITED] = vkx_create_timeline(vk, 1),
                  [SIGNALED] = vkx_create_semaphore(vk),
                  [FENCE] = vkx_create_fence(vk)},
        .out = test_buffer(NULL, WORD_COUNT * sizeof(uint32_t)),
    };
    make_pipeline(&scene);
    record_secondary(&scene);
    VkCommandBuffer commands = scene.parts[PRIMARY] = vkx_begin_on(vk, vk->queue);
    record_pass(&scene, commands);
    vkx_bind(commands, &scene.pipeline);
    vkCmdDispatch(commands, 1, 1, 1);
    vkCmdExecuteCommands(commands, 1, &(VkCommandBuffer){scene.parts[SECONDARY]});
    vkCmdSetEvent(commands, scene.parts[EVENT], VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, scene.parts[QUERY_POOL], 0);
    VKX_CHECK(vkEndCommandBuffer(commands));
    return scene;
}

/* The batch cannot run before the gate is opened. */
static VkSemaphore submit_behind_gate(const struct scene *scene)
{
    VkSemaphore gate = vkx_create_timeline(vk, 0);
    vkx_submit(vk, scene->parts[PRIMARY],
               &(struct vkx_sync){.wait = {{gate, 1}, {scene->parts[AWAITED], 1}},
                                  .signal = {{scene->parts[SIGNALED]}},
                                  .fence = scene->parts[FENCE]});
    return gate;
}

static void open_gate(VkSemaphore gate)
{
    VKX_CHECK(vkSignalSemaphore(vk->device,
                                &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, gate, 1}));
}

static void destroy(const struct scene *scene, enum part part)
{
    if (part == SET)
        VKX_CHECK(vkResetDescriptorPool(vk->device, scene->descriptor_pool, 0));
    else if (part == PRIMARY)
        vkFreeCommandBuffers(vk->device, vk->queue->pool, 1, &(VkCommandBuffer){scene->parts[part]});
    else if (part == SECONDARY)
        VKX_CHECK(
            vkResetCommandPool(vk->device, scene->parts[COMMAND_POOL], VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT));
    else
        vkx_destroy(vk, scene->parts[part]);
}

static void expect_results(const struct scene *scene, const char *what)
{
    test_check_words(scene->out.data, (uint32_t[]){7, WHITE, 9}, WORD_COUNT, what);
}

static void destroy_each_too_early(void)
{
    for (enum part part = 0; part < PART_COUNT; part++) {
        const struct scene scene = new_scene();
        VkSemaphore gate = submit_behind_gate(&scene);
        destroy(&scene, part);
        const char *finding = expect_findings("destroyed-in-use", nouns[part]);
        expect_part(finding, test_text("\"type\": \"%s\"", nouns[part]));
        expect_part(finding, "needed by: submission");
        open_gate(gate);
        wait_idle();
        expect_results(&scene, nouns[part]);
        expect_findings(NULL, nouns[part]);
    }
}

CheckTest(destroyed_in_use, is_found_for_each_kind_of_object_and_the_batch_still_runs)
{
    destroy_each_too_early();
}

CheckTest(destroyed_in_use, is_found_under_a_seed, "LACUNA_SEED=1")
{
    destroy_each_too_early();
}

CheckTest(destroyed_in_use, is_found_though_the_batch_happens_to_have_ended)
{
    const struct scene scene = new_scene();
    open_gate(submit_behind_gate(&scene));
    while (!((_Atomic uint32_t *)scene.out.data)[WORD_COUNT - 1])
        ;
    destroy(&scene, PIPELINE);
    expect_findings("destroyed-in-use", "a pipeline");
}

Test(destroyed_in_use, names_a_shader_object_and_lets_it_run)
{
    check_open_with(VKX_NAMES("LACUNA_CHECK=on"), VKX_NAMES("VK_EXT_shader_object"));
    const VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
    const char *source = GLSL(layout(binding = 0) buffer Out { uint word; }; void main() { word = 5; });
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t));
    struct vkx_shader_info info = {stage,
                                   0,
                                   test_glsl("comp", source),
                                   {vkx_create_set(vk, &(struct vkx_set_info){{VKX_STORAGE_BUFFER(out.handle)}})}};
    VkShaderEXT shader = vkx_create_shader(vk, &info);
    name_object(VK_OBJECT_TYPE_SHADER_EXT, shader, "five");
    struct vkx_pipeline layout = vkx_create_layout(vk, VK_PIPELINE_BIND_POINT_COMPUTE, info.sets);
    VkCommandBuffer commands = vkx_begin(vk);
    TEST_FUNCTION(vkCmdBindShadersEXT)(commands, 1, &stage, &shader);
    vkCmdBindDescriptorSets(commands, layout.bind_point, layout.layout, 0, 1, layout.sets, 0, NULL);
    vkCmdDispatch(commands, 1, 1, 1);
    VKX_CHECK(vkEndCommandBuffer(commands));
    VkSemaphore gate = vkx_create_timeline(vk, 0);
    vkx_submit(vk, commands, &(struct vkx_sync){.wait = {{gate, 1}}});
    vkx_destroy(vk, shader);
    open_gate(gate);
    VKX_CHECK(vkQueueWaitIdle(vk->queue->handle));
    expect_part(expect_findings("destroyed-in-use", "a shader"), "shader \\\"five\\\"");
    cr_assert_eq(*(const uint32_t *)out.data, 5);
    check_close();
}

CheckTest(destroyed_in_use, is_not_found_after_a_wait_while_other_work_is_pending)
{
    const struct scene other = new_scene(), scene = new_scene();
    open_gate(submit_behind_gate(&scene));
    VkSemaphore gate = submit_behind_gate(&other);
    VKX_CHECK(vkWaitForFences(vk->device, 1, &(VkFence){scene.parts[FENCE]}, VK_TRUE, UINT64_MAX));
    for (enum part part = 0; part < PART_COUNT; part++)
        destroy(&scene, part);
    destroy(&other, UNUSED);
    open_gate(gate);
    wait_idle();
    expect_results(&other, "the other batch");
}

/* The specification names this as a way to learn that the pool may be destroyed. */
CheckTest(destroyed_in_use, is_not_found_for_a_query_pool_whose_results_have_come)
{
    const struct scene scene = new_scene();
    open_gate(submit_behind_gate(&scene));
    test_query_result(scene.parts[QUERY_POOL], 0);
    destroy(&scene, QUERY_POOL);
}

CheckTest(destroyed_in_use, before_the_submission_makes_its_commands_be_skipped)
{
    const enum part parts[] = {SOURCE, TEXTURE, SECONDARY};
    for (size_t i = 0; i < LC_COUNT(parts); i++) {
        const struct scene scene = new_scene();
        destroy(&scene, parts[i]);
        open_gate(submit_behind_gate(&scene));
        wait_idle();
        expect_part(expect_findings("destroyed-in-use", nouns[parts[i]]), "skipped");
        test_check_words(scene.out.data, (uint32_t[WORD_COUNT]){0}, WORD_COUNT, "a skipped batch");
    }
}

CheckTest(destroyed_in_use, is_found_for_a_pending_unbind)
{
    struct vkx_image image = new_image(VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT);
    VkSemaphore gate = vkx_create_timeline(vk, 0);
    bind_block(&image, 0, new_memory(1), NULL);
    bind_block(&image, 0, VK_NULL_HANDLE, &(struct vkx_sync){.wait = {{gate, 1}}});
    vkx_destroy(vk, image.handle);
    expect_part(expect_findings("destroyed-in-use", "an unbind"), "needed by: bind batch");
    open_gate(gate);
}

CheckTest(destroyed_in_use, is_found_through_a_device_address)
{
    for (int is_gated = 0; is_gated < 2; is_gated++) {
        const VkBufferUsageFlags usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
        VkBuffer buffer = vkx_create_buffer(vk, &(struct vkx_buffer_info){4, usage}).handle;
        const VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer};
        const VkDeviceAddress address = vkGetBufferDeviceAddress(vk->device, &info);
        const char *source = GLSL(
            layout(buffer_reference) buffer Word { uint word; };
            layout(push_constant) uniform Push { Word to; };
            void main() { to.word = 1; });
        struct vkx_pipeline pipeline = test_compute_pipeline(&(struct test_compute_info){source});
        VkCommandBuffer commands = vkx_begin_on(vk, vk->queue);
        vkx_bind(commands, &pipeline);
        vkx_push(commands, &pipeline, &address, sizeof address);
        vkCmdDispatch(commands, 1, 1, 1);
        VKX_CHECK(vkEndCommandBuffer(commands));
        VkSemaphore gate = vkx_create_timeline(vk, 0);
        vkx_submit(vk, commands, &(struct vkx_sync){.wait = {{gate, is_gated}}});
        vkx_destroy(vk, buffer);
        open_gate(gate);
        wait_idle();
        expect_part(expect_findings("destroyed-in-use", "an address"), "needed by: vkCmdDispatch");
    }
}

CheckTest(freed_memory, is_found_under_an_ordinary_resource)
{
    const struct vkx_image image = vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R8G8B8A8_UNORM, {256, 256}});
    VkSemaphore gate = vkx_create_timeline(vk, 0);
    vkx_submit(vk, record_use(WRITE_BY_COPY, &image, 0), &(struct vkx_sync){.wait = {{gate, 1}}});
    vkx_destroy(vk, image.memory);
    expect_findings("freed-memory", "an ordinary image");
    open_gate(gate);
}
