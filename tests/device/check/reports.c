/* What a finding says, and where it goes. */
#include "tests/device/check/fixture.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct {
    VkDebugUtilsMessageSeverityFlagBitsEXT severity;
    const char *id, *text;
    uint64_t object;
    _Atomic int count;
    pthread_t thread;
} heard;

static VkBool32 hear(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
                     const VkDebugUtilsMessengerCallbackDataEXT *message, void *data)
{
    heard.severity = severity;
    heard.id = test_text("%s", message->pMessageIdName);
    heard.text = test_text("%s", message->pMessage);
    heard.object = message->objectCount ? message->pObjects[0].objectHandle : 0;
    heard.thread = pthread_self();
    /* As the destructor of a program that exits here would. It needs the locks that a finding is made under. */
    if (heard.severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT)
        wait_idle();
    heard.count++;
    return VK_FALSE;
}

static void listen(void)
{
    const VkDebugUtilsMessengerCreateInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity =
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = hear,
    };
    PFN_vkVoidFunction create = vkGetInstanceProcAddr(vk->instance, "vkCreateDebugUtilsMessengerEXT");
    VKX_CHECK(((PFN_vkCreateDebugUtilsMessengerEXT)create)(vk->instance, &info, NULL, &vk->messenger));
}

static const VkDebugUtilsLabelEXT *label(const char *text)
{
    VkDebugUtilsLabelEXT *made = test_alloc(sizeof *made);
    *made = (VkDebugUtilsLabelEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = text};
    return made;
}

CheckTest(finding, names_the_block_the_command_and_the_bind)
{
    listen();
    const struct vkx_image_info info = {VK_FORMAT_R8G8B8A8_UNORM,
                                        {600, 600},
                                        .levels = 3,
                                        .layers = 3,
                                        .flags =
                                            VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT};
    struct vkx_image image = vkx_create_image(vk, &info);
    name_object(VK_OBJECT_TYPE_IMAGE, image.handle, "<a \"b\"\xff\xc3\xa9>");
    name_object(VK_OBJECT_TYPE_QUEUE, vk->queues[1].handle, "streaming");
    const VkSparseImageMemoryBind bind = {{VK_IMAGE_ASPECT_COLOR_BIT, 1, 2}, {256, 128}, {44, 172, 1}, new_memory(2)};
    const struct vkx_binds binds = {.image = {image.handle, 1, &bind}};
    vkx_bind_sparse(vk, &binds, NULL);
    vkx_bind_sparse(vk, &binds, &(struct vkx_sync){.queue = &vk->queues[1]});

    struct vkx_buffer texels = test_buffer(NULL, BLOCK_B);
    const VkBufferImageCopy copy = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 1, 2, 1}, {256, 250}, {8, 8, 1}};
    TEST_FUNCTION(vkQueueBeginDebugUtilsLabelEXT)(vk->queue->handle, label("frame"));
    VkCommandBuffer commands = vkx_begin(vk);
    TEST_FUNCTION(vkCmdBeginDebugUtilsLabelEXT)(commands, label("shadows"));
    TEST_FUNCTION(vkCmdEndDebugUtilsLabelEXT)(commands);
    TEST_FUNCTION(vkCmdBeginDebugUtilsLabelEXT)(commands, label("upload"));
    vkCmdCopyBufferToImage(commands, texels.handle, image.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &copy);
    TEST_FUNCTION(vkCmdEndDebugUtilsLabelEXT)(commands);
    vkx_finish(vk, commands);
    wait_idle();

    const char *record = expect_findings("bind-race", "a race");
    expect_part(record, "\"severity\": \"error\"");
    expect_part(record, "\"name\": \"\\u003ca \\\"b\\\"\\ufffd\xc3\xa9>\"");
    expect_part(record,
                "\"aspect\": \"color\", \"layer\": 2, \"level\": 1, \"mip_tail\": false, \"position\": [2, 1, 0], "
                "\"texel_offset\": [256, 128, 0], \"texel_extent\": [44, 128, 1]}, \"block_count\": 2");
    expect_part(record, "\"command\": \"vkCmdCopyBufferToImage\"");
    expect_part(record, "\"label\": \"frame > upload\"");
    expect_part(record, "\"conflict\": {\"family\": 0, \"queue\": 1, \"bind_batch\": 1, \"queue_name\": \"streaming\"");
    expect_part(test_take_log(), "lacuna: error: bind-race: image ");
    cr_expect_eq(heard.count, 1);
    cr_expect_str_eq(heard.id, "bind-race");
    cr_expect_eq(heard.severity, VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT);
    cr_expect_eq(heard.object, (uintptr_t)image.handle);
    expect_part(heard.text, "level 1, block (2, 1, 0), texels (256, 128, 0) to (299, 255, 0); and 1 more");
}

static void race(void)
{
    struct vkx_image image = new_image(VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT);
    bind_block(&image, 0, new_memory(1), &(struct vkx_sync){0});
    use_block(WRITE_BY_COPY, &image, 0);
}

