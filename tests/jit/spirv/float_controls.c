/* Execution modes and decorations reach each kind of instruction. tests/jit/ir/float_modes.c has the arithmetic. */
#include "base/cpu.h"
#include "tests/support/harness.h"

#include <string.h>

#define MODE(name, width) "OpExecutionMode %main " #name " " #width "\n"
#define GLSL_OP(name) "OpExtInst %R %glsl " #name
/* The assembler knows neither FPFastMathDefault nor AllowContract. */
#define FAST_MATH(type, flags) "OpExecutionModeId %main !6028 " type " " flags "\n"
#define ATOMIC(name) "%old = OpAtomic" #name "EXT %R %to_x %one %zero %y %r = OpLoad %R %to_x"
#define PRODUCT_SUM "%p = OpFMul %R %x %x %r = OpFSub %R %p %y"

struct row {
    const char *modes; /* and decorations */
    uint32_t operand_bits, result_bits;
    const char *code; /* defines %r from %x and %y */
    uint64_t x, y, expected;
};

static void check(const struct row *row)
{
    static const char head[] =
        "OpCapability Shader OpCapability Float16 OpCapability Float64 OpCapability StorageBuffer16BitAccess\n"
        "OpCapability DenormPreserve OpCapability DenormFlushToZero OpCapability RoundingModeRTZ\n"
        "OpCapability RoundingModeRTE OpCapability SignedZeroInfNanPreserve OpCapability GroupNonUniformArithmetic\n"
        "OpCapability AtomicFloat32AddEXT OpCapability AtomicFloat64MinMaxEXT OpCapability !6029\n"
        "OpExtension \"SPV_EXT_shader_atomic_float_add\" OpExtension \"SPV_EXT_shader_atomic_float_min_max\"\n"
        "OpExtension \"SPV_KHR_float_controls2\" %glsl = OpExtInstImport \"GLSL.std.450\"\n"
        "OpMemoryModel Logical GLSL450 OpEntryPoint GLCompute %main \"main\" %data\n"
        "OpExecutionMode %main LocalSize 1 1 1\n";
    static const char types[] =
        "OpDecorate %data DescriptorSet 0 OpDecorate %data Binding 0 OpDecorate %block Block\n"
        "OpMemberDecorate %block 0 Offset 0 OpMemberDecorate %block 1 Offset 8 OpMemberDecorate %block 2 Offset 16\n"
        "%void = OpTypeVoid %signature = OpTypeFunction %void %u = OpTypeInt 32 0 %zero = OpConstant %u 0\n"
        "%one = OpConstant %u 1 %two = OpConstant %u 2 %subgroup = OpConstant %u 3 %fusing = OpConstant %u 0x10000\n";
    static const char body[] =
        "%block = OpTypeStruct %T %T %R %to_block = OpTypePointer StorageBuffer %block\n"
        "%to_T = OpTypePointer StorageBuffer %T %to_R = OpTypePointer StorageBuffer %R %pair = OpTypeStruct %T %u\n"
        "%data = OpVariable %to_block StorageBuffer %main = OpFunction %void None %signature %entry = OpLabel\n"
        "%to_x = OpAccessChain %to_T %data %zero %to_y = OpAccessChain %to_T %data %one\n"
        "%x = OpLoad %T %to_x %y = OpLoad %T %to_y\n";
    static const char tail[] = "\n%to_r = OpAccessChain %to_R %data %two OpStore %to_r %r OpReturn OpFunctionEnd\n";

    bool converts = row->operand_bits != row->result_bits, is_constant = strstr(row->code, "OpSpecConstantOp");
    char *source = test_text("%s%s\n%s%%R = OpTypeFloat %u\n%s\n%s\n%s%s%s", head, row->modes, types, row->result_bits,
                             converts ? test_text("%%T = OpTypeFloat %u", row->operand_bits) : "",
                             is_constant ? row->code : "", body, is_constant ? "" : row->code, tail);
    for (char *name = source; !converts && (name = strstr(name, "%T"));)
        name[1] = 'R';
    struct vkx_buffer buffer = test_buffer((uint64_t[]){row->x, row->y, 0}, sizeof(uint64_t[3]));
    test_compute(
        &(struct test_compute_info){.shader = test_assemble(source), .bindings = {VKX_STORAGE_BUFFER(buffer.handle)}});
    uint64_t result = ((const uint64_t *)buffer.data)[2];
    cr_expect_eq(result, row->expected, "%s%s: %#lx, not %#lx", row->modes, row->code, result, row->expected);
}

