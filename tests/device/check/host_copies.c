/* The host's copies are work like any other, which comes after what the host has waited for. */
#include "tests/device/check/fixture.h"
#include "tests/support/shell.h"

#include <stdlib.h>

static struct vkx_image open_with_image(void)
{
    check_open_with(VKX_NAMES("LACUNA_CHECK=on"), VKX_NAMES("VK_EXT_host_image_copy"));
    return vkx_create_image(vk, &(struct vkx_image_info){
                                    .format = VK_FORMAT_R8G8B8A8_UNORM,
                                    .extent_px = {2 * BLOCK_PX, 2 * BLOCK_PX},
                                    .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_HOST_TRANSFER_BIT,
                                    .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
                                });
}

static void write_first_block(const struct vkx_image *image)
{
    const VkMemoryToImageCopy region = {
        VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY,
        .pHostPointer = test_alloc(BLOCK_B),
        .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
        .imageExtent = {BLOCK_PX, BLOCK_PX, 1},
    };
    const VkCopyMemoryToImageInfo info = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, NULL, 0, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region};
    VKX_CHECK(TEST_FUNCTION(vkCopyMemoryToImageEXT)(vk->device, &info));
}

Test(host_copy, write_to_a_hole_is_found_and_named)
{
    struct vkx_image image = open_with_image();
    write_first_block(&image);
    const char *finding = expect_findings("unbound-write", "a copy on the host");
    expect_part(finding, "vkCopyMemoryToImage, region 1 of host copy 1");
    expect_part(finding, "\"host_copy\": 1");
    check_close();
}

Test(host_copy, races_with_a_bind_that_the_host_has_not_awaited)
{
    struct vkx_image image = open_with_image();
    VkDeviceMemory memory = new_memory(1);
    bind_block(&image, 0, memory, NULL);
    bind_block(&image, 0, memory, &(struct vkx_sync){0});
    write_first_block(&image);
    wait_idle();
    expect_findings("bind-race", "a copy on the host");
    check_close();
}

Test(host_copy, initializes_a_block_and_precedes_what_is_submitted_later)
{
    struct vkx_image image = open_with_image();
    bind_block(&image, 0, new_memory(1), NULL);
    write_first_block(&image);
    use_block(READ_BY_COPY, &image, 0);
    write_first_block(&image);
    bind_block(&image, 0, VK_NULL_HANDLE, NULL);
    check_close();
}

Test(host_copy, is_traced_with_the_block_that_it_touches, .init = scratch_enter, .fini = scratch_leave)
{
    setenv("LACUNA_TRACE", "trace.json", true);
    struct vkx_image image = open_with_image();
    bind_block(&image, 0, new_memory(1), NULL);
    write_first_block(&image);
    check_close();
    expect_output(shell("cat trace.json"), "\"name\":\"host copy\"");
    expect_output(shell("grep vkCopyMemoryToImage trace.json"), "\"touched\":\"0\"");
}
