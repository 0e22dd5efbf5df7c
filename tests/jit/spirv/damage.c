/* Damaged modules of every stage, given straight to the compiler's front end: it refuses them with a message or
 * accepts them, and trips no assertion. */
#include "jit/shader/shader.h"
#include "tests/support/harness.h"

#include <string.h>

enum { ROUNDS = 1000, HEADER_WORDS = 5, BINDING_COUNT = 8 };

static const char compute[] = GLSL(
    layout(local_size_x_id = 0) in;
    layout(constant_id = 1) const int N = 3;
    struct Item { mat2x3 m; int16_t small; double wide[4]; };
    layout(buffer_reference) buffer Node;
    layout(buffer_reference) buffer Node { Node next; uint64_t counts[]; };
    layout(binding = 0, row_major) buffer Data { Node head; Item items[]; } data[2];
    layout(binding = 1, r32ui) uniform uimage2DArray counters;
    layout(push_constant) uniform Push { ivec4 k; f16vec2 h; };
    shared bvec2 flags[N + 1];
    const float table[3] = {1, 2, 4};
    float pick(inout Item item, uint i) {
        switch (i) {
        case 0: item.m[i] *= 2;
        default: if (item.small > 0) break; return determinant(transpose(item.m) * item.m);
        case 5: item.wide[i] = ldexp(item.wide[1], k.x);
        }
        return table[i] + smoothstep(h.x, h.y, float16_t(i));
    }
    void main() {
        uint i = gl_GlobalInvocationID.x;
        Item item = data[k.y].items[i];
        for (Node n = data[0].head; uint64_t(n) != 0; n = n.next) {
            if (any(flags[i])) continue;
            atomicAdd(n.counts[i], packUnorm4x8(vec4(pick(item, i))));
        }
        barrier();
        flags[i].y = subgroupInclusiveMax(bitfieldExtract(k.z, 1, k.w)) > data[1].items.length();
        item.small = int16_t(imageAtomicCompSwap(counters, k.xyz, subgroupBallot(i > 2).x, subgroupShuffle(i, 1)));
        imageStore(counters, imageSize(counters), uvec4(unpack32(uint64_t(item.wide[i])), 0, 1));
        data[0].items[i] = item;
    });

static const char fragment[] = GLSL(
    layout(location = 0) in Inputs { centroid vec3 uv[2]; flat int index; };
    layout(location = 0) out vec4 color;
    layout(binding = 0) uniform sampler2D textures[];
    layout(binding = 1) uniform textureCubeArray cubes;
    layout(binding = 2) uniform samplerShadow shadow;
    layout(binding = 3, input_attachment_index = 0) uniform subpassInputMS under;
    void main() {
        const ivec2 offsets[4] = {ivec2(0), ivec2(1), ivec2(2), ivec2(3)};
        vec3 at = interpolateAtOffset(uv[index], fwidth(gl_FragCoord.xy));
        if (!sparseTexelsResidentARB(sparseTextureGatherOffsetsARB(textures[nonuniformEXT(index)], at.xy, offsets, color)))
            discard;
        color += textureProjGrad(textures[0], at, at.xy, at.yz) + texelFetchOffset(textures[1], ivec2(at), index, ivec2(1));
        color *= subpassLoad(under, gl_SampleID) + textureQueryLod(textures[2], at.xy).x;
        gl_FragDepth = gl_FrontFacing ? texture(samplerCubeArrayShadow(cubes, shadow), color, 0.5) : refract(at, at, 2).x;
    });

static const char geometry[] = GLSL(
    layout(triangles) in;
    layout(points, max_vertices = 3) out;
    layout(location = 0) in dvec3 wide[][2];
    layout(location = 0, xfb_buffer = 0, xfb_offset = 0, stream = 1) out Captured { dvec3 sum; mat2 m; } captured;
    void main() {
        for (int i = 0; i < 3; i++) {
            captured.sum = wide[i][gl_PrimitiveIDIn];
            EmitStreamVertex(1);
            gl_Position = gl_in[i].gl_Position;
            gl_Layer = i;
            EmitStreamVertex(0);
        }
    });

static const char tessellation_control[] = GLSL(
    layout(vertices = 4) out;
    layout(location = 0, component = 1) out vec2 corners[][2];
    layout(location = 4) patch out ivec3 total;
    void main() {
        corners[gl_InvocationID][gl_PrimitiveID] = gl_in[gl_InvocationID].gl_Position.xy;
        barrier();
        gl_TessLevelOuter[gl_InvocationID] = corners[1][0][total.x];
    });

static const char rare_functions[] = "#version 460\n#extension GL_EXT_null_initializer : require\n" GLSL(
    layout(local_size_x = 32) in;
    layout(binding = 0) coherent buffer Data { vec3 v; uvec2 u; };
    shared uint zeroed[40] = {};
    void main() {
        v = faceforward(radians(v), degrees(v), vec3(isinf(v)));
        memoryBarrier();
        u = clamp(bitfieldReverse(u), zeroed[u.x], u.y);
    });

