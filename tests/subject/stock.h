/* Stock work for the mistakes that lie between commands, whose shaders do not matter. */
#pragma once

#include "tests/subject/subject.h"

enum { GROUP_WORDS = 64, GROUP_B = 4 * GROUP_WORDS, SIDE_PX = 32 };

#define RGBA VK_FORMAT_R8G8B8A8_UNORM
#define DEPTH VK_FORMAT_D32_SFLOAT
#define LAYOUT(name) VK_IMAGE_LAYOUT_##name

/* ---- Dependencies: barrier(commands, SIDE(COMPUTE_SHADER, SHADER_WRITE), SIDE(COPY, TRANSFER_READ)). ---- */

struct side {
    VkPipelineStageFlags2 stages;
    VkAccessFlags2 accesses;
};

#define STAGE(name) VK_PIPELINE_STAGE_2_##name##_BIT
#define SIDE(stage, access) ((struct side){STAGE(stage), VK_ACCESS_2_##access##_BIT})
#define ONLY(stage) ((struct side){STAGE(stage)})

void barrier(VkCommandBuffer commands, struct side from, struct side to);
void buffer_barrier(VkCommandBuffer commands, struct side from, struct side to, VkDescriptorBufferInfo range);

struct layouts {
    VkImageLayout from, to;
    uint32_t level;
};
void image_barrier(VkCommandBuffer commands, struct side from, struct side to, const struct vkx_image *image,
                   struct layouts layouts);

/* As submit(), with one stage mask for the first wait and one for the first signal. */
void submit_in_stages(VkCommandBuffer commands, const struct vkx_sync *sync, VkPipelineStageFlags2 wait,
                      VkPipelineStageFlags2 signal);

/* ---- Work. Each invocation of a group has a word, and what they read goes to a buffer of their own. ---- */

void write_words(VkCommandBuffer commands, VkBuffer buffer, uint32_t first_word, uint32_t groups);
void read_words(VkCommandBuffer commands, VkBuffer buffer, uint32_t first_word, uint32_t count);

/* Samples the first SIDE_PX texels of each axis in a compute shader. */
void read_texels(VkCommandBuffer commands, const struct vkx_image *image);

void copy_bytes(VkCommandBuffer commands, VkBuffer from, VkBuffer to, VkDeviceSize size_B);
void clear_image(VkCommandBuffer commands, const struct vkx_image *image);

/* From a new staging buffer. */
void upload(VkCommandBuffer commands, const struct vkx_image *image, uint32_t level, VkExtent2D extent_px);

/* Covers the viewport with white. With `state.attributes`, it also fetches a float for each vertex. */
struct vkx_pipeline painter(struct vkx_graphics_info state);

/* A rendering of SIDE_PX square into a colour or a depth image. */
void begin_target(VkCommandBuffer commands, const struct vkx_image *image, VkAttachmentLoadOp load,
                  VkAttachmentStoreOp store);

/* Begins one into a new image, and binds a painter. */
void begin_painting(VkCommandBuffer commands, struct vkx_graphics_info state);

/* All of a rendering with one draw, in which a depth image is tested and written. */
void paint(VkCommandBuffer commands, const struct vkx_image *image, VkAttachmentLoadOp load, VkAttachmentStoreOp store);

#define LOAD(name) VK_ATTACHMENT_LOAD_OP_##name
#define STORE(name) VK_ATTACHMENT_STORE_OP_##name
