/* Shader objects: their binding, their state and their binaries. */
#include "tests/support/harness.h"

#include <string.h>

#define ObjectTest(name, ...) \
    DriverTest(shader_objects, name, .extensions = VKX_NAMES("VK_EXT_shader_object", ##__VA_ARGS__), .is_recent = true)
#define STAGE(NAME) VK_SHADER_STAGE_##NAME##_BIT

enum { VERTEX, CONTROL, EVALUATION, GEOMETRY, FRAGMENT, STAGE_COUNT };
enum { WIDTH_PX = 256 };

static const VkFormat format = VK_FORMAT_R32G32_SFLOAT;

/* Each stage that runs appends its constant to a number, as a decimal digit. The triangle covers the viewport. */
static const struct {
    const char *suffix, *source;
    VkShaderStageFlags next;
} stages[STAGE_COUNT] = {
    {"vert",
     GLSL(layout(location = 0) out float to;
          void main() { to = digit; gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0, 1); }),
     STAGE(TESSELLATION_CONTROL) | STAGE(GEOMETRY) | STAGE(FRAGMENT)},
    {"tesc",
     GLSL(layout(vertices = 3) out; layout(location = 0) in float from[]; layout(location = 0) out float to[];
          void main() {
              to[gl_InvocationID] = from[0] * 10 + digit;
              gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
              gl_TessLevelOuter = float[](1, 1, 1, 1);
              gl_TessLevelInner = float[](1, 1);
          }),
     STAGE(TESSELLATION_EVALUATION)},
    {"tese",
     GLSL(layout(triangles) in; layout(location = 0) in float from[]; layout(location = 0) out float to;
          void main() {
              to = from[0] * 10 + digit;
              gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
          }),
     STAGE(GEOMETRY) | STAGE(FRAGMENT)},
    {"geom",
     GLSL(layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
          layout(location = 0) in float from[]; layout(location = 0) out float to;
          void main() {
              for (int i = 0; i < 3; i++) { to = from[0] * 10 + digit; gl_Position = gl_in[i].gl_Position; EmitVertex(); }
          }),
     STAGE(FRAGMENT)},
    {"frag", GLSL(layout(location = 0) flat in float from; layout(location = 0) out vec2 color;
                  void main() { color = vec2(from * 10 + digit); })},
};

static struct vkx_shader compile(uint32_t stage)
{
    return test_glsl(stages[stage].suffix,
                     test_text("layout(constant_id = 0) const int digit = 9; %s", stages[stage].source));
}

static VkShaderEXT create(uint32_t stage, struct vkx_shader shader, uint32_t digit)
{
    shader.constants = &digit;
    shader.constant_count = 1;
    return vkx_create_shader(vk, &(struct vkx_shader_info){STAGE(VERTEX) << stage, stages[stage].next, shader});
}

static void bind(VkCommandBuffer commands, uint32_t stage, VkShaderEXT shader)
{
    TEST_FUNCTION(vkCmdBindShadersEXT)(commands, 1, &(VkShaderStageFlagBits){STAGE(VERTEX) << stage}, &shader);
}

/* A row of pixels that are cleared to 1, with one draw for each. */
struct row {
    struct vkx_image image;
    VkCommandBuffer commands;
};

static void unbind_and_reset(VkCommandBuffer commands)
{
    static const VkShaderStageFlagBits all[] = {STAGE(VERTEX), STAGE(TESSELLATION_CONTROL),
                                                STAGE(TESSELLATION_EVALUATION), STAGE(GEOMETRY), STAGE(FRAGMENT)};
    const struct vkx_graphics_info state = {
        TEST_TOPOLOGY(TRIANGLE_LIST),
        .colors = {format},
        .blend = {{.srcColorBlendFactor = VK_BLEND_FACTOR_ONE, .dstColorBlendFactor = VK_BLEND_FACTOR_ONE}},
        .patch_size = 3,
    };
    TEST_FUNCTION(vkCmdBindShadersEXT)(commands, LC_COUNT(all), all, NULL);
    vkx_set_state(vk, commands, &state, (VkExtent2D){WIDTH_PX, 1});
}

static struct row begin_row(void)
{
    struct row row = {
        vkx_create_image(vk, &(struct vkx_image_info){format, {WIDTH_PX, 1}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT}),
        vkx_begin(vk),
    };
    struct vkx_attachment color = {row.image.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.color = {{1, 1}}}};
    vkx_begin_rendering(row.commands, &(struct vkx_rendering_info){{WIDTH_PX, 1}, .colors = {color}});
    unbind_and_reset(row.commands);
    return row;
}

static void draw_pixel(VkCommandBuffer commands, int32_t x)
{
    vkCmdSetScissorWithCount(commands, 1, &(VkRect2D){{x}, {1, 1}});
    vkCmdDraw(commands, 3, 1, 0, 0);
}

