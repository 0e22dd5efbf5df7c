/* Samples at the places that the program chooses. */
#include "tests/support/harness.h"

enum { SIDE_PX = 8, GRID = 16, MAX_SAMPLES = 16 };

/* One covers all that is left of x = 4.53; the other notes where each sample that is shaded lies. */
static const char edge_glsl[] = GLSL(
    void main() { gl_Position = vec4(vec2[](vec2(4.53 / 4 - 1, -9), vec2(4.53 / 4 - 1, 9), vec2(-9, 0))[gl_VertexIndex], 0, 1); });
static const char note_glsl[] = GLSL(
    layout(binding = 0) buffer Seen { vec4 seen[8][8][16]; };
    void main() { seen[int(gl_FragCoord.y)][int(gl_FragCoord.x)][gl_SampleID] = vec4(gl_SamplePosition, 1, 0); });

static void set_and_draw(VkCommandBuffer commands, const void *locations)
{
    TEST_FUNCTION(vkCmdSetSampleLocationsEXT)(commands, locations);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

static void check_locations(uint32_t samples, bool dynamic, struct test_random *random)
{
    VkSampleLocationEXT places[MAX_SAMPLES];
    for (uint32_t i = 0; i < samples; i++) {
        places[i].x = (float)test_random_below(random, GRID) / GRID;
        places[i].y = (float)test_random_below(random, GRID) / GRID;
    }
    const VkSampleLocationsInfoEXT locations = {
        VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT, NULL, samples, {1, 1}, samples, places};
    VkPipelineSampleLocationsStateCreateInfoEXT state = {
        VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT, NULL, VK_TRUE, locations};
    static const VkSampleLocationEXT overridden[MAX_SAMPLES];
    if (dynamic)
        state.sampleLocationsInfo.pSampleLocations = overridden;
    struct vkx_buffer buffer = test_buffer(NULL, sizeof(float[SIDE_PX][SIDE_PX][MAX_SAMPLES][4]));
    test_draw(&(struct test_draw_info){
        .vertex = edge_glsl,
        .fragment = note_glsl,
        .bindings = {VKX_STORAGE_BUFFER(buffer.handle)},
        .state = {.multisample = {.pNext = &state, .rasterizationSamples = samples},
                  .dynamic = &(VkDynamicState){VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT},
                  .dynamic_count = dynamic},
        .targets = {{SIDE_PX, SIDE_PX}},
        .record = dynamic ? set_and_draw : NULL,
        .data = &locations,
    });

    const float(*seen)[MAX_SAMPLES][4] = buffer.data;
    for (uint32_t pixel = 0; pixel < SIDE_PX * SIDE_PX; pixel++) {
        for (uint32_t i = 0; i < samples; i++) {
            const float *note = seen[pixel][i];
            bool covered = (float)(pixel % SIDE_PX) + places[i].x < 4.53F;
            TEST_CHECK(covered ? note[0] == places[i].x && note[1] == places[i].y && note[2] == 1 : note[2] == 0,
                       "sample %u of %u in pixel %u: (%g, %g), shaded %g", i, samples, pixel, note[0], note[1],
                       note[2]);
        }
    }
}

DriverTest(sample_locations, decide_coverage_and_positions, .extensions = VKX_NAMES("VK_EXT_sample_locations"))
{
    struct test_random random = {1};
    for (uint32_t samples = 2; samples <= MAX_SAMPLES; samples *= 2) {
        check_locations(samples, false, &random);
        check_locations(samples, true, &random);
    }
}
