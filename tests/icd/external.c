/* Memory that is shared with other processes and with the host, and images with DRM format modifiers. */
#include "tests/support/harness.h"

#include <drm_fourcc.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define EXTENSIONS                                                                                            \
    VKX_NAMES("VK_KHR_external_memory_fd", "VK_EXT_external_memory_host", "VK_EXT_image_drm_format_modifier", \
              "VK_EXT_queue_family_foreign")
#define OPAQUE_FD VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT

enum { WIDTH_PX = 50, HEIGHT_PX = 30, TEXELS = WIDTH_PX * HEIGHT_PX };

static VkResult try_image(VkFormat format, VkImageCreateFlags flags, const void *modifiers, VkImage *image)
{
    VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .pNext = &(VkExternalMemoryImageCreateInfo){VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, modifiers,
                                                    OPAQUE_FD},
        .flags = flags,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {WIDTH_PX, HEIGHT_PX, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = 1,
        .tiling = VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                 (format == VK_FORMAT_R8G8B8A8_UNORM ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT : 0),
    };
    VkResult result = vkCreateImage(vk->device, &info, NULL, image);
    if (result == VK_SUCCESS)
        VKX_OWN(vk, IMAGE, *image);
    return result;
}

static VkResult try_explicit(VkFormat format, VkImageCreateFlags flags, const VkSubresourceLayout *planes,
                             uint32_t plane_count, VkImage *image)
{
    VkImageDrmFormatModifierExplicitCreateInfoEXT given = {
        VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT, NULL, DRM_FORMAT_MOD_LINEAR, plane_count,
        planes};
    return try_image(format, flags, &given, image);
}

static VkResult try_memory(VkDeviceSize size_B, const void *chain, VkDeviceMemory *memory)
{
    VkResult result = vkAllocateMemory(
        vk->device, &(VkMemoryAllocateInfo){VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, size_B}, NULL, memory);
    if (result == VK_SUCCESS)
        VKX_OWN(vk, DEVICE_MEMORY, *memory);
    return result;
}

static VkResult try_import(int fd, VkDeviceSize size_B, VkDeviceMemory *memory)
{
    return try_memory(
        size_B, &(VkImportMemoryFdInfoKHR){VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL, OPAQUE_FD, fd}, memory);
}

static VkSubresourceLayout plane_layout(VkImage image, uint32_t plane)
{
    VkSubresourceLayout layout;
    vkGetImageSubresourceLayout(vk->device, image,
                                &(VkImageSubresource){VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT << plane}, &layout);
    return layout;
}

static struct vkx_image wrap(VkImage handle)
{
    struct vkx_image image = {
        handle, NULL, VK_IMAGE_TYPE_2D, VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_ASPECT_COLOR_BIT, {WIDTH_PX, HEIGHT_PX, 1},
        1,      1};
    image.view = vkx_create_view(vk, &image, &(struct vkx_view_info){0});
    return image;
}

static void change_owner(VkImage image, uint32_t from, uint32_t to)
{
    VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    NULL,
                                    VK_ACCESS_MEMORY_WRITE_BIT,
                                    VK_ACCESS_MEMORY_READ_BIT,
                                    VK_IMAGE_LAYOUT_GENERAL,
                                    VK_IMAGE_LAYOUT_GENERAL,
                                    from,
                                    to,
                                    image,
                                    {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                         0, NULL, 1, &barrier);
    vkx_finish(vk, commands);
}

/* What goes over the socket, beside the descriptor. */
struct shared_image {
    VkDeviceSize size_B;
    VkSubresourceLayout layout;
};

union control {
    struct cmsghdr header;
    char bytes[CMSG_SPACE(sizeof(int))];
};

static struct msghdr message_of(struct iovec *body, union control *control)
{
    return (struct msghdr){.msg_iov = body, .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof *control};
}

