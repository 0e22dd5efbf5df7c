/* Vertex attributes at any byte, also where a channel lies in two pages. */
#include "tests/support/buffer_model.h"

enum { VERTICES = 40 };

static const struct {
    VkFormat format;
    uint32_t channel_B, channels;
} formats[] = {
    {VK_FORMAT_R32G32B32_UINT, 4, 3},
    {VK_FORMAT_R16G16_UINT, 2, 2},
    {VK_FORMAT_R8G8B8_UINT, 1, 3},
    {VK_FORMAT_R32G32_SFLOAT, 4, 2}, /* its bits reach an input of another type as they are */
};

struct fetch {
    VkFormat format;
    VkBuffer buffer;
    VkDeviceSize offset_B;
    uint32_t stride_B;
};

static const uint32_t *fetch_all(const struct vkx_pipeline *pipeline, const struct vkx_buffer *out,
                                 const struct fetch *fetch)
{
    VkVertexInputBindingDescription2EXT binding = {VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
                                                   .stride = fetch->stride_B, .divisor = 1};
    VkVertexInputAttributeDescription2EXT attribute = {VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT,
                                                       .format = fetch->format};
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands, &(struct vkx_rendering_info){{1, 1}});
    vkx_bind(commands, pipeline);
    TEST_FUNCTION(vkCmdSetVertexInputEXT)(commands, 1, &binding, 1, &attribute);
    vkCmdBindVertexBuffers(commands, 0, 1, &fetch->buffer, &fetch->offset_B);
    vkCmdDraw(commands, VERTICES, 1, 0, 0);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
    return out->data;
}

DriverTest(legacy_attributes, are_read_at_any_offset_and_stride,
           .extensions = VKX_NAMES("VK_EXT_legacy_vertex_attributes", "VK_EXT_vertex_input_dynamic_state"),
           .is_recent = true)
{
    static const char pattern[] = "##.#";
    struct test_sparse_buffer *sparse = test_buffer_with_holes(pattern, 0, &(struct test_random){1});
    struct vkx_buffer plain = test_buffer(NULL, sparse->buffer.size_B);
    test_read(sparse, 0, plain.data, plain.size_B);
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t[VERTICES][4]));
    struct vkx_pipeline pipeline = test_draw_pipeline(&(struct test_draw_info) {
        .vertex = GLSL(layout(location = 0) in uvec4 value; layout(binding = 0) buffer Out { uvec4 values[]; };
                       void main() { values[gl_VertexIndex] = value; gl_PointSize = 1; }),
        .bindings = {VKX_STORAGE_BUFFER(out.handle)},
        .state = {TEST_TOPOLOGY(POINT_LIST), .raster.rasterizerDiscardEnable = VK_TRUE,
                  TEST_DYNAMIC(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT)},
    });
    for (uint32_t i = 0; i < 12 * LC_COUNT(formats); i++) {
        uint32_t which = i / 12, channel_B = formats[which].channel_B;
        bool has_odd_stride = i % 2;
        const struct fetch fetch = {formats[which].format, i / 2 % 2 ? plain.handle : sparse->buffer.handle,
                                    (1 + i / 4 % 3) * TEST_PAGE_B - 60 - !has_odd_stride, has_odd_stride ? 3 : 4};
        const uint32_t *values = fetch_all(&pipeline, &out, &fetch);
        for (uint32_t vertex = 0; vertex < VERTICES; vertex++) {
            uint32_t expected[4] = {0};
            for (uint32_t channel = 0; channel < formats[which].channels; channel++)
                test_read(sparse, fetch.offset_B + vertex * fetch.stride_B + channel * channel_B, &expected[channel],
                          channel_B);
            test_check_words(&values[4 * vertex], expected, formats[which].channels, test_text("case %u", i));
        }
    }
}
