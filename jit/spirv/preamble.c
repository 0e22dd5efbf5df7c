/* Capabilities, the entry point and its execution modes. */
#include "jit/spirv/families.h"

#include <string.h>

/* All that Vulkan allows with what Lacuna offers. */
static const SpvCapability capabilities[] = {
#include "spirv_capabilities.h"
};

/* Of a geometry shader's invocations and vertices, and a patch's vertices: above any limit that Lacuna reports. */
enum { MAX_PRIMITIVE_COUNT = 1024 };

static void read_capability(struct spirv_reader *r)
{
    SpvCapability capability = spirv_word(r, 0);
    if (capability >= SpvCapabilityWorkgroupMemoryExplicitLayoutKHR &&
        capability <= SpvCapabilityWorkgroupMemoryExplicitLayout16BitAccessKHR)
        r->has_explicit_workgroup_layout = r->has_workgroup_blocks;
    for (size_t i = 0; i < LC_COUNT(capabilities); i++) {
        if (capabilities[i] == capability)
            return;
    }
    spirv_fail(r, "this capability is not supported");
}

static void read_entry_point(struct spirv_reader *r)
{
    if (spirv_word(r, 0) != lc_stages[r->source->stage].model ||
        strcmp(spirv_string(r->at, 2), r->source->entry_point) != 0)
        return;
    r->entry_function = spirv_word(r, 1);
    SPIRV_REQUIRE(r, spirv_id(r, r->entry_function)->definition->opcode == SpvOpFunction, "it names no function");
    for (uint32_t n = 2; n < r->at->operand_count; n++) {
        if (r->at->is_id[n])
            spirv_id(r, spirv_word(r, n))->in_interface = true;
    }
}

bool spirv_read_preamble(struct spirv_reader *r)
{
    switch (r->at->opcode) {
    case SpvOpCapability: read_capability(r); return true;
    case SpvOpEntryPoint: read_entry_point(r); return true;
    case SpvOpMemoryModel:
        SPIRV_REQUIRE(r,
                      spirv_word(r, 0) == SpvAddressingModelLogical ||
                          spirv_word(r, 0) == SpvAddressingModelPhysicalStorageBuffer64,
                      "this addressing model is not supported");
        return true;
    /* These are read elsewhere, or say nothing that matters here. */
    case SpvOpExtension:
    case SpvOpExtInstImport:
    case SpvOpExecutionMode:
    case SpvOpExecutionModeId:
    case SpvOpString:
    case SpvOpSource:
    case SpvOpSourceContinued:
    case SpvOpSourceExtension:
    case SpvOpName:
    case SpvOpMemberName:
    case SpvOpModuleProcessed:
    case SpvOpDecorate:
    case SpvOpDecorateId:
    case SpvOpDecorateString:
    case SpvOpMemberDecorate:
    case SpvOpMemberDecorateString:
    case SpvOpDecorationGroup:
    case SpvOpGroupDecorate:
    case SpvOpGroupMemberDecorate: return true;
    default: return false;
    }
}

static uint32_t primitive_count(struct spirv_reader *r)
{
    SPIRV_REQUIRE(r, spirv_word(r, 2) <= MAX_PRIMITIVE_COUNT, "the count is too large");
    return spirv_word(r, 2);
}

