/* The sanitizer within a draw or a dispatch, and --printf. tests/subject/ has more mistakes, each with its twin. */
#include "tests/device/check/fixture.h"

#define SANITIZE "LACUNA_SANITIZE=on"
#define DATA GLSL(layout(binding = 0) buffer Data { uint data[]; };)

static uint32_t *run(const char *source, uint32_t groups, size_t size_B)
{
    struct vkx_buffer buffer = test_buffer(NULL, size_B);
    test_compute(
        &(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(buffer.handle)}, .groups = {groups}});
    return buffer.data;
}

CheckTest(race, names_both_invocations_and_their_calls, SANITIZE)
{
    run(DATA GLSL(
        layout(local_size_x = 4, local_size_y = 3, local_size_z = 2) in;
        void put(uint at) { data[at] = gl_WorkGroupID.x; }
        void finish() { put(5); }
        void main() {
            if (gl_WorkGroupID.x == 1 && gl_LocalInvocationID == uvec3(3, 2, 1))
                data[5] = 7;
            if (gl_WorkGroupID.x == 6 && gl_LocalInvocationID == uvec3(1, 0, 1))
                finish();
        }), 8, 64);
    const char *findings = expect_findings("data-race", "two writes");
    expect_part(findings, "\"bytes\": {\"offset\": 20, \"size\": 4");
    expect_part(findings, "\"calls\": [{\"function\": \"put\"}, {\"function\": \"finish\"}, {\"function\": \"main\"}], "
                          "\"invocation\": {\"workgroup\": [6, 0, 0], \"local\": [1, 0, 1]}}, \"conflict\"");
    expect_part(findings, "\"stage\": \"compute\", \"invocation\": {\"workgroup\": [1, 0, 0], \"local\": [3, 2, 1]}");
}

CheckTest(race, is_not_seen_in_what_real_programs_rely_on, SANITIZE)
{
    const uint32_t *data = run(GLSL(
        layout(local_size_x = 32) in;
        layout(binding = 0) coherent buffer Data { uint any_seen, done, total, ready[4], partial[4]; };
        shared uint same, lanes[32];
        shared bool is_last;
        void main() {
            uint id = gl_LocalInvocationIndex, group = gl_WorkGroupID.x;
            any_seen = 1;
            same = group;
            lanes[id] = same;
            subgroupBarrier();
            uint sum = lanes[id ^ 1];
            if (id == 0) {
                while (group > 0 && ready[group - 1] == 0) {}
                partial[group] = sum + (group > 0 ? partial[group - 1] : 0);
                memoryBarrierBuffer();
                ready[group] = 1;
                is_last = atomicAdd(done, 1) == 3;
            }
            barrier();
            if (is_last && id == 31) {
                total = partial[0] + partial[3];
                done = 0;
            }
        }), 4, 64);
    cr_assert_eq(data[2], 6);
}

static void repeat_five_vertices(VkCommandBuffer commands, const void *data)
{
    enum { COUNT = 60000 };
    struct vkx_buffer indices = test_buffer(NULL, COUNT * sizeof(uint32_t));
    for (uint32_t i = 0; i < COUNT; i++)
        ((uint32_t *)indices.data)[i] = i % 5;
    vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(commands, COUNT, 1, 0, 0, 0);
}

CheckTest(race, is_not_seen_in_a_vertex_that_is_shaded_again, SANITIZE)
{
    struct vkx_buffer counts = test_buffer(NULL, 20);
    test_draw(&(struct test_draw_info){
        .vertex = DATA GLSL(void main() { data[gl_VertexIndex]++; gl_Position = vec4(0); }),
        .bindings = {VKX_STORAGE_BUFFER(counts.handle)},
        .targets.extent_px = {4, 4},
        .record = repeat_five_vertices,
    });
    cr_assert_gt(*(uint32_t *)counts.data, 1);
}