static void render_and_send(int socket)
{
    VkImageDrmFormatModifierListCreateInfoEXT list = {VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT,
                                                      NULL, 1, &(uint64_t){DRM_FORMAT_MOD_LINEAR}};
    VkImage handle;
    VkMemoryRequirements requirements;
    VkDeviceMemory memory;
    VKX_CHECK(try_image(VK_FORMAT_R8G8B8A8_UNORM, 0, &list, &handle));
    vkGetImageMemoryRequirements(vk->device, handle, &requirements);
    VKX_CHECK(try_memory(requirements.size,
                         &(VkExportMemoryAllocateInfo){VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL, OPAQUE_FD},
                         &memory));
    VKX_CHECK(vkBindImageMemory(vk->device, handle, memory, 0));
    struct vkx_image image = wrap(handle);
    vkx_init_layout(vk, &image);
    const char *fragment =
        GLSL(
        layout(location = 0) out vec4 color;
        void main() { color = vec4(floor(gl_FragCoord.xy), 7, 255) / 255.0; });
    test_draw(&(struct test_draw_info){
        .fragment = fragment,
        .state.colors = {image.format},
        .targets = {.extent_px = {WIDTH_PX, HEIGHT_PX}, .colors = {{image.view}}},
    });
    change_owner(handle, vk->queue->family, VK_QUEUE_FAMILY_FOREIGN_EXT);

    int fd;
    VKX_CHECK(TEST_FUNCTION(vkGetMemoryFdKHR)(
        vk->device, &(VkMemoryGetFdInfoKHR){VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, memory, OPAQUE_FD}, &fd));
    struct shared_image shared = {requirements.size, plane_layout(handle, 0)};
    union control control = {.header = {CMSG_LEN(sizeof fd), SOL_SOCKET, SCM_RIGHTS}};
    memcpy(CMSG_DATA(&control.header), &fd, sizeof fd);
    struct msghdr message = message_of(&(struct iovec){&shared, sizeof shared}, &control);
    if (sendmsg(socket, &message, 0) != sizeof shared)
        vkx_fail("the descriptor could not be sent");
}

static void receive_and_sample(int socket)
{
    struct shared_image shared;
    union control control = {0};
    struct msghdr message = message_of(&(struct iovec){&shared, sizeof shared}, &control);
    cr_assert_eq(recvmsg(socket, &message, 0), sizeof shared);
    int fd;
    memcpy(&fd, CMSG_DATA(&control.header), sizeof fd);

    VkImage handle;
    VkDeviceMemory memory;
    shared.layout.size = 0;
    VKX_CHECK(try_explicit(VK_FORMAT_R8G8B8A8_UNORM, 0, &shared.layout, 1, &handle));
    VKX_CHECK(try_import(fd, shared.size_B, &memory));
    VKX_CHECK(vkBindImageMemory(vk->device, handle, memory, 0));
    change_owner(handle, VK_QUEUE_FAMILY_FOREIGN_EXT, vk->queue->family);

    struct vkx_buffer texels = test_buffer(NULL, TEXELS * sizeof(uint32_t));
    const char *source = GLSL(
        layout(binding = 0) uniform sampler2D image; layout(binding = 1) buffer Texels { uint texels[]; };
        void main() {
            uvec2 at = gl_GlobalInvocationID.xy, size = gl_NumWorkGroups.xy;
            texels[at.y * size.x + at.x] = packUnorm4x8(textureLod(image, (vec2(at) + 0.5) / size, 0));
        });
    test_compute(&(struct test_compute_info){
        .glsl = source,
        .bindings = {VKX_TEXTURE(wrap(handle).view, vkx_create_sampler(vk, &(VkSamplerCreateInfo){0})),
                     VKX_STORAGE_BUFFER(texels.handle)},
        .groups = {WIDTH_PX, HEIGHT_PX},
    });
    uint32_t expected[TEXELS];
    for (uint32_t i = 0; i < TEXELS; i++)
        expected[i] = 0xff070000 | i / WIDTH_PX << 8 | i % WIDTH_PX;
    test_check_words(texels.data, expected, TEXELS, "the other process's image");
}

Test(external, an_image_rendered_in_one_process_is_sampled_in_another)
{
    int sockets[2], status;
    cr_assert_eq(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, sockets), 0);
    pid_t child = fork();
    cr_assert_geq(child, 0);
    if (child == 0) {
        /* Only the test's own process can report to Criterion; this one has its exit status. */
        alarm(60);
        vk = vkx_open(&(struct vkx_info){.device_extensions = EXTENSIONS});
        render_and_send(sockets[1]);
        vkx_close(vk);
        _exit(EXIT_SUCCESS);
    }
    close(sockets[1]);
    cr_assert(waitpid(child, &status, 0) == child && status == 0);
    /* The layer does not take an image's layout from the barrier that acquires it from a foreign owner. */
    test_open(&(struct test_info){.extensions = EXTENSIONS,
                                  .waived = VKX_NAMES("UNASSIGNED-CoreValidation-DrawState-InvalidImageLayout")});
    receive_and_sample(sockets[0]);
    test_close();
}

