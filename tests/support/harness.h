/* For tests that drive Lacuna as programs do: through the loader, under the validation layer.
 *
 * The loader is pointed at this build's driver before main() runs. To try a test on another driver, set TEST_DRIVER to
 * that driver's manifest. Each test has a process of its own. */
#pragma once

#include "base/util.h"
#include "examples/common/vkx.h"
#include "tests/support/random.h"

/* A program that is no test may use the host memory, the shaders and the work of this header. */
#ifdef TEST_WITHOUT_CRITERION
#define TEST_FAIL vkx_fail
#else
#include <criterion/criterion.h>
#define TEST_FAIL cr_assert_fail
#endif

/* ---- The device ---- */

/* The open device, with all its features but robustness. */
extern struct vkx *vk;

struct test_info {
    const char *const *instance_extensions;
    const char *const *extensions; /* of the device; their features come with them */
    void *device_next;             /* more structures for VkDeviceCreateInfo */
    bool robust;                   /* turns on robustBufferAccess and robustImageAccess */
    bool breaks_rules;             /* on purpose, so there is no validation */
    bool measures_memory;          /* no validation either: the layer keeps large tables of its own */
    bool is_recent;                /* uses what Debian 12's layer does not know, so only a newer one validates it */
    const char *const *waived;     /* ids of messages that the layer gives wrongly */
    unsigned timeout_s;            /* 120 */
};

/* A test with `vk` open. After the name come members of struct test_info. It fails on any message of the validation
 * layer, and on any line of the driver's log that it has not taken. */
#define DriverTest(suite, name, ...)                 \
    static void suite##_##name##_body(void);         \
    Test(suite, name)                                \
    {                                                \
        test_open(&(struct test_info){__VA_ARGS__}); \
        suite##_##name##_body();                     \
        test_close();                                \
    }                                                \
    static void suite##_##name##_body(void)

void test_open(const struct test_info *info);
void test_close(void);

/* Adds to the test's `waived`. */
void test_waive(const char *id);

/* Destroys all Vulkan objects, then opens a new instance and device under other settings, which replace those of the
 * last call: test_reopen(VKX_NAMES("LACUNA_THREADS=1")). */
void test_reopen(const char *const *settings);

/* A device-level function that the loader does not export: TEST_FUNCTION(vkCmdEndTransformFeedbackEXT)(...). */
#define TEST_FUNCTION(name) VKX_FUNCTION(vk, name)

/* ---- The driver's log ---- */

/* Keeps a copy of what is written to `stderr` from now on. test_open() calls it. */
void test_watch_log(void);

/* Keeps the log off the terminal from now on, for tests that provoke many messages. */
void test_mute_log(void);

/* Returns what was written since the last call. */
const char *test_take_log(void);

/* Takes the log, which must contain `text`. */
void test_expect_log(const char *text);

/* ---- Host memory and checks ---- */

/* These live until the process ends. The memory is zeroed. */
void *test_alloc(size_t size_B) __attribute__((returns_nonnull));
char *test_text(const char *format, ...) LC_PRINTF(1, 2);

/* These end the test at the first difference. `what` names the case in the message. */
void test_check_bytes(const void *actual, const void *expected, size_t size_B, const char *what);
void test_check_words(const uint32_t *actual, const uint32_t *expected, size_t count, const char *what);

/* As cr_assert() with a message, but cheap enough for every pixel. */
#define TEST_CHECK(condition, ...)  \
    do {                            \
        if (!(condition))           \
            TEST_FAIL(__VA_ARGS__); \
    } while (0)

/* ---- Shaders ---- */

/* GLSL as a string. C's macros are not expanded in it. Unless a shader starts with "#version", it gets version 460 and
 * the common extensions. */
#define GLSL(...) #__VA_ARGS__ "\n"

/* The same, with debug information that names this place in the C file. */
#define GLSL_HERE(...) GLSL_AT(__LINE__) #__VA_ARGS__ "\n"
#define GLSL_AT(line) GLSL_LINES "#line " GLSL_QUOTE(line) " \"" __FILE__ "\"\n"
#define GLSL_LINES "#extension GL_GOOGLE_cpp_style_line_directive : enable\n"
#define GLSL_QUOTE(text) #text

