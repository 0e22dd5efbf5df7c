/* OpPtrAccessChain, which glslang does not emit. */
#include "tests/support/harness.h"

enum { COUNT = 32, MIDDLE = COUNT / 2 };

/* `body` defines %middle, a pointer of type %to_element to element MIDDLE of an array that holds 100, 101 and so on.
 * Invocation %n reads the element that is n - MIDDLE away from it. */
static void check(const char *storage, const char *variables, const char *interface, const char *body)
{
    static const char source[] =
        "OpCapability Shader OpCapability VariablePointers OpCapability PhysicalStorageBufferAddresses\n"
        "OpMemoryModel PhysicalStorageBuffer64 GLSL450\n"
        "OpEntryPoint GLCompute %%main \"main\" %%index %%out %s OpExecutionMode %%main LocalSize 32 1 1\n"
        "OpDecorate %%index BuiltIn LocalInvocationIndex OpDecorate %%out DescriptorSet 0 OpDecorate %%out Binding 0\n"
        "OpDecorate %%array ArrayStride 4 OpDecorate %%padded ArrayStride 16 OpDecorate %%to_element ArrayStride 4\n"
        "OpDecorate %%block Block OpMemberDecorate %%block 0 Offset 0\n"
        "OpDecorate %%pushed Block OpMemberDecorate %%pushed 0 Offset 0\n"
        "%%void = OpTypeVoid %%signature = OpTypeFunction %%void %%u = OpTypeInt 32 0 %%c0 = OpConstant %%u 0\n"
        "%%c2 = OpConstant %%u 2 %%c16 = OpConstant %%u 16 %%c32 = OpConstant %%u 32 %%c100 = OpConstant %%u 100\n"
        "%%array = OpTypeArray %%u %%c32 %%padded = OpTypeArray %%u %%c32 %%block = OpTypeStruct %%array\n"
        "%%address = OpTypePointer PhysicalStorageBuffer %%block %%pushed = OpTypeStruct %%address\n"
        "%%to_block = OpTypePointer StorageBuffer %%block %%to_u = OpTypePointer StorageBuffer %%u\n"
        "%%to_input = OpTypePointer Input %%u %%to_element = OpTypePointer %s %%u\n"
        "%%out = OpVariable %%to_block StorageBuffer %%index = OpVariable %%to_input Input %s\n"
        "%%main = OpFunction %%void None %%signature %%entry = OpLabel %%n = OpLoad %%u %%index %s\n"
        "%%distance = OpISub %%u %%n %%c16 %%from = OpPtrAccessChain %%to_element %%middle %%distance\n"
        "%%value = OpLoad %%u %%from Aligned 4 %%to = OpAccessChain %%to_u %%out %%c0 %%n OpStore %%to %%value\n"
        "OpReturn OpFunctionEnd\n";

    uint32_t elements[COUNT];
    for (uint32_t i = 0; i < COUNT; i++)
        elements[i] = 100 + i;
    struct vkx_buffer in = vkx_create_buffer(
        vk, &(struct vkx_buffer_info){sizeof elements, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT, .data = elements});
    VkDeviceAddress address = vkGetBufferDeviceAddress(
        vk->device, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, in.handle});

    struct vkx_buffer out = test_buffer(NULL, sizeof elements);
    test_compute(&(struct test_compute_info){
        .shader = test_assemble(test_text(source, interface, storage, variables, body)),
        .bindings = {VKX_STORAGE_BUFFER(out.handle)},
        .push = &address,
        .push_B = sizeof address,
    });
    test_check_words(out.data, elements, COUNT, "elements");
}

static void check_address(void)
{
    check("PhysicalStorageBuffer",
          "%to_pushed = OpTypePointer PushConstant %pushed %push = OpVariable %to_pushed PushConstant", "%push",
          "%all = OpLoad %pushed %push %base = OpCompositeExtract %address %all 0\n"
          "%middle = OpAccessChain %to_element %base %c0 %c16");
}

