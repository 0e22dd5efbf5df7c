/* The commands that draw and dispatch. */
#include "icd/command/buffer.h"
#include "icd/resource/buffer.h"

#include <string.h>

static bool is_equal(const void *last, const void *now, size_t size_B)
{
    return last && memcmp(last, now, size_B) == 0;
}

/* `last` if it still has these bytes, so that draws with the same state share one copy of it; else a new copy. */
static const void *capture(VkCommandBuffer commands, const void *last, const void *now, size_t size_B)
{
    return is_equal(last, now, size_B) ? last : lc_vk_keep(commands, now, size_B);
}

/* Viewports and vertex buffers are no part of what the rasterizer prepares, so only their last copy is looked at. */
static void capture_state(VkCommandBuffer commands)
{
    struct lc_vk_recording_state *recording = lc_vk_recording(commands);
    struct lc_draw *draw = &recording->draw;
    uint32_t changed = recording->changed_pieces;
    struct lc_vk_graphics_state state;
    lc_vk_graphics_state_merge(&state, recording->static_state, &recording->dynamic_state, changed);
    /* Shader objects need not set the stream again when they draw without a geometry shader. */
    if (!recording->static_state && !recording->graphics.objects.shaders[LC_STAGE_GEOMETRY])
        state.render.raster.stream = 0;
    if (changed & LC_VK_RENDER_STATE && !is_equal(draw->state, &state.render, sizeof state.render))
        draw->state = lc_vk_share(commands, &state.render, sizeof state.render);
    if (changed & LC_VK_VERTEX_INPUT && !is_equal(draw->vertex_input, &state.vertex_input, sizeof state.vertex_input))
        draw->vertex_input = lc_vk_share(commands, &state.vertex_input, sizeof state.vertex_input);
    if (changed & LC_VK_VIEWPORTS)
        draw->viewports = capture(commands, draw->viewports, &state.viewports, sizeof state.viewports);
    if (recording->vertex_buffers_changed || !draw->vertex_buffers) {
        draw->vertex_buffers =
            capture(commands, draw->vertex_buffers, &recording->vertex_buffers, sizeof recording->vertex_buffers);
    }
    recording->changed_pieces = 0;
    recording->vertex_buffers_changed = false;
    draw->program = lc_vk_capture_program(commands, &recording->graphics);
    draw->bindings = lc_vk_capture_bindings(commands, &recording->graphics);
}

enum indexing { NOT_INDEXED, INDEXED };

/* Appends a draw with the current state; the caller says what it draws. */
static struct lc_draw *record_draw(VkCommandBuffer commands, enum lc_draw_source source, enum indexing indexing)
{
    capture_state(commands);
    struct lc_draw *draw = &LC_VK_RECORD(commands, DRAW, draw);
    *draw = lc_vk_recording(commands)->draw;
    draw->source = source;
    if (indexing == NOT_INDEXED)
        draw->index_B = 0;
    return draw;
}

static void draw_direct(VkCommandBuffer commands, enum indexing indexing, struct lc_draw_range range)
{
    if (range.count && range.instance_count)
        record_draw(commands, LC_DRAW_DIRECT, indexing)->range = range;
}

static void draw_indirect(VkCommandBuffer commands, enum indexing indexing, struct lc_buffer_range arguments,
                          struct lc_buffer_range counter, uint32_t max_count, uint32_t stride_B)
{
    struct lc_draw *draw = record_draw(commands, LC_DRAW_INDIRECT, indexing);
    draw->indirect.commands = arguments;
    draw->indirect.counter = counter;
    draw->indirect.max_count = max_count;
    draw->indirect.stride_B = stride_B;
}

static struct lc_buffer_range rest_of(VkBuffer buffer, uint64_t offset_B)
{
    return lc_vk_buffer_range(buffer, offset_B, VK_WHOLE_SIZE);
}

static struct lc_buffer_range word_of(VkBuffer buffer, uint64_t offset_B)
{
    return lc_vk_buffer_range(buffer, offset_B, sizeof(uint32_t));
}

void lc_vkCmdBindIndexBuffer2KHR(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset_B, VkDeviceSize size_B,
                                 VkIndexType type)
{
    struct lc_draw *draw = &lc_vk_recording(commands)->draw;
    draw->indices = lc_vk_buffer_range(buffer, offset_B, size_B);
    draw->index_B = type == VK_INDEX_TYPE_UINT32 ? 4 : type == VK_INDEX_TYPE_UINT16 ? 2 : 1;
}

void lc_vkCmdBindIndexBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset_B, VkIndexType type)
{
    lc_vkCmdBindIndexBuffer2KHR(commands, buffer, offset_B, VK_WHOLE_SIZE, type);
}

void lc_vkCmdDraw(VkCommandBuffer commands, uint32_t count, uint32_t instance_count, uint32_t first,
                  uint32_t first_instance)
{
    draw_direct(commands, NOT_INDEXED, (struct lc_draw_range){count, instance_count, first, first_instance});
}

void lc_vkCmdDrawIndexed(VkCommandBuffer commands, uint32_t count, uint32_t instance_count, uint32_t first,
                         int32_t vertex_offset, uint32_t first_instance)
{
    draw_direct(commands, INDEXED, (struct lc_draw_range){count, instance_count, first, first_instance, vertex_offset});
}

void lc_vkCmdDrawMultiEXT(VkCommandBuffer commands, uint32_t count, const VkMultiDrawInfoEXT *infos,
                          uint32_t instance_count, uint32_t first_instance, uint32_t stride_B)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkMultiDrawInfoEXT *info = (const void *)((const char *)infos + (size_t)i * stride_B);
        draw_direct(commands, NOT_INDEXED,
                    (struct lc_draw_range){info->vertexCount, instance_count, info->firstVertex, first_instance, 0, i});
    }
}

