/* Invocation ids, shared memory, barriers and atomics in compute shaders. */
#include "tests/support/harness.h"

DriverTest(workgroup, every_invocation_gets_its_own_ids)
{
    static const uint32_t sizes[][3] = {{1, 1, 1}, {16, 1, 1}, {5, 3, 2}, {8, 8, 1},  {2, 2, 17}, {100, 1, 1},
                                        {8, 3, 1}, {8, 3, 2},  {4, 8, 2}, {48, 3, 2}, {1, 40, 1}, {6, 8, 3}};
    static const char source[] = GLSL(
        layout(local_size_x_id = 0, local_size_y_id = 1, local_size_z_id = 2) in;
        layout(binding = 0) buffer Out { uvec4 ids[]; };
        uint pack(uvec3 v) { return v.x | v.y << 10 | v.z << 20; }
        void main() {
            uvec3 size = gl_NumWorkGroups * gl_WorkGroupSize, at = gl_GlobalInvocationID;
            ids[(at.z * size.y + at.y) * size.x + at.x] +=
                uvec4(pack(gl_LocalInvocationID), pack(gl_WorkGroupID), gl_LocalInvocationIndex, 1);
        });

    for (size_t i = 0; i < LC_COUNT(sizes); i++) {
        const uint32_t *size = sizes[i];
        uint32_t width = 3 * size[0], height = 2 * size[1], count = width * height * 4 * size[2];
        struct vkx_buffer out = test_buffer(NULL, count * sizeof(uint32_t[4]));
        test_compute(&(struct test_compute_info){
            source, {.constants = size, .constant_count = 3}, {VKX_STORAGE_BUFFER(out.handle)}, .groups = {3, 2, 4}});

        for (uint32_t n = 0; n < count; n++) {
            uint32_t x = n % width, y = n / width % height, z = n / width / height;
            uint32_t expected[4] = {
                x % size[0] | y % size[1] << 10 | z % size[2] << 20,
                x / size[0] | y / size[1] << 10 | z / size[2] << 20,
                (z % size[2] * size[1] + y % size[1]) * size[0] + x % size[0],
                1,
            };
            test_check_words((uint32_t *)out.data + 4 * n, expected, 4, test_text("size %zu, invocation %u", i, n));
        }
    }
}

/* The reference for the scan below. */
static void add_up(uint32_t *values, uint32_t count)
{
    for (uint32_t i = 1; i < count; i++)
        values[i] += values[i - 1];
}

DriverTest(workgroup, barriers_order_shared_memory_in_loops_and_functions)
{
    static const uint32_t sizes[] = {1, 7, 16, 48, 100, 256, 1024};
    static const char source[] = GLSL(
        layout(local_size_x_id = 0) in;
        layout(binding = 0) buffer Data { uint values[]; };
        shared uint sums[gl_WorkGroupSize.x];
        uint exchange(uint value, uint distance) {
            uint i = gl_LocalInvocationIndex;
            sums[i] = value;
            barrier();
            uint other = i >= distance ? sums[i - distance] : 0;
            barrier();
            return other;
        }
        void main() {
            uint kept[2] = {values[gl_GlobalInvocationID.x], gl_LocalInvocationIndex};
            if (gl_WorkGroupID.x == 2)
                return;
            for (uint distance = 1; distance < gl_WorkGroupSize.x; distance *= 2)
                kept[kept[1] >> 20] += exchange(kept[0], distance);
            values[gl_WorkGroupID.x * gl_WorkGroupSize.x + kept[1]] = kept[0];
        });
    enum { GROUPS = 5, SKIPPED_GROUP = 2 };

    struct test_random random = {1};
    for (size_t i = 0; i < LC_COUNT(sizes); i++) {
        uint32_t count = GROUPS * sizes[i];
        uint32_t *expected = test_alloc(count * sizeof(uint32_t));
        test_random_fill(&random, expected, count * sizeof(uint32_t));
        struct vkx_buffer data = test_buffer(expected, count * sizeof(uint32_t));
        struct vkx_shader shader = test_glsl("comp", source);
        shader.constants = &sizes[i];
        shader.constant_count = 1;
        test_compute(&(struct test_compute_info){.shader = i % 2 ? test_optimize(shader) : shader,
                                                 .bindings = {VKX_STORAGE_BUFFER(data.handle)},
                                                 .groups = {GROUPS}});

        for (uint32_t group = 0; group < GROUPS; group++)
            add_up(expected + group * sizes[i], group == SKIPPED_GROUP ? 0 : sizes[i]);
        test_check_words(data.data, expected, count, test_text("size %u", sizes[i]));
    }
}

