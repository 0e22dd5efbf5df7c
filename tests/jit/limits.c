/* The limits that docs/reliability.md states. Just under one, a shader gives the right result; past it, creating the
 * pipeline fails with a message that names the limit. Each test's process has caps on CPU time and memory, and
 * pipelines are created on a thread with a small stack. */
#include "base/text.h"
#include "tests/support/harness.h"

#include <pthread.h>
#include <spirv/unified1/spirv.h>
#include <string.h>
#include <sys/resource.h>

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
/* A sanitizer reserves terabytes, and makes frames larger. */
enum { CPU_S = 400, CALLER_STACK_B = 512 << 10 };
#define MEMORY_B RLIM_INFINITY
#else
enum { CPU_S = 30, CALLER_STACK_B = 64 << 10 };
#define MEMORY_B ((rlim_t)2 << 30)
#endif

enum { MAX_INVOCATIONS = 1024 };

static void set_caps(void)
{
    setenv("LACUNA_THREADS", "2", 1);
    cr_assert_eq(setrlimit(RLIMIT_CPU, &(struct rlimit){CPU_S, CPU_S}), 0);
    cr_assert_eq(setrlimit(RLIMIT_DATA, &(struct rlimit){MEMORY_B, MEMORY_B}), 0);
}

TestSuite(limits, .init = set_caps);

/* The validation layer has limits of its own. */
#define LimitTest(name) DriverTest(limits, name, .measures_memory = true, .timeout_s = 20 * CPU_S)

/* ---- Creating and running ---- */

struct attempt {
    struct vkx_shader shader;
    struct vkx_pipeline pipeline;
    struct vkx_buffer words; /* word i starts as i */
    VkResult result;
};

static void *create_pipeline(void *data)
{
    struct attempt *attempt = data;
    VkShaderModuleCreateInfo module = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0, attempt->shader.size_B,
                                       attempt->shader.code};
    VkComputePipelineCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .pName = "main"},
        .layout = attempt->pipeline.layout,
    };
    VKX_CHECK(vkCreateShaderModule(vk->device, &module, NULL, &create.stage.module));
    attempt->result = vkCreateComputePipelines(vk->device, VK_NULL_HANDLE, 1, &create, NULL, &attempt->pipeline.handle);
    vkDestroyShaderModule(vk->device, create.stage.module, NULL);
    return NULL;
}

/* An empty shader's pipeline lends its layout and its set. */
static struct attempt attempt_on_small_stack(struct vkx_shader shader)
{
    struct attempt attempt = {shader, .words = test_buffer(NULL, MAX_INVOCATIONS * sizeof(uint32_t))};
    for (uint32_t i = 0; i < MAX_INVOCATIONS; i++)
        ((uint32_t *)attempt.words.data)[i] = i;
    attempt.pipeline = test_compute_pipeline(
        &(struct test_compute_info){"void main() {}", .bindings = {VKX_STORAGE_BUFFER(attempt.words.handle)}});

    pthread_t thread;
    pthread_attr_t attributes;
    cr_assert(pthread_attr_init(&attributes) == 0 && pthread_attr_setstacksize(&attributes, CALLER_STACK_B) == 0);
    cr_assert(pthread_create(&thread, &attributes, create_pipeline, &attempt) == 0 && pthread_join(thread, NULL) == 0);
    pthread_attr_destroy(&attributes);
    return attempt;
}

static void expect_refusal(struct vkx_shader shader, const char *message)
{
    test_mute_log();
    cr_assert_eq(attempt_on_small_stack(shader).result, VK_ERROR_UNKNOWN, "no refusal with \"%s\"", message);
    test_expect_log(message);
}

/* Runs one workgroup, and returns the words. */
static const uint32_t *run(struct vkx_shader shader)
{
    struct attempt attempt = attempt_on_small_stack(shader);
    cr_assert_eq(attempt.result, VK_SUCCESS, "%s", test_take_log());
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &attempt.pipeline);
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_finish(vk, commands);
    vkDestroyPipeline(vk->device, attempt.pipeline.handle, NULL);
    return attempt.words.data;
}

/* ---- Shaders in assembly. Each of 4 invocations has its word at %word, and that word's first value in %index. ---- */