CheckTest(messenger, is_called_inside_the_programs_own_call_and_under_no_lock)
{
    listen();
    race();
    cr_expect_eq(heard.count, 1);
    cr_expect(pthread_equal(heard.thread, pthread_self()));
    expect_findings("bind-race", "a race");
}

static VkBool32 hear_report(VkDebugReportFlagsEXT flags, VkDebugReportObjectTypeEXT type, uint64_t object,
                            size_t location, int32_t code, const char *prefix, const char *message, void *data)
{
    heard.text = test_text("%s", message);
    heard.object = type == VK_DEBUG_REPORT_OBJECT_TYPE_IMAGE_EXT ? object : 0;
    heard.count++;
    return VK_FALSE;
}

#define INSTANCE_FUNCTION(name) ((PFN_##name)vkGetInstanceProcAddr(vk->instance, #name))

Test(finding, has_debug_markers_and_reaches_a_report_callback_once)
{
    check_open_with(VKX_NAMES("LACUNA_CHECK=on"), VKX_NAMES("VK_EXT_debug_marker"));
    const VkDebugReportCallbackCreateInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_REPORT_CALLBACK_CREATE_INFO_EXT,
                                                     .flags = VK_DEBUG_REPORT_ERROR_BIT_EXT,
                                                     .pfnCallback = hear_report};
    VkDebugReportCallbackEXT callback;
    VKX_CHECK(INSTANCE_FUNCTION(vkCreateDebugReportCallbackEXT)(vk->instance, &info, NULL, &callback));
    struct vkx_image image = new_image(VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT);
    const VkDebugMarkerObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_MARKER_OBJECT_NAME_INFO_EXT, NULL,
                                                 VK_DEBUG_REPORT_OBJECT_TYPE_IMAGE_EXT, (uintptr_t)image.handle,
                                                 "atlas"};
    VKX_CHECK(TEST_FUNCTION(vkDebugMarkerSetObjectNameEXT)(vk->device, &name));
    VkDebugMarkerMarkerInfoEXT marker = {VK_STRUCTURE_TYPE_DEBUG_MARKER_MARKER_INFO_EXT, .pMarkerName = "frame"};
    VkCommandBuffer commands = vkx_begin(vk);
    TEST_FUNCTION(vkCmdDebugMarkerBeginEXT)(commands, &marker);
    TEST_FUNCTION(vkCmdDebugMarkerEndEXT)(commands);
    TEST_FUNCTION(vkCmdDebugMarkerBeginEXT)(commands, &marker);
    marker.pMarkerName = "upload";
    TEST_FUNCTION(vkCmdDebugMarkerInsertEXT)(commands, &marker);
    const VkBufferImageCopy copy = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = {8, 8, 1}};
    vkCmdCopyBufferToImage(commands, test_buffer(NULL, BLOCK_B).handle, image.handle, VK_IMAGE_LAYOUT_GENERAL, 1,
                           &copy);
    TEST_FUNCTION(vkCmdDebugMarkerEndEXT)(commands);
    bind_block(&image, 0, new_memory(1), &(struct vkx_sync){0});
    vkx_finish(vk, commands);

    expect_part(expect_findings("bind-race", "a race"), "\"label\": \"frame > upload\"");
    cr_expect(heard.count == 1 && heard.object == (uintptr_t)image.handle);
    expect_part(heard.text, "atlas");
    INSTANCE_FUNCTION(vkDebugReportMessageEXT)(vk->instance, info.flags, 0, 0, 0, 0, "test", "the program's own");
    cr_expect_eq(heard.count, 2);
    INSTANCE_FUNCTION(vkDestroyDebugReportCallbackEXT)(vk->instance, callback, NULL);
    check_close();
}

CheckTest(checker, stays_on_when_a_later_instance_has_none)
{
    unsetenv("LACUNA_CHECK");
    unsetenv("LACUNA_FINDINGS");
    struct vkx *later = vkx_open(&(struct vkx_info){.name = "later"});
    race();
    expect_findings("bind-race", "a race on the first device");
    vkx_close(later);
}

CheckTest(finding, has_the_innermost_of_labels_that_are_never_ended)
{
    for (int i = 1; i <= 100; i++)
        TEST_FUNCTION(vkQueueBeginDebugUtilsLabelEXT)(vk->queue->handle, label(test_text("frame %d", i)));
    TEST_FUNCTION(vkQueueEndDebugUtilsLabelEXT)(vk->queue->handle);
    race();
    const char *finding = expect_findings("bind-race", "a race");
    expect_part(finding, "\"label\": \"... > frame 84 > frame 85 > ");
    expect_part(finding, " > frame 98 > frame 99\"");
}

