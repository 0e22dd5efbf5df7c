/* The forms of draw commands and of vertex input, and those that draw nothing. */
#include "tests/support/buffer_model.h"
#include "tests/support/picture.h"

/* Each vertex is a point, in the column of its index and the row of its instance. */
#define POINTS(...) \
    TEST_PICTURE_GLSL GLSL(layout(location = 0) out float value; __VA_ARGS__ void main() { gl_Position = at_pixel(vec2(gl_VertexIndex % 128, gl_InstanceIndex) + 0.5); gl_PointSize = 1; value = evaluate(); })

static const char numbered_by_draw[] = POINTS(float evaluate() { return 1 + gl_DrawID; });

static void draw_multi(VkCommandBuffer commands, const void *indices)
{
    const VkMultiDrawInfoEXT draws[] = {{10, 5}, {0, 0}, {20, 3}};
    TEST_FUNCTION(vkCmdDrawMultiEXT)(commands, LC_COUNT(draws), draws, 1, 0, sizeof(*draws));
    const VkMultiDrawIndexedInfoEXT indexed[] = {{0, 3, 9}, {2, 3, 19}};
    vkCmdBindIndexBuffer(commands, *(const VkBuffer *)indices, 1, VK_INDEX_TYPE_UINT8_EXT);
    TEST_FUNCTION(vkCmdDrawMultiIndexedEXT)(commands, LC_COUNT(indexed), indexed, 1, 1, sizeof(*indexed), NULL);
    TEST_FUNCTION(vkCmdDrawMultiIndexedEXT)(commands, LC_COUNT(indexed), indexed, 1, 2, sizeof(*indexed),
                                            &(int32_t){100});
}

static double multi_drawn(int32_t x, int32_t y)
{
    static const uint8_t values[TEST_PICTURE_PX][TEST_PICTURE_PX] = {
        {[10] = 1, 1, 1, 1, 1, [20] = 3, 3, 3},
        {[10] = 1, [12] = 1, [22] = 2, [24] = 2, [26] = 2},
        {[101] = 1, [103] = 1 + 2, [105] = 2, [107] = 2},
    };
    return values[y][x];
}

DriverTest(draws, a_multi_draw_numbers_its_draws_and_a_restart_is_no_vertex_of_a_list,
           .extensions = VKX_NAMES("VK_EXT_multi_draw", "VK_EXT_index_type_uint8",
                                   "VK_EXT_primitive_topology_list_restart"))
{
    static const uint8_t indices[] = {0, 1, UINT8_MAX, 3, 5, 7};
    VkBuffer buffer = test_buffer(indices, sizeof(indices)).handle;
    struct test_draw_info draw = {
        numbered_by_draw,
        .state.assembly = &(VkPipelineInputAssemblyStateCreateInfo){.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                                                                    .primitiveRestartEnable = VK_TRUE},
        .record = draw_multi, .data = &buffer};
    test_check_picture(&draw, multi_drawn, "points");
}

enum { FIRST_INSTANCE = 5, FLOATS = 64 };

static VkBuffer counting_floats(void)
{
    float values[FLOATS];
    for (uint32_t i = 0; i < FLOATS; i++)
        values[i] = (float)(1 + i);
    return test_buffer(values, sizeof(values)).handle;
}

static void draw_with_divisors(VkCommandBuffer commands, const void *buffer)
{
    VkVertexInputBindingDescription2EXT bindings[2];
    VkVertexInputAttributeDescription2EXT attributes[2];
    for (uint32_t i = 0; i < 2; i++) {
        bindings[i] = (VkVertexInputBindingDescription2EXT){VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
                                                            NULL,
                                                            i,
                                                            sizeof(float),
                                                            VK_VERTEX_INPUT_RATE_INSTANCE,
                                                            3 * i};
        attributes[i] = (VkVertexInputAttributeDescription2EXT){
            VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT, NULL, i, i, VK_FORMAT_R32_SFLOAT};
        vkCmdBindVertexBuffers(commands, i, 1, buffer, &(VkDeviceSize){0});
    }
    TEST_FUNCTION(vkCmdSetVertexInputEXT)(commands, 2, bindings, 2, attributes);
    vkCmdDraw(commands, TEST_PICTURE_PX, TEST_PICTURE_PX - FIRST_INSTANCE, 0, FIRST_INSTANCE);
}

static double divided(int32_t x, int32_t y)
{
    int32_t first = 1 + FIRST_INSTANCE, third = first + (y - FIRST_INSTANCE) / 3;
    return y < FIRST_INSTANCE ? 0 : 100 * first + third;
}

DriverTest(draws, a_divisor_counts_from_the_first_instance_and_zero_stays_there,
           .extensions = VKX_NAMES("VK_EXT_vertex_attribute_divisor", "VK_EXT_vertex_input_dynamic_state"))
{
    VkBuffer buffer = counting_floats();
    struct test_draw_info draw = {
        POINTS(layout(location = 0) in float first; layout(location = 1) in float third;
               float evaluate() { return 100 * first + third; }),
        .state = {TEST_TOPOLOGY(POINT_LIST), TEST_DYNAMIC(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT)},
        .record = draw_with_divisors,
        .data = &buffer
    };
    test_check_picture(&draw, divided, "instances");
}

static void draw_indices(VkCommandBuffer commands, const void *indices)
{
    vkCmdBindIndexBuffer(commands, *(const VkBuffer *)indices, 0, VK_INDEX_TYPE_UINT32);
    vkCmdBindVertexBuffers(commands, 1, 1, &(VkBuffer){VK_NULL_HANDLE}, &(VkDeviceSize){0});
    vkCmdDrawIndexed(commands, TEST_PICTURE_PX, 1, 0, 0, 0);
}