/* The text for each number from 1 to `count`. In it, # is the number and @ is the one before. */
static const char *repeat(uint32_t count, const char *pattern)
{
    struct lc_text text = {0};
    for (uint32_t n = 1; n <= count; n++) {
        for (const char *at = pattern; *at;) {
            int length = (int)strcspn(at, "#@");
            lc_text_add(&text, "%.*s", length, at);
            if (*(at += length))
                lc_text_add(&text, "%u", *at++ == '#' ? n : n - 1);
        }
    }
    const char *kept = test_text("%s", lc_text_chars(&text));
    lc_text_finish(&text);
    return kept;
}

struct parts {
    const char *decorations, *declarations, *variables, *body, *functions;
};

static const char *or_nothing(const char *text)
{
    return text ? text : "";
}

static struct vkx_shader assemble(struct parts parts)
{
    static const char head[] =
        "OpCapability Shader OpMemoryModel Logical GLSL450 OpEntryPoint GLCompute %main \"main\" %id %data\n"
        "OpExecutionMode %main LocalSize 4 1 1 OpDecorate %id BuiltIn LocalInvocationIndex\n"
        "OpDecorate %words ArrayStride 4 OpDecorate %block Block OpMemberDecorate %block 0 Offset 0\n"
        "OpDecorate %data DescriptorSet 0 OpDecorate %data Binding 0";
    static const char types[] =
        "%void = OpTypeVoid %signature = OpTypeFunction %void %bool = OpTypeBool %uint = OpTypeInt 32 0\n"
        "%words = OpTypeRuntimeArray %uint %block = OpTypeStruct %words\n"
        "%to_block = OpTypePointer StorageBuffer %block %to_word = OpTypePointer StorageBuffer %uint\n"
        "%to_input = OpTypePointer Input %uint %to_local = OpTypePointer Function %uint\n"
        "%data = OpVariable %to_block StorageBuffer %id = OpVariable %to_input Input\n"
        "%zero = OpConstant %uint 0 %one = OpConstant %uint 1 %mark = OpConstant %uint 42";
    static const char start[] = "%lane = OpLoad %uint %id %word = OpAccessChain %to_word %data %zero %lane\n"
                                "%index = OpLoad %uint %word %is_first = OpIEqual %bool %index %zero";
    return test_assemble(test_text("%s\n%s\n%s\n%s\n%%main = OpFunction %%void None %%signature %%entry = OpLabel\n"
                                   "%s\n%s\n%s\nOpReturn OpFunctionEnd\n%s",
                                   head, or_nothing(parts.decorations), types, or_nothing(parts.declarations),
                                   or_nothing(parts.variables), start, or_nothing(parts.body),
                                   or_nothing(parts.functions)));
}

static void expect_first_word_marked(struct vkx_shader shader)
{
    test_check_words(run(shader), (uint32_t[]){42, 1, 2, 3}, 4, "words");
}

#define MARK_FIRST_WORD "%new = OpSelect %uint %is_first %mark %index OpStore %word %new\n"

/* ---- The module's size ---- */

/* Long strings, which say nothing, come before the first decoration. */
static struct vkx_shader padded_to(size_t size_B)
{
    struct vkx_shader shader = assemble((struct parts){.body = MARK_FIRST_WORD});
    const uint32_t *rest = shader.code + 5;
    while ((*rest & SpvOpCodeMask) != SpvOpDecorate)
        rest += *rest >> SpvWordCountShift;
    size_t head_B = (size_t)(rest - shader.code) * sizeof *rest;

    uint32_t *words = test_alloc(size_B), *at = mempcpy(words, shader.code, head_B);
    for (size_t left = (size_B - shader.size_B) / sizeof *at, length; left; left -= length, at += length) {
        length = left > UINT16_MAX ? INT16_MAX : left;
        memset(at, 'x', length * sizeof *at - 1);
        *at = length << SpvWordCountShift | SpvOpModuleProcessed;
    }
    memcpy(at, rest, shader.size_B - head_B);
    return (struct vkx_shader){words, size_B};
}

LimitTest(a_module_has_up_to_64_MiB)
{
    expect_first_word_marked(padded_to(64 << 20));
    expect_refusal(padded_to((64 << 20) + 4), "larger than 64 MiB");
}

/* ---- Nesting ---- */

