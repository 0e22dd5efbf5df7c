#include "tests/subject/stock.h"

#define MASKS(from, to) NULL, (from).stages, (from).accesses, (to).stages, (to).accesses

void barrier(VkCommandBuffer commands, struct side from, struct side to)
{
    const VkMemoryBarrier2 memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, MASKS(from, to)};
    vkCmdPipelineBarrier2(commands,
                          &(VkDependencyInfo){VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .memoryBarrierCount = 1, &memory});
}

void buffer_barrier(VkCommandBuffer commands, struct side from, struct side to, VkDescriptorBufferInfo range)
{
    const VkBufferMemoryBarrier2 buffer = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2,
                                           MASKS(from, to),
                                           VK_QUEUE_FAMILY_IGNORED,
                                           VK_QUEUE_FAMILY_IGNORED,
                                           range.buffer,
                                           range.offset,
                                           range.range};
    vkCmdPipelineBarrier2(
        commands, &(VkDependencyInfo){VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .bufferMemoryBarrierCount = 1, &buffer});
}

void image_barrier(VkCommandBuffer commands, struct side from, struct side to, const struct vkx_image *image,
                   struct layouts layouts)
{
    const VkImageMemoryBarrier2 one = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                                       MASKS(from, to),
                                       layouts.from,
                                       layouts.to,
                                       VK_QUEUE_FAMILY_IGNORED,
                                       VK_QUEUE_FAMILY_IGNORED,
                                       image->handle,
                                       {image->aspects, layouts.level, 1, 0, 1}};
    vkCmdPipelineBarrier2(commands,
                          &(VkDependencyInfo){VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .imageMemoryBarrierCount = 1, &one});
}

void submit_in_stages(VkCommandBuffer commands, const struct vkx_sync *sync, VkPipelineStageFlags2 wait,
                      VkPipelineStageFlags2 signal)
{
    const VkStructureType type = VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO;
    const VkSubmitInfo2 info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
        .waitSemaphoreInfoCount = sync->wait->semaphore != VK_NULL_HANDLE,
        .pWaitSemaphoreInfos = &(VkSemaphoreSubmitInfo){type, NULL, sync->wait->semaphore, sync->wait->value, wait},
        .commandBufferInfoCount = 1,
        .pCommandBufferInfos =
            &(VkCommandBufferSubmitInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, NULL, commands},
        .signalSemaphoreInfoCount = sync->signal->semaphore != VK_NULL_HANDLE,
        .pSignalSemaphoreInfos =
            &(VkSemaphoreSubmitInfo){type, NULL, sync->signal->semaphore, sync->signal->value, signal},
    };
    VKX_CHECK(vkEndCommandBuffer(commands));
    VKX_CHECK(vkQueueSubmit2((sync->queue ? sync->queue : vk->queue)->handle, 1, &info, sync->fence));
}

void write_words(VkCommandBuffer commands, VkBuffer buffer, uint32_t first_word, uint32_t groups)
{
    struct vkx_pipeline writer = KERNEL(GLSL_HERE(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Words { uint words[]; };
        layout(push_constant) uniform Push { uint first; };
        void main() { words[first + gl_GlobalInvocationID.x] = 1; }), VKX_STORAGE_BUFFER(buffer));
    PUSH_AND_DISPATCH(commands, writer, groups, first_word);
}

void read_words(VkCommandBuffer commands, VkBuffer buffer, uint32_t first_word, uint32_t count)
{
    VkBuffer results = device_buffer("results", count * sizeof(uint32_t)).handle;
    struct vkx_pipeline reader = KERNEL(GLSL_HERE(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Words { uint words[]; };
        layout(binding = 1) buffer Results { uint results[]; };
        layout(push_constant) uniform Push { uint first, count; };
        void main() { uint i = gl_GlobalInvocationID.x; if (i < count) results[i] = words[first + i]; }),
        VKX_STORAGE_BUFFER(buffer), VKX_STORAGE_BUFFER(results));
    PUSH_AND_DISPATCH(commands, reader, (uint32_t)lc_div_round_up(count, GROUP_WORDS), first_word, count);
}

