/* What today's compilers emit. The assembler may be older, so some instructions are given as words. */
#include "jit/shader/shader.h"
#include "tests/support/harness.h"

/* The first words of instructions: a word count, and an opcode. OpNoLine keeps the assembler from taking them for
 * optional operands of the instruction before. */
#define SOURCE " !0x30003 "
#define FORWARD_REFERENCE " OpNoLine !0x61151 "
#define CONSTANT_REPLICATE " OpNoLine !0x4116d "
#define SPEC_CONSTANT_REPLICATE " OpNoLine !0x4116e "
#define CONSTRUCT_REPLICATE " OpNoLine !0x4116f "

#define NON_SEMANTIC "OpExtension \"SPV_KHR_non_semantic_info\"\n"
#define RELAXED NON_SEMANTIC "OpExtension \"SPV_KHR_relaxed_extended_instruction\"\n"
#define REPLICATED "OpCapability !6024 OpExtension \"SPV_EXT_replicated_composites\"\n"

enum { COUNT = 32 };

/* Sections of a module. The body finds the invocation's index in %n, and defines %result. */
struct parts {
    const char *preamble, *debug, *declarations, *body;
};

static const char *or_nothing(const char *text)
{
    return text ? text : "";
}

static struct vkx_shader assemble(struct parts parts)
{
    static const char entry[] =
        "OpMemoryModel Logical GLSL450\n"
        "OpEntryPoint GLCompute %main \"main\" %index %data OpExecutionMode %main LocalSize 32 1 1\n";
    static const char declarations[] =
        "OpDecorate %index BuiltIn LocalInvocationIndex OpDecorate %data DescriptorSet 0 OpDecorate %data Binding 0\n"
        "OpDecorate %array ArrayStride 4 OpDecorate %block Block OpMemberDecorate %block 0 Offset 0\n"
        "%void = OpTypeVoid %signature = OpTypeFunction %void %bool = OpTypeBool %u = OpTypeInt 32 0\n"
        "%zero = OpConstant %u 0 %three = OpConstant %u 3 %ten = OpConstant %u 10\n"
        "%array = OpTypeRuntimeArray %u %block = OpTypeStruct %array %to_block = OpTypePointer StorageBuffer %block\n"
        "%to_u = OpTypePointer StorageBuffer %u %to_input = OpTypePointer Input %u\n"
        "%data = OpVariable %to_block StorageBuffer %index = OpVariable %to_input Input\n";
    static const char start[] = "%main = OpFunction %void None %signature %entry = OpLabel %n = OpLoad %u %index\n";
    static const char end[] = "%at = OpAccessChain %to_u %data %zero %n OpStore %at %result OpReturn OpFunctionEnd\n";
    return test_assemble(test_text("OpCapability Shader %s\n%s%s\n%s%s\n%s%s\n%s", or_nothing(parts.preamble), entry,
                                   or_nothing(parts.debug), declarations, or_nothing(parts.declarations), start,
                                   parts.body ? parts.body : "%result = OpIAdd %u %n %ten", end));
}

/* Invocation n must give `factor` * n + `term`. */
static void check(struct vkx_shader shader, uint32_t factor, uint32_t term)
{
    uint32_t expected[COUNT];
    for (uint32_t n = 0; n < COUNT; n++)
        expected[n] = factor * n + term;
    struct vkx_buffer out = test_buffer(NULL, sizeof expected);
    test_compute(&(struct test_compute_info){.shader = shader, .bindings = {VKX_STORAGE_BUFFER(out.handle)}});
    test_check_words(out.data, expected, COUNT, "results");
}

DriverTest(newer, any_source_language_is_taken, .breaks_rules = true)
{
    static const uint32_t languages[] = {10, 11, 999};
    for (size_t i = 0; i < LC_COUNT(languages); i++)
        check(assemble((struct parts){.debug = test_text(SOURCE "!%u !1", languages[i])}), 1, 10);
}

DriverTest(newer, unknown_non_semantic_sets_are_passed_over, .is_recent = true,
           .extensions = VKX_NAMES("VK_KHR_shader_relaxed_extended_instruction"))
{
    check(assemble((struct parts){
              .preamble = RELAXED "%set = OpExtInstImport \"NonSemantic.Yet.To.Come\"",
              .declarations = FORWARD_REFERENCE "%void %early %set !70000 %late %late = OpExtInst %void %set 1 %early",
              .body = "%note = OpExtInst %void %set 103 %n %data %main %result = OpIAdd %u %n %ten",
          }),
          1, 10);
}