/* The pattern of a construct's end cannot count down, so the ends are laid out from the outermost on. */
static struct vkx_shader nested_ifs(uint32_t depth)
{
    return assemble((struct parts){
        .body = test_text("%s OpStore %%word %%mark OpBranch %%end%u\n%s %%end0 = OpLabel",
                          repeat(depth, "OpSelectionMerge %end# None OpBranchConditional %is_first %in# %end#\n"
                                        "%in# = OpLabel\n"),
                          depth, repeat(depth, "%end# = OpLabel OpBranch %end@\n"))});
}

/* Only the first invocation enters. Each loop ends after one iteration, which the compiler cannot know. */
static struct vkx_shader nested_loops(uint32_t depth)
{
    return assemble((struct parts){
        .body = test_text("%%goes_on = OpIEqual %%bool %%index %%mark\n"
                          "%s OpStore %%word %%mark OpBranch %%again%u\n%s %%again0 = OpLabel",
                          repeat(depth, "OpBranch %head# %head# = OpLabel OpLoopMerge %end# %again# None\n"
                                        "OpBranchConditional %is_first %in# %end# %in# = OpLabel\n"),
                          depth,
                          repeat(depth, "%again# = OpLabel OpBranchConditional %goes_on %head# %end#\n"
                                        "%end# = OpLabel OpBranch %again@\n"))});
}

static struct vkx_shader nested_calls(uint32_t depth, const char *calls, const char *innermost)
{
    return assemble((struct parts){
        .body = test_text("%%call = OpFunctionCall %%void %%f%u", depth),
        .functions = test_text("%%f0 = OpFunction %%void None %%signature %%b0 = OpLabel %s OpReturn OpFunctionEnd\n%s",
                               innermost,
                               repeat(depth, test_text("%%f# = OpFunction %%void None %%signature %%b# = OpLabel\n"
                                                       "%s OpReturn OpFunctionEnd\n",
                                                       calls))),
    });
}

static const char one_call[] = "%c# = OpFunctionCall %void %f@";
static const char two_calls[] = "%c# = OpFunctionCall %void %f@ %d# = OpFunctionCall %void %f@";
static const char mark_word_0[] = "%first = OpAccessChain %to_word %data %zero %zero OpStore %first %mark";

LimitTest(constructs_and_calls_nest_up_to_1100_deep)
{
    /* The deepest that are read on the caller's own stack are among the first. */
    static const uint32_t depths[] = {28, 29, 30, 31, 1097};
    for (size_t i = 0; i < LC_COUNT(depths); i++) {
        expect_first_word_marked(nested_ifs(depths[i]));
        expect_first_word_marked(nested_loops(depths[i]));
        expect_first_word_marked(nested_calls(depths[i], one_call, mark_word_0));
    }
}

LimitTest(deeper_nesting_is_refused)
{
    static const uint32_t depths[] = {1101, 20000};
    for (size_t i = 0; i < LC_COUNT(depths); i++) {
        expect_refusal(nested_ifs(depths[i]), "nested more than 1100 deep");
        expect_refusal(nested_loops(depths[i]), "nested more than 1100 deep");
        expect_refusal(nested_calls(depths[i], one_call, mark_word_0), "nested more than 1100 deep");
    }
}

/* The value goes through workgroup memory, whose accesses follow the type. */
static struct vkx_shader nested_types(uint32_t depth)
{
    return assemble((struct parts){
        .declarations =
            test_text("%%t0 = OpTypeInt 32 1 %%v0 = OpConstant %%t0 42\n%s"
                      "%%to_shared = OpTypePointer Workgroup %%t%u %%shared = OpVariable %%to_shared Workgroup",
                      repeat(depth, "%t# = OpTypeStruct %t@ %v# = OpConstantComposite %t# %v@\n"), depth),
        .body = test_text("OpStore %%shared %%v%u %%whole = OpLoad %%t%u %%shared\n"
                          "%%inner = OpCompositeExtract %%t0 %%whole %s %%bits = OpBitcast %%uint %%inner\n"
                          "%%new = OpSelect %%uint %%is_first %%bits %%index OpStore %%word %%new",
                          depth, depth, repeat(depth, "0 ")),
    });
}

LimitTest(types_nest_up_to_256_deep)
{
    expect_first_word_marked(nested_types(32));
    expect_first_word_marked(nested_types(256));
    expect_refusal(nested_types(257), "types are nested more than 256 deep");
    expect_refusal(nested_types(20000), "types are nested more than 256 deep");
}

