/* Geometry shaders: what they get, what they emit, and where it goes. */
#include "tests/support/image_model.h"
#include "tests/support/picture.h"

static const char pass_index[] = GLSL(layout(location = 0) out int index; void main() { index = gl_VertexIndex; });

/* A point has a cell of 8 by 8 pixels, and each of its invocations one half of that. */
static double bars(int32_t x, int32_t y)
{
    int32_t point = y / 8 * 16 + x / 8;
    return y % 2 == 0 && y % 8 / 2 < point % 5 ? 1 + 2 * point + x % 8 / 4 : 0;
}

DriverTest(geometry_shader, each_invocation_emits_its_own_strips)
{
    const char *geometry = TEST_PICTURE_GLSL GLSL(
        layout(points, invocations = 2) in;
        layout(triangle_strip, max_vertices = 18) out;
        layout(location = 0) in int index[];
        layout(location = 0) out float value;
        void emit(int bar, int i) {
            vec2 cell = 8 * vec2(index[0] % 16, index[0] / 16);
            gl_Position = at_pixel(cell + vec2(4 * gl_InvocationID, 2 * bar) + vec2(4, 1) * corner(i));
            value = 1 + 2 * gl_PrimitiveIDIn + gl_InvocationID;
            EmitVertex();
        }
        void main() {
            for (int bar = 0; bar < index[0] % 5; bar++) {
                for (int i = 0; i < 4; i++)
                    emit(bar, i);
                EndPrimitive();
            }
            emit(0, 0);
            emit(3, 3);
        });
    struct test_draw_info draw = {
        .vertex = pass_index,
        .geometry = geometry,
        .state = {TEST_TOPOLOGY(POINT_LIST)},
        .vertex_count = 256,
    };
    test_check_picture(&draw, bars, "bars, and a strip that is too short");
}

enum { INPUT_VERTICES = 605, MAX_CORNERS = 6 };

/* Primitive i has the vertices step * i + corners[i % 2]. */
static const struct input {
    VkPrimitiveTopology topology;
    const char *layout;
    int32_t size, step;
    int32_t corners[2][MAX_CORNERS];
} inputs[] = {
    {VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, "lines", 2, 1, {{0, 1}, {0, 1}}},
    {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, "triangles", 3, 1, {{0, 1, 2}, {0, 2, 1}}},
    {VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY, "lines_adjacency", 4, 4, {{0, 1, 2, 3}, {0, 1, 2, 3}}},
    {VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY, "lines_adjacency", 4, 1, {{0, 1, 2, 3}, {0, 1, 2, 3}}},
    {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY,
     "triangles_adjacency",
     6,
     6,
     {{0, 1, 2, 3, 4, 5}, {0, 1, 2, 3, 4, 5}}},
    {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY,
     "triangles_adjacency",
     6,
     2,
     {{0, -2, 2, 6, 4, 3}, {0, 3, 4, 6, 2, -2}}},
};

static void check_input(const struct input *input)
{
    static const char source[] = GLSL(
        layout(%s) in;
        layout(points, max_vertices = 1) out;
        layout(location = 0) in int index[];
        layout(binding = 0) buffer Out { int seen[][6]; };
        void main() {
            for (int i = 0; i < index.length(); i++)
                seen[gl_PrimitiveIDIn][i] = index[i];
            gl_PointSize = 1;
        });
    int32_t expected[INPUT_VERTICES][MAX_CORNERS] = {0};
    struct vkx_buffer out = test_buffer(NULL, sizeof(expected));
    test_draw(&(struct test_draw_info){
        .vertex = pass_index,
        .geometry = test_text(source, input->layout),
        .bindings = {VKX_STORAGE_BUFFER(out.handle)},
        .state = {.assembly = &(VkPipelineInputAssemblyStateCreateInfo){.topology = input->topology},
                  .raster.rasterizerDiscardEnable = VK_TRUE},
        .targets.extent_px = {1, 1},
        .vertex_count = INPUT_VERTICES,
    });
    int32_t count = (INPUT_VERTICES - input->size) / input->step + 1;
    for (int32_t i = 0; i < count; i++) {
        for (int32_t corner = 0; corner < input->size; corner++)
            expected[i][corner] = input->step * i + input->corners[i % 2][corner];
    }
    /* The ends of a strip have no triangle beyond them. */
    if (input->topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY) {
        expected[0][1] = 1;
        expected[count - 1][3]--;
    }
    test_check_words(out.data, (uint32_t *)expected, sizeof(expected) / sizeof(int32_t),
                     test_text("topology %d", input->topology));
}

