/* Broken SPIR-V fails pipeline creation with a message, and never crashes. */
#include "tests/support/harness.h"

#include <string.h>

static VkResult try_pipeline(struct vkx_shader shader, const char *entry, VkPipelineLayout layout)
{
    VkShaderModuleCreateInfo module = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0, shader.size_B,
                                       shader.code};
    VkComputePipelineCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .pName = entry},
        .layout = layout,
    };
    VkResult result = vkCreateShaderModule(vk->device, &module, NULL, &create.stage.module);
    if (result != VK_SUCCESS)
        return result;
    VkPipeline pipeline = VK_NULL_HANDLE;
    result = vkCreateComputePipelines(vk->device, VK_NULL_HANDLE, 1, &create, NULL, &pipeline);
    TEST_CHECK((result == VK_SUCCESS) == (pipeline != VK_NULL_HANDLE), "the handle disagrees with result %d", result);
    vkDestroyPipeline(vk->device, pipeline, NULL);
    vkDestroyShaderModule(vk->device, create.stage.module, NULL);
    return result;
}

static const char good_source[] = GLSL(
    layout(local_size_x = 8) in;
    layout(binding = 0) buffer Data { vec4 values[]; };
    shared float scale;
    vec4 twist(vec4 v, uint turns) {
        for (uint i = 0; i < turns; i++)
            v = v.x > 0 ? v.yzwx : normalize(v);
        return v;
    }
    void main() {
        scale = 2;
        barrier();
        switch (gl_LocalInvocationIndex) {
        case 1: return;
        default: values[gl_GlobalInvocationID.x] = scale * twist(values[0], gl_LocalInvocationIndex);
        }
    });

static VkPipelineLayout good_layout(void)
{
    VkBuffer data = test_buffer(NULL, 256).handle;
    return test_compute_pipeline(&(struct test_compute_info){good_source, .bindings = {VKX_STORAGE_BUFFER(data)}})
        .layout;
}

static const char head[] = "OpCapability Shader\n"
                           "OpMemoryModel Logical GLSL450\n"
                           "OpEntryPoint GLCompute %main \"main\"\n"
                           "OpExecutionMode %main LocalSize 1 1 1\n"
                           "%void = OpTypeVoid\n"
                           "%signature = OpTypeFunction %void\n"
                           "%uint = OpTypeInt 32 0\n"
                           "%float = OpTypeFloat 32\n"
                           "%vec2 = OpTypeVector %float 2\n"
                           "%one = OpConstant %uint 1\n"
                           "%half = OpConstant %float 0.5\n"
                           "%pair = OpConstantComposite %vec2 %half %half\n"
                           "%main = OpFunction %void None %signature\n"
                           "%entry = OpLabel\n";
static const char tail[] = "\nOpReturn\nOpFunctionEnd\n";

DriverTest(bad_shaders, the_message_names_the_instruction, .breaks_rules = true)
{
    static const struct {
        const char *body, *named;
    } cases[] = {
        {"%x = OpIAdd %uint %one %undefined", "OpIAdd"},
        {"%x = OpFMul %float %one %half", "OpFMul"},
        {"%x = OpIAdd %one %one %one", "OpIAdd"},
        {"%x = OpLoad %uint %one", "OpLoad"},
        {"%x = OpCompositeExtract %float %pair 2", "OpCompositeExtract"},
        {"%x = OpVectorShuffle %vec2 %pair %pair 0 9", "OpVectorShuffle"},
        {"%x = OpFunctionCall %void %main", "OpFunctionCall"},
        {"OpBranch %one\n%next = OpLabel", "OpBranch"},
        {"OpTerminateRayKHR\n%next = OpLabel", "OpTerminateRay"},
    };

    VkPipelineLayout layout = good_layout();
    test_mute_log();
    cr_assert_eq(try_pipeline(test_assemble(test_text("%s%s", head, tail)), "main", layout), VK_SUCCESS);
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        struct vkx_shader shader = test_assemble(test_text("%s%s%s", head, cases[i].body, tail));
        cr_expect_lt(try_pipeline(shader, "main", layout), VK_SUCCESS, "%s was accepted", cases[i].body);
        test_expect_log(cases[i].named);
    }

    /* What a property, a feature and an extension would have to allow. */
    static const char *const capabilities[] = {"GroupNonUniformPartitionedNV", "RayQueryKHR", "MeshShadingNV"};
    for (size_t i = 0; i < LC_COUNT(capabilities); i++) {
        struct vkx_shader shader = test_assemble(test_text("OpCapability %s\n%s%s", capabilities[i], head, tail));
        cr_expect_lt(try_pipeline(shader, "main", layout), VK_SUCCESS, "%s was accepted", capabilities[i]);
        test_expect_log(test_text("the capability %s is not supported", capabilities[i]));
    }
}