/* ---- The size with calls inlined ---- */

/* Each of 2^`levels` calls adds 1 to a variable 4 times, in about 15 operations. */
static struct vkx_shader doubling_calls(uint32_t levels)
{
    return test_glsl("comp",
                     test_text("layout(binding = 0) buffer Data { uint word; }; uint sum = 0;\n"
                               "void f0() { sum++; sum++; sum++; sum++; }\n%s void main() { f%u(); word = sum; }",
                               repeat(levels, "void f#() { f@(); f@(); }\n"), levels));
}

LimitTest(calls_are_inlined_up_to_a_million_operations)
{
    cr_assert_eq(*run(doubling_calls(16)), 4 << 16);
    expect_refusal(doubling_calls(17), "more than 1048576 operations");
    expect_refusal(doubling_calls(60), "more than 1048576 operations");
}

LimitTest(calls_that_make_no_code_are_bounded_too)
{
    expect_refusal(nested_calls(60, two_calls, repeat(2000, "%u# = OpCopyObject %uint %one\n")), "16777216 steps");
}

LimitTest(decorations_that_multiply_are_refused)
{
    const char *groups = repeat(40, "%g# = OpDecorationGroup OpGroupDecorate %g@ %g# %g#\n");
    expect_refusal(assemble((struct parts){test_text("OpDecorate %%g0 Restrict %%g0 = OpDecorationGroup %s", groups)}),
                   "16777216 steps");
}

/* Every one of the array's scalars has to be merged at the end of every if. */
static struct vkx_shader merges(uint32_t scalars, uint32_t depth)
{
    return test_glsl("comp", test_text("layout(binding = 0) buffer Data { uint a[%u], b[%u]; };\n"
                                       "void main() { uint v[%u] = a; %s v = b; a = v; }",
                                       scalars, scalars, scalars, repeat(depth, "if (b[#] > 0)\n")));
}

LimitTest(merges_that_multiply_are_refused)
{
    expect_refusal(merges(4000, 300), "with those that merge its variables");
    expect_refusal(merges(60000, 1000), "takes more than 1024 MiB");
}

LimitTest(a_long_chain_of_ifs_is_read_in_little_time)
{
    /* The condition is constant, which spares LLVM. */
    expect_first_word_marked(assemble((struct parts){
        .declarations = "%true = OpConstantTrue %bool",
        .body = test_text("%s%s",
                          repeat(100000,
                                 "OpSelectionMerge %end# None OpBranchConditional %true %in# %end#\n"
                                 "%in# = OpLabel %sum# = OpIAdd %uint %index %lane OpBranch %end# %end# = OpLabel\n"),
                          MARK_FIRST_WORD),
    }));
}

/* ---- Values and private memory ---- */

static struct vkx_shader null_array(const char *length, const char *rows)
{
    return assemble((struct parts){
        .declarations = test_text("%%length = OpConstant %%uint %s %%rows = OpConstant %%uint %s\n"
                                  "%%row = OpTypeArray %%uint %%length %%array = OpTypeArray %%row %%rows\n"
                                  "%%to_array = OpTypePointer Function %%array %%null = OpConstantNull %%array",
                                  length, rows),
        .variables = "%variable = OpVariable %to_array Function",
        .body = "OpStore %variable %null %at = OpAccessChain %to_local %variable %zero %index\n"
                "%nothing = OpLoad %uint %at %sum = OpIAdd %uint %nothing %mark\n"
                "%new = OpSelect %uint %is_first %sum %index OpStore %word %new",
    });
}

LimitTest(a_value_has_up_to_65536_scalars)
{
    expect_refusal(null_array("65537", "1"), "more than 65536 scalars");
    expect_refusal(null_array("65536", "65536"), "more than 65536 scalars");
    expect_refusal(null_array("4294967295", "4294967295"), "more than 65536 scalars");
    const char *doubling = repeat(60, "%t# = OpTypeStruct %t@ %t@ %v# = OpConstantComposite %t# %v@ %v@\n");
    expect_refusal(assemble((struct parts){
                       .declarations = test_text("%%t0 = OpTypeFloat 32 %%v0 = OpConstant %%t0 1 %s", doubling)}),
                   "more than 65536 scalars");
}