DriverTest(external, a_bad_or_short_descriptor_is_refused_and_left_open, .extensions = EXTENSIONS, .breaks_rules = true)
{
    int short_file = memfd_create("short", 0), ends[2];
    cr_assert(ftruncate(short_file, 4096) == 0 && pipe(ends) == 0);
    const int fds[] = {-1, short_file, ends[0]};
    for (size_t i = 0; i < LC_COUNT(fds); i++) {
        VkDeviceMemory memory;
        cr_assert_eq(try_import(fds[i], 8192, &memory), VK_ERROR_INVALID_EXTERNAL_HANDLE);
        test_expect_log("imported handle");
        cr_assert(fds[i] < 0 || fcntl(fds[i], F_GETFD) >= 0);
    }
}

static const VkExportMemoryAllocateInfo exportable = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL, OPAQUE_FD};

static VkResult try_export(VkDeviceMemory memory, int *fd)
{
    return TEST_FUNCTION(vkGetMemoryFdKHR)(
        vk->device, &(VkMemoryGetFdInfoKHR){VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, memory, OPAQUE_FD}, fd);
}

static rlim_t set_limit(int resource, rlim_t value)
{
    struct rlimit before;
    cr_assert(getrlimit(resource, &before) == 0 && setrlimit(resource, &(struct rlimit){value, before.rlim_max}) == 0);
    return before.rlim_cur;
}

DriverTest(external, running_out_of_descriptors_is_an_error_that_says_so, .extensions = EXTENSIONS)
{
    VkDeviceMemory first, memory;
    VKX_CHECK(try_memory(4096, &exportable, &first));
    rlim_t before = set_limit(RLIMIT_NOFILE, 100);
    VkResult allocated = VK_SUCCESS;
    for (int i = 0; i < 100 && allocated == VK_SUCCESS; i++)
        allocated = try_memory(4096, &exportable, &memory);
    cr_expect_eq(allocated, VK_ERROR_OUT_OF_DEVICE_MEMORY);
    test_expect_log("run out of file descriptors");
    int fd;
    cr_expect_eq(try_export(first, &fd), VK_ERROR_TOO_MANY_OBJECTS);
    test_expect_log("run out of file descriptors");
    set_limit(RLIMIT_NOFILE, before);
    VKX_CHECK(try_export(first, &fd));
}

DriverTest(external, a_limit_on_file_size_is_an_error_that_says_so, .extensions = EXTENSIONS)
{
    enum { LIMIT_B = 256 << 20 }; /* the test's own output may be a file */
    VkDeviceMemory memory;
    set_limit(RLIMIT_FSIZE, LIMIT_B);
    VKX_CHECK(try_memory(LIMIT_B, &exportable, &memory));
    cr_expect_eq(try_memory(LIMIT_B + 1, &exportable, &memory), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    test_expect_log("limit on file size");
}

DriverTest(external, a_closed_standard_output_does_not_lead_into_memory, .extensions = EXTENSIONS)
{
    VkDeviceMemory memory;
    int saved = dup(STDOUT_FILENO), fd;
    close(STDOUT_FILENO);
    VKX_CHECK(try_memory(4096, &exportable, &memory));
    VKX_CHECK(try_export(memory, &fd));
    ssize_t written_B = write(STDOUT_FILENO, "text", 4);
    dup2(saved, STDOUT_FILENO);
    cr_expect_eq(written_B, -1);
}

DriverTest(external, an_explicit_layout_finds_texels_in_host_memory, .extensions = EXTENSIONS, .breaks_rules = true)
{
    enum { SIZE_B = 16384, OFFSET_B = 12, PITCH_B = 4 * WIDTH_PX + 4 };
    uint32_t *host = aligned_alloc(4096, SIZE_B), expected[TEXELS], actual[TEXELS];
    for (uint32_t i = 0; i < SIZE_B / 4; i++)
        host[i] = i;
    for (uint32_t i = 0; i < TEXELS; i++)
        expected[i] = (OFFSET_B + i / WIDTH_PX * PITCH_B) / 4 + i % WIDTH_PX;

    VkImportMemoryHostPointerInfoEXT import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, NULL,
                                               VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT, host + 1};
    VkDeviceMemory memory;
    cr_assert_eq(try_memory(SIZE_B, &import, &memory), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    test_expect_log("minImportedHostPointerAlignment");
    import.pHostPointer = host;
    VKX_CHECK(try_memory(SIZE_B, &import, &memory));

    VkImage handle;
    VKX_CHECK(try_explicit(VK_FORMAT_R8G8B8A8_UNORM, 0, &(VkSubresourceLayout){OFFSET_B, 0, PITCH_B}, 1, &handle));
    VKX_CHECK(vkBindImageMemory(vk->device, handle, memory, 0));
    struct vkx_image image = wrap(handle);
    vkx_read_image(vk, &image, &(struct vkx_texels){actual, sizeof actual});
    test_check_words(actual, expected, TEXELS, "texels");
    vkx_destroy(vk, memory);
    free(host);
}

DriverTest(external, planes_are_where_an_explicit_layout_puts_them, .extensions = EXTENSIONS)
{
    const VkSubresourceLayout together[] = {{4096, 0, 64}, {256, 0, 52}}, apart[] = {{0, 0, 64}, {0, 0, 52}};
    for (int disjoint = 0; disjoint <= 1; disjoint++) {
        const VkSubresourceLayout *planes = disjoint ? apart : together;
        VkImage image;
        VKX_CHECK(try_explicit(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, disjoint ? VK_IMAGE_CREATE_DISJOINT_BIT : 0, planes,
                               2, &image));
        for (uint32_t i = 0; i < 2; i++) {
            VkSubresourceLayout layout = plane_layout(image, i);
            cr_assert(layout.offset == planes[i].offset && layout.rowPitch == planes[i].rowPitch);
            cr_assert_eq(layout.size, planes[i].rowPitch * ((HEIGHT_PX >> i) - 1) + WIDTH_PX);

            VkImagePlaneMemoryRequirementsInfo plane = {VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, NULL,
                                                        VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT << i};
            VkImageMemoryRequirementsInfo2 query = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                                    disjoint ? &plane : NULL, image};
            VkMemoryRequirements2 requirements = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
            vkGetImageMemoryRequirements2(vk->device, &query, &requirements);
            cr_assert_eq(requirements.memoryRequirements.size,
                         disjoint ? layout.size : 4096 + 64 * (HEIGHT_PX - 1) + WIDTH_PX);
        }
    }
}

