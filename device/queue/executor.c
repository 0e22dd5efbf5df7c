#include "device/queue/executor.h"

#include "base/output/run.h"
#include "base/util.h"
#include "device/command/indirect.h"
#include "device/command/variant.h"
#include "device/compute/compute.h"
#include "device/queue/operands.h"
#include "device/queue/schedule.h"
#include "device/raster/raster.h"
#include "device/transfer/transfer.h"
#include "memory/page_log.h"

void lc_executor_init(struct lc_executor *executor, const struct lc_queue_parts *parts, struct lc_timeline *stopping)
{
    *executor = (struct lc_executor){parts->runtime->sync, parts->heap, parts->schedule, stopping};
    lc_runner_init(&executor->runner, parts->runtime);
}

void lc_executor_finish(struct lc_executor *executor)
{
    if (executor->raster)
        lc_raster_destroy(executor->raster);
    lc_thread_context_finish(&executor->runner.context);
}

void lc_executor_wait(struct lc_executor *executor, struct lc_sync_point point)
{
    const struct lc_sync_point points[] = {point, {executor->stopping, 1}};
    if (lc_executor_cancelled(executor) || lc_point_is_reached(point))
        return;
    struct lc_lap lap = lc_lap_start(executor->sync->stopwatch, LC_ACTIVITY_QUEUE_WAIT, NULL);
    lc_sync_block(executor->sync, points, LC_COUNT(points), LC_WAIT_ANY, UINT64_MAX);
    lc_lap_stop(&lap);
}

void lc_executor_begin(struct lc_executor *executor)
{
    lc_sync_begin_execution(executor->sync);
    lc_heap_begin_work(executor->heap, &executor->work);
}

void lc_executor_end(struct lc_executor *executor)
{
    if (lc_routine_library_failed(executor->runner.runtime->routines))
        lc_lose_device(executor->sync, "an image operation could not be compiled");
    lc_heap_end_work(executor->heap, &executor->work);
    lc_sync_end_execution(executor->sync);
}

/* Afterwards all earlier commands have ended. */
static void flush(struct lc_executor *executor)
{
    if (executor->rendering)
        lc_raster_flush(executor->raster);
}

static void pause_until(struct lc_executor *executor, struct lc_sync_point point)
{
    flush(executor);
    if (executor->node)
        executor->sync->hooks->batch_paused(executor->node, &point);
    if (!lc_point_is_reached(point)) {
        lc_executor_end(executor);
        if (executor->schedule)
            lc_schedule_pause(executor->schedule, point, (struct lc_sync_point){executor->stopping, 1});
        else
            lc_executor_wait(executor, point);
        lc_executor_begin(executor);
    }
    if (executor->node)
        executor->sync->hooks->batch_resumed(executor->node);
}

static void begin_rendering(struct lc_executor *executor, const struct lc_rendering *rendering)
{
    if (!executor->raster)
        executor->raster = lc_raster_create(&executor->runner, executor->heap, &executor->counters);
    if (!executor->raster) {
        lc_lose_device(executor->sync, "there is no memory for the rasterizer");
        return;
    }
    executor->rendering = lc_raster_begin(executor->raster, rendering) ? rendering : NULL;
}

static void scramble(const struct lc_executor *executor, const struct lc_rendering *rendering,
                     const struct lc_command *command)
{
    if (executor->runner.runtime->settings->quirks & LC_QUIRK_SCRAMBLE_DISCARDS)
        lc_scramble_discards(rendering, command);
}

static void end_rendering(struct lc_executor *executor, const struct lc_command *command)
{
    lc_raster_end(executor->raster);
    scramble(executor, executor->rendering, command);
    executor->rendering = NULL;
}

/* Between the two, a command that needs one order gets it, if the sanitizer or the lines that shaders print depend on
 * it. */
static void begin_order(struct lc_executor *executor, const struct lc_program *program)
{
    const struct lc_code_options *options = executor->runner.runtime->options;
    if ((options->sanitize || options->print) && lc_program_needs_order(program)) {
        flush(executor);
        executor->runner.context.works_alone = true;
    }
}

