/* Which invocations run together: reconvergence, quads and their derivatives. What Debian 12's glslang does not know is
 * spelled by number, with GL_EXT_spirv_intrinsics. */
#include "tests/support/harness.h"

#include <string.h>
#include <time.h>

enum { LANES = 16, ALL_LANES = (1 << LANES) - 1 };

#define INTRINSICS "#extension GL_EXT_spirv_intrinsics : require\n"

/* ---- Random programs, against a model of the rules of maximal reconvergence ---- */

enum kind { BALLOT, IF, LOOP, CALL, RETURN, BREAK, CONTINUE };
enum { MAX_DEPTH = 3, MAX_TRIPS = 3, HASH_FACTOR = 31 };

struct statement {
    enum kind kind;
    uint32_t bits; /* the lanes that take an if; for a loop, those that make one more trip */
    struct statement *body, *otherwise, *next;
};

static struct statement *random_block(struct test_random *random, uint32_t depth, bool in_loop)
{
    struct statement *s = test_alloc(sizeof *s);
    s->bits = test_random_below(random, 4) ? test_random_below(random, ALL_LANES) : ALL_LANES;
    s->kind = depth == MAX_DEPTH ? BALLOT : (enum kind)test_random_below(random, CALL + 1);
    if (s->kind != BALLOT)
        s->body = random_block(random, depth + 1, s->kind == LOOP || (s->kind == IF && in_loop));
    if (s->kind == IF)
        s->otherwise = random_block(random, depth + 1, in_loop);

    s->next = test_alloc(sizeof *s);
    if (test_random_below(random, 3) == 0) {
        s->next->next = random_block(random, depth, in_loop);
    } else if (depth > 0 && test_random_below(random, 2)) {
        s->next->next = test_alloc(sizeof *s);
        s->next->next->kind = RETURN + test_random_below(random, in_loop ? 3 : 1);
    }
    return s;
}

/* Appends the functions that the block calls to `functions`. Conditions change as a lane's hash does. */
static const char *block_text(const struct statement *s, const char **functions)
{
    if (!s)
        return "";
    const char *body = block_text(s->body, functions), *otherwise = block_text(s->otherwise, functions), *text = "";
    switch (s->kind) {
    case BALLOT: text = test_text("hash = hash * %d + subgroupBallot(true).x;", HASH_FACTOR); break;
    case IF: text = test_text("if (has(%u)) { %s } else { %s }", s->bits, body, otherwise); break;
    case LOOP: text = test_text("for (uint i = 1; i < %d + int(has(%u)); i++) { %s }", MAX_TRIPS, s->bits, body); break;
    case CALL:
        text = test_text("f%zu();", strlen(*functions));
        *functions = test_text("%svoid f%zu() { %s }\n", *functions, strlen(*functions), body);
        break;
    case RETURN: text = "return;"; break;
    case BREAK: text = "break;"; break;
    case CONTINUE: text = "continue;"; break;
    }
    return test_text("%s\n%s", text, block_text(s->next, functions));
}

/* The lanes that have jumped, and wait. */
struct jumps {
    uint32_t returned, continued;
};

static uint32_t lanes_that_have(const uint32_t *hashes, uint32_t bits)
{
    uint32_t lanes = 0;
    for (uint32_t lane = 0; lane < LANES; lane++)
        lanes |= (bits >> (lane + hashes[lane]) % LANES & 1) << lane;
    return lanes;
}

static uint32_t run_block(const struct statement *s, uint32_t lanes, uint32_t *hashes, struct jumps *jumps);

static uint32_t run_loop(const struct statement *s, uint32_t lanes, uint32_t *hashes, struct jumps *outer)
{
    uint32_t returned = 0, inside = lanes;
    for (uint32_t trip = 1; trip <= MAX_TRIPS; trip++) {
        struct jumps jumps = {0};
        inside &= trip < MAX_TRIPS ? ALL_LANES : lanes_that_have(hashes, s->bits);
        inside = run_block(s->body, inside, hashes, &jumps);
        inside |= jumps.continued;
        returned |= jumps.returned;
    }
    outer->returned |= returned;
    return lanes & ~returned;
}