static void check_row(const struct row *row, float (*expected)[2], uint32_t count)
{
    vkCmdEndRendering(row->commands);
    vkx_finish(vk, row->commands);
    float pixels[WIDTH_PX][2];
    vkx_read_image(vk, &row->image, &(struct vkx_texels){pixels, sizeof pixels});
    for (uint32_t x = 0; x < count; x++)
        TEST_CHECK(pixels[x][0] == expected[x][0] && pixels[x][1] == expected[x][1], "pixel %u is %g %g, not %g %g", x,
                   pixels[x][0], pixels[x][1], expected[x][0], expected[x][1]);
}

/* What the commands have said. A digit of 0 is no shader. */
struct model {
    uint32_t digits[STAGE_COUNT];
    VkBool32 adds;
    VkColorComponentFlags channels;
};

static void change_something(VkCommandBuffer commands, struct model *model, VkShaderEXT shaders[STAGE_COUNT][3],
                             struct test_random *random)
{
    uint32_t choice = test_random_below(random, STAGE_COUNT + 2), value = test_random_below(random, 3);
    if (choice == CONTROL || choice == EVALUATION) {
        bind(commands, CONTROL, shaders[CONTROL][model->digits[CONTROL] = value % 2]);
        bind(commands, EVALUATION, shaders[EVALUATION][model->digits[EVALUATION] = value % 2 * 2]);
        vkCmdSetPrimitiveTopology(commands,
                                  value % 2 ? VK_PRIMITIVE_TOPOLOGY_PATCH_LIST : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
    } else if (choice < STAGE_COUNT) {
        model->digits[choice] = choice == GEOMETRY ? value : 1 + value % 2;
        bind(commands, choice, shaders[choice][model->digits[choice]]);
    } else if (choice == STAGE_COUNT) {
        model->adds = value % 2;
        TEST_FUNCTION(vkCmdSetColorBlendEnableEXT)(commands, 0, 1, &model->adds);
    } else {
        model->channels = 1 + value;
        TEST_FUNCTION(vkCmdSetColorWriteMaskEXT)(commands, 0, 1, &model->channels);
    }
}

static void predict(const struct model *model, float pixel[2])
{
    uint32_t number = 0;
    for (uint32_t stage = 0; stage < STAGE_COUNT; stage++)
        number = model->digits[stage] ? 10 * number + model->digits[stage] : number;
    for (uint32_t channel = 0; channel < 2; channel++)
        pixel[channel] = model->channels >> channel & 1 ? (float)(number + model->adds) : 1;
}

ObjectTest(each_draw_has_the_shaders_and_the_state_of_its_time)
{
    VkShaderEXT shaders[STAGE_COUNT][3] = {0};
    for (uint32_t stage = 0; stage < STAGE_COUNT; stage++) {
        struct vkx_shader code = compile(stage);
        for (uint32_t digit = 1; digit < 3; digit++)
            shaders[stage][digit] = create(stage, code, digit);
    }
    struct vkx_pipeline pipeline =
        vkx_create_graphics(vk, &(struct vkx_graphics_info){compile(VERTEX), compile(FRAGMENT), .colors = {format},
                                                            .blend = {{.colorWriteMask = VK_COLOR_COMPONENT_G_BIT}}});
    struct row row = begin_row();
    struct test_random random = {1};
    struct model model = {0};
    float expected[WIDTH_PX][2];
    for (int32_t x = 0; x < WIDTH_PX; x++) {
        if (x % 40 == 39) {
            vkx_bind(row.commands, &pipeline);
            vkCmdSetViewport(row.commands, 0, 1, &(VkViewport){0, 0, WIDTH_PX, 1, 0, 1});
            vkCmdSetScissor(row.commands, 0, 1, &(VkRect2D){{x}, {1, 1}});
            vkCmdDraw(row.commands, 3, 1, 0, 0);
            predict(&(struct model){{[VERTEX] = 9, [FRAGMENT] = 9}, .channels = VK_COLOR_COMPONENT_G_BIT}, expected[x]);
            continue;
        }
        if (x % 40 == 0) {
            model = (struct model){{[VERTEX] = 1, [FRAGMENT] = 2}, .channels = 3};
            unbind_and_reset(row.commands);
            bind(row.commands, VERTEX, shaders[VERTEX][1]);
            bind(row.commands, FRAGMENT, shaders[FRAGMENT][2]);
        }
        change_something(row.commands, &model, shaders, &random);
        draw_pixel(row.commands, x);
        predict(&model, expected[x]);
    }
    check_row(&row, expected, WIDTH_PX);
}

ObjectTest(the_stream_counts_only_with_a_geometry_shader, "VK_EXT_transform_feedback")
{
    VkShaderEXT geometry = create(GEOMETRY, compile(GEOMETRY), 2);
    struct row row = begin_row();
    bind(row.commands, VERTEX, create(VERTEX, compile(VERTEX), 1));
    bind(row.commands, FRAGMENT, create(FRAGMENT, compile(FRAGMENT), 3));
    TEST_FUNCTION(vkCmdSetRasterizationStreamEXT)(row.commands, 1);
    for (int32_t x = 0; x < 3; x++) {
        bind(row.commands, GEOMETRY, x == 1 ? VK_NULL_HANDLE : geometry);
        draw_pixel(row.commands, x);
    }
    check_row(&row, (float[][2]){{1, 1}, {13, 13}, {1, 1}}, 3);
}

ObjectTest(an_advanced_blend_holds_until_an_equation_is_set, "VK_EXT_blend_operation_advanced")
{
    struct row row = begin_row();
    const char *fragment = GLSL(layout(location = 0) out vec4 color; void main() { color = vec4(3, -3, 0, 0.5); });
    bind(row.commands, VERTEX, create(VERTEX, compile(VERTEX), 1));
    bind(row.commands, FRAGMENT, create(FRAGMENT, test_glsl("frag", fragment), 0));
    TEST_FUNCTION(vkCmdSetColorBlendEnableEXT)(row.commands, 0, 1, &(VkBool32){VK_TRUE});
    for (int32_t x = 0; x < 3; x++) {
        VkColorBlendAdvancedEXT blend = {VK_BLEND_OP_PLUS_EXT, x != 1, VK_TRUE, .clampResults = x == 2};
        TEST_FUNCTION(vkCmdSetColorBlendAdvancedEXT)(row.commands, 0, 1, &blend);
        draw_pixel(row.commands, x);
    }
    VkColorBlendEquationEXT difference = {VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_SUBTRACT};
    TEST_FUNCTION(vkCmdSetColorBlendEquationEXT)(row.commands, 0, 1, &difference);
    draw_pixel(row.commands, 3);
    check_row(&row, (float[][2]){{4, -2}, {2.5F, -0.5F}, {1, 0}, {2, -4}}, 4);
}

DriverTest(shader_objects, a_draw_or_dispatch_without_its_shaders_is_skipped,
           .extensions = VKX_NAMES("VK_EXT_shader_object"), .breaks_rules = true)
{
    test_mute_log();
    for (uint32_t stage = CONTROL; stage < GEOMETRY + 1; stage++) {
        struct row row = begin_row();
        bind(row.commands, VERTEX, stage == GEOMETRY ? VK_NULL_HANDLE : create(VERTEX, compile(VERTEX), 1));
        bind(row.commands, stage, create(stage, compile(stage), 1));
        bind(row.commands, FRAGMENT, create(FRAGMENT, compile(FRAGMENT), 1));
        draw_pixel(row.commands, 0);
        check_row(&row, (float[][2]){{1, 1}}, 1);
        test_expect_log("a draw is skipped");
    }
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_finish(vk, commands);
    test_expect_log("a dispatch is skipped");
}

/* ---- Binaries ---- */

static const uint32_t factor = 7;

static struct vkx_set create_set(VkBuffer buffer)
{
    return vkx_create_set(
        vk, &(struct vkx_set_info){{VKX_STORAGE_BUFFER(test_buffer(NULL, 4).handle), VKX_STORAGE_BUFFER(buffer)}});
}

/* The shader multiplies the word at binding 1 by `factor`. The result describes a shader made from its binary. */
static VkShaderCreateInfoEXT make_binary(void)
{
    static const VkPushConstantRange push = {VK_SHADER_STAGE_ALL, 0, VKX_PUSH_CONSTANTS_B};
    static const VkSpecializationMapEntry entry = {0, 0, sizeof factor};
    static const VkSpecializationInfo constants = {1, &entry, sizeof factor, &factor};
    const char *source = GLSL(layout(constant_id = 0) const uint factor = 0;
                              layout(binding = 1) buffer Out { uint word; }; void main() { word *= factor; });
    struct vkx_shader code = test_glsl("comp", source);
    code.constants = &factor;
    code.constant_count = 1;
    VkShaderEXT shader = vkx_create_shader(
        vk, &(struct vkx_shader_info){STAGE(COMPUTE), 0, code, {create_set(test_buffer(NULL, 4).handle)}});

    size_t size_B;
    VKX_CHECK(TEST_FUNCTION(vkGetShaderBinaryDataEXT)(vk->device, shader, &size_B, NULL));
    uint8_t *data = test_alloc(size_B);
    size_t short_B = size_B - 1;
    cr_assert_eq(TEST_FUNCTION(vkGetShaderBinaryDataEXT)(vk->device, shader, &short_B, data), VK_INCOMPLETE);
    cr_assert_eq(short_B, 0);
    test_check_bytes(data, test_alloc(size_B), size_B, "a buffer that is too small");
    cr_assert_eq(TEST_FUNCTION(vkGetShaderBinaryDataEXT)(vk->device, shader, &size_B, data), VK_SUCCESS);
    return (VkShaderCreateInfoEXT){
        .sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
        .stage = STAGE(COMPUTE),
        .codeType = VK_SHADER_CODE_TYPE_BINARY_EXT,
        .codeSize = size_B,
        .pCode = data,
        .pName = "main",
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &push,
        .pSpecializationInfo = &constants,
    };
}

ObjectTest(a_binary_runs_on_another_device_between_pipelines)
{
    VkShaderCreateInfoEXT info = make_binary();
    test_reopen(VKX_NAMES("LACUNA_THREADS=1"));
    struct vkx_buffer buffer = test_buffer(&(uint32_t){1}, sizeof(uint32_t));
    struct vkx_set set = create_set(buffer.handle);
    info.setLayoutCount = 1;
    info.pSetLayouts = &set.layout;
    VkShaderEXT shader;
    cr_assert_eq(TEST_FUNCTION(vkCreateShadersEXT)(vk->device, 1, &info, NULL, &shader), VK_SUCCESS);
    VKX_OWN(vk, SHADER_EXT, shader);
    const char *source = GLSL(layout(binding = 1) buffer Out { uint word; }; void main() { word++; });
    struct vkx_pipeline pipeline = vkx_create_compute(vk, &(struct vkx_compute_info){test_glsl("comp", source), {set}});

    VkCommandBuffer commands = vkx_begin(vk);
    for (uint32_t i = 0; i < 4; i++) {
        if (i % 2)
            TEST_FUNCTION(vkCmdBindShadersEXT)(commands, 1, &info.stage, &shader);
        else
            vkx_bind(commands, &pipeline);
        vkCmdDispatch(commands, 1, 1, 1);
        vkx_barrier(commands);
    }
    vkx_finish(vk, commands);
    cr_assert_eq(*(const uint32_t *)buffer.data, ((1 + 1) * factor + 1) * factor);
}

/* What comes before the bad one in a call is created, and what comes after is not. */
static void expect_refusal(const VkShaderCreateInfoEXT *good, const VkShaderCreateInfoEXT *bad, VkResult result,
                           const char *reason)
{
    const VkShaderCreateInfoEXT infos[] = {*good, *bad, *good};
    VkShaderEXT shaders[LC_COUNT(infos)];
    memset((void *)shaders, 0xff, sizeof shaders);
    cr_assert_eq(TEST_FUNCTION(vkCreateShadersEXT)(vk->device, LC_COUNT(infos), infos, NULL, shaders), result);
    cr_assert(shaders[0] && !shaders[1] && !shaders[2]);
    TEST_FUNCTION(vkDestroyShaderEXT)(vk->device, shaders[0], NULL);
    test_expect_log(reason);
}

DriverTest(shader_objects, bad_code_is_refused_with_its_reason, .extensions = VKX_NAMES("VK_EXT_shader_object"),
           .breaks_rules = true)
{
    test_mute_log();
    const VkShaderCreateInfoEXT good = make_binary();
    VkShaderCreateInfoEXT bad = good;
    for (bad.codeSize = 0; bad.codeSize < good.codeSize; bad.codeSize++)
        expect_refusal(&good, &bad, VK_INCOMPATIBLE_SHADER_BINARY_EXT, "cut short");

    uint8_t *bytes = memcpy(test_alloc(good.codeSize), good.pCode, good.codeSize);
    bad.pCode = bytes;
    for (size_t i = 0; i < good.codeSize; i++) {
        bytes[i] ^= 1 << i % 8;
        expect_refusal(&good, &bad, VK_INCOMPATIBLE_SHADER_BINARY_EXT,
                       i < VK_UUID_SIZE                      ? "not from this build"
                       : i < VK_UUID_SIZE + sizeof(uint64_t) ? "binary: it is"
                                                             : "damaged");
        bytes[i] ^= 1 << i % 8;
    }
    bad.stage = STAGE(VERTEX);
    expect_refusal(&good, &bad, VK_INCOMPATIBLE_SHADER_BINARY_EXT, "another stage");
    bad.codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT;
    expect_refusal(&good, &bad, VK_ERROR_UNKNOWN, "cannot compile");
    bad.stage = VK_SHADER_STAGE_MESH_BIT_EXT;
    expect_refusal(&good, &bad, VK_ERROR_UNKNOWN, "not supported");
}
