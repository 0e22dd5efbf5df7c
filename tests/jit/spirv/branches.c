/* Shapes of control flow that glslang does not emit, but other compilers do. */
#include "tests/support/harness.h"

enum { COUNT = 32 };

/* `body` follows the entry block's first instruction, which sets %n to the invocation's index. It defines %result. */
static void check(const char *body, uint32_t (*model)(uint32_t n))
{
    static const char head[] =
        "OpCapability Shader OpMemoryModel Logical GLSL450\n"
        "OpEntryPoint GLCompute %main \"main\" %index %data OpExecutionMode %main LocalSize 32 1 1\n"
        "OpDecorate %index BuiltIn LocalInvocationIndex OpDecorate %data DescriptorSet 0 OpDecorate %data Binding 0\n"
        "OpDecorate %array ArrayStride 4 OpDecorate %block Block OpMemberDecorate %block 0 Offset 0\n"
        "%void = OpTypeVoid %signature = OpTypeFunction %void %bool = OpTypeBool %u = OpTypeInt 32 0\n"
        "%zero = OpConstant %u 0 %one = OpConstant %u 1 %two = OpConstant %u 2 %ten = OpConstant %u 10\n"
        "%array = OpTypeRuntimeArray %u %block = OpTypeStruct %array %to_block = OpTypePointer StorageBuffer %block\n"
        "%to_u = OpTypePointer StorageBuffer %u %to_input = OpTypePointer Input %u\n"
        "%data = OpVariable %to_block StorageBuffer %index = OpVariable %to_input Input\n"
        "%main = OpFunction %void None %signature %entry = OpLabel %n = OpLoad %u %index\n";
    static const char tail[] = "%at = OpAccessChain %to_u %data %zero %n OpStore %at %result OpReturn OpFunctionEnd\n";

    uint32_t expected[COUNT];
    for (uint32_t n = 0; n < COUNT; n++)
        expected[n] = model(n);
    struct vkx_buffer out = test_buffer(NULL, sizeof expected);
    test_compute(&(struct test_compute_info){.shader = test_assemble(test_text("%s%s%s", head, body, tail)),
                                             .bindings = {VKX_STORAGE_BUFFER(out.handle)}});
    test_check_words(out.data, expected, COUNT, "results");
}

static uint32_t swapped_n_times(uint32_t n)
{
    return n % 2 ? 10 : 1;
}

DriverTest(branches, phis_of_a_single_block_loop_swap)
{
    check("OpBranch %loop\n"
          "%loop = OpLabel %result = OpPhi %u %one %entry %other %loop %other = OpPhi %u %ten %entry %result %loop\n"
          "%i = OpPhi %u %zero %entry %next %loop %next = OpIAdd %u %i %one %more = OpULessThan %bool %i %n\n"
          "OpLoopMerge %done %loop None OpBranchConditional %more %loop %done\n"
          "%done = OpLabel\n",
          swapped_n_times);
}

static uint32_t through_default(uint32_t n)
{
    return n == 3 || n == 9 ? (1 + 10) * 2 : n == 5 ? 5 * 2 : n == 7 ? 7 : (2 + 10) * 2;
}

DriverTest(branches, cases_fall_through_the_default_in_any_order_of_blocks)
{
    check("OpSelectionMerge %done None OpSwitch %n %default 7 %done 3 %first 9 %first 5 %last\n"
          "%last = OpLabel %b = OpPhi %u %n %entry %sum %default %doubled = OpIMul %u %b %two OpBranch %done\n"
          "%default = OpLabel %a = OpPhi %u %two %entry %one %first %sum = OpIAdd %u %a %ten OpBranch %last\n"
          "%first = OpLabel OpBranch %default\n"
          "%done = OpLabel %result = OpPhi %u %n %entry %doubled %last\n",
          through_default);
}

static uint32_t left_early(uint32_t n)
{
    return n >= 10 ? 0 : n < 2 ? 1 : n * n;
}

DriverTest(branches, a_branch_without_a_merge_leaves_a_selection)
{
    check("%small = OpULessThan %bool %n %ten OpSelectionMerge %done None OpBranchConditional %small %then %done\n"
          "%then = OpLabel %tiny = OpULessThan %bool %n %two OpBranchConditional %tiny %done %rest\n"
          "%rest = OpLabel %square = OpIMul %u %n %n OpBranch %done\n"
          "%done = OpLabel %result = OpPhi %u %zero %entry %one %then %square %rest\n",
          left_early);
}

static uint32_t first_square_above(uint32_t n)
{
    uint32_t i = 0;
    while (i * i <= n)
        i++;
    return i * i;
}

DriverTest(branches, a_value_keeps_the_iteration_in_which_its_lane_left)
{
    check("OpBranch %loop\n"
          "%loop = OpLabel %i = OpPhi %u %zero %entry %next %continue OpLoopMerge %done %continue None OpBranch %body\n"
          "%body = OpLabel %result = OpIMul %u %i %i %found = OpUGreaterThan %bool %result %n\n"
          "OpBranchConditional %found %done %continue\n"
          "%continue = OpLabel %next = OpIAdd %u %i %one OpBranch %loop\n"
          "%done = OpLabel\n",
          first_square_above);
}