/* Returns the lanes that reach the block's end. */
static uint32_t run_block(const struct statement *s, uint32_t lanes, uint32_t *hashes, struct jumps *jumps)
{
    for (; s && lanes; s = s->next) {
        uint32_t taken = lanes & lanes_that_have(hashes, s->bits);
        switch (s->kind) {
        case BALLOT:
            LC_FOREACH_BIT (lane, lanes)
                hashes[lane] = hashes[lane] * HASH_FACTOR + lanes;
            break;
        case IF:
            lanes = run_block(s->body, taken, hashes, jumps) | run_block(s->otherwise, lanes & ~taken, hashes, jumps);
            break;
        case LOOP: lanes = run_loop(s, lanes, hashes, jumps); break;
        case CALL: run_block(s->body, lanes, hashes, &(struct jumps){0}); break;
        case RETURN: jumps->returned |= lanes; return 0;
        case BREAK: return 0;
        case CONTINUE: jumps->continued |= lanes; return 0;
        }
    }
    return lanes;
}

DriverTest(convergence, random_programs_reconverge_maximally, .is_recent = true,
           .extensions = VKX_NAMES("VK_KHR_shader_maximal_reconvergence"))
{
    static const char head[] = INTRINSICS GLSL(
        spirv_execution_mode(extensions = ["SPV_KHR_maximal_reconvergence"], 6023);
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer Data { uint hashes[]; };
        uint hash = 0;
        bool has(uint bits) { return (bits >> (gl_SubgroupInvocationID + hash) % 16 & 1) != 0; });
    for (uint64_t seed = 1; seed <= 8; seed++) {
        const struct statement *program = random_block(&(struct test_random){seed}, 0, false);
        const char *functions = "", *body = block_text(program, &functions);
        const char *source =
            test_text("%s%svoid run() { %s } void main() { run(); hashes[gl_SubgroupInvocationID] = hash; }", head,
                      functions, body);
        uint32_t expected[LANES] = {0};
        run_block(program, ALL_LANES, expected, &(struct jumps){0});
        struct vkx_buffer out = test_buffer(NULL, sizeof expected);
        test_compute(&(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(out.handle)}});
        test_check_words(out.data, expected, LANES, source);
    }
}

/* ---- Quads ---- */

#define QUAD_CONTROL VKX_NAMES("VK_KHR_shader_maximal_reconvergence", "VK_KHR_shader_quad_control")
#define NEEDS_QUAD_CONTROL "extensions = [\"SPV_KHR_quad_control\"], capabilities = [5087]"

DriverTest(convergence, a_quad_votes_with_its_active_lanes, .extensions = QUAD_CONTROL, .is_recent = true)
{
    enum { ACTIVE = 0xf7bf, TRUE_IN = 0x17f4 };
    static const char source[] =
        INTRINSICS "spirv_instruction(" NEEDS_QUAD_CONTROL ", id = 5110) bool quadAll(bool x);\n"
                   "spirv_instruction(" NEEDS_QUAD_CONTROL ", id = 5111) bool quadAny(bool x);\n" GLSL(
                       layout(local_size_x = 16) in;
                       layout(binding = 0) buffer Data { uint taking_part, true_in, votes[]; };
                       void main() {
                           uint i = gl_SubgroupInvocationID;
                           bool x = (true_in >> i & 1) != 0;
                           if ((taking_part >> i & 1) != 0)
                               votes[i] = uint(quadAll(x)) + 2 * uint(quadAny(x)) + 4 * uint(quadAny(i == 11));
                       });
    uint32_t data[2 + LANES] = {ACTIVE, TRUE_IN};
    struct vkx_buffer buffer = test_buffer(data, sizeof data);
    test_compute(&(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(buffer.handle)}});
    LC_FOREACH_BIT (lane, ACTIVE) {
        uint32_t quad = ACTIVE & 0xfU << lane / 4 * 4;
        data[2 + lane] = ((TRUE_IN & quad) == quad) + 2 * ((TRUE_IN & quad) != 0);
    }
    test_check_words(buffer.data, data, LC_COUNT(data), "votes");
}

DriverTest(convergence, full_quads_bring_helpers_to_a_ballot, .extensions = QUAD_CONTROL, .is_recent = true)
{
    static const char fragment[] = INTRINSICS "spirv_execution_mode(" NEEDS_QUAD_CONTROL ", 5089);\n" GLSL(
        layout(location = 0) out uvec2 counts;
        void main() { counts = uvec2(subgroupAdd(1), subgroupAdd(uint(gl_HelperInvocation)));
        });
    const uint32_t *counts =
        test_render(VK_FORMAT_R32G32_UINT, (VkExtent2D){1, 1}, &(struct test_draw_info){.fragment = fragment});
    test_check_words(counts, (uint32_t[]){4, 3}, 2, "invocations and helpers");
}