CheckTest(finding, names_the_line_of_the_shader)
{
    const struct vkx_buffer_info info = {BLOCK_B, TEST_BUFFER_USAGE,
                                         VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT};
    test_compute(&(struct test_compute_info){
        .shader = test_assemble("OpCapability Shader\n"
                                "OpMemoryModel Logical GLSL450\n"
                                "OpEntryPoint GLCompute %main \"main\" %data\n"
                                "OpExecutionMode %main LocalSize 1 1 1\n"
                                "%file = OpString \"blur.comp\"\n"
                                "OpDecorate %Data Block\n"
                                "OpMemberDecorate %Data 0 Offset 0\n"
                                "OpDecorate %data DescriptorSet 0\n"
                                "OpDecorate %data Binding 0\n"
                                "%void = OpTypeVoid\n"
                                "%Main = OpTypeFunction %void\n"
                                "%uint = OpTypeInt 32 0\n"
                                "%Data = OpTypeStruct %uint\n"
                                "%DataPointer = OpTypePointer StorageBuffer %Data\n"
                                "%data = OpVariable %DataPointer StorageBuffer\n"
                                "%main = OpFunction %void None %Main\n"
                                "%entry = OpLabel\n"
                                "OpLine %file 12 0\n"
                                "%value = OpLoad %Data %data\n"
                                "OpLine %file 34 0\n"
                                "OpStore %data %value\n"
                                "OpReturn\n"
                                "OpFunctionEnd\n"),
        .bindings = {VKX_STORAGE_BUFFER(vkx_create_buffer(vk, &info).handle)},
    });
    const char *findings = take_findings();
    const char *read = strstr(findings, "unbound-read"), *write = strstr(findings, "unbound-write");
    cr_assert(read && write && read < write, "%s", findings);
    expect_part(test_text("%.*s", (int)(write - read), read),
                "\"stage\": \"compute\", \"file\": \"blur.comp\", \"line\": 12");
    expect_part(write, "\"stage\": \"compute\", \"file\": \"blur.comp\", \"line\": 34");
}

CheckTest(finding, is_counted_when_it_repeats)
{
    struct vkx_image image = new_image(VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT);
    use_block(READ_BY_COPY, &image, 0);
    expect_findings("unbound-read", "the first read");
    for (uint32_t block = 0; block < 4; block++)
        use_block(READ_BY_COPY, &image, block);
    vkx_close(vk);
    vk = NULL;
    expect_part(test_take_log(), "errors 0, warnings 1, repeats not shown 4");
}

static void *signal_when_described(void *timeline)
{
    while (!heard.count)
        usleep(1000);
    vkSignalSemaphore(vk->device, &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, timeline, 1});
    return NULL;
}

CheckTest(long_wait, that_another_thread_can_end_is_only_described)
{
    listen();
    VkSemaphore timeline = vkx_create_timeline(vk, 0);
    vkx_submit(vk, VK_NULL_HANDLE, &(struct vkx_sync){.wait = {{timeline, 1}}});
    pthread_t thread;
    cr_assert_eq(pthread_create(&thread, NULL, signal_when_described, timeline), 0);
    wait_idle();
    pthread_join(thread, NULL);
    expect_part(heard.text, "to reach 1 (it is at 0)");
    expect_findings(NULL, "a long wait");
}

static void expect_holes_to_read_as(uint32_t word)
{
    cr_expect_not(vk->properties.sparseProperties.residencyNonResidentStrict);
    struct vkx_image image = new_image(VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT);
    const struct vkx_buffer_info info = {BLOCK_B, TEST_BUFFER_USAGE,
                                         VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT};
    struct vkx_buffer holes = vkx_create_buffer(vk, &info), out = test_buffer(NULL, 16);
    const char *glsl = GLSL(
        layout(binding = 0, rgba8) uniform image2D image;
        layout(binding = 1) buffer In { uint hole; };
        layout(binding = 2) buffer Out { uint words[]; };
        void main() { words[0] = packUnorm4x8(imageLoad(image, ivec2(5))); words[1] = hole; });
    test_compute(&(struct test_compute_info){
        .glsl = glsl,
        .bindings = {VKX_STORAGE_IMAGE(image.view), VKX_STORAGE_BUFFER(holes.handle), VKX_STORAGE_BUFFER(out.handle)}});
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdCopyBuffer(commands, holes.handle, out.handle, 1, &(VkBufferCopy){4, 8, 4});
    vkx_finish(vk, commands);
    vkx_read_image(vk, &image, &(struct vkx_texels){(uint32_t *)out.data + 3, 4, .extent_px = {1, 1, 1}});
    test_check_words(out.data, (uint32_t[]){word, word, word, word}, 4, "holes");
    expect_findings("unbound-read", "reads of holes");
}

CheckTest(poison, shows_in_shaders_and_copies, "LACUNA_UNBOUND=poison")
{
    expect_holes_to_read_as(0xffff00ff);
}

CheckTest(grey, shows_in_shaders_and_copies, "LACUNA_UNBOUND=grey")
{
    expect_holes_to_read_as(0x7f7f7f7f);
}