#define EXTENSIONS \
    VKX_NAMES("VK_KHR_shader_float_controls2", "VK_EXT_shader_atomic_float", "VK_EXT_shader_atomic_float2")

DriverTest(float_controls, each_width_has_its_own_modes, .extensions = EXTENSIONS, .is_recent = true)
{
    static const struct row rows[] = {
        {MODE(DenormPreserve, 32) MODE(DenormFlushToZero, 64), 32, 32, "%r = OpFAdd %R %x %y", 1, 2, 3},
        {MODE(DenormPreserve, 32) MODE(DenormFlushToZero, 64), 64, 64, "%r = OpFAdd %R %x %y", 1, 2, 0},
        {MODE(DenormFlushToZero, 32) MODE(DenormPreserve, 16), 16, 16, "%r = OpFAdd %R %x %y", 1, 2, 3},
        {MODE(DenormFlushToZero, 16), 16, 16, "%r = OpFSub %R %x %y", 0x401, 0x400, 0},
        {MODE(DenormFlushToZero, 32), 32, 32, "%r = OpFNegate %R %x", 1, 0, 0x80000000},
        {MODE(DenormFlushToZero, 32), 32, 32, "%r = OpCopyObject %R %x", 1, 0, 1},
        {MODE(DenormFlushToZero, 32), 32, 32, "%r = " GLSL_OP(NMin) " %x %y", 1, 0x7fc00000, 0},
        {MODE(DenormFlushToZero, 32), 32, 32, "%r = " GLSL_OP(FaceForward) " %x %y %y", 1, 0, 0x80000000},
        {MODE(DenormPreserve, 32), 32, 32, "%s = OpExtInst %pair %glsl FrexpStruct %x %r = OpCompositeExtract %R %s 0",
         3, 0, 0x3f400000},
        {MODE(DenormPreserve, 32), 32, 32, "%r = OpGroupNonUniformFMax %R %subgroup Reduce %x", 5, 0, 5},
        {MODE(DenormPreserve, 32), 32, 32, ATOMIC(FAdd), 1, 2, 3},
        {MODE(DenormPreserve, 64), 64, 64, ATOMIC(FMax), 1, 2, 2},
        /* 1 and three quarters of its last place. */
        {MODE(RoundingModeRTZ, 32), 32, 32, "%r = OpFAdd %R %x %y", 0x3f800000, 0x33c00000, 0x3f800000},
        {MODE(RoundingModeRTZ, 16), 32, 32, "%r = OpFAdd %R %x %y", 0x3f800000, 0x33c00000, 0x3f800001},
        {MODE(RoundingModeRTZ, 32), 32, 32, ATOMIC(FAdd), 0x3f800000, 0x33c00000, 0x3f800000},
        {MODE(RoundingModeRTZ, 32), 32, 32, "%r = " GLSL_OP(RoundEven) " %x", 0x3fc00000, 0, 0x40000000},
        {MODE(RoundingModeRTZ, 16), 32, 16, "%r = OpFConvert %R %x", 0x7f000000, 0, 0x7bff},
        {MODE(RoundingModeRTZ, 16), 32, 32, "%r = OpQuantizeToF16 %R %x", 0x7f000000, 0, 0x7f800000},
        {MODE(RoundingModeRTZ, 16) "OpDecorate %r FPRoundingMode RTE", 32, 16, "%r = OpFConvert %R %x", 0x7f000000, 0,
         0x7c00},
        {MODE(RoundingModeRTZ, 16), 32, 16, "%c = OpSpecConstant %T 1e6 %r = OpSpecConstantOp %R FConvert %c", 0, 0,
         0x7bff},
    };
    for (size_t i = 0; i < LC_COUNT(rows); i++)
        check(&rows[i]);
}

