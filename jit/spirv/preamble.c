/* Capabilities, the entry point and its execution modes. */
#include "jit/spirv/families.h"

#include <stdio.h>
#include <string.h>

/* All that Vulkan allows with what Lacuna offers. */
static const SpvCapability capabilities[] = {
#include "spirv_capabilities.h"
};

/* Of a geometry shader's invocations and vertices, and a patch's vertices: above any limit that Lacuna reports. */
enum { MAX_PRIMITIVE_COUNT = 1024 };

static bool is_supported(SpvCapability capability)
{
    for (size_t i = 0; i < LC_COUNT(capabilities); i++) {
        if (capabilities[i] == capability)
            return true;
    }
    return false;
}

/* The grammar has no name for the capability, but one of the module's extensions is likely to be where it is from. */
static _Noreturn void refuse_unknown_capability(struct spirv_reader *r)
{
    char names[sizeof r->error->message / 2] = "";
    for (const struct spirv_instruction *i = r->instructions; i < r->instructions + r->instruction_count; i++) {
        if (i->opcode != SpvOpExtension)
            continue;
        size_t length = strlen(names);
        snprintf(names + length, sizeof names - length, "%s%.*s", length ? ", " : "; the module's extensions are ",
                 (int)(i->operand_count * sizeof(uint32_t)), spirv_string(i, 0));
    }
    spirv_fail(r, "capability %u is not known%s", spirv_word(r, 0), names);
}

void spirv_check_capabilities(struct spirv_reader *r)
{
    for (r->at = r->instructions; r->at < r->instructions + r->instruction_count; r->at++) {
        if (r->at->opcode != SpvOpCapability || is_supported(spirv_word(r, 0)))
            continue;
        const struct spirv_form *form = spirv_find_form(SPIRV_KIND_CAPABILITY, spirv_word(r, 0));
        if (!form)
            refuse_unknown_capability(r);
        spirv_fail(r, "the capability %s is not supported", form->name);
    }
    r->at = NULL;
}

static void read_capability(struct spirv_reader *r)
{
    SpvCapability capability = spirv_word(r, 0);
    if (capability >= SpvCapabilityWorkgroupMemoryExplicitLayoutKHR &&
        capability <= SpvCapabilityWorkgroupMemoryExplicitLayout16BitAccessKHR)
        r->has_explicit_workgroup_layout = r->has_workgroup_blocks;
}

static void read_entry_point(struct spirv_reader *r)
{
    if (spirv_word(r, 0) != lc_stages[r->source->stage].model ||
        strcmp(spirv_string(r->at, 2), r->source->entry_point) != 0)
        return;
    r->entry_function = spirv_word(r, 1);
    SPIRV_REQUIRE(r, spirv_id(r, r->entry_function)->definition->opcode == SpvOpFunction, "it names no function");
    for (uint32_t n = 2; n < r->at->operand_count; n++) {
        if (spirv_is_id(r->at, n))
            spirv_id(r, spirv_word(r, n))->in_interface = true;
    }
}

bool spirv_read_preamble(struct spirv_reader *r)
{
    switch (r->at->opcode) {
    case SpvOpCapability: read_capability(r); return true;
    case SpvOpEntryPoint: read_entry_point(r); return true;
    case SpvOpExecutionMode:
        if (spirv_word(r, 0) == r->entry_function)
            spirv_read_float_mode(r);
        return true;
    case SpvOpName: spirv_id(r, spirv_word(r, 0))->name = spirv_string(r->at, 1); return true;
    case SpvOpMemoryModel:
        SPIRV_REQUIRE(r,
                      spirv_word(r, 0) == SpvAddressingModelLogical ||
                          spirv_word(r, 0) == SpvAddressingModelPhysicalStorageBuffer64,
                      "this addressing model is not supported");
        return true;
    /* These are read elsewhere, or say nothing that matters here. */
    case SpvOpExtension:
    case SpvOpExtInstImport:
    case SpvOpExecutionModeId:
    case SpvOpString:
    case SpvOpSource:
    case SpvOpSourceContinued:
    case SpvOpSourceExtension:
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
    case SpvExecutionModePostDepthCoverage:
        info->fragment.early_tests = info->fragment.post_depth_coverage = true;
        break;
    case SpvExecutionModePixelInterlockOrderedEXT:
    case SpvExecutionModePixelInterlockUnorderedEXT: info->fragment.pixel_interlock = true; break;
    case SpvExecutionModeSampleInterlockOrderedEXT:
    case SpvExecutionModeSampleInterlockUnorderedEXT: info->fragment.sample_interlock = true; break;
    case SpvExecutionModeRequireFullQuadsKHR: info->uses_quads = true; break;
    case SpvExecutionModeDerivativeGroupQuadsKHR:
    case SpvExecutionModeDerivativeGroupLinearKHR:
        SPIRV_REQUIRE(r, lc_stage_has(info->stage, LC_HAS_WORKGROUPS), "this stage has no workgroups");
        r->has_derivative_groups = true;
        info->workgroup.in_squares = mode == SpvExecutionModeDerivativeGroupQuadsKHR;
        break;
    case SpvExecutionModeXfb: r->has_xfb = true; break;
    case SpvExecutionModeFPFastMathDefault: spirv_read_fast_math_default(r); break;
    /* These always hold, or are hints. */
    case SpvExecutionModeOriginUpperLeft:
    case SpvExecutionModeDepthReplacing:
    case SpvExecutionModeDepthGreater:
    case SpvExecutionModeDepthLess:
    case SpvExecutionModeDepthUnchanged:
    case SpvExecutionModeStencilRefReplacingEXT:
    case SpvExecutionModeQuadDerivativesKHR:
    case SpvExecutionModeMaximallyReconvergesKHR:
    case SpvExecutionModeSubgroupUniformControlFlowKHR: break;
    default: SPIRV_REQUIRE(r, spirv_read_float_mode(r), "this execution mode is not supported");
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
    SPIRV_REQUIRE(r, !r->info->workgroup.in_squares || (size[0] % 2 == 0 && size[1] % 2 == 0),
                  "OpExecutionMode DerivativeGroupQuadsKHR: a workgroup of %u x %u is not made of 2 x 2 quads", size[0],
                  size[1]);
    if (lc_stage_has(r->info->stage, LC_EMITS_VERTICES))
        r->info->primitive.invocations = LC_MAX(r->info->primitive.invocations, 1U);
}
