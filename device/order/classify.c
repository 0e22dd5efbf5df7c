#include "device/order/classify.h"

#include "device/surface/ranges.h"

static bool has_color(const struct lc_access_event *event)
{
    return !(lc_resource_of(event->resource)->info.image->format->aspects &
             (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT));
}

static bool starts_in(const struct lc_access_event *event, const struct lc_buffer_range *range, uint64_t size_B)
{
    return range->table == event->resource->table && event->offsets_B[0] - range->offset_B < size_B;
}

static enum lc_pipe_stage stage_in_draw(const struct lc_draw *draw, const struct lc_access_event *event)
{
    if (event->from_code)
        return LC_PIPE_ATTRIBUTES;
    if (lc_resource_of(event->resource)->info.image)
        return has_color(event) ? LC_PIPE_COLOR : LC_PIPE_TESTS;
    if (lc_touch_writes(event->kind))
        return LC_PIPE_FEEDBACK;
    uint64_t commands_B = (uint64_t)(LC_MAX(draw->indirect.max_count, 1) - 1) * draw->indirect.stride_B + 1;
    bool is_argument = draw->source != LC_DRAW_DIRECT && (starts_in(event, &draw->indirect.commands, commands_B) ||
                                                          starts_in(event, &draw->indirect.counter, 1));
    return is_argument || !draw->index_B ? LC_PIPE_INDIRECT : LC_PIPE_INDICES;
}

/* For an access that no shader makes. */
static enum lc_pipe_stage stage_in_command(const struct lc_node *node, const struct lc_access_event *event)
{
    if (node->batch->host_call)
        return LC_PIPE_HOST;
    switch (node->command->kind) {
    case LC_COMMAND_DRAW: return stage_in_draw(&node->command->draw, event);
    case LC_COMMAND_DISPATCH: return LC_PIPE_INDIRECT;
    case LC_COMMAND_BLIT_IMAGE: return LC_PIPE_BLIT;
    case LC_COMMAND_RESOLVE_IMAGE: return LC_PIPE_RESOLVE;
    case LC_COMMAND_FILL_BUFFER:
    case LC_COMMAND_UPDATE_BUFFER: return LC_PIPE_FILL;
    case LC_COMMAND_CLEAR_IMAGE: return LC_PIPE_CLEAR;
    case LC_COMMAND_CLEAR_ATTACHMENT: return has_color(event) ? LC_PIPE_COLOR : LC_PIPE_TESTS;
    case LC_COMMAND_END_RENDERING: return has_color(event) ? LC_PIPE_COLOR : LC_PIPE_DEPTH_RESOLVE;
    case LC_COMMAND_BEGIN_TRANSFORM_FEEDBACK:
    case LC_COMMAND_END_TRANSFORM_FEEDBACK: return LC_PIPE_FEEDBACK_COUNTER;
    case LC_COMMAND_CONDITION: return LC_PIPE_CONDITION;
    default: return LC_PIPE_COPY;
    }
}

/* The events of load and store operations do not tell them all apart, so those are taken from the rendering. */
void lc_add_event(struct lc_footprint *footprint, const struct lc_node *node, const struct lc_access_event *event)
{
    if (node->command->kind == LC_COMMAND_BEGIN_RENDERING || event->kind == LC_TOUCH_STORE)
        return;
    const struct lc_shader *shader = event->from_code ? lc_shader_at(node, event->site) : NULL;
    enum lc_pipe_stage stage = shader ? lc_pipe_stage_of_shader(shader->info.stage) : stage_in_command(node, event);
    uint32_t site = shader ? event->site : 0;
    if (lc_touch_uses_contents(event->kind))
        lc_footprint_add_event(footprint, lc_manner(site, stage, LC_EFFECT_READ, event->is_atomic), event);
    if (!lc_touch_changes_contents(event->kind))
        return;
    union lc_manner manner = lc_manner(site, stage, LC_EFFECT_WRITE, event->is_atomic);
    manner.notes_value = shader && !event->is_atomic && node->command->kind == LC_COMMAND_DRAW;
    lc_footprint_add_event(footprint, manner, event);
}

/* ---- Load and store operations ---- */

struct operation {
    struct lc_footprint *footprint;
    union lc_manner manner;
};

static void add_range(void *data, struct lc_buffer_range range)
{
    const struct operation *operation = data;
    lc_footprint_add_range(operation->footprint, operation->manner, range);
}

/* LC_EFFECT_COUNT: there is none. */
static enum lc_effect effect_of(const struct lc_rendering *rendering, const struct lc_attachment *attachment,
                                bool begins)
{
    if (!begins)
        return attachment->discard ? LC_EFFECT_DISCARD : attachment->store ? LC_EFFECT_STORE : LC_EFFECT_COUNT;
    if (attachment->clear || attachment->forget)
        return attachment->clear ? LC_EFFECT_WRITE : LC_EFFECT_DISCARD;
    return attachment->load && !rendering->resumes ? LC_EFFECT_LOAD : LC_EFFECT_COUNT;
}

void lc_add_attachment_operations(struct lc_footprint *footprint, const struct lc_rendering *rendering, bool begins)
{
    for (uint32_t target = 0; target < LC_TARGET_COUNT; target++) {
        enum lc_effect effect = effect_of(rendering, lc_target_attachment(rendering, target), begins);
        enum lc_pipe_stage tests = begins ? LC_PIPE_EARLY_TESTS : LC_PIPE_LATE_TESTS;
        struct operation operation = {footprint,
                                      lc_manner(0, target < LC_DEPTH_TARGET ? LC_PIPE_COLOR : tests, effect, false)};
        if (effect != LC_EFFECT_COUNT)
            lc_visit_attachment(&(struct lc_range_visitor){add_range, &operation}, rendering, target, NULL);
    }
}

/* ---- Roles ---- */

static bool is_raster_ordered(const struct lc_draw *draw)
{
    const struct lc_shader_info *info = &draw->program->shaders[LC_STAGE_FRAGMENT]->info;
    return draw->state->blend.orders_reads || draw->state->depth.orders_reads || info->fragment.pixel_interlock ||
           info->fragment.sample_interlock;
}

enum lc_role lc_role_of(const struct lc_node *node, union lc_manner manner)
{
    if (node->command->kind == LC_COMMAND_BEGIN_RENDERING)
        return LC_ROLE_OPENS;
    if (node->command->kind == LC_COMMAND_END_RENDERING)
        return LC_ROLE_CLOSES;
    switch (manner.stage) {
    case LC_PIPE_COLOR:
    case LC_PIPE_TESTS: return LC_ROLE_RASTER_ORDERED;
    case LC_PIPE_FRAGMENT: return is_raster_ordered(&node->command->draw) ? LC_ROLE_RASTER_ORDERED : LC_ROLE_PLAIN;
    case LC_PIPE_FEEDBACK:
    case LC_PIPE_FEEDBACK_COUNTER: return LC_ROLE_FEEDS_BACK;
    default: return LC_ROLE_PLAIN;
    }
}