static const char *pass_message(const char *acquire)
{
    run(test_text("#extension GL_KHR_memory_scope_semantics : require\n#pragma use_vulkan_memory_model\n#define ACQUIRE %s\n%s", acquire, GLSL(
        layout(binding = 0) nonprivate buffer Data { uint flag, message, copy; };
        void main() {
            if (gl_WorkGroupID.x == 0) {
                message = 5;
                atomicStore(flag, 1u, gl_ScopeQueueFamily, gl_StorageSemanticsBuffer, gl_SemanticsRelease | gl_SemanticsMakeAvailable);
            } else if (atomicLoad(flag, gl_ScopeQueueFamily, ACQUIRE) == 1) {
                copy = message;
            }
        })), 2, 12);
    return take_findings();
}

CheckTest(race, heeds_release_and_acquire, SANITIZE)
{
    cr_assert_str_empty(pass_message("gl_StorageSemanticsBuffer, gl_SemanticsAcquire | gl_SemanticsMakeVisible"));
    expect_part(pass_message("0, gl_SemanticsRelaxed"), "\"bytes\": {\"offset\": 4,");
}

CheckTest(race, is_found_where_two_branches_have_a_barrier_each, SANITIZE)
{
    run(DATA GLSL(
        layout(local_size_x = 32) in;
        void main() {
            if (gl_LocalInvocationIndex < 16) { data[gl_LocalInvocationIndex] = 1; barrier(); } else { barrier(); }
        }), 1, 64);
    expect_part(expect_findings("data-race", "two barriers"), "missed by");
}

CheckTest(shared_memory, is_unwritten_again_in_each_workgroup, SANITIZE)
{
    run(DATA GLSL(
        layout(local_size_x = 16) in;
        shared uint values[16];
        void main() {
            if (gl_WorkGroupID.x != 2 || gl_LocalInvocationIndex != 9)
                values[gl_LocalInvocationIndex] = 0;
            barrier();
            data[gl_GlobalInvocationID.x] = values[15 - gl_LocalInvocationIndex];
        }), 4, 256);
    const char *findings = expect_findings("uninitialized-read", "a gap");
    expect_part(findings, "variable \\\"values\\\", bytes 36 to 39");
    expect_part(findings, "\"workgroup\": [2, 0, 0], \"local\": [6, 0, 0]");
}

CheckTest(bad_access, is_dropped, SANITIZE)
{
    struct vkx_buffer buffer = test_buffer((uint32_t[]){2, 1, 1, 1, 9, 9}, 24);
    test_compute(&(struct test_compute_info) {
        DATA GLSL(
        shared uint pair[2], after;
        void main() {
            uint own[2] = {3, 4}, two = data[0];
            after = 5;
            pair[two] = own[two] = data[two * 2] = 6;
            data[1] = data[two + 3];
            data[2] = own[1];
            data[3] = after;
        }), .bindings = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, buffer.handle, .range_B = 16}}
    });
    expect_findings("bad-address", "four accesses");
    test_check_words(buffer.data, (uint32_t[]){2, 0, 4, 5, 9, 9}, 6, "the buffer");
}

/* The draw writes no memory, so its tiles are painted on all threads. */
CheckTest(bad_access, names_the_least_pixel_on_any_threads, SANITIZE, "LACUNA_THREADS=5")
{
    test_render(
        VK_FORMAT_R32_UINT, (VkExtent2D){256, 256}, &(struct test_draw_info) {
            .fragment = DATA GLSL(
            layout(location = 0) out uint color;
            void main() { color = data[gl_FragCoord.x + gl_FragCoord.y > 400 ? 100 : 0]; }),
                                  .bindings = {VKX_STORAGE_BUFFER(test_buffer(NULL, 16).handle)},
        });
    expect_part(expect_findings("bad-address", "a corner"), "\"pixel\": [145, 255]");
}

