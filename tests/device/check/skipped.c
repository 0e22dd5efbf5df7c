/* Each way in which Lacuna leaves out what it was given. */
#include "tests/device/check/fixture.h"

enum { SIDE_PX = 8, BUFFER_B = 4 * SIDE_PX * SIDE_PX };

enum command {
    COPY_BUFFER,
    FILL_BUFFER,
    UPDATE_BUFFER,
    COPY_PAST_BUFFER,
    COPY_PAST_IMAGE,
    COPY_OTHER_FORMAT,
    BLIT,
    CLEAR_IMAGE,
    COPY_QUERIES,
    DISPATCH,
    DRAW,
    CLEAR_ATTACHMENT,
    OUTSIDE_RENDERING,
    COMMAND_COUNT,
};

static struct vkx_image square_image(VkFormat format)
{
    return vkx_create_image(vk,
                            &(struct vkx_image_info){format, {SIDE_PX, SIDE_PX}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
}

/* With an `excess` of 0 the command is valid, and just fits. */
static void record_transfer(VkCommandBuffer commands, enum command command, VkBuffer buffer, uint32_t excess)
{
    const VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;
    const VkImageSubresourceLayers color = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkExtent3D whole = {SIDE_PX, SIDE_PX, 1};
    const VkOffset3D corner = {(int32_t)excess};
    const VkDeviceSize last_B = BUFFER_B - 4 + 4 * excess;
    VkImage from = square_image(VK_FORMAT_R8G8B8A8_UNORM).handle;
    VkImage to =
        square_image(command == COPY_OTHER_FORMAT && excess ? VK_FORMAT_R8_UNORM : VK_FORMAT_R32_SFLOAT).handle;
    const VkImageBlit blit = {color, {{0}, {1, 1, 1}}, color, {{0}, {SIDE_PX + corner.x, SIDE_PX, 1}}};
    switch (command) {
    case COPY_BUFFER: vkCmdCopyBuffer(commands, buffer, buffer, 1, &(VkBufferCopy){last_B, 0, 4}); break;
    case FILL_BUFFER: vkCmdFillBuffer(commands, buffer, 0, last_B + 4, 1); break;
    case UPDATE_BUFFER: vkCmdUpdateBuffer(commands, buffer, last_B, 4, &(uint32_t){1}); break;
    case COPY_PAST_BUFFER:
        vkCmdCopyBufferToImage(commands, buffer, to, general, 1,
                               &(VkBufferImageCopy){4 * excess, 0, 0, color, {0}, whole});
        break;
    case COPY_PAST_IMAGE:
        vkCmdCopyBufferToImage(commands, buffer, to, general, 1, &(VkBufferImageCopy){0, 0, 0, color, corner, whole});
        break;
    case COPY_OTHER_FORMAT:
        vkCmdCopyImage(commands, from, general, to, general, 1, &(VkImageCopy){color, {0}, color, {0}, whole});
        break;
    case BLIT: vkCmdBlitImage(commands, from, general, to, general, 1, &blit, VK_FILTER_NEAREST); break;
    case CLEAR_IMAGE:
        vkCmdClearColorImage(commands, to, general, &(VkClearColorValue){0}, 1,
                             &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 + excess});
        break;
    default:
        vkCmdCopyQueryPoolResults(commands, test_query_pool(VK_QUERY_TYPE_OCCLUSION, 1, 0), 0, 1, buffer, last_B, 4, 0);
    }
}

static void record_in_rendering(VkCommandBuffer commands, enum command command, VkBuffer buffer, uint32_t excess)
{
    const struct vkx_image image = square_image(VK_FORMAT_R8_UNORM);
    const bool renders = command != OUTSIDE_RENDERING || !excess;
    if (renders)
        vkx_begin_rendering(commands, &(struct vkx_rendering_info){{SIDE_PX, SIDE_PX}, .colors = {{image.view}}});
    if (command == DRAW) {
        const struct vkx_pipeline pipeline =
            test_draw_pipeline(&(struct test_draw_info){.state.colors = {image.format}});
        vkx_bind(commands, &pipeline);
        vkCmdDrawIndirect(commands, buffer, BUFFER_B - 32 + 4 * excess, 2, sizeof(VkDrawIndirectCommand));
    } else {
        vkCmdClearAttachments(commands, 1, &(VkClearAttachment){VK_IMAGE_ASPECT_COLOR_BIT}, 1,
                              &(VkClearRect){{.extent = {SIDE_PX + excess, SIDE_PX}}, 0, 1});
    }
    if (renders)
        vkCmdEndRendering(commands);
}

static void run(enum command command, uint32_t excess)
{
    VkBuffer buffer = test_buffer(NULL, BUFFER_B).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    if (command < DISPATCH) {
        record_transfer(commands, command, buffer, excess);
    } else if (command == DISPATCH) {
        const struct vkx_pipeline pipeline = test_compute_pipeline(&(struct test_compute_info){"void main() {}"});
        vkx_bind(commands, &pipeline);
        vkCmdDispatchIndirect(commands, buffer, BUFFER_B - 12 + 4 * excess);
    } else {
        record_in_rendering(commands, command, buffer, excess);
    }
    vkx_finish(vk, commands);
}

CheckTest(skipped_work, is_found_for_each_command_that_does_not_fit)
{
    for (enum command command = 0; command < COMMAND_COUNT; command++) {
        const char *what = test_text("command %d", command);
        run(command, 0);
        expect_findings(NULL, what);
        run(command, 1);
        expect_part(expect_findings("skipped-work", what), command == OUTSIDE_RENDERING ? "outside one" : "by: vkCmd");
    }
}

DriverTest(skipped_work, is_logged_without_the_checker, .breaks_rules = true)
{
    test_mute_log();
    for (enum command command = 0; command < COMMAND_COUNT; command++) {
        run(command, 1);
        test_expect_log("is skipped");
    }
}

CheckTest(skipped_work, is_found_when_the_device_is_destroyed_before_a_batch)
{
    struct vkx_image image = new_image(VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT);
    bind_block(&image, 0, VK_NULL_HANDLE, &(struct vkx_sync){.wait = {{vkx_create_timeline(vk, 0), 1}}});
    vkDestroyDevice(vk->device, NULL);
    vk = NULL;
    expect_part(expect_findings("skipped-work", "a waiting bind"), "the device is destroyed");
}