DriverTest(geometry_shader, gets_the_vertices_of_each_topology_in_order)
{
    for (size_t i = 0; i < LC_COUNT(inputs); i++)
        check_input(&inputs[i]);
}

static void draw_to_viewports(VkCommandBuffer commands, const void *data)
{
    for (uint32_t i = 0; i < 4; i++) {
        vkCmdSetViewport(commands, i, 1, &(VkViewport){32 * (float)i, 8 * (float)i, 32, 64, 0, 1});
        vkCmdSetScissor(commands, i, 1, &(VkRect2D){{0, 0}, {TEST_PICTURE_PX, 70 - i}});
    }
    vkCmdDraw(commands, 12, 1, 0, 0);
}

ImageTest(geometry_shader, picks_the_viewport_and_the_layer)
{
    enum { LAYERS = 3 };
    struct test_image *image = test_random_image(&(struct vkx_image_info){VK_FORMAT_R32G32_UINT,
                                                                          {TEST_PICTURE_PX, TEST_PICTURE_PX},
                                                                          VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                                                          flags,
                                                                          .layers = LAYERS},
                                                 &(struct test_random){1});
    const char *geometry = TEST_PICTURE_GLSL GLSL(
        layout(points) in;
        layout(triangle_strip, max_vertices = 3) out;
        layout(location = 0) in int index[];
        void main() {
            for (int i = 0; i < 3; i++) {
                gl_Position = vec4(4 * corner(i) - 1, 0, 1);
                gl_ViewportIndex = index[0] % 4;
                gl_Layer = index[0] / 4;
                gl_PrimitiveID = 100 + index[0];
                EmitVertex();
            }
        });
    const char *fragment = GLSL(
        layout(location = 0) out uvec2 color;
        void main() { color = uvec2(gl_PrimitiveID, 10 * gl_Layer + gl_ViewportIndex); });
    test_draw(&(struct test_draw_info){
        .vertex = pass_index,
        .geometry = geometry,
        .fragment = fragment,
        .state = {TEST_TOPOLOGY(POINT_LIST), .colors = {image->image.format}, .viewport_count = 4},
        .targets = {{TEST_PICTURE_PX, TEST_PICTURE_PX}, LAYERS, {{image->image.view}}},
        .record = draw_to_viewports,
    });
    TEST_FOREACH_ELEMENT (at, image, 0) {
        int32_t viewport = at.x / 32;
        if (at.y >= 8 * viewport && at.y < LC_MIN(8 * viewport + 64, 70 - viewport))
            test_store(image, at, (double[4]){100 + 4 * at.z + viewport, 10 * at.z + viewport});
    }
    test_check_image(image, "after the draw");
}

DriverTest(geometry_shader, only_the_chosen_stream_is_rasterized, .extensions = VKX_NAMES("VK_EXT_transform_feedback"))
{
    static const char to_stream_1[] = GLSL(
        layout(triangles) in;
        layout(points, max_vertices = 1) out;
        layout(stream = 1) out gl_PerVertex { vec4 gl_Position; float gl_PointSize; };
        void main() { gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1; EmitStreamVertex(1); });
    for (uint32_t source = 0; source < 2; source++) {
        for (uint32_t chosen = 0; chosen < 2; chosen++) {
            VkPipelineRasterizationStateStreamCreateInfoEXT stream = {
                VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_STREAM_CREATE_INFO_EXT, .rasterizationStream = chosen};
            const char *fragment = GLSL(layout(location = 0) out uint color; void main() { color = 1; });
            const uint32_t *pixel = test_render(VK_FORMAT_R32_UINT, (VkExtent2D){1, 1},
                                                &(struct test_draw_info){
                                                    .geometry = source ? to_stream_1 : NULL,
                                                    .fragment = fragment,
                                                    .state.raster.pNext = &stream,
                                                });
            cr_assert_eq(*pixel, source == chosen, "stream %u, with %u chosen", source, chosen);
        }
    }
}

enum { STREAMS = 2, POINTS = 3000, CAPACITY = 3500 };

struct capture {
    struct vkx_buffer words[STREAMS], counters;
    VkQueryPool captured, generated;
};