static void read_execution_mode(struct spirv_reader *r)
{
    struct lc_shader_info *info = r->info;
    SpvExecutionMode mode = spirv_word(r, 1);
    switch (mode) {
    case SpvExecutionModeLocalSize:
    case SpvExecutionModeLocalSizeId:
        for (uint32_t i = 0; i < 3; i++)
            info->workgroup.size[i] =
                mode == SpvExecutionModeLocalSize ? spirv_word(r, 2 + i) : spirv_constant(r, 2 + i);
        break;
    case SpvExecutionModeInputPoints:
    case SpvExecutionModeInputLines:
    case SpvExecutionModeInputLinesAdjacency:
    case SpvExecutionModeTriangles:
    case SpvExecutionModeInputTrianglesAdjacency:
    case SpvExecutionModeQuads:
    case SpvExecutionModeIsolines: info->primitive.input = mode; break;
    case SpvExecutionModeOutputPoints:
    case SpvExecutionModeOutputLineStrip:
    case SpvExecutionModeOutputTriangleStrip: info->primitive.output = mode; break;
    case SpvExecutionModeSpacingEqual:
    case SpvExecutionModeSpacingFractionalEven:
    case SpvExecutionModeSpacingFractionalOdd: info->primitive.spacing = mode; break;
    case SpvExecutionModeVertexOrderCw:
    case SpvExecutionModeVertexOrderCcw: info->primitive.winding = mode; break;
    case SpvExecutionModePointMode: info->primitive.point_mode = true; break;
    case SpvExecutionModeInvocations: info->primitive.invocations = primitive_count(r); break;
    case SpvExecutionModeOutputVertices: info->primitive.output_vertices = primitive_count(r); break;
    case SpvExecutionModeEarlyFragmentTests: info->fragment.early_tests = true; break;
    case SpvExecutionModeXfb: r->has_xfb = true; break;
    /* These always hold, or are hints. */
    case SpvExecutionModeOriginUpperLeft:
    case SpvExecutionModeDepthReplacing:
    case SpvExecutionModeDepthGreater:
    case SpvExecutionModeDepthLess:
    case SpvExecutionModeDepthUnchanged:
    case SpvExecutionModeStencilRefReplacingEXT:
    case SpvExecutionModeSignedZeroInfNanPreserve:
    case SpvExecutionModeRoundingModeRTE:
    case SpvExecutionModeSubgroupUniformControlFlowKHR: break;
    default: spirv_fail(r, "this execution mode is not supported");
    }
}

/* A constant that is the built-in WorkgroupSize overrides the execution modes. */
static void read_workgroup_size_constant(struct spirv_reader *r)
{
    uint32_t built_in;
    const struct spirv_value *value = spirv_id(r, r->at->result_id)->value;
    if (!value || !spirv_decoration(r, r->at->result_id, SpvDecorationBuiltIn, &built_in) ||
        built_in != SpvBuiltInWorkgroupSize)
        return;
    for (uint32_t i = 0; i < 3; i++) {
        uint64_t size;
        SPIRV_REQUIRE(r, value->type->part_count == 3 && lc_is_const(value->parts[i], &size),
                      "WorkgroupSize is not three constants");
        r->info->workgroup.size[i] = (uint32_t)size;
    }
}

void spirv_read_execution_modes(struct spirv_reader *r)
{
    bool has_workgroups = lc_stage_has(r->info->stage, LC_HAS_WORKGROUPS);
    for (r->at = r->instructions; r->at < r->instructions + r->instruction_count; r->at++) {
        bool is_mode = r->at->opcode == SpvOpExecutionMode || r->at->opcode == SpvOpExecutionModeId;
        if (is_mode && spirv_word(r, 0) == r->entry_function)
            read_execution_mode(r);
        else if (has_workgroups && r->at->result_id)
            read_workgroup_size_constant(r);
    }
    r->at = NULL;

    const uint32_t *size = r->info->workgroup.size;
    double invocations = (double)size[0] * size[1] * size[2];
    SPIRV_REQUIRE(r, !has_workgroups || (invocations >= 1 && invocations <= LC_MAX_WORKGROUP_INVOCATIONS),
                  "OpExecutionMode LocalSize: a workgroup of %u x %u x %u does not have 1 to %d invocations", size[0],
                  size[1], size[2], LC_MAX_WORKGROUP_INVOCATIONS);
    if (lc_stage_has(r->info->stage, LC_EMITS_VERTICES))
        r->info->primitive.invocations = LC_MAX(r->info->primitive.invocations, 1U);
}