static void end_order(struct lc_executor *executor)
{
    if (executor->runner.context.works_alone) {
        flush(executor);
        executor->runner.context.works_alone = false;
    }
}

static bool can_draw(const struct lc_program *program)
{
    return program->shaders[LC_STAGE_VERTEX] &&
           !program->shaders[LC_STAGE_TESS_CONTROL] == !program->shaders[LC_STAGE_TESS_EVALUATION];
}

static void draw(struct lc_executor *executor, const struct lc_draw *command)
{
    if (!can_draw(command->program)) {
        lc_skip_work(executor->sync, "a draw is skipped: it has no vertex shader, or only one tessellation shader");
        return;
    }
    uint32_t count = lc_draw_range_count(command);
    if (command->source != LC_DRAW_DIRECT && !lc_draw_arguments_fit(command, count))
        lc_skip_work(executor->sync, "a draw is skipped: its arguments reach past the end of their buffer");
    begin_order(executor, command->program);
    for (uint32_t i = 0; i < count && !executor->sync->lost; i++) {
        struct lc_draw_range range = lc_draw_range_at(command, i);
        if (range.count && range.instance_count)
            lc_raster_draw(executor->raster, command, &range, executor->queries);
    }
    end_order(executor);
}

static void run_dispatch(struct lc_executor *executor, const struct lc_dispatch *command)
{
    begin_order(executor, command->program);
    lc_run_dispatch(&executor->runner, command, &executor->counters);
    end_order(executor);
}

static void dispatch(struct lc_executor *executor, const struct lc_dispatch *command)
{
    if (!command->program->shaders[LC_STAGE_COMPUTE])
        lc_skip_work(executor->sync, "a dispatch is skipped: no compute pipeline or shader is bound");
    else if (command->indirect.table && command->indirect.size_B < sizeof command->count)
        lc_skip_work(executor->sync, "a dispatch is skipped: its arguments reach past the end of their buffer");
    else
        run_dispatch(executor, command);
}

static bool lies_within(int64_t start, int64_t size, int64_t outer_start, int64_t outer_size)
{
    return start >= outer_start && start + size <= outer_start + outer_size;
}

static void clear_attachment(struct lc_executor *executor, const struct lc_clear_attachment *clear)
{
    const struct lc_rendering *rendering = executor->rendering;
    const VkRect2D *rect = &clear->rect.rect, *area = &rendering->area;
    if (!lies_within(rect->offset.x, rect->extent.width, area->offset.x, area->extent.width) ||
        !lies_within(rect->offset.y, rect->extent.height, area->offset.y, area->extent.height) ||
        !(rendering->view_mask ||
          lies_within(clear->rect.baseArrayLayer, clear->rect.layerCount, 0, rendering->layers)))
        lc_skip_work(executor->sync, "a part of a clear is skipped: it lies outside the render area or its layers");
    lc_raster_clear(executor->raster, clear);
}

/* The predicate is read once, as the specification allows. */
static void set_condition(struct lc_executor *executor, const struct lc_condition *condition)
{
    executor->condition_failed =
        condition->predicate.table && (lc_read_word(&condition->predicate) != 0) == condition->inverted;
}

static struct lc_query_range queries_of(const struct lc_executor *executor, const struct lc_query_command *command)
{
    uint32_t view_mask = executor->rendering ? executor->rendering->view_mask : 0;
    return (struct lc_query_range){command->pool, command->query, view_mask ? __builtin_popcount(view_mask) : 1};
}

static void pass_query_boundary(struct lc_executor *executor, const struct lc_query_command *command, bool ends)
{
    const struct lc_query_boundary boundary = {queries_of(executor, command), command->stream, ends};
    lc_active_queries_update(&executor->queries, &boundary);
    if (executor->rendering)
        lc_raster_add_boundary(executor->raster, &boundary);
    else
        lc_query_pass_boundary(&boundary, &executor->counters);
}

