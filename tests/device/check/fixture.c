#include "tests/device/check/fixture.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { PATCH_PX = 8 };

const char *const way_names[WAY_COUNT] = {
    "sampling",   "imageLoad",    "a copy from it",    "a blit", "blending",
    "imageStore", "a copy to it", "a clear operation", "a draw", "load and store operations"};

static int findings_file;
static struct vkx_buffer scratch_buffer;
static struct vkx_image scratch_image;
static VkSampler sampler;

void check_open(const char *const *settings)
{
    check_open_with(settings, NULL);
}

void check_open_with(const char *const *settings, const char *const *device_extensions)
{
    static const char *const extensions[] = {"VK_EXT_debug_report", "VK_EXT_debug_utils", NULL};
    findings_file = memfd_create("findings", MFD_CLOEXEC);
    cr_assert_geq(findings_file, 0);
    setenv("LACUNA_FINDINGS", test_text("/proc/self/fd/%d", findings_file), 1);
    for (; *settings; settings++)
        putenv(test_text("%s", *settings));
    test_open(&(struct test_info){
        .instance_extensions = extensions, .extensions = device_extensions, .breaks_rules = true, .timeout_s = 300});
    test_mute_log();
    scratch_buffer = test_buffer(NULL, BLOCK_B);
    scratch_image = vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R8G8B8A8_SRGB, {PATCH_PX, PATCH_PX}});
    sampler =
        vkx_create_sampler(vk, &(VkSamplerCreateInfo){.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR});
}

void check_close(void)
{
    if (vk)
        vkx_close(vk);
    expect_findings(NULL, "the end");
}

const char *take_findings(void)
{
    static char text[1 << 16];
    ssize_t size_B = read(findings_file, text, sizeof text - 1);
    TEST_CHECK(size_B >= 0, "cannot read the findings");
    return test_text("%.*s", (int)size_B, text);
}

const char *expect_findings(const char *kind, const char *what)
{
    const char *findings = take_findings(), *start = test_text("{\"version\": 1, \"kind\": \"%s\"", kind ? kind : "");
    TEST_CHECK(!kind || *findings, "%s: %s was not found", what, kind);
    for (const char *line = findings; *line; line = strchr(line, '\n') + 1)
        TEST_CHECK(strncmp(line, start, strlen(start)) == 0, "%s: unexpected %s", what, line);
    return findings;
}

void expect_part(const char *text, const char *part)
{
    TEST_CHECK(strstr(text, part), "%s is not in %s", part, text);
}

void name_object(VkObjectType type, const void *handle, const char *name)
{
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL, type,
                                                (uintptr_t)handle, name};
    VKX_CHECK(TEST_FUNCTION(vkSetDebugUtilsObjectNameEXT)(vk->device, &info));
}

VkEvent new_event(void)
{
    VkEvent event;
    VKX_CHECK(vkCreateEvent(vk->device, &(VkEventCreateInfo){VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}, NULL, &event));
    VKX_OWN(vk, EVENT, event);
    return event;
}

VkDeviceMemory new_memory(uint32_t blocks)
{
    return vkx_allocate(vk, &(struct vkx_memory_info){.size_B = (VkDeviceSize)blocks * BLOCK_B}).handle;
}

struct vkx_image new_image(VkImageCreateFlags flags)
{
    return vkx_create_image(
        vk, &(struct vkx_image_info){
                .format = VK_FORMAT_R8G8B8A8_UNORM,
                .extent_px = {2 * BLOCK_PX, 2 * BLOCK_PX},
                .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | flags,
            });
}

void bind_block(const struct vkx_image *image, uint32_t block, VkDeviceMemory memory, const struct vkx_sync *sync)
{
    VkSparseImageMemoryBind bind = vkx_block_bind(image, (VkExtent3D){BLOCK_PX, BLOCK_PX, 1}, 0,
                                                  (VkOffset3D){(int32_t)block % 2, (int32_t)block / 2});
    bind.memory = memory;
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image->handle, 1, &bind}}, sync);
}

void bind_opaque(const struct vkx_image *image, uint32_t blocks, VkDeviceMemory memory, const struct vkx_sync *sync)
{
    const VkSparseMemoryBind bind = {.size = (VkDeviceSize)blocks * BLOCK_B, .memory = memory};
    vkx_bind_sparse(vk, &(struct vkx_binds){.opaque = {image->handle, 1, &bind}}, sync);
}

