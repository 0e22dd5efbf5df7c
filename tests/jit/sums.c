/* Atomic additions whose results are unused, which threads may hold back for as long as no shader can tell. */
#include "tests/support/harness.h"

enum { GROUP_SIZE = 64, GROUPS = 300, COUNT = GROUP_SIZE * GROUPS };

#define BUFFERS \
    GLSL(                                                      \
        layout(local_size_x = 64) in;                          \
        layout(binding = 0) readonly buffer In { uint keys[]; }; \
        layout(binding = 1) buffer Out { uint bins[]; };)

DriverTest(sums, a_histogram_is_whole_when_the_dispatch_ends)
{
    static const uint32_t bin_counts[] = {1, 256, 5000};
    struct test_random random = {1};
    for (size_t i = 0; i < LC_COUNT(bin_counts); i++) {
        uint32_t count = bin_counts[i], *keys = test_alloc(sizeof *keys * 2 * COUNT);
        uint32_t *expected = test_alloc(sizeof *expected * (count + 1));
        for (uint32_t n = 0; n < 2 * COUNT; n++) {
            keys[n] = 1 + test_random_below(&random, count);
            expected[keys[n]] += n;
            expected[0] -= keys[n] & 1;
        }
        struct vkx_buffer in = test_buffer(keys, sizeof *keys * 2 * COUNT);
        struct vkx_buffer out = test_buffer(NULL, sizeof *expected * (count + 1));
        test_compute(&(struct test_compute_info){
            BUFFERS GLSL(void main() {
                for (uint n = gl_GlobalInvocationID.x; n < keys.length(); n += 64 * gl_NumWorkGroups.x) {
                    atomicAdd(bins[keys[n]], n);
                    if ((keys[n] & 1) != 0)
                        atomicAdd(bins[0], -1);
                }
            }), .bindings = {VKX_STORAGE_BUFFER(in.handle), VKX_STORAGE_BUFFER(out.handle)}, .groups = {GROUPS}});
        test_check_words(out.data, expected, count + 1, test_text("%u bins", count));
    }
}

/* Invocation `i` has a bin of its own, which starts at 0 and must end at `expected`. */
DriverTest(sums, later_accesses_see_an_earlier_sum)
{
    static const struct {
        const char *body;
        uint32_t expected;
    } cases[] = {
        {"atomicAdd(bins[i], 3); bins[i] *= 5;", 15},
        {"atomicAdd(bins[i], 3); bins[i] = 7;", 7},
        {"atomicAdd(bins[i], 3); atomicXor(bins[i], 1);", 2},
        {"atomicAdd(bins[i], 3); atomicAdd(bins[i], atomicAdd(bins[i], 1));", 7},
        {"for (uint n = 0; n < keys[0]; n++) atomicAdd(bins[i], bins[i] + 1);", 15},
        {"atomicAdd(bins[i ^ 32], 3); groupMemoryBarrier(); barrier(); atomicAdd(bins[i], bins[i]);", 6},
    };
    struct vkx_buffer in = test_buffer(&(uint32_t){4}, sizeof(uint32_t));
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t) * COUNT);
        test_compute(&(struct test_compute_info){
            test_text(BUFFERS "void main() { uint i = gl_GlobalInvocationID.x; %s }", cases[i].body),
            .bindings = {VKX_STORAGE_BUFFER(in.handle), VKX_STORAGE_BUFFER(out.handle)}, .groups = {GROUPS}});
        for (uint32_t n = 0; n < COUNT; n++)
            TEST_CHECK(((uint32_t *)out.data)[n] == cases[i].expected, "%s: bin %u", cases[i].body, n);
    }
}

DriverTest(sums, a_workgroup_can_wait_for_an_earlier_one)
{
    test_reopen(VKX_NAMES("LACUNA_THREADS=1"));
    struct vkx_buffer in = test_buffer(NULL, sizeof(uint32_t)), out = test_buffer(NULL, sizeof(uint32_t));
    test_compute(&(struct test_compute_info){
        BUFFERS GLSL(void main() {
            while (atomicOr(bins[0], 0) < 64 * gl_WorkGroupID.x) {}
            atomicAdd(bins[0], 1);
        }), .bindings = {VKX_STORAGE_BUFFER(in.handle), VKX_STORAGE_BUFFER(out.handle)}, .groups = {GROUPS}});
    test_check_words(out.data, &(uint32_t){COUNT}, 1, "the count");
}

/* `seen` is the count, in the last component of what is read. A workgroup that waits in vain gives up. */
DriverTest(sums, a_workgroup_can_wait_in_any_way)
{
    static const struct {
        const char *declaration, *seen;
    } ways[] = {
        {"layout(binding = 0) coherent buffer Same { uvec4 all; };", "last(all)"},
        {"layout(binding = 0) volatile readonly buffer Same { uvec4 all; };", "last(all)"},
        {"layout(binding = 0) buffer Same { uvec4 all; };", "after_fence(all)"},
        {"layout(binding = 2, rgba32ui) coherent uniform uimageBuffer texels;", "imageLoad(texels, 0).w"},
    };
    test_reopen(VKX_NAMES("LACUNA_THREADS=1"));
    for (size_t i = 0; i < LC_COUNT(ways); i++) {
        struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t[4]));
        struct vkx_binding texels = {.type = VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER};
        VkBufferViewCreateInfo view = {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, .buffer = out.handle,
                                       .format = VK_FORMAT_R32G32B32A32_UINT, .range = VK_WHOLE_SIZE};
        VKX_CHECK(vkCreateBufferView(vk->device, &view, NULL, &texels.buffer_view));
        VKX_OWN(vk, BUFFER_VIEW, texels.buffer_view);
        test_compute(&(struct test_compute_info) {
            test_text(GLSL(
                layout(local_size_x = 64) in;
                layout(binding = 1) buffer Out { uint bins[]; };
                %s
                uint last(uvec4 words) { return words.w; }
                uint after_fence(uvec4 words) { memoryBarrierBuffer(); return words.w; }
                void main() {
                    for (uint tries = 0; %s < 64 * gl_WorkGroupID.x; tries++)
                        if (tries == 1000)
                            return;
                    atomicAdd(bins[3], 1);
                }), ways[i].declaration, ways[i].seen),
            .bindings = {VKX_STORAGE_BUFFER(out.handle), VKX_STORAGE_BUFFER(out.handle), texels},
            .groups = {GROUPS}
        });
        cr_expect_eq(((uint32_t *)out.data)[3], COUNT, "%s", ways[i].declaration);
    }
}