/* The second half resumes where the first ended. */
static void draw_with_capture(VkCommandBuffer commands, const void *data)
{
    const struct capture *capture = data;
    const VkBuffer counters[] = {capture->counters.handle, capture->counters.handle};
    const VkDeviceSize counter_offsets_B[] = {0, sizeof(uint32_t)};
    TEST_FUNCTION(vkCmdBindTransformFeedbackBuffersEXT)(
        commands, 0, STREAMS, (VkBuffer[]){capture->words[0].handle, capture->words[1].handle},
        (VkDeviceSize[STREAMS]){0}, NULL);
    TEST_FUNCTION(vkCmdBeginQueryIndexedEXT)(commands, capture->captured, 0, 0, 1);
    TEST_FUNCTION(vkCmdBeginQueryIndexedEXT)(commands, capture->generated, 0, 0, 0);
    for (uint32_t half = 0; half < 2; half++) {
        TEST_FUNCTION(vkCmdBeginTransformFeedbackEXT)(commands, 0, half * STREAMS, counters, counter_offsets_B);
        vkCmdDraw(commands, POINTS / 2, 1, half * POINTS / 2, 0);
        TEST_FUNCTION(vkCmdEndTransformFeedbackEXT)(commands, 0, STREAMS, counters, counter_offsets_B);
    }
    TEST_FUNCTION(vkCmdEndQueryIndexedEXT)(commands, capture->generated, 0, 0);
    TEST_FUNCTION(vkCmdEndQueryIndexedEXT)(commands, capture->captured, 0, 1);
}

static void draw_captured(VkCommandBuffer commands, const void *data)
{
    const struct capture *capture = data;
    TEST_FUNCTION(vkCmdDrawIndirectByteCountEXT)(commands, 1, 0, capture->counters.handle, 0, 0, sizeof(uint32_t));
}

/* Stream 0 gets as many points as are drawn, and each has a pixel of its own. */
static double one_for_each_captured(int32_t x, int32_t y)
{
    return y * TEST_PICTURE_PX + x < POINTS;
}

/* Point i emits i % 3 points to stream 0, which all fit, and i % 4 to stream 1, which do not. */
DriverTest(geometry_shader, streams_are_captured_in_order_until_their_buffers_are_full,
           .extensions = VKX_NAMES("VK_EXT_transform_feedback", "VK_EXT_primitives_generated_query"))
{
    const struct vkx_buffer_info words = {sizeof(uint32_t[CAPACITY]),
                                          VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT};
    const struct capture capture = {
        {vkx_create_buffer(vk, &words), vkx_create_buffer(vk, &words)},
        vkx_create_buffer(vk, &(struct vkx_buffer_info){sizeof(uint32_t[STREAMS]),
                                                        VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT |
                                                            VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT}),
        test_query_pool(VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, 1, 0),
        test_query_pool(VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT, 1, 0),
    };
    const char *geometry = GLSL(
        layout(points) in;
        layout(points, max_vertices = 5) out;
        layout(location = 0) in int index[];
        layout(location = 0, stream = 0, xfb_buffer = 0, xfb_offset = 0) out int first;
        layout(location = 1, stream = 1, xfb_buffer = 1, xfb_offset = 0) out int second;
        void main() {
            for (int i = 0; i < 3; i++) {
                first = 10 * index[0] + i;
                gl_PointSize = 1;
                if (i < index[0] % 3)
                    EmitStreamVertex(0);
                second = 10 * index[0] + i;
                if (i < index[0] % 4)
                    EmitStreamVertex(1);
            }
        });
    test_draw(&(struct test_draw_info){
        .vertex = pass_index,
        .geometry = geometry,
        .state = {TEST_TOPOLOGY(POINT_LIST), .raster.rasterizerDiscardEnable = VK_TRUE},
        .targets.extent_px = {1, 1},
        .record = draw_with_capture,
        .data = &capture,
    });
    uint32_t emitted[STREAMS] = {0};
    for (uint32_t stream = 0; stream < STREAMS; stream++) {
        uint32_t expected[2 * POINTS] = {0};
        for (uint32_t point = 0; point < POINTS; point++) {
            for (uint32_t i = 0; i < point % (3 + stream); i++)
                expected[emitted[stream]++] = 10 * point + i;
        }
        test_check_words(capture.words[stream].data, expected, CAPACITY, test_text("stream %u", stream));
    }
    test_check_words(capture.counters.data, (uint32_t[]){4 * emitted[0], 4 * CAPACITY}, STREAMS, "counters");
    test_check_words(test_query_result(capture.captured, 0), (uint32_t[]){CAPACITY, emitted[1]}, 2,
                     "written and needed");
    cr_assert_eq(*test_query_result(capture.generated, 0), emitted[0]);

    const char *vertex = TEST_PICTURE_GLSL GLSL(
        layout(location = 0) out float value;
        void main() {
            gl_Position = at_pixel(vec2(gl_VertexIndex % 128, gl_VertexIndex / 128) + 0.5);
            gl_PointSize = value = 1;
        });
    struct test_draw_info again = {
        .vertex = vertex,
        .state = {TEST_TOPOLOGY(POINT_LIST)},
        .record = draw_captured,
        .data = &capture,
    };
    test_check_picture(&again, one_for_each_captured, "a draw by the counter");
}