/* ---- Derivatives in compute shaders ---- */

#define COMPUTE_DERIVATIVES VKX_NAMES("VK_KHR_compute_shader_derivatives", "VK_NV_compute_shader_derivatives")

struct derived {
    uint32_t id[3];
    float dx, dy, lod;
};

/* Each invocation differentiates the square of its index, and a coordinate that steps by 4 texels along its quad. */
static void check_derivatives(bool in_squares, const uint32_t size[3])
{
    static const char body[] = GLSL(
        struct Derived { uvec3 id; float dx, dy, lod; };
        layout(binding = 0, scalar) buffer Data { Derived derived[]; };
        layout(binding = 1) uniform sampler2D image;
        void main() {
            uint i = gl_LocalInvocationIndex;
            float square = i * i, lod = textureQueryLod(image, vec2(i % 2) * vec2(0.25, 0)).y;
            derived[i] = Derived(gl_LocalInvocationID, dFdxFine(square), dFdyFine(square), lod);
        });
    const char *source =
        test_text("#extension GL_NV_compute_shader_derivatives : require\n"
                  "layout(local_size_x = %u, local_size_y = %u, local_size_z = %u, derivative_group_%sNV) in;\n%s",
                  size[0], size[1], size[2], in_squares ? "quads" : "linear", body);
    struct vkx_image image = vkx_create_image(
        vk, &(struct vkx_image_info){VK_FORMAT_R8_UNORM, {16, 16}, VK_IMAGE_USAGE_SAMPLED_BIT, .levels = 5});
    VkSampler sampler = vkx_create_sampler(vk, &(VkSamplerCreateInfo){.maxLod = VK_LOD_CLAMP_NONE});
    uint32_t count = size[0] * size[1] * size[2], row = in_squares ? size[0] : 2;
    struct vkx_buffer out = test_buffer(NULL, count * sizeof(struct derived));
    test_compute(&(struct test_compute_info){
        source, .bindings = {VKX_STORAGE_BUFFER(out.handle), VKX_TEXTURE(image.view, sampler)}});

    for (uint32_t i = 0; i < count; i++) {
        uint32_t left = i - i % 2, top = i - i / row % 2 * row;
        const struct derived expected = {
            {i % size[0], i / size[0] % size[1], i / size[0] / size[1]},
            .dx = (float)(2 * left + 1),
            .dy = (float)((2 * top + row) * row),
            .lod = 2,
        };
        test_check_bytes((struct derived *)out.data + i, &expected, sizeof expected,
                         test_text("invocation %u of %u x %u x %u", i, size[0], size[1], size[2]));
    }
}

DriverTest(convergence, compute_quads_are_squares, .extensions = COMPUTE_DERIVATIVES, .is_recent = true)
{
    static const uint32_t sizes[][3] = {{2, 2, 3}, {8, 8, 1}, {6, 10, 3}, {32, 2, 2}};
    for (size_t i = 0; i < LC_COUNT(sizes); i++)
        check_derivatives(true, sizes[i]);
}

DriverTest(convergence, compute_quads_are_runs_of_four, .extensions = COMPUTE_DERIVATIVES, .is_recent = true)
{
    check_derivatives(false, (uint32_t[]){3, 4, 3});
}

/* ---- The clock ---- */

static uint64_t now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

DriverTest(convergence, readings_of_the_clock_are_in_order_with_the_hosts,
           .extensions = VKX_NAMES("VK_KHR_shader_clock"))
{
    static const char source[] =
        "#extension GL_ARB_shader_clock : require\n#extension GL_EXT_shader_realtime_clock : require\n" GLSL(
            layout(binding = 0) buffer Data { uint64_t times[4]; };
            void main() {
                times = uint64_t[](clockARB(), pack64(clock2x32ARB()), clockRealtimeEXT(),
                                   pack64(clockRealtime2x32EXT()));
            });
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint64_t[4]));
    const uint64_t *times = out.data, start = now_ns();
    test_compute(&(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(out.handle)}});
    for (uint32_t i = 0; i < 4; i++)
        cr_assert_geq(times[i], i ? times[i - 1] : start, "reading %u", i);
    cr_assert_leq(times[3], now_ns());
}
