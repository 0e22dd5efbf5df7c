/* The shader stages, and all that sets one apart from another. Code asks for a trait, and names a stage only to find
 * its shader. */
#pragma once

#include <spirv/unified1/spirv.h>
#include <stdbool.h>
#include <vulkan/vulkan_core.h>

enum lc_stage_trait {
    LC_BEFORE_RASTERIZATION = 1 << 0, /* it writes vertices */
    LC_FEEDS_RASTERIZER = 1 << 1,     /* if no later stage has a shader */
    LC_AFTER_RASTERIZATION = 1 << 2,  /* it has interpolated inputs, helper invocations and attachments */
    LC_HAS_DERIVATIVES = 1 << 3,
    LC_HAS_WORKGROUPS = 1 << 4, /* with a size and shared memory */
    LC_HAS_BARRIERS = 1 << 5,   /* between subgroups */
    LC_ARRAYED_INPUTS = 1 << 6, /* they have an element for each vertex */
    LC_SHARED_OUTPUTS = 1 << 7, /* so have these, and other invocations can read them */
    LC_EMITS_VERTICES = 1 << 8, /* by instructions, into streams, and not when it ends */
};

/* In the order in which they run. A row has the name, the name of its code, Vulkan's bit, the execution model, the bind
 * point and the traits. `x` is passed on. */
#define LC_STAGES(ROW, x)                                                                                             \
    ROW(x, VERTEX, "vertex", "vertex", VERTEX, Vertex, GRAPHICS, LC_BEFORE_RASTERIZATION | LC_FEEDS_RASTERIZER)       \
    ROW(x, TESS_CONTROL, "tessellation control", "tess-control", TESSELLATION_CONTROL, TessellationControl, GRAPHICS, \
        LC_BEFORE_RASTERIZATION | LC_ARRAYED_INPUTS | LC_SHARED_OUTPUTS | LC_HAS_BARRIERS)                            \
    ROW(x, TESS_EVALUATION, "tessellation evaluation", "tess-evaluation", TESSELLATION_EVALUATION,                    \
        TessellationEvaluation, GRAPHICS, LC_BEFORE_RASTERIZATION | LC_FEEDS_RASTERIZER | LC_ARRAYED_INPUTS)          \
    ROW(x, GEOMETRY, "geometry", "geometry", GEOMETRY, Geometry, GRAPHICS,                                            \
        LC_BEFORE_RASTERIZATION | LC_FEEDS_RASTERIZER | LC_ARRAYED_INPUTS | LC_EMITS_VERTICES)                        \
    ROW(x, FRAGMENT, "fragment", "fragment", FRAGMENT, Fragment, GRAPHICS,                                            \
        LC_AFTER_RASTERIZATION | LC_HAS_DERIVATIVES)                                                                  \
    ROW(x, COMPUTE, "compute", "compute", COMPUTE, GLCompute, COMPUTE, LC_HAS_WORKGROUPS | LC_HAS_BARRIERS)

#define LC_STAGE_ENUMERATOR(x, STAGE, ...) LC_STAGE_##STAGE,
enum lc_stage { LC_STAGES(LC_STAGE_ENUMERATOR, ) LC_STAGE_COUNT };

/* Constant masks, with a bit for each enum lc_stage. */
#define LC_STAGE_IF_TRAIT(trait, STAGE, name, code_name, BIT, Model, POINT, traits) \
    | ((traits) & (trait) ? 1U << LC_STAGE_##STAGE : 0)
#define LC_STAGE_IF_POINT(point, STAGE, name, code_name, BIT, Model, POINT, traits) \
    | (VK_PIPELINE_BIND_POINT_##POINT == (point) ? 1U << LC_STAGE_##STAGE : 0)
#define LC_STAGES_WITH(trait) (0 LC_STAGES(LC_STAGE_IF_TRAIT, trait))
#define LC_STAGES_AT(point) (0 LC_STAGES(LC_STAGE_IF_POINT, point))

/* Constant VkShaderStageFlags. */
#define LC_VK_STAGE(x, STAGE, name, code_name, BIT, ...) | VK_SHADER_STAGE_##BIT##_BIT
#define LC_VK_STAGE_IF_POINT(point, STAGE, name, code_name, BIT, Model, POINT, traits) \
    | (VK_PIPELINE_BIND_POINT_##POINT == (point) ? VK_SHADER_STAGE_##BIT##_BIT : 0)
#define LC_VK_STAGES (0 LC_STAGES(LC_VK_STAGE, ))
#define LC_VK_STAGES_AT(point) (0 LC_STAGES(LC_VK_STAGE_IF_POINT, point))

/* The length of an array by stage that only those before rasterization use. */
enum { LC_PRE_RASTERIZATION_STAGE_COUNT = 32 - __builtin_clz(LC_STAGES_WITH(LC_BEFORE_RASTERIZATION)) };

struct lc_stage_row {
    const char *name, *code_name;
    VkShaderStageFlagBits bit;
    SpvExecutionModel model;
    unsigned traits; /* enum lc_stage_trait */
};

extern const struct lc_stage_row lc_stages[LC_STAGE_COUNT];

static inline bool lc_stage_has(enum lc_stage stage, enum lc_stage_trait trait)
{
    return lc_stages[stage].traits & trait;
}

/* LC_STAGE_COUNT if it is no stage of ours. */
enum lc_stage lc_stage_from_vk(VkShaderStageFlagBits bit);
