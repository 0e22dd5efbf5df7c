/* Integer instructions of each width against a scalar model. */
#include "tests/support/harness.h"

#include <string.h>

enum { COUNT = 256 };

struct operands {
    uint64_t x, y;  /* zero-extended; y is neither 0 nor -1 */
    int64_t sx, sy; /* sign-extended */
    uint32_t bits, offset, count;
};

static int64_t sign_extend(uint64_t value, uint32_t bits)
{
    return bits ? (int64_t)(value << (64 - bits)) >> (64 - bits) : 0;
}

static int64_t floored_rest(int64_t x, int64_t y)
{
    return x % y != 0 && (x % y < 0) != (y < 0) ? x % y + y : x % y;
}

static int64_t highest_bit(uint64_t x)
{
    return x ? (int64_t)lc_log2(x) : -1;
}

/* The widths that each is tried with, the instruction, and the model. */
#define INSTRUCTIONS(ROW)                                                                      \
    ROW(ALL, "OpISub %t %x %y", o.x - o.y)                                                     \
    ROW(ALL, "OpIMul %t %x %y", o.x *o.y)                                                      \
    ROW(ALL, "OpUDiv %t %x %y", o.x / o.y)                                                     \
    ROW(ALL, "OpSDiv %t %x %y", o.sx / o.sy)                                                   \
    ROW(ALL, "OpUMod %t %x %y", o.x % o.y)                                                     \
    ROW(ALL, "OpSRem %t %x %y", o.sx % o.sy)                                                   \
    ROW(ALL, "OpSMod %t %x %y", floored_rest(o.sx, o.sy))                                      \
    ROW(ALL, "OpShiftLeftLogical %t %x %offset", o.x << o.offset)                              \
    ROW(ALL, "OpShiftRightLogical %t %x %offset", o.x >> o.offset)                             \
    ROW(ALL, "OpShiftRightArithmetic %t %x %offset", o.sx >> o.offset)                         \
    ROW(ALL, "OpExtInst %t %glsl SMin %x %y", LC_MIN(o.sx, o.sy))                              \
    ROW(ALL, "OpExtInst %t %glsl UMax %x %y", LC_MAX(o.x, o.y))                                \
    ROW(ALL, "OpExtInst %t %glsl SSign %x", (o.sx > 0) - (o.sx < 0))                           \
    ROW(ALL, "OpCompositeExtract %t %carry 1", o.y > lc_low_bits(o.bits) - o.x)                \
    ROW(ALL, "OpCompositeExtract %t %borrow 1", o.x < o.y)                                     \
    ROW(ALL, "OpCompositeExtract %t %product 1", (unsigned __int128)o.x *o.y >> o.bits)        \
    ROW(ALL, "OpCompositeExtract %t %signed_product 1", (__int128)o.sx *o.sy >> o.bits)        \
    ROW(32, "OpBitFieldUExtract %t %x %offset %count", o.x >> o.offset & lc_low_bits(o.count)) \
    ROW(32, "OpBitFieldSExtract %t %x %offset %count", sign_extend(o.x >> o.offset, o.count))  \
    ROW(32, "OpBitFieldInsert %t %x %y %offset %count",                                        \
        o.x ^ ((o.x >> o.offset ^ o.y) & lc_low_bits(o.count)) << o.offset)                    \
    ROW(32, "OpBitCount %t %x", __builtin_popcountll(o.x))                                     \
    ROW(32, "OpExtInst %t %glsl FindILsb %x", highest_bit(o.x & -o.x))                         \
    ROW(32, "OpExtInst %t %glsl FindUMsb %x", highest_bit(o.x))                                \
    ROW(32, "OpExtInst %t %glsl FindSMsb %x", highest_bit(o.sx < 0 ? ~o.sx : o.sx))

enum { ALL = 8 | 16 | 32 | 64 };

#define AS_TEXT(widths, text, model) {widths, text},
static const struct {
    uint32_t widths;
    const char *text;
} instructions[] = {INSTRUCTIONS(AS_TEXT)};

/* An invocation's record: x, y, the offset, the count, and a result for each instruction. */
enum { FIRST_RESULT = 4, RECORD_LENGTH = FIRST_RESULT + LC_COUNT(instructions) };

static void model(struct operands o, uint64_t *results)
{
#define AS_MODEL(widths, text, model) *results++ = (uint64_t)(model) & lc_low_bits(o.bits);
    INSTRUCTIONS(AS_MODEL)
}

