#include "device/check/action.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct lc_action *lc_action_create(struct lc_checker *checker, const struct lc_action *model,
                                   const struct lc_label_stack *labels)
{
    struct lc_text list = {0};
    if (model->info.label)
        lc_text_add(&list, "%s", model->info.label);
    lc_describe_labels(&list, labels);
    struct lc_action *action = lc_checker_alloc(checker, 1, sizeof *action + list.length + 1);
    if (action) {
        *action = *model;
        action->references = 1;
        action->info.label = list.length ? memcpy(action->label, list.chars, list.length + 1) : NULL;
    }
    lc_text_finish(&list);
    return action;
}

struct lc_action *lc_action_ref(struct lc_action *action)
{
    if (action)
        action->references++;
    return action;
}

void lc_action_unref(struct lc_action *action)
{
    if (action && --action->references == 0)
        free(action);
}

void lc_describe_action(struct lc_text *text, const struct lc_action *action)
{
    const struct lc_action_info *info = &action->info;
    if (info->is_host) {
        if (info->command)
            lc_text_add(text, "%s, region %u of ", info->command, info->command_index);
        lc_text_add(text, "host copy %" PRIu64, info->batch);
        return;
    }
    if (info->command)
        lc_text_add(text, "%s, command %u of ", info->command, info->command_index);
    lc_text_add(text, "%s %" PRIu64 " on queue %u.%u", info->is_bind ? "bind batch" : "submission", info->batch,
                info->family, info->queue);
    if (action->queue->object.name)
        lc_text_add(text, " \"%s\"", action->queue->object.name);
    if (info->label)
        lc_text_add(text, ", label \"%s\"", info->label);
}

static const char *dependency_name(enum lc_dependency_kind kind)
{
    switch (kind) {
    case LC_DEPENDENCY_BARRIER: return "vkCmdPipelineBarrier";
    case LC_DEPENDENCY_SET_EVENT: return "vkCmdSetEvent";
    case LC_DEPENDENCY_WAIT_EVENTS: return "vkCmdWaitEvents";
    case LC_DEPENDENCY_BEGIN_PASS: return "vkCmdBeginRenderPass";
    case LC_DEPENDENCY_NEXT_SUBPASS: return "vkCmdNextSubpass";
    default: return "vkCmdEndRenderPass";
    }
}

const char *lc_command_name(const struct lc_command *command)
{
    switch (command->kind) {
    case LC_COMMAND_COPY_BUFFER: return "vkCmdCopyBuffer";
    case LC_COMMAND_FILL_BUFFER: return "vkCmdFillBuffer";
    case LC_COMMAND_UPDATE_BUFFER: return "vkCmdUpdateBuffer";
    case LC_COMMAND_COPY_BUFFER_IMAGE:
        return command->copy_buffer_image.to_image ? "vkCmdCopyBufferToImage" : "vkCmdCopyImageToBuffer";
    case LC_COMMAND_COPY_IMAGE: return "vkCmdCopyImage";
    case LC_COMMAND_BLIT_IMAGE: return "vkCmdBlitImage";
    case LC_COMMAND_RESOLVE_IMAGE: return "vkCmdResolveImage";
    case LC_COMMAND_CLEAR_IMAGE:
        return command->clear_image.range.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT ? "vkCmdClearColorImage"
                                                                                 : "vkCmdClearDepthStencilImage";
    case LC_COMMAND_DISPATCH: return command->dispatch.indirect.table ? "vkCmdDispatchIndirect" : "vkCmdDispatch";
    case LC_COMMAND_BEGIN_RENDERING: return "the start of a rendering or subpass";
    case LC_COMMAND_END_RENDERING: return "the end of a rendering or subpass";
    case LC_COMMAND_DRAW:
        if (command->draw.source == LC_DRAW_DIRECT)
            return command->draw.index_B ? "vkCmdDrawIndexed" : "vkCmdDraw";
        return command->draw.index_B ? "vkCmdDrawIndexedIndirect" : "vkCmdDrawIndirect";
    case LC_COMMAND_CLEAR_ATTACHMENT: return "vkCmdClearAttachments";
    case LC_COMMAND_BEGIN_TRANSFORM_FEEDBACK: return "vkCmdBeginTransformFeedbackEXT";
    case LC_COMMAND_END_TRANSFORM_FEEDBACK: return "vkCmdEndTransformFeedbackEXT";
    case LC_COMMAND_CONDITION: return "vkCmdBeginConditionalRenderingEXT";
    case LC_COMMAND_COPY_QUERIES: return "vkCmdCopyQueryPoolResults";
    case LC_COMMAND_BARRIER: return "vkCmdPipelineBarrier";
    case LC_COMMAND_WAIT_EVENT: return "vkCmdWaitEvents";
    case LC_COMMAND_TIMESTAMP: return "vkCmdWriteTimestamp";
    case LC_COMMAND_DEPENDENCY: return dependency_name(command->dependency.kind);
    default: return "a command";
    }
}