CheckTest(bad_descriptor, lies_past_a_variable_count, SANITIZE)
{
    enum { MOST = 1000, COUNT = 20 };
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, MOST, VK_SHADER_STAGE_ALL};
    const VkDescriptorSetLayoutBindingFlagsCreateInfo flags = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, 1,
        &(VkDescriptorBindingFlags){VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT |
                                    VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT}};
    struct vkx_set set;
    VKX_CHECK(vkCreateDescriptorSetLayout(
        vk->device,
        &(VkDescriptorSetLayoutCreateInfo){VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &flags, 0, 1, &binding},
        NULL, &set.layout));
    VKX_OWN(vk, DESCRIPTOR_SET_LAYOUT, set.layout);
    const VkDescriptorSetVariableDescriptorCountAllocateInfo count = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, NULL, 1, &(uint32_t){COUNT}};
    VkDescriptorSetAllocateInfo allocate = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, &count, VK_NULL_HANDLE, 1,
                                            &set.layout};
    VKX_CHECK(
        vkCreateDescriptorPool(vk->device,
                               &(VkDescriptorPoolCreateInfo){VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, 0, 1,
                                                             1, &(VkDescriptorPoolSize){binding.descriptorType, COUNT}},
                               NULL, &allocate.descriptorPool));
    VKX_OWN(vk, DESCRIPTOR_POOL, allocate.descriptorPool);
    VKX_CHECK(vkAllocateDescriptorSets(vk->device, &allocate, &set.handle));

    struct vkx_pipeline pipeline = vkx_create_compute(
        vk, &(struct vkx_compute_info) {
            test_glsl("comp", GLSL(
        layout(local_size_x = 2) in;
        layout(binding = 0) buffer Data { uint word; } buffers[];
        void main() { buffers[nonuniformEXT(19 + 900 * gl_LocalInvocationIndex)].word = 1; })),
            {
                set
            }
        });
    test_dispatch(&pipeline);
    const char *findings = expect_findings("bad-descriptor", "two elements");
    expect_part(findings, "has not been written\\n    at: set 0, binding 0, element 19\\n");
    expect_part(findings, "element 919 of 20");
}

/* ---- --printf ---- */

#define PRINTS "#extension GL_EXT_debug_printf : require\n"

static const char greeting[] = PRINTS GLSL(
    layout(local_size_x = 20) in;
    void main() { debugPrintfEXT("%u.%u", gl_WorkGroupID.x, gl_LocalInvocationIndex); });

DriverTest(print, is_off_unless_asked_for)
{
    test_compute(&(struct test_compute_info){greeting});
    cr_assert_str_empty(test_take_log());
}

DriverTest(print, goes_by_workgroup_and_invocation, .breaks_rules = true)
{
    test_reopen(VKX_NAMES("LACUNA_PRINTF=on", "LACUNA_THREADS=5"));
    test_mute_log();
    test_compute(&(struct test_compute_info){greeting, .groups = {9}});
    const char *expected = "";
    for (uint32_t i = 0; i < 9 * 20; i++)
        expected = test_text("%s%u.%u\n", expected, i / 20, i % 20);
    cr_assert_str_eq(test_take_log(), expected);
}

DriverTest(print, takes_any_format_and_skips_helpers, .breaks_rules = true)
{
    test_reopen(VKX_NAMES("LACUNA_PRINTF=on"));
    test_mute_log();
    test_render(
        VK_FORMAT_R32_SFLOAT, (VkExtent2D){1, 1}, &(struct test_draw_info) {
            .fragment = PRINTS GLSL(
        layout(location = 0) out float color;
        void main() {
            color = dFdx(gl_FragCoord.x);
            debugPrintfEXT("%.2v2f %d %u %04X %lu %ul 100%%\n", gl_FragCoord.xy, -3, -3, 171, 1ul << 40, 7ul);
            debugPrintfEXT("%d %f %s %n %u %", 1.5, 2);
        })
        });
    cr_assert_str_eq(test_take_log(), "0.50, 0.50 -3 4294967293 00AB 1099511627776 7 100%\n1.5 2 %s %n ? %\n");
}
