/* Subgroup operations, with some lanes inactive, against a scalar model. */
#include "tests/support/harness.h"

enum { LANES = 16, SUBGROUPS = 8, CLUSTER = 4, INACTIVE_BIT = 1 << 8 };

enum result {
    SUM,
    FLOAT_SUM,
    SUM_BEFORE,
    MINIMUM_SO_FAR,
    CLUSTER_XOR,
    BALLOT,
    ODD_BEFORE,
    FIRST,
    FROM_LAST,
    ELECTED,
    RESULT_COUNT
};

struct lane {
    uint32_t value;
    uint32_t results[RESULT_COUNT];
};

static void model(struct lane *lanes, uint32_t self)
{
    uint32_t *results = lanes[self].results, first = LANES;
    results[MINIMUM_SO_FAR] = UINT32_MAX;
    for (uint32_t i = 0; i < LANES; i++) {
        uint32_t value = lanes[i].value;
        if (value & INACTIVE_BIT)
            continue;
        first = LC_MIN(first, i);
        results[SUM] = results[FLOAT_SUM] += value;
        results[SUM_BEFORE] += i < self ? value : 0;
        results[MINIMUM_SO_FAR] = LC_MIN(results[MINIMUM_SO_FAR], i <= self ? value : UINT32_MAX);
        results[CLUSTER_XOR] ^= i / CLUSTER == self / CLUSTER ? value : 0;
        results[BALLOT] |= value % 2 << i;
        results[ODD_BEFORE] += i < self && value % 2;
        results[FROM_LAST] = value;
    }
    results[FIRST] = lanes[first].value;
    results[ELECTED] = self == first;
}

DriverTest(subgroups, inactive_lanes_take_no_part)
{
    static const char source[] = "#extension GL_KHR_shader_subgroup_clustered : enable\n" GLSL(
        layout(local_size_x = 16) in;
        struct Lane { uint value, results[10]; };
        layout(binding = 0) buffer Data { Lane lanes[]; };
        void main() {
            uint i = gl_WorkGroupID.x * 16 + gl_SubgroupInvocationID, x = lanes[i].value;
            if (x >= 256)
                return;
            uvec4 odd = subgroupBallot(x % 2 == 1);
            lanes[i].results = uint[](
                subgroupAdd(x), uint(subgroupAdd(float(x))), subgroupExclusiveAdd(x), subgroupInclusiveMin(x),
                subgroupClusteredXor(x, 4), odd.x, subgroupBallotExclusiveBitCount(odd), subgroupBroadcastFirst(x),
                subgroupShuffle(x, subgroupBallotFindMSB(subgroupBallot(true))), uint(subgroupElect()));
        });

    struct test_random random = {1};
    struct lane expected[SUBGROUPS * LANES] = {0};
    for (size_t i = 0; i < LC_COUNT(expected); i++)
        expected[i].value = test_random_below(&random, i < LANES ? INACTIVE_BIT : 2 * INACTIVE_BIT);
    struct vkx_buffer buffer = test_buffer(expected, sizeof expected);
    test_compute(
        &(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(buffer.handle)}, .groups = {SUBGROUPS}});

    for (uint32_t i = 0; i < LC_COUNT(expected); i++) {
        if (!(expected[i].value & INACTIVE_BIT))
            model(&expected[i - i % LANES], i % LANES);
        test_check_words(((struct lane *)buffer.data)[i].results, expected[i].results, RESULT_COUNT,
                         test_text("lane %u", i));
    }
}

