/* The program's frames. */
#include "tests/reliability/program.h"

static const VkImageSubresourceLayers color_layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

/* The block of the texture, and the page of the buffer, that a frame uses. */
struct place {
    VkSparseMemoryBind page;
    VkSparseImageMemoryBind block;
};

static struct place place_of(uint32_t frame, VkDeviceMemory memory)
{
    int32_t index = (int32_t)(frame % PROGRAM_BLOCKS);
    return (struct place){
        {(VkDeviceSize)index * PROGRAM_BLOCK_B, PROGRAM_BLOCK_B, memory},
        {{VK_IMAGE_ASPECT_COLOR_BIT},
         {index * PROGRAM_BLOCK_PX},
         {PROGRAM_BLOCK_PX, PROGRAM_BLOCK_PX, 1},
         memory,
         PROGRAM_BLOCK_B},
    };
}

/* One call, with a batch that unbinds the last frame's place and one that binds this frame's. */
static VkResult stream(struct program *p)
{
    p->older_streamed = p->streamed;
    p->streamed = VK_NULL_HANDLE;
    TRY(VK(AllocateMemory)(
        p->device, INFO(MEMORY_ALLOCATE_INFO, MemoryAllocateInfo, .allocationSize = (VkDeviceSize)2 * PROGRAM_BLOCK_B),
        p->allocator, &p->streamed));
    const struct place places[] = {place_of(p->frame - 1, VK_NULL_HANDLE), place_of(p->frame, p->streamed)};
    VkSparseBufferMemoryBindInfo pages[2];
    VkSparseImageMemoryBindInfo blocks[2];
    VkBindSparseInfo batches[2];
    for (uint32_t i = 0; i < 2; i++) {
        pages[i] = (VkSparseBufferMemoryBindInfo){p->colors, 1, &places[i].page};
        blocks[i] = (VkSparseImageMemoryBindInfo){p->texture, 1, &places[i].block};
        batches[i] =
            *INFO(BIND_SPARSE_INFO, BindSparseInfo, .waitSemaphoreCount = i, .pWaitSemaphores = &p->unbound,
                  .bufferBindCount = 1, .pBufferBinds = &pages[i], .imageBindCount = 1, .pImageBinds = &blocks[i],
                  .signalSemaphoreCount = 1, .pSignalSemaphores = i ? &p->bound : &p->unbound);
    }
    TRY(VK(QueueBindSparse)(p->bind_queue, 2, batches, VK_NULL_HANDLE));
    return VK_SUCCESS;
}

/* Orders all before with all after, and changes an image's layout. */
static void barrier(struct program *p, VkImage image, VkImageLayout from, VkImageLayout to)
{
    const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkAccessFlags before = VK_ACCESS_MEMORY_WRITE_BIT, after = before | VK_ACCESS_MEMORY_READ_BIT;
    const VkMemoryBarrier memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, before, after};
    const VkImageMemoryBarrier *layout = INFO(
        IMAGE_MEMORY_BARRIER, ImageMemoryBarrier, .srcAccessMask = before, .dstAccessMask = after, .oldLayout = from,
        .newLayout = to, .image = image, .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    VK(CmdPipelineBarrier)(p->commands, all, all | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &memory, 0, NULL, 1, layout);
}

static void bind(struct program *p, VkPipelineBindPoint point, VkPipeline pipeline)
{
    VK(CmdBindPipeline)(p->commands, point, pipeline);
    VK(CmdBindDescriptorSets)(p->commands, point, p->layout, 0, 1, &p->set, 0, NULL);
    VK(CmdPushConstants)(p->commands, p->layout, VK_SHADER_STAGE_ALL, 0, sizeof p->frame, &p->frame);
}

