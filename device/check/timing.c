#include "device/check/timing.h"

#include <inttypes.h>

/* A program is a part of its pipeline. So an entry that has gone stale leads to no pipeline, or else to the right one.
 */
void lc_check_add_pipeline(struct lc_checker *checker, void *handle, const struct lc_program *program)
{
    lc_check_add_object(checker, handle, VK_OBJECT_TYPE_PIPELINE);
    pthread_mutex_lock(&checker->mutex);
    lc_checker_require(checker, lc_map_put(&checker->pipelines, lc_address_key(program), handle));
    pthread_mutex_unlock(&checker->mutex);
}

static void name_program(struct lc_text *text, const struct lc_checker *checker, const struct lc_program *program)
{
    const struct lc_object *pipeline =
        lc_find_object(checker, lc_map_get(&checker->pipelines, lc_address_key(program)));
    if (pipeline && pipeline->type == VK_OBJECT_TYPE_PIPELINE) {
        if (pipeline->name)
            lc_text_add(text, "%s", pipeline->name);
        else
            lc_describe_object(text, pipeline);
        return;
    }
    uint32_t digest = 0;
    for (enum lc_stage stage = 0; stage < LC_STAGE_COUNT; stage++)
        digest ^= program->shaders[stage] ? (uint32_t)program->shaders[stage]->hash.low : 0;
    lc_text_add(text, "shader objects %08" PRIx32, digest);
}

/* A secondary command buffer's time is that of its commands. */
static bool is_timed(const struct lc_node *node)
{
    return node->checker->observer.command_ended && node->command && node->command->kind != LC_COMMAND_EXECUTE &&
           node->command->kind != LC_COMMAND_DEPENDENCY;
}

void lc_timing_begin(const struct lc_node *node)
{
    if (!is_timed(node))
        return;
    pthread_mutex_lock(&node->checker->mutex);
    LC_TELL(node->checker, command_begun, &node->action->info);
    pthread_mutex_unlock(&node->checker->mutex);
}

void lc_timing_end(struct lc_node *node)
{
    if (!is_timed(node))
        return;
    const struct lc_command *command = node->command;
    struct lc_text pipeline = {0};
    uint64_t ended_ns = lc_now_ns();
    pthread_mutex_lock(&node->checker->mutex);
    if (command->kind == LC_COMMAND_DRAW || command->kind == LC_COMMAND_DISPATCH)
        name_program(&pipeline, node->checker,
                     command->kind == LC_COMMAND_DRAW ? command->draw.program : command->dispatch.program);
    struct lc_action *action = lc_action_of_command(node, lc_command_name(command));
    if (action)
        LC_TELL(node->checker, command_ended, &action->info, pipeline.chars, ended_ns);
    lc_action_unref(action);
    pthread_mutex_unlock(&node->checker->mutex);
    lc_text_finish(&pipeline);
}