DriverTest(workgroup, tiled_matrix_product_is_exact)
{
    enum { SIDE = 48, TILE = 8, COUNT = SIDE * SIDE };
    static const char source[] = GLSL(
        layout(local_size_x = 8, local_size_y = 8) in;
        layout(binding = 0) buffer Data { float a[48][48], b[48][48], product[48][48]; };
        shared struct { float a[8][8], b[8][9]; } tile;
        void main() {
            uvec2 at = gl_GlobalInvocationID.xy, local = gl_LocalInvocationID.xy;
            float sum = 0;
            for (uint first = 0; first < 48; first += 8) {
                tile.a[local.y][local.x] = a[at.y][first + local.x];
                tile.b[local.y][local.x] = b[first + local.y][at.x];
                barrier();
                for (uint k = 0; k < 8; k++)
                    sum += tile.a[local.y][k] * tile.b[k][local.x];
                barrier();
            }
            product[at.y][at.x] = sum;
        });

    struct test_random random = {2};
    struct vkx_buffer data = test_buffer(NULL, sizeof(float[3][COUNT]));
    float *a = data.data, *b = a + COUNT, *product = b + COUNT;
    for (uint32_t i = 0; i < 2 * COUNT; i++)
        a[i] = (float)test_random_between(&random, -100, 100);
    test_compute(&(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(data.handle)},
                                             .groups = {SIDE / TILE, SIDE / TILE}});

    for (uint32_t i = 0; i < COUNT; i++) {
        float sum = 0;
        for (uint32_t k = 0; k < SIDE; k++)
            sum += a[i / SIDE * SIDE + k] * b[k * SIDE + i % SIDE];
        TEST_CHECK(product[i] == sum, "element %u is %g, not %g", i, product[i], sum);
    }
}

enum { ATOMIC_GROUP_SIZE = 72, ATOMIC_GROUPS = 40, BINS = 5 };

struct totals {
    uint32_t sum, and, or, xor, unsigned_min, unsigned_max;
    int32_t signed_min, signed_max;
    uint32_t swapped_sum, exchanged;
};

static const struct totals no_totals = {
    .and = ~0U, .unsigned_min = ~0U, .signed_min = INT32_MAX, .signed_max = INT32_MIN};

/* Each invocation adds its value to one of the bins, which live in TOTALS. */
#define ATOMIC_GLSL \
    GLSL(                                                                                             \
    layout(local_size_x = 72) in;                                                                                     \
    struct Totals { uint sum, and, or, xor, umin, umax; int smin, smax; uint swapped_sum, exchanged; };               \
    layout(binding = 0) buffer Bins { Totals bins[]; };                                                               \
    layout(binding = 1) buffer Data { uint values[]; };                                                               \
    shared Totals local_bins[5];                                                                                      \
    void accumulate() {                                                                                               \
        uint value = values[gl_GlobalInvocationID.x], bin = value % 5;                                                \
        atomicAdd(TOTALS[bin].sum, value);                                                                            \
        atomicAnd(TOTALS[bin].and, ~(1 << value % 29));                                                               \
        atomicOr(TOTALS[bin].or, 1 << value % 29);                                                                    \
        atomicXor(TOTALS[bin].xor, value);                                                                            \
        if ((value & 64) != 0) {                                                                                      \
            atomicMin(TOTALS[bin].umin, value);                                                                       \
            atomicMax(TOTALS[bin].umax, value);                                                                       \
            atomicMin(TOTALS[bin].smin, int(value));                                                                  \
            atomicMax(TOTALS[bin].smax, int(value));                                                                  \
        }                                                                                                             \
        for (uint seen = 0, old; (old = atomicCompSwap(TOTALS[bin].swapped_sum, seen, seen + value)) != seen;)        \
            seen = old;                                                                                               \
        values[gl_GlobalInvocationID.x] = atomicExchange(TOTALS[bin].exchanged, value);                               \
    })

static void accumulate(struct totals *bin, uint32_t value)
{
    bin->sum += value;
    bin->and &= ~(1U << value % 29);
    bin->or |= 1U << value % 29;
    bin->xor ^= value;
    if (value & 64) {
        bin->unsigned_min = LC_MIN(bin->unsigned_min, value);
        bin->unsigned_max = LC_MAX(bin->unsigned_max, value);
        bin->signed_min = LC_MIN(bin->signed_min, (int32_t)value);
        bin->signed_max = LC_MAX(bin->signed_max, (int32_t)value);
    }
    bin->swapped_sum += value;
    bin->exchanged += value;
}

/* Each run of `sharers` invocations has bins of its own. */
static void check_atomics(const char *source, uint32_t sharers)
{
    enum { COUNT = ATOMIC_GROUP_SIZE * ATOMIC_GROUPS };
    uint32_t bin_count = COUNT / sharers * BINS;
    struct totals *expected = test_alloc(bin_count * sizeof(*expected));
    for (uint32_t i = 0; i < bin_count; i++)
        expected[i] = no_totals;
    uint32_t values[COUNT];
    test_random_fill(&(struct test_random){3}, values, sizeof(values));
    struct vkx_buffer bins = test_buffer(expected, bin_count * sizeof(*expected));
    struct vkx_buffer data = test_buffer(values, sizeof(values));
    test_compute(&(struct test_compute_info){
        source, .bindings = {VKX_STORAGE_BUFFER(bins.handle), VKX_STORAGE_BUFFER(data.handle)},
        .groups = {ATOMIC_GROUPS}});

    /* In any order, what exchanges took out of a bin and what they left in it add up to what they put in. */
    struct totals *actual = bins.data;
    for (uint32_t i = 0; i < COUNT; i++) {
        uint32_t bin = i / sharers * BINS + values[i] % BINS;
        accumulate(&expected[bin], values[i]);
        actual[bin].exchanged += ((uint32_t *)data.data)[i];
    }
    test_check_words(bins.data, &expected->sum, bin_count * sizeof(*expected) / sizeof(uint32_t), "bins");
}