/* Each is written once for GLSL and once for C, where x is the lane's value, i its number and v those of all lanes. */
/* clang-format off */
#define MOVES(each)                                                                                   \
    each(subgroupBroadcast(x, 5), v[5])                                                               \
    each(subgroupShuffleXor(x, 6), v[i ^ 6])                                                          \
    each(subgroupShuffleUp(x, 3) * uint(i >= 3), i >= 3 ? v[i - 3] : 0)                               \
    each(subgroupShuffleDown(x, 2) * uint(i < 14), i < 14 ? v[i + 2] : 0)                             \
    each(subgroupQuadBroadcast(x, 2), v[i / 4 * 4 + 2])                                               \
    each(subgroupQuadSwapHorizontal(x), v[i ^ 1])                                                     \
    each(subgroupQuadSwapVertical(x), v[i ^ 2])                                                       \
    each(subgroupQuadSwapDiagonal(x), v[i ^ 3])                                                       \
    each(subgroupClusteredMul(x, 2), x * v[i ^ 1])                                                    \
    each(subgroupClusteredAnd(x, 2), x & v[i ^ 1])                                                    \
    each(subgroupClusteredOr(uint8_t(x), 2), (uint8_t)(x | v[i ^ 1]))                                 \
    each(subgroupClusteredMax(int16_t(x), 2), LC_MAX((int16_t)x, (int16_t)v[i ^ 1]))                  \
    each(subgroupClusteredAdd(uint64_t(x), 2) >> 1, ((uint64_t)x + v[i ^ 1]) >> 1)                    \
    each(subgroupAll(i < 16) && !subgroupAll(i < 15), 1)                                              \
    each(subgroupAny(i == 9) && !subgroupAny(i == 16), 1)                                             \
    each(subgroupAllEqual(i / 16) && !subgroupAllEqual(x), 1)                                         \
    each(subgroupInverseBallot(uvec4(0x1234)), 0x1234 >> i & 1)                                       \
    each(subgroupBallotBitExtract(uvec4(x), 7), x >> 7 & 1)                                           \
    each(subgroupBallotInclusiveBitCount(uvec4(0xf0f0)), __builtin_popcount(0xf0f0 & ((2 << i) - 1))) \
    each(gl_SubgroupGeMask.x, 0xffff >> i << i)                                                       \
    each(ballotARB(i % 3 == 0) ^ gl_SubGroupLtMaskARB, 0x9249 ^ ((1 << i) - 1))                       \
    each(readInvocationARB(x, 11) - readFirstInvocationARB(x), v[11] - v[0])                          \
    each(anyInvocationARB(i == 9) && !allInvocationsARB(i == 9) && allInvocationsEqualARB(i > 16), 1)
/* clang-format on */

DriverTest(subgroups, lanes_exchange_and_vote,
           .extensions = VKX_NAMES("VK_EXT_shader_subgroup_ballot", "VK_EXT_shader_subgroup_vote"))
{
#define IN_GLSL(glsl, c) "results[n++][i] = uint(" #glsl ");"
#define IN_C(glsl, c) (uint32_t)(c),
    static const char source[] =
        "#extension GL_KHR_shader_subgroup_clustered : enable\n#extension GL_KHR_shader_subgroup_quad : enable\n"
        "#extension GL_KHR_shader_subgroup_shuffle_relative : enable\n#extension GL_ARB_shader_ballot : enable\n"
        "#extension GL_ARB_shader_group_vote : enable\n#extension GL_EXT_shader_subgroup_extended_types_int8 : enable\n"
        "#extension GL_EXT_shader_subgroup_extended_types_int16 : enable\n"
        "#extension GL_EXT_shader_subgroup_extended_types_int64 : enable\n"
        "layout(local_size_x = 16) in; layout(binding = 0) buffer Data { uint values[16], results[][16]; };"
        "void main() { uint i = gl_SubgroupInvocationID, x = values[i], n = 0;" MOVES(IN_GLSL) "}";
    struct vkx_buffer buffer = test_buffer(NULL, sizeof(uint32_t[32][LANES]));
    const uint32_t *v = buffer.data, *results = v + LANES;
    test_random_fill(&(struct test_random){2}, buffer.data, sizeof(uint32_t[LANES]));
    test_compute(&(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(buffer.handle)}});
    for (uint32_t i = 0; i < LANES; i++) {
        const uint32_t x = v[i], expected[] = {MOVES(IN_C)};
        for (size_t n = 0; n < LC_COUNT(expected); n++)
            TEST_CHECK(results[n * LANES + i] == expected[n], "row %zu, lane %u: %#x, not %#x", n, i,
                       results[n * LANES + i], expected[n]);
    }
}