Test(newer, lines_are_found_in_any_version_of_the_debug_information)
{
    static const char *const versions[] = {"100", "101", "200"};
    for (size_t i = 0; i < LC_COUNT(versions); i++) {
        /* DebugSource is 35, and DebugLine 103. */
        struct vkx_shader code = assemble((struct parts){
            .preamble = test_text(RELAXED "%%set = OpExtInstImport \"NonSemantic.Shader.DebugInfo.%s\"", versions[i]),
            .debug = "%file = OpString \"sum.slang\"",
            .declarations = FORWARD_REFERENCE "%void %source %set !35 %file",
            .body = "OpNoLine !0xb000c %void %line %set !103 %source %ten %ten %zero %zero %three %result = OpIAdd %u "
                    "%n %ten",
        });
        struct lc_shader_source source = {
            .words = code.code,
            .word_count = code.size_B / sizeof(uint32_t),
            .entry_point = "main",
            .stage = LC_STAGE_COMPUTE,
            .bindings = &(struct lc_binding_layout){.count = 1},
            .binding_count = 1,
            .options.watch = true,
        };
        struct lc_shader *shader;
        cr_assert_eq(lc_shader_create(&source, (struct lc_hash){0}, NULL, &shader), VK_SUCCESS);
        cr_assert_gt(shader->info.line_count, 0);
        const struct lc_source_line *last = &shader->info.lines[shader->info.line_count - 1];
        cr_expect_str_eq(last->texts[LC_LINE_FILE], "sum.slang");
        cr_expect_eq(last->number, 10);
        lc_shader_destroy(shader);
    }
}

DriverTest(newer, hints_change_nothing, .is_recent = true, .extensions = VKX_NAMES("VK_KHR_shader_expect_assume"))
{
    check(assemble((struct parts){
              .preamble = "OpCapability ExpectAssumeKHR OpExtension \"SPV_KHR_expect_assume\"",
              .body = "%is_natural = OpSGreaterThanEqual %bool %n %zero OpAssumeTrueKHR %is_natural\n"
                      "%result = OpExpectKHR %u %n %ten",
          }),
          1, 0);
}

DriverTest(newer, replicated_values_fill_vectors_arrays_and_structures, .is_recent = true,
           .extensions = VKX_NAMES("VK_EXT_shader_replicated_composites"))
{
    check(assemble((struct parts){
              .preamble = REPLICATED,
              .declarations = "%pair = OpTypeVector %u 2 %pairs = OpTypeArray %pair %three\n"
                              "%both = OpTypeStruct %pairs %pairs %seven = OpSpecConstant %u 7\n" CONSTANT_REPLICATE
                              "%pair %tens %ten" SPEC_CONSTANT_REPLICATE "%pair %sevens %seven",
              .body = CONSTRUCT_REPLICATE
              "%pair %ns %n %scaled = OpIMul %pair %ns %tens\n"
              "%sum = OpIAdd %pair %scaled %sevens %mixed = OpCompositeInsert %pair %n %sum 0" CONSTRUCT_REPLICATE
              "%pairs %row %mixed" CONSTRUCT_REPLICATE "%both %rows %row\n"
              "%x = OpCompositeExtract %u %rows 1 1 0 %y = OpCompositeExtract %u %rows 1 2 1\n"
              "%result = OpIAdd %u %x %y",
          }),
          11, 7);
}

DriverTest(newer, decorations_for_reflection_change_nothing,
           .extensions = VKX_NAMES("VK_GOOGLE_decorate_string", "VK_GOOGLE_hlsl_functionality1", "VK_GOOGLE_user_type"))
{
    check(assemble((struct parts){
              .preamble = "OpExtension \"SPV_GOOGLE_decorate_string\" OpExtension \"SPV_GOOGLE_hlsl_functionality1\"\n"
                          "OpExtension \"SPV_GOOGLE_user_type\"",
              .debug = "OpDecorateString %index UserSemantic \"SV_GroupIndex\"\n"
                       "OpDecorateString %data UserTypeGOOGLE \"rwbyteaddressbuffer\"\n"
                       "OpMemberDecorateString %block 0 UserSemantic \"WORDS\" OpDecorateId %data CounterBuffer %data",
          }),
          1, 10);
}