/* Gathered draws run mingled, so two timestamps can only time what lies between them if each ends the gathering. */
static void write_timestamp(struct lc_executor *executor, const struct lc_query_command *command)
{
    const struct lc_query_range range = queries_of(executor, command);
    flush(executor);
    lc_query_write_timestamp(&range);
}

static void copy_queries(struct lc_executor *executor, const struct lc_copy_queries *copy)
{
    for (uint32_t i = 0; i < copy->from.count; i++) {
        if (copy->flags & VK_QUERY_RESULT_WAIT_BIT)
            pause_until(executor, lc_query_availability(copy->from.pool, copy->from.first + i));
        if (lc_executor_cancelled(executor))
            return;
        struct lc_query_record record = lc_query_read(copy->from.pool, copy->from.first + i, copy->flags);
        uint64_t offset_B = copy->to.offset_B + i * copy->stride_B;
        if (offset_B + record.end_B > copy->to.table->size_B) {
            lc_skip_work(executor->sync, "the copy of a query is skipped: it reaches past the end of the buffer");
            return;
        }
        lc_page_table_write(copy->to.table, offset_B + record.first_B, record.bytes + record.first_B,
                            record.end_B - record.first_B);
    }
}

static void run_secondary(struct lc_executor *executor, const struct lc_command_list *list)
{
    if (executor->depth > LC_MAX_NESTING) {
        lc_skip_work(executor->sync, "a secondary command buffer is skipped: it is past maxCommandBufferNestingLevel");
        return;
    }
    executor->depth++;
    lc_executor_run(executor, list);
    executor->depth--;
}

static bool is_skipped(const struct lc_executor *executor, enum lc_command_kind kind)
{
    bool draws = kind == LC_COMMAND_DRAW || kind == LC_COMMAND_CLEAR_ATTACHMENT;
    if (draws || kind == LC_COMMAND_DISPATCH) {
        if (executor->condition_failed)
            return true;
    }
    bool needs_rendering = draws || kind == LC_COMMAND_END_RENDERING || kind == LC_COMMAND_BEGIN_TRANSFORM_FEEDBACK ||
                           kind == LC_COMMAND_END_TRANSFORM_FEEDBACK;
    if (!needs_rendering || executor->rendering)
        return false;
    lc_skip_work(executor->sync, "a command is skipped: it needs a rendering or a render pass, and is outside one");
    return true;
}

static void run_command(struct lc_executor *executor, const struct lc_command *command)
{
    struct lc_runner *runner = &executor->runner;
    switch (command->kind) {
    case LC_COMMAND_COPY_BUFFER: lc_run_copy_buffer(runner, &command->copy_buffer); break;
    case LC_COMMAND_FILL_BUFFER: lc_run_fill_buffer(runner, &command->fill_buffer); break;
    case LC_COMMAND_UPDATE_BUFFER: lc_run_update_buffer(runner, &command->update_buffer); break;
    case LC_COMMAND_COPY_BUFFER_IMAGE: lc_run_copy_buffer_image(runner, &command->copy_buffer_image); break;
    case LC_COMMAND_COPY_IMAGE: lc_run_copy_image(runner, &command->copy_image); break;
    case LC_COMMAND_BLIT_IMAGE: lc_run_blit_image(runner, &command->blit_image); break;
    case LC_COMMAND_RESOLVE_IMAGE: lc_run_resolve_image(runner, &command->resolve_image); break;
    case LC_COMMAND_CLEAR_IMAGE: lc_run_clear_image(runner, &command->clear_image); break;
    case LC_COMMAND_DISPATCH: dispatch(executor, &command->dispatch); break;
    case LC_COMMAND_BEGIN_RENDERING:
        scramble(executor, NULL, command);
        begin_rendering(executor, command->rendering);
        break;
    case LC_COMMAND_END_RENDERING: end_rendering(executor, command); break;
    case LC_COMMAND_DRAW: draw(executor, &command->draw); break;
    case LC_COMMAND_CLEAR_ATTACHMENT: clear_attachment(executor, &command->clear_attachment); break;
    case LC_COMMAND_BEGIN_TRANSFORM_FEEDBACK:
        lc_raster_begin_transform_feedback(executor->raster, command->transform_feedback);
        break;
    case LC_COMMAND_END_TRANSFORM_FEEDBACK:
        lc_raster_end_transform_feedback(executor->raster, command->transform_feedback);
        break;
    case LC_COMMAND_CONDITION: set_condition(executor, &command->condition); break;
    case LC_COMMAND_BARRIER: flush(executor); break;
    case LC_COMMAND_SET_EVENT: lc_sync_signal(executor->sync, command->event); break;
    case LC_COMMAND_WAIT_EVENT: pause_until(executor, command->event); break;
    case LC_COMMAND_RESET_QUERIES:
        lc_query_pool_reset(command->reset_queries.pool, command->reset_queries.first, command->reset_queries.count);
        break;
    case LC_COMMAND_BEGIN_QUERY: pass_query_boundary(executor, &command->query, false); break;
    case LC_COMMAND_END_QUERY: pass_query_boundary(executor, &command->query, true); break;
    case LC_COMMAND_TIMESTAMP: write_timestamp(executor, &command->query); break;
    case LC_COMMAND_COPY_QUERIES: copy_queries(executor, &command->copy_queries); break;
    case LC_COMMAND_EXECUTE: run_secondary(executor, &command->secondary); break;
    case LC_COMMAND_LABEL: break;
    case LC_COMMAND_DEPENDENCY: scramble(executor, NULL, command); break;
    }
}