/* A word after "!" is taken as it is. An instruction's first word is its word count and its opcode. */
DriverTest(bad_shaders, words_that_break_the_grammar_are_explained, .breaks_rules = true)
{
    static const struct {
        const char *preamble, *body, *said;
    } cases[] = {
        {"", "!0x00080", "its word count, 0, is too small"},
        {"", "!0x20080 %uint", "its word count, 2, is too small"},
        {"", "!0x40080 %uint %x %one", "an operand is missing"},
        {"", "!0x60080 %uint %x %one %one %one", "it has too many words"},
        {"", "!0xffff0080 %uint %x %one %one", "the module ends before its 65535 words do"},
        {"", "!0x5002b %uint %x !1 !0", "it has too many words"},
        {"", "%x = OpIAdd %uint %one !5000", "%5000 is out of range"},
        {"", "%x = OpIAdd %uint %one !0", "%0 is out of range"},
        {"", "!0x50080 %uint !0xffffffff %one %one", "%4294967295 is out of range"},
        {"", "!0x1fff0", "opcode 65520 is not known"},
        {"", "!0x5003d %uint %x %one !0x40000000", "MemoryAccess 1073741824 is not known"},
        {"", "!0x50034 %uint %x !52 !52", "it cannot contain itself"},
        {"", "!0x4116f %vec2 %x %pair", "OpCompositeConstructReplicateEXT"},
        {"!0x2000a !0x41414141", "", "a string is missing, or does not end"},
        {"OpCapability !6024 OpCapability !4999 OpExtension \"SPV_NEW_idea\"", "!0x1fff0",
         "capability 4999 is not known; the module's extensions are SPV_NEW_idea"},
        {"OpCapability RayQueryKHR", "!0x1fff0", "the capability RayQueryKHR is not supported"},
        {"%set = OpExtInstImport \"OpenCL.std\"", "%x = OpExtInst %float %set cos %half", "set OpenCL.std is not"},
        {"%set = OpExtInstImport \"GLSL.std.450\"", "%x = OpExtInst %float %set Cos %one", "%1 Cos %"},
        {"%set = OpExtInstImport \"GLSL.std.450\"", "!0x61151 %float %x %set !14 %half", "may refer forward"},
    };
    VkPipelineLayout layout = good_layout();
    test_mute_log();
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        struct vkx_shader shader = test_assemble(test_text("%s\n%s%s%s", cases[i].preamble, head, cases[i].body, tail));
        cr_expect_lt(try_pipeline(shader, "main", layout), VK_SUCCESS, "\"%s\" was not found", cases[i].said);
        test_expect_log(cases[i].said);
    }
}

DriverTest(bad_shaders, a_missing_entry_point_is_named, .breaks_rules = true)
{
    test_mute_log();
    cr_expect_lt(try_pipeline(test_glsl("comp", good_source), "elsewhere", good_layout()), VK_SUCCESS);
    test_expect_log("elsewhere");
}

DriverTest(bad_shaders, every_truncation_is_refused, .breaks_rules = true)
{
    VkPipelineLayout layout = good_layout();
    struct vkx_shader whole = test_glsl("comp", good_source);
    test_mute_log();
    for (size_t size_B = sizeof(uint32_t); size_B < whole.size_B; size_B += sizeof(uint32_t)) {
        VkResult result = try_pipeline((struct vkx_shader){whole.code, size_B}, "main", layout);
        TEST_CHECK(result < VK_SUCCESS, "the first %zu bytes were accepted", size_B);
        test_expect_log("lacuna: error: ");
    }
}

DriverTest(bad_shaders, a_damaged_word_is_refused_with_a_message_or_compiles, .breaks_rules = true)
{
    VkPipelineLayout layout = good_layout();
    struct vkx_shader whole = test_glsl("comp", good_source);
    size_t word_count = whole.size_B / sizeof(uint32_t);
    uint32_t *words = test_alloc(whole.size_B);
    struct test_random random = {1};
    test_mute_log();
    for (uint32_t round = 0; round < 400; round++) {
        memcpy(words, whole.code, whole.size_B);
        uint32_t *word = &words[test_random_below(&random, word_count)];
        const uint32_t damaged[] = {0, *word + 1, *word ^ 1U << round % 32, test_random_below(&random, 100),
                                    UINT32_MAX};
        *word = damaged[test_random_below(&random, LC_COUNT(damaged))];
        if (try_pipeline((struct vkx_shader){words, whole.size_B}, "main", layout) != VK_SUCCESS)
            test_expect_log("lacuna: error: ");
    }
}