/* The records are of 64-bit integers, which are narrowed to %t and widened again. */
static struct vkx_shader make_shader(uint32_t bits)
{
    const char *convert = bits == 64 ? "OpCopyObject" : "OpUConvert";
    const char *constants = "", *body = "";
    for (uint32_t i = 0; i < RECORD_LENGTH; i++) {
        static const char *const inputs[] = {"x", "y", "offset", "count"};
        constants = test_text("%s %%c%u = OpConstant %%u32 %u\n", constants, i, i);
        body = test_text("%s %%p%u = OpAccessChain %%to_u64 %%data %%c0 %%id %%c%u\n", body, i, i);
        if (i < FIRST_RESULT)
            body = test_text("%s %%w%u = OpLoad %%u64 %%p%u %%%s = %s %%t %%w%u\n", body, i, i, inputs[i], convert, i);
        else if (instructions[i - FIRST_RESULT].widths & bits)
            body = test_text("%s %%r%u = %s %%w%u = %s %%u64 %%r%u OpStore %%p%u %%w%u\n", body, i,
                             instructions[i - FIRST_RESULT].text, i, convert, i, i, i);
        if (i == FIRST_RESULT - 1)
            body = test_text("%s%s", body,
                             "%carry = OpIAddCarry %pair %x %y %borrow = OpISubBorrow %pair %x %y\n"
                             "%product = OpUMulExtended %pair %x %y %signed_product = OpSMulExtended %pair %x %y\n");
    }

    const char *text = test_text(
        "OpCapability Shader OpCapability Int8 OpCapability Int16 OpCapability Int64\n"
        "%%glsl = OpExtInstImport \"GLSL.std.450\" OpMemoryModel Logical GLSL450\n"
        "OpEntryPoint GLCompute %%main \"main\" %%index %%data OpExecutionMode %%main LocalSize %d 1 1\n"
        "OpDecorate %%index BuiltIn LocalInvocationIndex OpDecorate %%data DescriptorSet 0 OpDecorate %%data Binding "
        "0\n"
        "OpDecorate %%record ArrayStride 8 OpDecorate %%records ArrayStride %d\n"
        "OpDecorate %%block Block OpMemberDecorate %%block 0 Offset 0\n"
        "%%void = OpTypeVoid %%signature = OpTypeFunction %%void %%u08 = OpTypeInt 8 0 %%u16 = OpTypeInt 16 0\n"
        "%%u32 = OpTypeInt 32 0 %%u64 = OpTypeInt 64 0 %%pair = OpTypeStruct %%t %%t\n"
        "%s %%length = OpConstant %%u32 %d %%record = OpTypeArray %%u64 %%length %%records = OpTypeRuntimeArray "
        "%%record\n"
        "%%block = OpTypeStruct %%records %%to_block = OpTypePointer StorageBuffer %%block\n"
        "%%to_u64 = OpTypePointer StorageBuffer %%u64 %%to_input = OpTypePointer Input %%u32\n"
        "%%data = OpVariable %%to_block StorageBuffer %%index = OpVariable %%to_input Input\n"
        "%%main = OpFunction %%void None %%signature %%entry = OpLabel %%id = OpLoad %%u32 %%index\n"
        "%s OpReturn OpFunctionEnd\n",
        COUNT, RECORD_LENGTH * 8, constants, RECORD_LENGTH, body);

    for (const char *found; (found = strstr(text, "%t ")) || (found = strstr(text, "%t\n"));)
        text = test_text("%.*s%%u%02u%s", (int)(found - text), text, bits, found + 2);
    return test_assemble(text);
}

/* Runs of equal bits, and so the ends of each range, are common. */
static uint64_t random_bits(struct test_random *random, uint32_t bits)
{
    uint64_t value = test_random_u64(random) >> test_random_below(random, 64) << test_random_below(random, bits);
    return (test_random_one_in(random, 2) ? ~value : value) & lc_low_bits(bits);
}

static struct operands random_operands(struct test_random *random, uint32_t bits)
{
    struct operands o = {.x = random_bits(random, bits), .bits = bits, .offset = test_random_below(random, bits)};
    while (o.y == 0 || o.y == lc_low_bits(bits))
        o.y = random_bits(random, bits);
    o.count = test_random_below(random, bits - o.offset + 1);
    o.sx = sign_extend(o.x, bits);
    o.sy = sign_extend(o.y, bits);
    return o;
}

DriverTest(integers, instructions_of_each_width_match_the_model)
{
    struct test_random random = {1};
    for (uint32_t bits = 8; bits <= 64; bits *= 2) {
        struct vkx_buffer buffer = test_buffer(NULL, sizeof(uint64_t[COUNT][RECORD_LENGTH]));
        uint64_t(*records)[RECORD_LENGTH] = buffer.data, expected[COUNT][LC_COUNT(instructions)];
        for (uint32_t i = 0; i < COUNT; i++) {
            struct operands o = random_operands(&random, bits);
            memcpy(records[i], (uint64_t[]){o.x, o.y, o.offset, o.count}, sizeof(uint64_t[FIRST_RESULT]));
            model(o, expected[i]);
        }
        test_compute(
            &(struct test_compute_info){.shader = make_shader(bits), .bindings = {VKX_STORAGE_BUFFER(buffer.handle)}});

        for (uint32_t i = 0; i < COUNT; i++) {
            const uint64_t *r = records[i];
            for (size_t k = 0; k < LC_COUNT(instructions); k++) {
                TEST_CHECK(!(instructions[k].widths & bits) || r[FIRST_RESULT + k] == expected[i][k],
                           "%u bits: %s of %#lx, %#lx, %lu and %lu is %#lx, not %#lx", bits, instructions[k].text, r[0],
                           r[1], r[2], r[3], r[FIRST_RESULT + k], expected[i][k]);
            }
        }
    }
}