void read_texels(VkCommandBuffer commands, const struct vkx_image *image)
{
    VkBuffer results = device_buffer("results", sizeof(float) * SIDE_PX * SIDE_PX).handle;
    VkSampler nearest = vkx_create_sampler(vk, &(VkSamplerCreateInfo){0});
    dispatch(commands, KERNEL(GLSL_HERE(
        layout(local_size_x = 32) in;
        layout(binding = 0) uniform sampler2D image;
        layout(binding = 1) buffer Results { float results[]; };
        void main() {
            results[gl_GlobalInvocationID.x] = texelFetch(image, ivec2(gl_LocalInvocationID.x, gl_WorkGroupID.x), 0).r;
        }), VKX_TEXTURE(image->view, nearest), VKX_STORAGE_BUFFER(results)), SIDE_PX);
}

void copy_bytes(VkCommandBuffer commands, VkBuffer from, VkBuffer to, VkDeviceSize size_B)
{
    vkCmdCopyBuffer(commands, from, to, 1, &(VkBufferCopy){.size = size_B});
}

void clear_image(VkCommandBuffer commands, const struct vkx_image *image)
{
    vkCmdClearColorImage(commands, image->handle, LAYOUT(GENERAL), &(VkClearColorValue){{0}}, 1,
                         &(VkImageSubresourceRange){image->aspects, 0, 1, 0, 1});
}

void upload(VkCommandBuffer commands, const struct vkx_image *image, uint32_t level, VkExtent2D extent_px)
{
    VkBuffer staging = host_buffer("staging", sizeof(uint32_t) * extent_px.width * extent_px.height).handle;
    const VkBufferImageCopy region = {.imageSubresource = {image->aspects, level, 0, 1},
                                      .imageExtent = {extent_px.width, extent_px.height, 1}};
    vkCmdCopyBufferToImage(commands, staging, image->handle, LAYOUT(GENERAL), 1, &region);
}

struct vkx_pipeline painter(struct vkx_graphics_info state)
{
    const char *fetches =
        GLSL(
        layout(location = 0) in float z;
        void main() { gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, z, 1); });
    const char *white = GLSL(layout(location = 0) out vec4 color; void main() { color = vec4(1); });
    return test_draw_pipeline(&(struct test_draw_info){state.attributes->format ? fetches : NULL,
                                                       state.colors[0] ? white : NULL, .state = state});
}

void begin_target(VkCommandBuffer commands, const struct vkx_image *image, VkAttachmentLoadOp load,
                  VkAttachmentStoreOp store)
{
    const VkRenderingAttachmentInfo attachment = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                                  NULL,
                                                  image->view,
                                                  LAYOUT(GENERAL),
                                                  .loadOp = load,
                                                  store,
                                                  {.depthStencil.depth = 1}};
    const VkRect2D area = {.extent = {SIDE_PX, SIDE_PX}};
    bool is_depth = image->format == DEPTH;
    vkCmdBeginRendering(commands, &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea = area, 1, 0,
                                                     !is_depth, &attachment, is_depth ? &attachment : NULL});
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, SIDE_PX, SIDE_PX, 0, 1});
    vkCmdSetScissor(commands, 0, 1, &area);
}

void begin_painting(VkCommandBuffer commands, struct vkx_graphics_info state)
{
    const struct vkx_image screen = square_image("screen", RGBA, SIDE_PX);
    state.colors[0] = RGBA;
    const struct vkx_pipeline pipeline = painter(state);
    begin_target(commands, &screen, LOAD(CLEAR), STORE(STORE));
    vkx_bind(commands, &pipeline);
}

void paint(VkCommandBuffer commands, const struct vkx_image *image, VkAttachmentLoadOp load, VkAttachmentStoreOp store)
{
    const struct vkx_pipeline pipeline =
        painter(image->format == DEPTH ? (struct vkx_graphics_info){.depth_stencil = VKX_DEPTH_LESS, .depth = DEPTH}
                                       : (struct vkx_graphics_info){.colors = {image->format}});
    begin_target(commands, image, load, store);
    vkx_bind(commands, &pipeline);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
}
