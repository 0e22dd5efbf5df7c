/* Draws rectangles with whole-pixel edges, whose coverage needs no model of the rasterizer. */
#pragma once

#include "tests/support/image_model.h"

/* The push constants of one rectangle. */
struct test_rectangle {
    VkClearColorValue color;
    VkRect2D area;
    VkExtent2D target_px;
    float depth;
    uint32_t back_facing;
};

#define TEST_RECTANGLE_GLSL \
    GLSL(layout(push_constant) uniform Push { uvec4 color_bits; uvec2 offset, extent, target; float depth; bool back_facing; };)

#define TEST_RECTANGLE_POSITION_GLSL \
    TEST_RECTANGLE_GLSL GLSL(                                                                         \
        vec4 position() {                                                                             \
            int corner = int[](0, 2, 1, 1, 2, 3)[back_facing ? 5 - gl_VertexIndex : gl_VertexIndex];  \
            return vec4(vec2(offset + extent * uvec2(corner % 2, corner / 2)) / target * 2 - 1, depth, 1); \
        })

#define TEST_RECTANGLE_VERTEX_GLSL TEST_RECTANGLE_POSITION_GLSL GLSL(void main() { gl_Position = position(); })

/* Visits the elements of `area` in layer 0 of level 0. */
#define TEST_FOREACH_PIXEL(at, area)                               \
    for (struct test_at at = {(area).offset.x, (area).offset.y};   \
         (at).y < (area).offset.y + (int32_t)(area).extent.height; \
         ++(at).x < (area).offset.x + (int32_t)(area).extent.width ? 0 : ((at).x = (area).offset.x, (at).y++))

static inline VkRect2D test_random_area(VkExtent2D target_px, struct test_random *random)
{
    uint32_t width = 1 + test_random_below(random, target_px.width);
    uint32_t height = 1 + test_random_below(random, target_px.height);
    return (VkRect2D){{(int32_t)test_random_below(random, target_px.width - width + 1),
                       (int32_t)test_random_below(random, target_px.height - height + 1)},
                      {width, height}};
}

static inline void test_draw_rectangle(VkCommandBuffer commands, const struct vkx_pipeline *pipeline,
                                       const struct test_rectangle *rectangle)
{
    vkx_bind(commands, pipeline);
    vkx_push(commands, pipeline, rectangle, sizeof(*rectangle));
    vkCmdDraw(commands, 6, 1, 0, 0);
}
