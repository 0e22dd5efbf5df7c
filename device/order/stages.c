#include "device/order/stages.h"

#include "base/util.h"

static_assert((int)LC_PIPE_STAGE_COUNT == (int)LC_CLOCK_STAGES, "a clock has a tick for each stage");

#define STAGE(name) VK_PIPELINE_STAGE_2_##name##_BIT
#define ACCESS(name) VK_ACCESS_2_##name##_BIT

/* An access event does not tell which kind of descriptor a shader reads through, so any of these serves all. */
#define SHADER_READS                                                                                          \
    (ACCESS(SHADER_READ) | ACCESS(UNIFORM_READ) | ACCESS(SHADER_SAMPLED_READ) | ACCESS(SHADER_STORAGE_READ) | \
     ACCESS(INPUT_ATTACHMENT_READ) | VK_ACCESS_2_DESCRIPTOR_BUFFER_READ_BIT_EXT)
#define COLOR_READS (ACCESS(COLOR_ATTACHMENT_READ) | VK_ACCESS_2_COLOR_ATTACHMENT_READ_NONCOHERENT_BIT_EXT)
#define TESTS (STAGE(EARLY_FRAGMENT_TESTS) | STAGE(LATE_FRAGMENT_TESTS))
#define FEEDBACK VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT
#define CONDITION VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT

#define SHADER(name)                             \
    {#name,       "SHADER_READ", "SHADER_WRITE", \
     STAGE(name), SHADER_READS,  ACCESS(SHADER_WRITE) | ACCESS(SHADER_STORAGE_WRITE)}
