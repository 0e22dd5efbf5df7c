/* Floats of 16 and 64 bits, atomics of each type, and the memory model. */
#include "tests/support/format_model.h"

#include <math.h>

enum { COUNT = 1024, GROUP_SIZE = 64, GROUPS = COUNT / GROUP_SIZE };

/* ---- Arithmetic ---- */

/* Each is written once for GLSL and for C, and rounds once. */
#define EXPRESSIONS(each) \
    each(x + y) each(x - y) each(x *y) each(-x) each(floor(x)) each(ceil(x)) each(trunc(y)) each(x < y ? x : y)

enum { RESULTS = 8 };

static void model(double x, double y, double results[RESULTS])
{
#define EVALUATE(expression) *results++ = (expression);
    EXPRESSIONS(EVALUATE)
}

/* Each row of the buffer has x and y, and then gets the results. */
static const void *evaluate(const char *type, const void *rows, size_t size_B)
{
#define ASSIGN(expression) "rows[i][n++] = " #expression ";"
    struct vkx_buffer buffer = test_buffer(rows, size_B);
    const char *source = GLSL(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Data { T rows[][8]; };);
    static const char start[] = "uint i = gl_GlobalInvocationID.x, n = 0; T x = rows[i][0], y = rows[i][1];";
    test_compute(&(struct test_compute_info){
        test_text("#define T %s\n%svoid main() { %s%s }", type, source, start, EXPRESSIONS(ASSIGN)),
        .bindings = {VKX_STORAGE_BUFFER(buffer.handle)}, .groups = {GROUPS}});
    return buffer.data;
}

DriverTest(widths, doubles_round_correctly)
{
    struct test_random random = {1};
    double(*rows)[RESULTS] = test_alloc(COUNT * sizeof(*rows));
    for (uint32_t i = 0; i < 2 * COUNT; i++)
        rows[i / 2][i % 2] = ldexp((double)(int64_t)test_random_u64(&random), test_random_between(&random, -70, -5));
    const void *results = evaluate("double", rows, COUNT * sizeof(*rows));
    for (uint32_t i = 0; i < COUNT; i++)
        model(rows[i][0], rows[i][1], rows[i]);
    test_check_bytes(results, rows, COUNT * sizeof(*rows), "results");
}

static double from_half(uint16_t half)
{
    double color[4];
    test_decode(test_format(VK_FORMAT_R16_SFLOAT, 0), &half, color);
    return color[0];
}

static uint16_t to_half(double value)
{
    uint16_t half;
    test_encode(test_format(VK_FORMAT_R16_SFLOAT, 0), (double[4]){value}, &half);
    return half;
}

DriverTest(widths, halves_round_correctly)
{
    struct test_random random = {2};
    uint16_t rows[COUNT][RESULTS] = {0};
    for (uint32_t i = 0; i < 2 * COUNT; i++)
        rows[i / 2][i % 2] = to_half(test_random_float(&random, -200, 200));
    const uint16_t *result = evaluate("float16_t", rows, sizeof(rows));
    for (uint32_t i = 0; i < COUNT; i++) {
        double x = from_half(rows[i][0]), y = from_half(rows[i][1]), exact[RESULTS];
        model(x, y, exact);
        for (uint32_t n = 0; n < RESULTS; n++, result++)
            TEST_CHECK(from_half(*result) == from_half(to_half(exact[n])), "result %u of %g and %g is %g, not %g", n, x,
                       y, from_half(*result), exact[n]);
    }
}

/* ---- Atomics ---- */

/* Each workgroup gathers in shared memory, and one invocation passes that on. */
DriverTest(widths, atomics_of_each_type_lose_no_update,
           .extensions = VKX_NAMES("VK_EXT_shader_atomic_float", "VK_EXT_shader_atomic_float2"))
{
    static const struct {
        const char *type;
        double scale; /* so that the values need the type's width */
    } cases[] = {{"int64_t", 0x1p33 + 1}, {"float", 1}, {"double", 0x1p33 + 1}};
    static const char source[] = GLSL(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Data { T total, least, most; };
        layout(binding = 1) buffer Out { double results[3]; };
        layout(push_constant) uniform Push { double scale; };
        shared T gathered[3];
        void main() {
            if (gl_LocalInvocationIndex < 3)
                gathered[gl_LocalInvocationIndex] = T(0);
            barrier();
            T value = T(scale * (int(gl_GlobalInvocationID.x * 77 % 1024) - 100));
            atomicAdd(gathered[0], value);
            atomicMin(gathered[1], value);
            atomicMax(gathered[2], value);
            barrier();
            if (gl_LocalInvocationIndex == 0) {
                atomicMax(results[0], double(atomicAdd(total, gathered[0]) + gathered[0]));
                atomicMin(results[1], double(min(atomicMin(least, gathered[1]), gathered[1])));
                atomicMax(results[2], double(max(atomicMax(most, gathered[2]), gathered[2])));
            }
        });
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        double scale = cases[i].scale;
        struct vkx_buffer data = test_buffer(NULL, sizeof(double[3])), out = test_buffer(NULL, sizeof(double[3]));
        test_compute(
            &(struct test_compute_info){test_text("#define T %s\n%s", cases[i].type, source),
                                        .bindings = {VKX_STORAGE_BUFFER(data.handle), VKX_STORAGE_BUFFER(out.handle)},
                                        .push = &scale, .push_B = sizeof(scale), .groups = {GROUPS}});
        const double expected[] = {scale * COUNT * ((COUNT - 1) / 2.0 - 100), scale * -100, scale * (COUNT - 1 - 100)};
        test_check_bytes(out.data, expected, sizeof(expected), cases[i].type);
    }
}

/* The workgroup that takes the last ticket sums what all the others wrote before they took theirs. */
DriverTest(widths, release_and_acquire_pass_data_between_workgroups)
{
    enum { MANY_GROUPS = 20000 };
    struct vkx_buffer data = test_buffer(NULL, sizeof(uint32_t[2 + MANY_GROUPS]));
    const char *source = "#extension GL_KHR_memory_scope_semantics : enable\n#pragma use_vulkan_memory_model\n" GLSL(
        layout(binding = 0) nonprivate buffer Data { uint tickets, sum, parts[]; };
        void main() {
            parts[gl_WorkGroupID.x] = gl_WorkGroupID.x;
            uint ticket = atomicAdd(tickets, 1, gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsAcquireRelease | gl_SemanticsMakeAvailable | gl_SemanticsMakeVisible);
            for (int i = 0; ticket == gl_NumWorkGroups.x - 1 && i < parts.length(); i++)
                sum += parts[i];
        });
    test_compute(
        &(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(data.handle)}, .groups = {MANY_GROUPS}});
    test_check_words(data.data, (uint32_t[]){MANY_GROUPS, MANY_GROUPS * (MANY_GROUPS - 1) / 2}, 2, "tickets and sum");
}