/* Draws do not overlap, so that each access belongs to one command. */
static void run_watched(struct lc_executor *executor, const struct lc_command *command, uint32_t mark)
{
    struct lc_thread_context *context = &executor->runner.context;
    context->watcher.node = executor->node;
    context->watcher.mark = mark;
    if (lc_settings_log_pages(executor->runner.runtime->settings) && command->kind != LC_COMMAND_LABEL)
        context->watcher.page_log = executor->sync->hooks->page_log(executor->node);
    lc_touch_operands(context, executor->rendering, command);
    run_command(executor, command);
    if (command->kind == LC_COMMAND_DRAW)
        flush(executor);
    if (context->watcher.page_log)
        lc_page_log_flush(context->watcher.page_log);
    context->watcher.page_log = NULL;
    context->watcher.node = NULL;
}

/* Gathered draws run mingled, so a profile gathers only those that it charges to one label and pipeline. */
static bool ends_account(const struct lc_executor *executor, const struct lc_command *command)
{
    const struct lc_command *next = command->next;
    return command->kind == LC_COMMAND_DRAW && lc_settings_profile(executor->runner.runtime->settings) &&
           !(next && next->kind == LC_COMMAND_DRAW && next->draw.program == command->draw.program);
}

static void run_checked(struct lc_executor *executor, const struct lc_command *command)
{
    const struct lc_hooks *hooks = executor->sync->hooks;
    uint32_t mark = hooks->command_begun(executor->node, command);
    if (executor->runner.runtime->options->watch)
        run_watched(executor, command, mark);
    else
        run_command(executor, command);
    if (ends_account(executor, command))
        flush(executor);
    hooks->command_ended(executor->node, lc_executor_cancelled(executor));
    lc_run_note_progress();
}

void lc_executor_run(struct lc_executor *executor, const struct lc_command_list *list)
{
    for (const struct lc_command *command = list->first; command; command = command->next) {
        if (executor->schedule)
            lc_schedule_note_command(executor->schedule);
        if (!is_skipped(executor, command->kind))
            (executor->node ? run_checked : run_command)(executor, command);
        if (lc_executor_cancelled(executor))
            return;
    }
}

void lc_executor_run_epilogue(struct lc_executor *executor, bool may_run_code)
{
    const struct lc_epilogue *epilogue = &executor->runner.runtime->epilogue;
    if (epilogue->run && executor->node)
        epilogue->run(epilogue->data, executor->node,
                      may_run_code && !lc_executor_cancelled(executor) ? &executor->runner : NULL);
}