/* GLSL has no spelling for these. */
static const char rare_instructions[] =
    "OpCapability Shader OpCapability DotProduct OpCapability DotProductInputAll OpCapability "
    "DotProductInput4x8BitPacked\n"
    "OpExtension \"SPV_KHR_integer_dot_product\" %glsl = OpExtInstImport \"GLSL.std.450\" OpMemoryModel Logical "
    "GLSL450\n"
    "OpEntryPoint Vertex %main \"main\" %in %out OpDecorate %in Location 0 OpDecorate %out Location 0\n"
    "%void = OpTypeVoid %signature = OpTypeFunction %void %bool = OpTypeBool %float = OpTypeFloat 32\n"
    "%int = OpTypeInt 32 0 %pair = OpTypeVector %int 2 %half = OpConstant %float 0.5\n"
    "%to_in = OpTypePointer Input %float %in = OpVariable %to_in Input\n"
    "%to_out = OpTypePointer Output %int %out = OpVariable %to_out Output\n"
    "%main = OpFunction %void None %signature %entry = OpLabel %a = OpLoad %float %in %b = OpFRem %float %a %half\n"
    "%c = OpExtInst %float %glsl NMin %a %b %d = OpExtInst %float %glsl NMax %c %half\n"
    "%e = OpExtInst %float %glsl NClamp %a %c %d %f = OpFOrdNotEqual %bool %e %a\n"
    "%i = OpBitcast %int %e %j = OpSDot %int %i %i PackedVectorFormat4x8Bit %k = OpCompositeConstruct %pair %i %j\n"
    "%l = OpSUDotAccSat %int %k %k %i %m = OpUDotAccSat %int %l %j %i PackedVectorFormat4x8Bit\n"
    "%n = OpSelect %int %f %l %m OpStore %out %n OpReturn OpFunctionEnd";

static VkResult compile(enum lc_stage stage, const uint32_t *words, size_t word_count)
{
    struct lc_binding_layout bindings[BINDING_COUNT];
    for (uint32_t i = 0; i < BINDING_COUNT; i++)
        bindings[i] = (struct lc_binding_layout){.binding = i, .first = 4 * i, .count = 4};
    struct lc_shader *shader;
    VkResult result =
        lc_shader_create(&(struct lc_shader_source){words, word_count, "main", stage, NULL, bindings, BINDING_COUNT},
                         (struct lc_hash){0}, NULL, &shader);
    if (result == VK_SUCCESS)
        lc_shader_destroy(shader);
    return result;
}

/* Mostly such that the module still parses: an id or an opcode is replaced by another. */
static void damage(struct test_random *random, uint32_t *words, uint32_t word_count)
{
    uint32_t *word = &words[test_random_between(random, HEADER_WORDS, (int32_t)word_count - 1)];
    uint32_t bound = words[3], step = (uint32_t)test_random_between(random, -4, 4);
    const uint32_t choices[] = {*word + step, *word + step, (*word & ~SpvOpCodeMask) | test_random_below(random, bound),
                                *word ^ 1U << test_random_below(random, 32)};
    *word = choices[test_random_below(random, LC_COUNT(choices))];
}

static void try_damaged_copies(enum lc_stage stage, struct vkx_shader shader)
{
    uint32_t word_count = (uint32_t)(shader.size_B / sizeof(uint32_t)), *words = test_alloc(shader.size_B);
    struct test_random random = {word_count};
    test_watch_log();
    cr_assert_eq(compile(stage, shader.code, word_count), VK_SUCCESS);
    test_mute_log();
    for (uint32_t round = 0; round < ROUNDS; round++) {
        memcpy(words, shader.code, shader.size_B);
        damage(&random, words, word_count);
        if (compile(stage, words, word_count) != VK_SUCCESS) {
            const char *log = test_take_log();
            TEST_CHECK(strstr(log, "Op") || strstr(log, "opcode"), "no instruction is named in: %s", log);
        }
    }
}

Test(damage, compute_shaders_fail_by_name)
{
    try_damaged_copies(LC_STAGE_COMPUTE, test_glsl("comp", compute));
}

Test(damage, optimized_compute_shaders_fail_by_name)
{
    try_damaged_copies(LC_STAGE_COMPUTE, test_optimize(test_glsl("comp", compute)));
}

Test(damage, fragment_shaders_fail_by_name)
{
    try_damaged_copies(LC_STAGE_FRAGMENT, test_glsl("frag", fragment));
}

Test(damage, geometry_shaders_fail_by_name)
{
    try_damaged_copies(LC_STAGE_GEOMETRY, test_glsl("geom", geometry));
}

Test(damage, tessellation_shaders_fail_by_name)
{
    try_damaged_copies(LC_STAGE_TESS_CONTROL, test_glsl("tesc", tessellation_control));
}

Test(damage, rare_instructions_fail_by_name)
{
    try_damaged_copies(LC_STAGE_COMPUTE, test_glsl("comp", rare_functions));
    try_damaged_copies(LC_STAGE_VERTEX, test_assemble(rare_instructions));
}