/* Invocation i fills `arrays` arrays with i + their indices, then sums the elements at i. */
static const char *private_arrays(uint32_t arrays, uint32_t length, const char *wait)
{
    return test_text("layout(binding = 0) buffer Data { uint words[]; };\n#define N %uu\n%s\n"
                     "void work(uint i) { uint sum = 0; for (uint k = 0; k < N; k++) { %s } %s %s words[i] = sum; }\n",
                     length, repeat(arrays, "uint a#[N];"), repeat(arrays, "a#[k] = i + k;"), wait,
                     repeat(arrays, "sum += a#[N - 1 - words[i] % N];"));
}

static struct vkx_shader in_workgroup(uint32_t invocations, const char *work)
{
    return test_glsl("comp",
                     test_text("%s layout(local_size_x = %u) in; void main() { work(gl_LocalInvocationIndex); }", work,
                               invocations));
}

/* Element N - 1 - i of each holds N - 1. */
static void expect_sums(const uint32_t *words, uint32_t invocations, uint32_t sum)
{
    for (uint32_t i = 0; i < invocations; i++)
        TEST_CHECK(words[i] == sum, "invocation %u has %u, not %u", i, words[i], sum);
}

LimitTest(an_invocation_has_up_to_256_KiB_of_arrays)
{
    expect_sums(run(in_workgroup(1024, private_arrays(1, 65536, ""))), 1024, 65535);
    expect_sums(run(in_workgroup(1024, private_arrays(4, 16384, ""))), 1024, 4 * 16383);
    expect_refusal(in_workgroup(1, private_arrays(4, 16385, "")), "more than 256 KiB");
    expect_refusal(in_workgroup(1, private_arrays(1000, 65536, "")), "more than 256 KiB");
    expect_refusal(in_workgroup(1, private_arrays(4100, 16, "")), "more than 256 KiB");
}

LimitTest(a_fragment_has_as_much)
{
    struct vkx_buffer words = test_buffer((uint32_t[]){0, 1, 2, 3, 4, 5, 6, 7}, 8 * sizeof(uint32_t));
    test_draw(&(struct test_draw_info){
        .fragment = test_text("%s void main() { work(uint(gl_FragCoord.x)); }", private_arrays(1, 65536, "")),
        .bindings = {VKX_STORAGE_BUFFER(words.handle)},
        .targets.extent_px = {8, 1},
    });
    expect_sums(words.data, 8, 65535);
}

LimitTest(a_workgroup_with_barriers_has_up_to_64_MiB)
{
    expect_sums(run(in_workgroup(1024, private_arrays(1, 16300, "barrier();"))), 1024, 16299);
    expect_sums(run(in_workgroup(240, private_arrays(1, 65536, "barrier();"))), 240, 65535);
    expect_refusal(in_workgroup(1024, private_arrays(1, 16385, "barrier();")), "more than 64 MiB");
    expect_refusal(in_workgroup(1024, "layout(binding = 0) buffer Data { uint rows[][30000]; };\n"
                                      "void work(uint i) { uint v[30000] = rows[i]; barrier(); rows[i + 1] = v; }"),
                   "more than 64 MiB");
}

/* ---- Sparse address space ---- */

static VkResult try_sparse_buffer(VkDeviceSize size_B)
{
    VkBufferCreateInfo create = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, NULL,
                                 VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT, size_B,
                                 VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    VkBuffer buffer;
    VkResult result = vkCreateBuffer(vk->device, &create, NULL, &buffer);
    if (result == VK_SUCCESS)
        VKX_OWN(vk, BUFFER, buffer);
    return result;
}

/* Tables are reserved, and committed as they are used. The cap counts what is reserved, so it may come first. */
LimitTest(a_sparse_buffer_has_up_to_1_TiB_and_running_out_is_an_error)
{
    const VkDeviceSize tib = UINT64_C(1) << 40;
    cr_assert_eq(vk->properties.limits.sparseAddressSpaceSize, 64 * tib);
    cr_assert_eq(try_sparse_buffer(tib + 1), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    cr_assert_eq(try_sparse_buffer(UINT64_MAX), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    VkResult result;
    uint32_t count = 0;
    while ((result = try_sparse_buffer(tib)) == VK_SUCCESS)
        cr_assert_leq(++count, 64);
    cr_assert_geq(count, 1);
    cr_assert_eq(result, VK_ERROR_OUT_OF_DEVICE_MEMORY);
}