static void record_shader(VkCommandBuffer commands, enum way way, const struct vkx_image *image, VkOffset3D corner)
{
    /* Each filtered sample lies between texels of the patch. */
    const char *statement = way == READ_BY_SAMPLING
                                ? "out_ = textureLod(sampled, (vec2(min(at, corner + 6)) + 1) / 256, 0);"
                            : way == READ_BY_IMAGE_LOAD ? "out_ = imageLoad(stored, at);"
                                                        : "imageStore(stored, at, vec4(1));";
    const char *source = GLSL(
        layout(local_size_x = 4, local_size_y = 4) in;
        layout(binding = 0) uniform sampler2D sampled;
        layout(binding = 1, rgba8) uniform image2D stored;
        layout(binding = 2) buffer Out { vec4 out_; };
        layout(push_constant) uniform Push { ivec2 corner; };
        void main() { ivec2 at = corner + ivec2(gl_GlobalInvocationID.xy); %s });
    struct vkx_pipeline pipeline = test_compute_pipeline(&(struct test_compute_info){
        .glsl = test_text(source, statement),
        .bindings = {VKX_TEXTURE(image->view, sampler), VKX_STORAGE_IMAGE(image->view),
                     VKX_STORAGE_BUFFER(scratch_buffer.handle)},
    });
    vkx_bind(commands, &pipeline);
    vkx_push(commands, &pipeline, &corner, 2 * sizeof(int32_t));
    vkCmdDispatch(commands, PATCH_PX / 4, PATCH_PX / 4, 1);
}

static void record_rendering(VkCommandBuffer commands, enum way way, const struct vkx_image *image, VkOffset3D corner)
{
    const VkRect2D area = {{corner.x, corner.y}, {PATCH_PX, PATCH_PX}};
    const VkRenderingAttachmentInfo attachment = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = image->view,
        .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .loadOp = way == READ_BY_BLENDING || way == LOAD_AND_STORE ? VK_ATTACHMENT_LOAD_OP_LOAD
                  : way == WRITE_BY_CLEAR_OP                       ? VK_ATTACHMENT_LOAD_OP_CLEAR
                                                                   : VK_ATTACHMENT_LOAD_OP_DONT_CARE,
    };
    vkCmdBeginRendering(commands,
                        &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea = area, .layerCount = 1,
                                           .colorAttachmentCount = 1, .pColorAttachments = &attachment});
    if (way == WRITE_BY_DRAW || way == READ_BY_BLENDING) {
        const char *fragment = GLSL(layout(location = 0) out vec4 color; void main() { color = vec4(1); });
        struct vkx_pipeline pipeline = test_draw_pipeline(&(struct test_draw_info){
            .fragment = fragment,
            .state.colors = {image->format},
            .state.blend = {{.blendEnable = way == READ_BY_BLENDING, .dstColorBlendFactor = VK_BLEND_FACTOR_ONE}},
        });
        vkx_bind(commands, &pipeline);
        vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, 2 * BLOCK_PX, 2 * BLOCK_PX, 0, 1});
        vkCmdSetScissor(commands, 0, 1, &area);
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
}

/* The patch is the block's corner at the middle of the image, where an access that is too wide meets all others. */
VkCommandBuffer record_use(enum way way, const struct vkx_image *image, uint32_t block)
{
    const VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;
    const VkImageSubresourceLayers color = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkOffset3D corner = {block % 2 ? BLOCK_PX : BLOCK_PX - PATCH_PX, block / 2 ? BLOCK_PX : BLOCK_PX - PATCH_PX};
    const VkBufferImageCopy copy = {.imageSubresource = color, corner, {PATCH_PX, PATCH_PX, 1}};
    const VkImageBlit blit = {color, {corner, {corner.x + PATCH_PX, corner.y + PATCH_PX, 1}}, color, {{0}, {3, 3, 1}}};
    VkCommandBuffer commands = vkx_begin_on(vk, vk->queue);
    switch (way) {
    case READ_BY_SAMPLING:
    case READ_BY_IMAGE_LOAD:
    case WRITE_BY_IMAGE_STORE: record_shader(commands, way, image, corner); break;
    case READ_BY_COPY: vkCmdCopyImageToBuffer(commands, image->handle, general, scratch_buffer.handle, 1, &copy); break;
    case WRITE_BY_COPY:
        vkCmdCopyBufferToImage(commands, scratch_buffer.handle, image->handle, general, 1, &copy);
        break;
    case READ_BY_BLIT:
        vkCmdBlitImage(commands, image->handle, general, scratch_image.handle, general, 1, &blit, VK_FILTER_NEAREST);
        break;
    default: record_rendering(commands, way, image, corner);
    }
    VKX_CHECK(vkEndCommandBuffer(commands));
    return commands;
}

void use_block(enum way way, const struct vkx_image *image, uint32_t block)
{
    vkx_submit(vk, record_use(way, image, block), &(struct vkx_sync){0});
    wait_idle();
}

void wait_idle(void)
{
    VKX_CHECK(vkDeviceWaitIdle(vk->device));
}