void lc_vkCmdDrawMultiIndexedEXT(VkCommandBuffer commands, uint32_t count, const VkMultiDrawIndexedInfoEXT *infos,
                                 uint32_t instance_count, uint32_t first_instance, uint32_t stride_B,
                                 const int32_t *vertex_offset)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkMultiDrawIndexedInfoEXT *info = (const void *)((const char *)infos + (size_t)i * stride_B);
        draw_direct(commands, INDEXED,
                    (struct lc_draw_range){info->indexCount, instance_count, info->firstIndex, first_instance,
                                           vertex_offset ? *vertex_offset : info->vertexOffset, i});
    }
}

void lc_vkCmdDrawIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset_B, VkBuffer counter,
                               VkDeviceSize counter_offset_B, uint32_t max_count, uint32_t stride_B)
{
    draw_indirect(commands, NOT_INDEXED, rest_of(buffer, offset_B), word_of(counter, counter_offset_B), max_count,
                  stride_B);
}

void lc_vkCmdDrawIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset_B, uint32_t count,
                          uint32_t stride_B)
{
    lc_vkCmdDrawIndirectCount(commands, buffer, offset_B, VK_NULL_HANDLE, 0, count, stride_B);
}

void lc_vkCmdDrawIndexedIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset_B,
                                      VkBuffer counter, VkDeviceSize counter_offset_B, uint32_t max_count,
                                      uint32_t stride_B)
{
    draw_indirect(commands, INDEXED, rest_of(buffer, offset_B), word_of(counter, counter_offset_B), max_count,
                  stride_B);
}

void lc_vkCmdDrawIndexedIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset_B, uint32_t count,
                                 uint32_t stride_B)
{
    lc_vkCmdDrawIndexedIndirectCount(commands, buffer, offset_B, VK_NULL_HANDLE, 0, count, stride_B);
}

void lc_vkCmdDrawIndirectByteCountEXT(VkCommandBuffer commands, uint32_t instance_count, uint32_t first_instance,
                                      VkBuffer counter, VkDeviceSize offset_B, uint32_t counter_offset_B,
                                      uint32_t stride_B)
{
    struct lc_draw *draw = record_draw(commands, LC_DRAW_BYTE_COUNT, NOT_INDEXED);
    draw->range = (struct lc_draw_range){.instance_count = instance_count, .first_instance = first_instance};
    draw->indirect.counter = word_of(counter, offset_B);
    draw->indirect.counter_offset_B = counter_offset_B;
    draw->indirect.stride_B = stride_B;
}

void lc_vkCmdBindTransformFeedbackBuffersEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                             const VkBuffer *buffers, const VkDeviceSize *offsets_B,
                                             const VkDeviceSize *sizes_B)
{
    for (uint32_t i = 0; i < count; i++) {
        lc_vk_recording(commands)->feedback_buffers[first + i] =
            lc_vk_buffer_range(buffers[i], offsets_B[i], sizes_B ? sizes_B[i] : VK_WHOLE_SIZE);
    }
}

static const struct lc_transform_feedback *capture_feedback(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                                            const VkBuffer *counters, const VkDeviceSize *offsets_B)
{
    struct lc_transform_feedback feedback = {0};
    memcpy(feedback.buffers, lc_vk_recording(commands)->feedback_buffers, sizeof feedback.buffers);
    for (uint32_t i = 0; counters && i < count; i++)
        feedback.counters[first + i] = word_of(counters[i], offsets_B ? offsets_B[i] : 0);
    return lc_vk_keep(commands, &feedback, sizeof feedback);
}

void lc_vkCmdBeginTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                       const VkBuffer *counters, const VkDeviceSize *offsets_B)
{
    LC_VK_RECORD(commands, BEGIN_TRANSFORM_FEEDBACK, transform_feedback) =
        capture_feedback(commands, first, count, counters, offsets_B);
}

void lc_vkCmdEndTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer *counters,
                                     const VkDeviceSize *offsets_B)
{
    LC_VK_RECORD(commands, END_TRANSFORM_FEEDBACK, transform_feedback) =
        capture_feedback(commands, first, count, counters, offsets_B);
}

static void record_dispatch(VkCommandBuffer commands, struct lc_dispatch dispatch)
{
    struct lc_vk_bind_point *point = &lc_vk_recording(commands)->compute;
    dispatch.program = lc_vk_capture_program(commands, point);
    dispatch.bindings = lc_vk_capture_bindings(commands, point);
    LC_VK_RECORD(commands, DISPATCH, dispatch) = dispatch;
}

void lc_vkCmdDispatchBase(VkCommandBuffer commands, uint32_t base_x, uint32_t base_y, uint32_t base_z, uint32_t count_x,
                          uint32_t count_y, uint32_t count_z)
{
    record_dispatch(commands,
                    (struct lc_dispatch){.base = {base_x, base_y, base_z}, .count = {count_x, count_y, count_z}});
}

void lc_vkCmdDispatch(VkCommandBuffer commands, uint32_t count_x, uint32_t count_y, uint32_t count_z)
{
    lc_vkCmdDispatchBase(commands, 0, 0, 0, count_x, count_y, count_z);
}

void lc_vkCmdDispatchIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset_B)
{
    record_dispatch(commands, (struct lc_dispatch){.indirect = rest_of(buffer, offset_B)});
}