DriverTest(workgroup, buffer_atomics_lose_no_update)
{
    check_atomics("#define TOTALS bins\n" ATOMIC_GLSL "void main() { accumulate(); }",
                  ATOMIC_GROUP_SIZE * ATOMIC_GROUPS);
}

DriverTest(workgroup, shared_atomics_lose_no_update)
{
    check_atomics("#define TOTALS local_bins\n" ATOMIC_GLSL GLSL(
        void main() {
            uint i = gl_LocalInvocationIndex;
            if (i < 5)
                local_bins[i] = bins[gl_WorkGroupID.x * 5 + i];
            barrier();
            accumulate();
            barrier();
            if (i < 5)
                bins[gl_WorkGroupID.x * 5 + i] = local_bins[i];
        }), ATOMIC_GROUP_SIZE);
}

DriverTest(workgroup, half_atomics_lose_no_update_and_spare_their_neighbours,
           .extensions = VKX_NAMES("VK_EXT_shader_atomic_float", "VK_EXT_shader_atomic_float2"))
{
    enum { GROUPS = 8, COUNT = 32 * GROUPS, NOT_A_NUMBER = 0x7e00 };
    struct vkx_buffer halves = test_buffer((uint16_t[]){0, NOT_A_NUMBER, 0, 0x1234}, sizeof(uint16_t[4]));
    struct vkx_buffer tickets = test_buffer(NULL, sizeof(uint32_t[COUNT]));
    const char *source = GLSL(
        layout(local_size_x = 32) in;
        layout(binding = 0) buffer Halves { float16_t sum, least, most; };
        layout(binding = 1) buffer Tickets { uint taken[]; };
        void main() {
            float16_t id = float16_t(gl_GlobalInvocationID.x);
            atomicAdd(taken[uint(atomicAdd(sum, 1.0hf))], 1u);
            atomicMin(least, 253.0hf - id);
            atomicMax(most, id + 1.0hf);
        });
    test_compute(&(struct test_compute_info){
        source, .bindings = {VKX_STORAGE_BUFFER(halves.handle), VKX_STORAGE_BUFFER(tickets.handle)},
        .groups = {GROUPS}});
    test_check_bytes(halves.data, (uint16_t[]){0x5c00, 0xc000, 0x5c00, 0x1234}, sizeof(uint16_t[4]), "256, -2, 256");
    for (uint32_t i = 0; i < COUNT; i++)
        cr_assert_eq(((uint32_t *)tickets.data)[i], 1, "ticket %u", i);
}

DriverTest(workgroup, one_counter_hands_out_each_ticket_once)
{
    enum { GROUPS = 300, COUNT = GROUPS * 50, TICKETS = COUNT - COUNT / 3 };
    struct vkx_buffer data = test_buffer(NULL, (1 + COUNT) * sizeof(uint32_t));
    const char *source = GLSL(
        layout(local_size_x = 50) in;
        layout(binding = 0) buffer Data { uint next; uint taken[]; };
        void main() {
            if (gl_GlobalInvocationID.x % 3 != 0)
                atomicAdd(taken[atomicAdd(next, 1)], 1);
        });
    test_compute(
        &(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(data.handle)}, .groups = {GROUPS}});

    const uint32_t *words = data.data;
    cr_assert_eq(words[0], TICKETS);
    for (uint32_t i = 0; i < COUNT; i++)
        TEST_CHECK(words[1 + i] == (i < TICKETS), "ticket %u was taken %u times", i, words[1 + i]);
}

DriverTest(workgroup, indirect_dispatch_takes_its_size_from_a_buffer)
{
    struct vkx_buffer sizes = test_buffer((uint32_t[]){9, 3, 1, 2, 0, 1, 1}, 7 * sizeof(uint32_t));
    struct vkx_buffer out = test_buffer(NULL, 8 * sizeof(uint32_t));
    const char *source = GLSL(
        layout(binding = 0) buffer Out { uint seen[]; };
        void main() { seen[gl_WorkGroupID.z * 4 + gl_WorkGroupID.x] += gl_NumWorkGroups.x * 10 + gl_NumWorkGroups.z; });
    struct vkx_pipeline pipeline =
        test_compute_pipeline(&(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(out.handle)}});

    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &pipeline);
    vkCmdDispatchIndirect(commands, sizes.handle, 1 * sizeof(uint32_t));
    vkCmdDispatchIndirect(commands, sizes.handle, 4 * sizeof(uint32_t));
    vkx_finish(vk, commands);
    test_check_words(out.data, (uint32_t[]){32, 32, 32, 0, 32, 32, 32, 0}, 8, "groups");
}