DriverTest(pointers, an_address_steps_back_to_the_start_of_its_buffer)
{
    check_address();
}

DriverTest(pointers, addresses_work_under_any_translation)
{
    test_reopen(VKX_NAMES("LACUNA_TRANSLATE=none"));
    check_address();
    test_reopen(VKX_NAMES("LACUNA_TRANSLATE=all"));
    check_address();
}

DriverTest(pointers, workgroup_memory_without_blocks_ignores_strides)
{
    check("Workgroup", "%to_padded = OpTypePointer Workgroup %padded %shared = OpVariable %to_padded Workgroup",
          "%shared",
          "%own = OpAccessChain %to_element %shared %n %number = OpIAdd %u %n %c100 OpStore %own %number\n"
          "OpControlBarrier %c2 %c2 %c0 %middle = OpAccessChain %to_element %shared %c16");
}

/* Each invocation doubles its word in one of two buffers, through a pointer that it selects and then moves. */
DriverTest(pointers, a_variable_pointer_picks_its_buffer_by_lane)
{
    static const char text[] =
        "OpCapability Shader OpCapability VariablePointers OpMemoryModel Logical GLSL450\n"
        "OpEntryPoint GLCompute %main \"main\" %index %even %odd OpExecutionMode %main LocalSize 32 1 1\n"
        "OpDecorate %index BuiltIn LocalInvocationIndex OpDecorate %block Block OpMemberDecorate %block 0 Offset 0\n"
        "OpDecorate %words ArrayStride 4 OpDecorate %to_word ArrayStride 4\n"
        "OpDecorate %even DescriptorSet 0 OpDecorate %even Binding 0\n"
        "OpDecorate %odd DescriptorSet 0 OpDecorate %odd Binding 1\n"
        "%void = OpTypeVoid %signature = OpTypeFunction %void %bool = OpTypeBool %uint = OpTypeInt 32 0\n"
        "%zero = OpConstant %uint 0 %one = OpConstant %uint 1 %words = OpTypeRuntimeArray %uint\n"
        "%block = OpTypeStruct %words %to_block = OpTypePointer StorageBuffer %block\n"
        "%to_word = OpTypePointer StorageBuffer %uint %to_input = OpTypePointer Input %uint\n"
        "%even = OpVariable %to_block StorageBuffer %odd = OpVariable %to_block StorageBuffer\n"
        "%index = OpVariable %to_input Input %main = OpFunction %void None %signature %entry = OpLabel\n"
        "%i = OpLoad %uint %index %bit = OpBitwiseAnd %uint %i %one %is_even = OpIEqual %bool %bit %zero\n"
        "%in_even = OpAccessChain %to_word %even %zero %zero %in_odd = OpAccessChain %to_word %odd %zero %zero\n"
        "%first = OpSelect %to_word %is_even %in_even %in_odd %own = OpPtrAccessChain %to_word %first %i\n"
        "%word = OpLoad %uint %own %twice = OpIAdd %uint %word %word OpStore %own %twice OpReturn OpFunctionEnd\n";
    uint32_t words[2][32];
    test_random_fill(&(struct test_random){1}, words, sizeof(words));
    const struct vkx_buffer buffers[] = {test_buffer(words[0], sizeof(*words)), test_buffer(words[1], sizeof(*words))};
    test_compute(&(struct test_compute_info){
        .shader = test_assemble(text),
        .bindings = {VKX_STORAGE_BUFFER(buffers[0].handle), VKX_STORAGE_BUFFER(buffers[1].handle)}});
    for (uint32_t i = 0; i < LC_COUNT(*words); i++)
        words[i % 2][i] *= 2;
    test_check_words(buffers[0].data, words[0], LC_COUNT(*words), "the even buffer");
    test_check_words(buffers[1].data, words[1], LC_COUNT(*words), "the odd buffer");
}