DriverTest(external, an_impossible_explicit_layout_is_refused, .extensions = EXTENSIONS, .breaks_rules = true)
{
    static const struct {
        uint32_t plane_count;
        VkSubresourceLayout planes[2];
        const char *why;
    } cases[] = {
        {2, {{0, 0, WIDTH_PX - 1}, {4096, 0, 64}}, "rows overlap"},
        {2, {{0, 0, 64}, {4096, 0, 0}}, "rows overlap"},
        {2, {{0, 0, 64}, {4097, 0, 64}}, "not aligned"},
        {2, {{0, 0, 64}, {4096, 0, 65}}, "not aligned"},
        {2, {{0, 0, 64}, {64, 0, 64}}, "overlaps another"},
        {2, {{UINT64_MAX - 63, 0, 64}, {4096, 0, 64}}, "too large"},
        {2, {{0, 0, UINT64_C(1) << 63}, {4096, 0, 64}}, "too large"},
        {1, {{0, 0, 64}}, "number of planes"},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        VkImage image;
        cr_assert_eq(try_explicit(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, 0, cases[i].planes, cases[i].plane_count, &image),
                     VK_ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT);
        test_expect_log(cases[i].why);
    }
}

DriverTest(external, dma_bufs_are_offered_only_where_the_kernel_backs_them, .extensions = EXTENSIONS,
           .breaks_rules = true)
{
    enum { DMA_BUF = VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT, SIZE_B = 5000 };
    VkPhysicalDeviceExternalBufferInfo query = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO,
                                                .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT, .handleType = (int)DMA_BUF};
    VkExternalBufferProperties properties = {VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    vkGetPhysicalDeviceExternalBufferProperties(vk->physical, &query, &properties);
    bool offered = properties.externalMemoryProperties.externalMemoryFeatures;
    cr_assert_eq(offered, access("/dev/udmabuf", R_OK | W_OK) == 0);
    if (!offered)
        return;

    VkDeviceMemory exported, imported;
    VKX_CHECK(try_memory(SIZE_B,
                         &(VkExportMemoryAllocateInfo){VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL, DMA_BUF},
                         &exported));
    VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL, query.handleType};
    VkMemoryGetFdInfoKHR get = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, exported, query.handleType};
    VKX_CHECK(TEST_FUNCTION(vkGetMemoryFdKHR)(vk->device, &get, &import.fd));
    VKX_CHECK(try_memory(SIZE_B, &import, &imported));
    uint8_t *written, *read;
    VKX_CHECK(vkMapMemory(vk->device, exported, 0, SIZE_B, 0, (void **)&written));
    VKX_CHECK(vkMapMemory(vk->device, imported, 0, SIZE_B, 0, (void **)&read));
    written[SIZE_B - 1] = 77;
    cr_assert_eq(read[SIZE_B - 1], 77);
}