#define READER(name, access) {#name, #access, "", STAGE(name), ACCESS(access)}
#define BOTH(name, flags, prefix) \
    {name, #prefix "_READ", #prefix "_WRITE", flags, ACCESS(prefix##_READ), ACCESS(prefix##_WRITE)}

static const struct {
    const char *name, *read_name, *write_name;
    VkPipelineStageFlags2 flags;
    VkAccessFlags2 reads, writes;
} stages[LC_PIPE_STAGE_COUNT] = {
    [LC_PIPE_TOP] = {.flags = STAGE(TOP_OF_PIPE)},
    [LC_PIPE_BOTTOM] = {.flags = STAGE(BOTTOM_OF_PIPE)},
    [LC_PIPE_INDIRECT] = {"DRAW_INDIRECT", "INDIRECT_COMMAND_READ", "", STAGE(DRAW_INDIRECT),
                          ACCESS(INDIRECT_COMMAND_READ) | VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT},
    [LC_PIPE_INDICES] = READER(INDEX_INPUT, INDEX_READ),
    [LC_PIPE_ATTRIBUTES] = READER(VERTEX_ATTRIBUTE_INPUT, VERTEX_ATTRIBUTE_READ),
    [LC_PIPE_VERTEX] = SHADER(VERTEX_SHADER),
    [LC_PIPE_TESS_CONTROL] = SHADER(TESSELLATION_CONTROL_SHADER),
    [LC_PIPE_TESS_EVALUATION] = SHADER(TESSELLATION_EVALUATION_SHADER),
    [LC_PIPE_GEOMETRY] = SHADER(GEOMETRY_SHADER),
    [LC_PIPE_FEEDBACK] = {"TRANSFORM_FEEDBACK", "", "TRANSFORM_FEEDBACK_WRITE", FEEDBACK, 0,
                          VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT},
    [LC_PIPE_EARLY_TESTS] = BOTH("EARLY_FRAGMENT_TESTS", STAGE(EARLY_FRAGMENT_TESTS), DEPTH_STENCIL_ATTACHMENT),
    [LC_PIPE_FRAGMENT] = SHADER(FRAGMENT_SHADER),
    [LC_PIPE_LATE_TESTS] = BOTH("LATE_FRAGMENT_TESTS", STAGE(LATE_FRAGMENT_TESTS), DEPTH_STENCIL_ATTACHMENT),
    [LC_PIPE_COLOR] = {"COLOR_ATTACHMENT_OUTPUT", "COLOR_ATTACHMENT_READ", "COLOR_ATTACHMENT_WRITE",
                       STAGE(COLOR_ATTACHMENT_OUTPUT), COLOR_READS, ACCESS(COLOR_ATTACHMENT_WRITE)},
    [LC_PIPE_CONDITION] = {"CONDITIONAL_RENDERING", "CONDITIONAL_RENDERING_READ", "", CONDITION,
                           VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT},
    [LC_PIPE_COMPUTE] = SHADER(COMPUTE_SHADER),
    [LC_PIPE_COPY] = BOTH("TRANSFER", STAGE(COPY), TRANSFER),
    [LC_PIPE_BLIT] = BOTH("TRANSFER", STAGE(BLIT), TRANSFER),
    [LC_PIPE_RESOLVE] = BOTH("TRANSFER", STAGE(RESOLVE), TRANSFER),
    [LC_PIPE_CLEAR] = BOTH("TRANSFER", STAGE(CLEAR), TRANSFER),
    [LC_PIPE_HOST] = BOTH("HOST", STAGE(HOST), HOST),
    [LC_PIPE_TESTS] = BOTH("EARLY_FRAGMENT_TESTS | LATE_FRAGMENT_TESTS", TESTS, DEPTH_STENCIL_ATTACHMENT),
    /* It is in the colour stage, but the attachment's load and store operations enclose it. */
    [LC_PIPE_DEPTH_RESOLVE] = {"COLOR_ATTACHMENT_OUTPUT", "COLOR_ATTACHMENT_READ", "COLOR_ATTACHMENT_WRITE",
                               TESTS | STAGE(COLOR_ATTACHMENT_OUTPUT),
                               COLOR_READS | ACCESS(DEPTH_STENCIL_ATTACHMENT_READ),
                               ACCESS(COLOR_ATTACHMENT_WRITE) | ACCESS(DEPTH_STENCIL_ATTACHMENT_WRITE)},
    [LC_PIPE_FEEDBACK_COUNTER] = {"TRANSFORM_FEEDBACK", "TRANSFORM_FEEDBACK_COUNTER_READ",
                                  "TRANSFORM_FEEDBACK_COUNTER_WRITE", FEEDBACK | STAGE(DRAW_INDIRECT),
                                  VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT,
                                  VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT},
    /* The specification lists a buffer's fill and update among the clears, but calls them just transfers. */
    [LC_PIPE_FILL] = BOTH("TRANSFER", STAGE(CLEAR) | STAGE(COPY), TRANSFER),
};

static VkPipelineStageFlags2 flags_from(enum lc_pipe_stage first, enum lc_pipe_stage last)
{
    VkPipelineStageFlags2 flags = 0;
    for (enum lc_pipe_stage stage = first; stage <= last; stage++)
        flags |= stages[stage].flags;
    return flags;
}

/* Adds the stages that the bits for several of them stand for. */
static VkPipelineStageFlags2 spell_out(VkPipelineStageFlags2 flags)
{
    if (flags & STAGE(ALL_COMMANDS))
        return UINT64_MAX;
    if (flags & STAGE(ALL_GRAPHICS))
        flags |= flags_from(LC_PIPE_INDIRECT, LC_PIPE_CONDITION);
    if (flags & STAGE(VERTEX_INPUT))
        flags |= flags_from(LC_PIPE_INDICES, LC_PIPE_ATTRIBUTES);
    if (flags & STAGE(PRE_RASTERIZATION_SHADERS))
        flags |= flags_from(LC_PIPE_VERTEX, LC_PIPE_GEOMETRY);
    if (flags & STAGE(ALL_TRANSFER))
        flags |= flags_from(LC_PIPE_COPY, LC_PIPE_CLEAR);
    return flags;
}

static uint32_t stages_with(VkPipelineStageFlags2 flags)
{
    uint32_t found = 0;
    for (enum lc_pipe_stage stage = 0; stage < LC_PIPE_STAGE_COUNT; stage++)
        found |= (uint32_t)((stages[stage].flags & flags) != 0) << stage;
    return found;
}

static uint32_t stages_that_access(struct lc_masks masks, bool writes)
{
    bool any = masks.accesses & (writes ? ACCESS(MEMORY_WRITE) : ACCESS(MEMORY_READ));
    uint32_t found = 0;
    LC_FOREACH_BIT (stage, stages_with(spell_out(masks.stages)))
        found |= (uint32_t)(any || masks.accesses & (writes ? stages[stage].writes : stages[stage].reads)) << stage;
    return found;
}

/* A dependency whose second scope is all commands comes before any later one, so each first side has the top. */
struct lc_side lc_first_side(struct lc_masks masks)
{
    VkPipelineStageFlags2 flags = masks.stages & STAGE(BOTTOM_OF_PIPE) ? UINT64_MAX : spell_out(masks.stages);
    for (enum lc_pipe_stage stage = LC_PIPE_COLOR; stage > LC_PIPE_INDIRECT; stage--)
        flags |= flags & stages[stage].flags ? stages[stage - 1].flags : 0;
    flags |= flags & STAGE(COMPUTE_SHADER) ? STAGE(DRAW_INDIRECT) : 0;
    return (struct lc_side){stages_with(flags | STAGE(TOP_OF_PIPE)), stages_that_access(masks, true)};
}

/* Likewise, one whose first scope is all commands comes after any earlier one. */
struct lc_side lc_second_side(struct lc_masks masks)
{
    VkPipelineStageFlags2 flags = masks.stages & STAGE(TOP_OF_PIPE) ? UINT64_MAX : spell_out(masks.stages);
    for (enum lc_pipe_stage stage = LC_PIPE_INDIRECT; stage < LC_PIPE_COLOR; stage++)
        flags |= flags & stages[stage].flags ? stages[stage + 1].flags : 0;
    flags |= flags & STAGE(DRAW_INDIRECT) ? STAGE(COMPUTE_SHADER) : 0;
    return (struct lc_side){stages_with(flags | STAGE(BOTTOM_OF_PIPE)), stages_that_access(masks, false)};
}

enum lc_pipe_stage lc_pipe_stage_of_shader(enum lc_stage shader)
{
#define ROW(x, STAGE, ...) [LC_STAGE_##STAGE] = LC_PIPE_##STAGE,
    static const enum lc_pipe_stage found[LC_STAGE_COUNT] = {LC_STAGES(ROW, )};
    return found[shader];
}

const char *lc_pipe_stage_name(enum lc_pipe_stage stage)
{
    return stages[stage].name;
}

const char *lc_pipe_access_name(enum lc_pipe_stage stage, bool writes)
{
    return writes ? stages[stage].write_name : stages[stage].read_name;
}