DriverTest(subgroups, quad_operations_work_in_the_vertex_stage)
{
    struct vkx_buffer buffer = test_buffer(NULL, sizeof(uint32_t[LANES]));
    const char *vertex = "#extension GL_KHR_shader_subgroup_quad : enable\n" GLSL(
        layout(binding = 0) buffer Data { uint partners[]; };
        void main() {
            partners[gl_SubgroupInvocationID] = subgroupQuadSwapDiagonal(100 + gl_SubgroupInvocationID);
            gl_PointSize = 1;
        });
    test_draw(&(struct test_draw_info){
        .vertex = vertex,
        .bindings = {VKX_STORAGE_BUFFER(buffer.handle)},
        .state = {TEST_TOPOLOGY(POINT_LIST), .raster.rasterizerDiscardEnable = VK_TRUE},
        .targets.extent_px = {1, 1},
        .vertex_count = LANES,
    });
    for (uint32_t i = 0; i < LANES; i++)
        cr_assert_eq(((uint32_t *)buffer.data)[i], 100 + (i ^ 3), "lane %u", i);
}

/* Runs one subgroup. `code` defines %result from %x, which is 100 more than %lane. */
static const uint32_t *run_assembly(const char *capabilities, const char *code)
{
    static const char head[] =
        "OpMemoryModel Logical GLSL450\n"
        "OpEntryPoint GLCompute %main \"main\" %index %data OpExecutionMode %main LocalSize 16 1 1\n"
        "OpDecorate %index BuiltIn SubgroupLocalInvocationId OpDecorate %data DescriptorSet 0\n"
        "OpDecorate %data Binding 0 OpDecorate %array ArrayStride 4 OpDecorate %block Block\n"
        "OpMemberDecorate %block 0 Offset 0\n"
        "%void = OpTypeVoid %signature = OpTypeFunction %void %bool = OpTypeBool %u = OpTypeInt 32 0\n"
        "%zero = OpConstant %u 0 %one = OpConstant %u 1 %subgroup = OpConstant %u 3 %four = OpConstant %u 4\n"
        "%six = OpConstant %u 6 %hundred = OpConstant %u 100\n"
        "%array = OpTypeRuntimeArray %u %block = OpTypeStruct %array %to_block = OpTypePointer StorageBuffer %block\n"
        "%to_u = OpTypePointer StorageBuffer %u %to_input = OpTypePointer Input %u\n"
        "%data = OpVariable %to_block StorageBuffer %index = OpVariable %to_input Input\n"
        "%main = OpFunction %void None %signature %entry = OpLabel\n"
        "%lane = OpLoad %u %index %x = OpIAdd %u %lane %hundred\n";
    static const char tail[] = "%at = OpAccessChain %to_u %data %zero %lane OpStore %at %result OpReturn OpFunctionEnd";
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t[LANES]));
    const char *source = test_text("OpCapability Shader OpCapability GroupNonUniformBallot %s\n%s%s\n%s", capabilities,
                                   head, code, tail);
    test_compute(
        &(struct test_compute_info){.shader = test_assemble(source), .bindings = {VKX_STORAGE_BUFFER(out.handle)}});
    return out.data;
}

DriverTest(subgroups, rotation_wraps_within_a_cluster, .extensions = VKX_NAMES("VK_KHR_shader_subgroup_rotate"),
           .is_recent = true)
{
    const char *needs = "OpCapability GroupNonUniformRotateKHR OpExtension \"SPV_KHR_subgroup_rotate\"";
    const uint32_t *whole = run_assembly(needs, "%result = OpGroupNonUniformRotateKHR %u %subgroup %x %six");
    const uint32_t *clustered =
        run_assembly(needs, "%delta = OpGroupNonUniformBroadcast %u %subgroup %x %one\n"
                            "%result = OpGroupNonUniformRotateKHR %u %subgroup %x %delta %four");
    for (uint32_t i = 0; i < LANES; i++) {
        cr_assert_eq(whole[i], 100 + (i + 6) % LANES, "lane %u", i);
        cr_assert_eq(clustered[i], 100 + i / CLUSTER * CLUSTER + (i + 101) % CLUSTER, "lane %u", i);
    }
}