/* `stage` is "comp", "vert", "frag", "geom", "tesc" or "tese". */
struct vkx_shader test_glsl(const char *stage, const char *source);

/* SPIR-V assembly. It is not validated here, so it may be broken on purpose. */
struct vkx_shader test_assemble(const char *source);

/* The shader after `spirv-opt -O`. */
struct vkx_shader test_optimize(struct vkx_shader shader);

/* ---- Running work; these wait until it is done ---- */

/* A mapped buffer for every core use. `data` may be NULL, for zeros. */
struct vkx_buffer test_buffer(const void *data, size_t size_B);

#define TEST_BUFFER_USAGE                                                                                         \
    (VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |                        \
     VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT | \
     VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT)

/* The queries are reset. `statistics` is for a pool of pipeline statistics. */
VkQueryPool test_query_pool(VkQueryType type, uint32_t count, VkQueryPipelineStatisticFlags statistics);

/* The values of one query. */
const uint32_t *test_query_result(VkQueryPool pool, uint32_t query);

/* A set that is still to be written. With the flag for pushed descriptors it is only a layout; with that for updates
 * after binding, all bindings allow them, and need not be written whole. */
struct vkx_set test_create_set(const VkDescriptorSetLayoutBinding *bindings, uint32_t count,
                               VkDescriptorSetLayoutCreateFlags flags);

/* One workgroup, with the pipeline's sets. */
void test_dispatch(const struct vkx_pipeline *pipeline);

struct test_compute_info {
    const char *glsl;
    struct vkx_shader shader;                      /* in place of `glsl`; its constants apply to both */
    struct vkx_binding bindings[VKX_MAX_BINDINGS]; /* set 0 */
    const void *push;
    uint32_t push_B;
    uint32_t groups[3]; /* 1 each */
};
struct vkx_pipeline test_compute_pipeline(const struct test_compute_info *info);
void test_compute(const struct test_compute_info *info);

struct test_draw_info {
    const char *vertex;   /* GLSL; a triangle that covers the viewport at depth 0 */
    const char *fragment; /* GLSL; none */
    struct vkx_binding bindings[VKX_MAX_BINDINGS];
    struct vkx_graphics_info state;
    struct vkx_rendering_info targets;
    const void *push;
    uint32_t push_B;
    VkBuffer vertices;                     /* for binding 0, if any */
    uint32_t vertex_count, instance_count; /* 3 and 1 */

    /* Called in place of vkCmdDraw(), with all of the above bound. */
    void (*record)(VkCommandBuffer commands, const void *data);
    const void *data;
    const char *control, *evaluation, *geometry; /* GLSL; none */
};

/* Members of `state`: TEST_DYNAMIC(VK_DYNAMIC_STATE_LINE_WIDTH), TEST_TOPOLOGY(POINT_LIST). */
#define TEST_DYNAMIC(...) \
    .dynamic = (VkDynamicState[]){__VA_ARGS__}, .dynamic_count = LC_COUNT(((VkDynamicState[]){__VA_ARGS__}))
#define TEST_TOPOLOGY(name)                               \
    .assembly = &(VkPipelineInputAssemblyStateCreateInfo) \
    {                                                     \
        .topology = VK_PRIMITIVE_TOPOLOGY_##name          \
    }

struct vkx_pipeline test_draw_pipeline(const struct test_draw_info *info);
void test_draw(const struct test_draw_info *info);

/* Also sets viewport and scissor. `views` ends with a null handle. `clear` is for the first of them, or NULL. */
void test_begin_render_pass(VkCommandBuffer commands, VkRenderPass pass, VkExtent2D extent_px, const VkImageView *views,
                            const VkClearValue *clear);

/* Draws with a new colour attachment 0, cleared to `targets.colors[0].clear`, and returns its tightly packed texels. */
void *test_render(VkFormat format, VkExtent2D extent_px, const struct test_draw_info *info);
