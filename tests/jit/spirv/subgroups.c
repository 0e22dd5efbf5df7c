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
