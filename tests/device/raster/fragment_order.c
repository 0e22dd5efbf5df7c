/* Fragment shader interlock, and the place of the sample mask among the tests. */
#include "tests/support/harness.h"

enum { SIDE = 8, SAMPLES = 4, TRIANGLES = 4000 };

/* Most cover a sample or two, so that those of one vector share pixels and samples in all ways. */
static const char scattered_triangles[] =
    GLSL(
    layout(binding = 0) readonly buffer Corners { vec2 corners[]; };
    void main() { gl_Position = vec4(corners[gl_VertexIndex] / 4 - 1, 0, 1); });

static const char take_turns[] = GLSL(
    layout(INTERLOCK) in;
    struct Place { uint entered, counted, last, early; };
    layout(binding = 1) coherent buffer Places { Place places[]; };
    void main() {
        int at = (int(gl_FragCoord.y) * 8 + int(gl_FragCoord.x)) * 4 + SAMPLE;
        atomicAdd(places[at].entered, 1);
        beginInvocationInterlockARB();
        places[at].counted++;
        places[at].early += uint(gl_PrimitiveID < places[at].last);
        places[at].last = gl_PrimitiveID;
        endInvocationInterlockARB();
    });

static VkBuffer scatter_corners(void)
{
    struct test_random random = {1};
    float(*corners)[3][2] = test_alloc(TRIANGLES * sizeof *corners);
    for (uint32_t i = 0; i < TRIANGLES; i++) {
        uint32_t reach = i % 50 ? 16 : 400;
        for (uint32_t axis = 0; axis < 2; axis++) {
            uint32_t start = test_random_below(&random, 48);
            for (uint32_t corner = 0; corner < 3; corner++)
                corners[i][corner][axis] = (float)(start + test_random_below(&random, reach)) / 16;
        }
    }
    return test_buffer(corners, TRIANGLES * sizeof *corners).handle;
}

static void check_turns(const char *mode, uint32_t samples, const char *sample)
{
    struct place {
        uint32_t entered, counted, last, early;
    };
    struct vkx_buffer out = test_buffer(NULL, sizeof(struct place[SIDE][SIDE][SAMPLES]));
    test_draw(&(struct test_draw_info){
        .vertex = scattered_triangles,
        .fragment = test_text("#extension GL_ARB_fragment_shader_interlock : require\n"
                              "#define INTERLOCK %s\n#define SAMPLE %s\n%s",
                              mode, sample, take_turns),
        .bindings = {VKX_STORAGE_BUFFER(scatter_corners()), VKX_STORAGE_BUFFER(out.handle)},
        .state.multisample.rasterizationSamples = samples,
        .targets.extent_px = {SIDE, SIDE},
        .vertex_count = 3 * TRIANGLES,
    });
    uint32_t total = 0;
    const struct place *places = out.data;
    for (uint32_t i = 0; i < SIDE * SIDE * SAMPLES; i++) {
        TEST_CHECK(places[i].counted == places[i].entered && !places[i].early,
                   "%s, %u samples: place %u counts %u of %u fragments, and %u came early", mode, samples, i,
                   places[i].counted, places[i].entered, places[i].early);
        total += places[i].entered;
    }
    cr_assert_gt(total, TRIANGLES / 10);
}

DriverTest(interlock, fragments_of_a_pixel_take_turns_in_order,
           .extensions = VKX_NAMES("VK_EXT_fragment_shader_interlock"))
{
    check_turns("pixel_interlock_ordered", 1, "0");
    check_turns("pixel_interlock_ordered", SAMPLES, "0");
    check_turns("pixel_interlock_unordered", SAMPLES, "0");
    check_turns("pixel_interlock_ordered", SAMPLES, "gl_SampleID / 4");
}

DriverTest(interlock, fragments_of_a_sample_take_turns_in_order,
           .extensions = VKX_NAMES("VK_EXT_fragment_shader_interlock"))
{
    check_turns("sample_interlock_ordered", SAMPLES, "gl_SampleID");
    check_turns("sample_interlock_unordered", SAMPLES, "gl_SampleID");
}

DriverTest(post_depth_coverage, has_the_samples_that_pass_and_masks_them_after_the_tests,
           .extensions = VKX_NAMES("VK_EXT_post_depth_coverage"))
{
    const struct vkx_image depth =
        vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_D32_SFLOAT,
                                                      {1, 1},
                                                      VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
                                                      .samples = VK_SAMPLE_COUNT_4_BIT});
    struct test_draw_info draw = {
        .state = {.multisample = {.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT, .pSampleMask = &(VkSampleMask){0x1}},
                  .depth_stencil = VKX_DEPTH_LESS,
                  .depth = depth.format},
        .targets = {{1, 1}, .depth = {depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil = {1}}}},
    };
    test_draw(&draw);

    /* The first draw writes the depth of the sample that it masks, so none is left for the second. */
    static const struct {
        VkSampleMask mask;
        uint32_t seen;
    } draws[] = {{0x7, 0x6}, {0xf, 0}};
    for (size_t i = 0; i < LC_COUNT(draws); i++) {
        struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t));
        draw.fragment = "#extension GL_ARB_post_depth_coverage : require\n" GLSL(
            layout(early_fragment_tests, post_depth_coverage) in;
            layout(binding = 0) buffer Out { int seen; };
            void main() { seen = gl_SampleMaskIn[0]; });
        draw.bindings[0] = (struct vkx_binding)VKX_STORAGE_BUFFER(out.handle);
        draw.state.multisample.pSampleMask = &draws[i].mask;
        draw.targets.depth.load = VK_ATTACHMENT_LOAD_OP_LOAD;
        test_draw(&draw);
        test_check_words(out.data, &draws[i].seen, 1, test_text("draw %zu", i));
    }
}