static double fetched_in_range(int32_t x, int32_t y)
{
    return y == 0 ? 1000 + (x < FLOATS && x % 3 ? 1 + x : 0) : 0;
}

/* Every third index is huge, and some of those wrap to a valid offset when multiplied by the stride. */
DriverTest(draws, vertices_beyond_their_buffer_or_without_one_are_zero, .robust = true,
           .extensions = VKX_NAMES("VK_EXT_robustness2"))
{
    uint32_t indices[TEST_PICTURE_PX];
    for (uint32_t i = 0; i < LC_COUNT(indices); i++)
        indices[i] = i % 3 ? i : i + (1U << (7 + i % 24));
    VkBuffer buffer = test_buffer(indices, sizeof(indices)).handle;
    struct test_draw_info draw = {
        POINTS(layout(location = 0) in float bound; layout(location = 1) in float null;
               float evaluate() { return 1000 + bound + null; }),
        .state = {TEST_TOPOLOGY(POINT_LIST), .attributes = {{0, 0, VK_FORMAT_R32_SFLOAT}, {1, 1, VK_FORMAT_R32_SFLOAT}},
                  .vertex_buffers = {{0, sizeof(float)}, {1, sizeof(float)}}},
        .vertices = counting_floats(),
        .record = draw_indices,
        .data = &buffer
    };
    test_check_picture(&draw, fetched_in_range, "vertices");
}

/* Only the last draw has an area. */
static void draw_next_to_nothing(VkCommandBuffer commands, const void *data)
{
    VkBuffer zeros = *(const VkBuffer *)data;
    vkCmdBindIndexBuffer(commands, zeros, 0, VK_INDEX_TYPE_UINT16);
    vkCmdDraw(commands, 0, 1, 0, 0);
    vkCmdDraw(commands, 2, 1, 0, 0);
    vkCmdDraw(commands, 3, 0, 0, 0);
    vkCmdDraw(commands, 300, 1, 3, 0);
    vkCmdDrawIndexed(commands, 0, 1, 0, 0, 0);
    vkCmdDrawIndexed(commands, 30, 2, 0, 0, 0);
    vkCmdDrawIndirect(commands, zeros, 0, 0, 0);
    vkCmdDrawIndexedIndirect(commands, zeros, 0, 2, sizeof(VkDrawIndexedIndirectCommand));
    vkCmdDrawIndexedIndirectCount(commands, zeros, 0, zeros, 0, 2, sizeof(VkDrawIndexedIndirectCommand));
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{9, 9}, {0, 9}});
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{0, 0}, {INT32_MAX, INT32_MAX}});
    vkCmdDraw(commands, 3, 1, 0, 0);
}

static double once(int32_t x, int32_t y)
{
    return 1;
}

/* The first triangle is huge, and the other vertices lie on a line through the centres of pixels. */
DriverTest(draws, empty_draws_and_degenerate_triangles_leave_no_mark)
{
    VkBuffer zeros = test_buffer(NULL, 256).handle;
    struct test_draw_info draw = {
        TEST_PICTURE_GLSL GLSL(
            layout(location = 0) out float value;
            void main() {
                int i = gl_VertexIndex;
                gl_Position = i < 3 ? vec4(3e6 * corner(i) - 1e6, 0, 1) : at_pixel(vec2(i * i % 128) + 0.5);
                value = 1;
            }),
        .record = draw_next_to_nothing, .data = &zeros};
    test_check_picture(&draw, once, "after the draws");
}

/* Draw 0 has a predicate in a hole, and draw 1 the inverse. The command of draw 2 runs into that hole. */
static void draw_from_holes(VkCommandBuffer commands, const void *data)
{
    VkBuffer buffer = *(const VkBuffer *)data;
    for (uint32_t i = 0; i < 2; i++) {
        VkConditionalRenderingBeginInfoEXT condition = {VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, NULL,
                                                        buffer, TEST_PAGE_B,
                                                        i ? VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT : 0};
        TEST_FUNCTION(vkCmdBeginConditionalRenderingEXT)(commands, &condition);
        vkCmdDraw(commands, 1, 1, 0, i);
        TEST_FUNCTION(vkCmdEndConditionalRenderingEXT)(commands);
    }
    vkCmdBindIndexBuffer(commands, buffer, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexedIndirect(commands, buffer, TEST_PAGE_B - sizeof(uint32_t[3]), 1, 0);
}

static double drawn_from_holes(int32_t x, int32_t y)
{
    return (x == 0 && y == 1) || (x == 77 && y == 0);
}

DriverTest(draws, predicates_and_indexed_commands_read_zeros_from_holes,
           .extensions = VKX_NAMES("VK_EXT_conditional_rendering"))
{
    struct test_sparse_buffer *buffer =
        test_buffer_with_holes("#.", VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT, &(struct test_random){1});
    test_host_write(buffer, sizeof(uint32_t[9]), &(uint32_t){77}, sizeof(uint32_t));
    test_host_write(buffer, TEST_PAGE_B - sizeof(uint32_t[3]), &(VkDrawIndexedIndirectCommand){1, 1, 9, 5, 5},
                    sizeof(VkDrawIndexedIndirectCommand));
    struct test_draw_info draw = {numbered_by_draw, .state = {TEST_TOPOLOGY(POINT_LIST)}, .record = draw_from_holes,
                                  .data = &buffer->buffer.handle};
    test_check_picture(&draw, drawn_from_holes, "points");
}