DriverTest(float_controls, fast_math_is_what_the_shader_allows, .extensions = EXTENSIONS, .is_recent = true)
{
    /* The square of 1 + 2^-23 is 1 + 2^-22, and 2^-46 that only a fused operation keeps. */
    static const struct row rows[] = {
        {"", 32, 32, PRODUCT_SUM, 0x3f800001, 0x3f800002, 0x28800000},
        {FAST_MATH("%R", "%fusing"), 32, 32, PRODUCT_SUM, 0x3f800001, 0x3f800002, 0x28800000},
        {FAST_MATH("%R", "%zero"), 32, 32, PRODUCT_SUM, 0x3f800001, 0x3f800002, 0},
        {FAST_MATH("%R", "%fusing") "OpDecorate %p FPFastMathMode None", 32, 32, PRODUCT_SUM, 0x3f800001, 0x3f800002,
         0},
        {FAST_MATH("%R", "%zero"), 32, 32, "%r = " GLSL_OP(FMin) " %x %y", 0x80000000, 0, 0x80000000},
        {FAST_MATH("%R", "%zero"), 16, 16, "%r = " GLSL_OP(FMin) " %x %y", 0, 0x8000, 0x8000},
        {"OpDecorate %r FPFastMathMode NotNaN", 64, 64, "%r = " GLSL_OP(NMax) " %x %y", 0, UINT64_C(1) << 63, 0},
        {FAST_MATH("%R", "%zero"), 32, 32, "%r = " GLSL_OP(FSign) " %x", 0x7fc00000, 0, 0},
    };
    for (size_t i = 0; i < LC_COUNT(rows); i++)
        check(&rows[i]);
}

DriverTest(float_controls, a_choice_between_compared_floats_keeps_a_denormal)
{
    enum { LANES = 16, CHOICES = 5 };
    static const char source[] = GLSL(
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer Data { float singles[6][16]; double doubles[2][16]; float limit; };
        void main() {
            uint i = gl_LocalInvocationIndex;
            float x = singles[0][i], y = limit, first = singles[0][0], smaller = y;
            if (x < y)
                smaller = x;
            singles[1][i] = smaller;
            singles[2][i] = mix(x, y, y <= x);
            singles[3][i] = mix(1, x, x < 1);
            singles[4][i] = mix(-1, x, x > -1);
            singles[5][i] = mix(y, first, first < y);
            double wide = doubles[0][i];
            doubles[1][i] = mix(1.0lf, wide, wide < 1);
        });
    for (uint32_t level = LC_CPU_FIRST; level <= lc_cpu_host_level(); level++) {
        const char *cpu = test_text("LACUNA_CPU=%s", lc_cpu_level_name(level));
        struct data {
            uint32_t singles[1 + CHOICES][LANES];
            uint64_t doubles[2][LANES];
            float limit;
        } given = {.limit = 2};
        for (uint32_t lane = 0; lane < LANES; lane++)
            given.doubles[0][lane] = given.singles[0][lane] = 7;
        test_reopen(VKX_NAMES(cpu));
        struct vkx_buffer buffer = test_buffer(&given, sizeof given);
        test_compute(&(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(buffer.handle)}});
        const struct data *got = buffer.data;
        for (uint32_t choice = 1; choice <= CHOICES; choice++)
            test_check_words(got->singles[choice], given.singles[0], LANES, test_text("%s, %u", cpu, choice));
        test_check_bytes(got->doubles[1], given.doubles[0], sizeof given.doubles[0], cpu);
    }
}