static void record_texture(struct program *p, const struct place *place)
{
    const VkBufferImageCopy copy = {place->page.resourceOffset,        0, 0, color_layer, place->block.offset,
                                    {PROGRAM_WIDTH, PROGRAM_HEIGHT, 1}};
    bind(p, VK_PIPELINE_BIND_POINT_COMPUTE, p->compute);
    VK(CmdDispatch)(p->commands, PROGRAM_PIXELS / 64, 1, 1);
    barrier(p, p->texture, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    VK(CmdCopyBufferToImage)(p->commands, p->colors, p->texture, VK_IMAGE_LAYOUT_GENERAL, 1, &copy);
    barrier(p, p->texture, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_GENERAL);
}

static void record_pixels(struct program *p)
{
    const VkRenderPassBeginInfo *pass =
        INFO(RENDER_PASS_BEGIN_INFO, RenderPassBeginInfo, .renderPass = p->pass, .framebuffer = p->framebuffer,
             .renderArea = {{0, 0}, {PROGRAM_WIDTH, PROGRAM_HEIGHT}}, .clearValueCount = 1,
             .pClearValues = &(VkClearValue){.depthStencil = {0}});
    const VkBufferImageCopy copy = {.imageSubresource = color_layer, .imageExtent = {PROGRAM_WIDTH, PROGRAM_HEIGHT, 1}};
    VK(CmdResetQueryPool)(p->commands, p->queries, 0, 1);
    VK(CmdBeginRenderPass)(p->commands, pass, VK_SUBPASS_CONTENTS_INLINE);
    bind(p, VK_PIPELINE_BIND_POINT_GRAPHICS, p->graphics);
    VK(CmdBeginQuery)(p->commands, p->queries, 0, 0);
    VK(CmdDraw)(p->commands, 3, 1, 0, 0);
    VK(CmdEndQuery)(p->commands, p->queries, 0);
    VK(CmdEndRenderPass)(p->commands);
    barrier(p, p->target, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_GENERAL);
    VK(CmdCopyImageToBuffer)(p->commands, p->target, VK_IMAGE_LAYOUT_GENERAL, p->pixels, 1, &copy);
}

static VkResult record(struct program *p, VkImage screen)
{
    const struct place place = place_of(p->frame, p->streamed);
    const VkOffset3D corner_px = place.block.offset;
    const VkImageBlit blit = {
        color_layer, {corner_px, {corner_px.x + 7, 5, 1}}, color_layer, {{0}, {PROGRAM_WIDTH, PROGRAM_HEIGHT, 1}}};
    TRY(VK(BeginCommandBuffer)(p->commands, INFO(COMMAND_BUFFER_BEGIN_INFO, CommandBufferBeginInfo)));
    record_texture(p, &place);
    record_pixels(p);
    const VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;
    barrier(p, screen, VK_IMAGE_LAYOUT_UNDEFINED, general);
    VK(CmdBlitImage)(p->commands, p->texture, general, screen, general, 1, &blit, VK_FILTER_LINEAR);
    barrier(p, screen, general, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    return VK(EndCommandBuffer)(p->commands);
}

VkResult program_submit_frame(struct program *p)
{
    VkResult result = stream(p);
    if (result != VK_SUCCESS)
        return result;
    VkImage screens[2];
    uint32_t index;
    TRY(VK(GetSwapchainImagesKHR)(p->device, p->swapchain, &(uint32_t){LC_COUNT(screens)}, screens));
    TRY(VK(AcquireNextImageKHR)(p->device, p->swapchain, UINT64_MAX, p->acquired, VK_NULL_HANDLE, &index));
    TRY(record(p, screens[index]));

    const VkSemaphore waits[] = {p->bound, p->acquired};
    const VkPipelineStageFlags stages[] = {VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT};
    TRY(VK(QueueSubmit)(p->queue, 1,
                        INFO(SUBMIT_INFO, SubmitInfo, .waitSemaphoreCount = 2, .pWaitSemaphores = waits,
                             .pWaitDstStageMask = stages, .commandBufferCount = 1, .pCommandBuffers = &p->commands,
                             .signalSemaphoreCount = 1, .pSignalSemaphores = &p->drawn),
                        p->done));
    TRY(VK(QueuePresentKHR)(p->queue, INFO(PRESENT_INFO_KHR, PresentInfoKHR, .waitSemaphoreCount = 1,
                                           .pWaitSemaphores = &p->drawn, .swapchainCount = 1,
                                           .pSwapchains = &p->swapchain, .pImageIndices = &index)));
    return VK_SUCCESS;
}

static void check_pixels(struct program *p)
{
    p->digest = 0;
    for (uint32_t i = 0; i < PROGRAM_PIXELS; i++) {
        const uint32_t *words = p->pixel_words[i], color = (i + p->frame) * 2654435761U ^ p->salt;
        require(words[0] == color && words[1] == 0, "pixel %u of frame %u is %#x and %#x, not %#x and 0", i, p->frame,
                words[0], words[1], color);
        p->digest = (p->digest ^ words[2] ^ (uint64_t)words[3] << 32) * UINT64_C(0x9e3779b97f4a7c15);
        p->digest ^= p->digest >> 32;
    }
}

VkResult program_finish_frame(struct program *p)
{
    uint32_t samples = 0;
    TRY(VK(WaitForFences)(p->device, 1, &p->done, true, UINT64_MAX));
    TRY(VK(ResetFences)(p->device, 1, &p->done));
    TRY(VK(GetQueryPoolResults)(p->device, p->queries, 0, 1, sizeof samples, &samples, sizeof samples, 0));
    require(samples, "frame %u has no samples", p->frame);
    check_pixels(p);
    VK(FreeMemory)(p->device, p->older_streamed, p->allocator);
    p->older_streamed = VK_NULL_HANDLE;
    p->frame++;
    return VK_SUCCESS;
}
