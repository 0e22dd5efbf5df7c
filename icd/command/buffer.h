/* VkCommandBuffer: a list of commands for the device, and the state that the next ones will capture. */
#pragma once

#include "base/arena.h"
#include "device/command/commands.h"
#include "icd/core/limits.h"
#include "icd/pipeline/graphics_state.h"

#include <sys/queue.h>

struct lc_vk_bind_point {
    const struct lc_program *program; /* the pipeline's, or a copy of `objects`; NULL once those change */
    struct lc_program objects;        /* the shader objects that are bound */
    struct lc_bindings bindings;
    const struct lc_bindings *captured; /* a copy of `bindings`; NULL once they change */
    const struct lc_program *counted;   /* the last program whose sets were counted */
    uint32_t set_count;                 /* of a copy: the most that a program has needed so far */
    const struct lc_descriptor *pushed; /* the last set that was pushed */
    uint32_t pushed_count;

    /* For the checker: the layouts of the bound sets, and the last state whose descriptors it was told of. */
    const struct lc_vk_set_layout *layouts[LC_MAX_DESCRIPTOR_SETS];
    struct {
        const struct lc_program *program;
        const struct lc_bindings *bindings;
    } referred;
};

/* A VkRenderPass that has begun. */
struct lc_vk_pass_instance {
    const struct lc_vk_render_pass *pass; /* NULL: it could not be recorded */
    uint32_t subpass;
    VkRect2D area;
    uint32_t layers;
    const VkImageView *views;
    const VkClearValue *clear_values;
};

/* All zero when recording begins, but for the sets that are not bound and the defaults of dynamic state. */
struct lc_vk_recording_state {
    bool out_of_memory;
    struct lc_vk_bind_point graphics, compute;
    const struct lc_vk_static_state *static_state; /* of the bound pipeline; else NULL */
    struct lc_vk_graphics_state dynamic_state;
    struct lc_vertex_buffers vertex_buffers;
    uint32_t changed_pieces;     /* enum lc_vk_piece: since `draw` captured them */
    bool vertex_buffers_changed; /* likewise */
    struct lc_draw draw;         /* the index buffer, and the state that the last draw captured */
    struct lc_vk_shared *shared; /* what lc_vk_share has kept */
    struct lc_buffer_range feedback_buffers[LC_MAX_XFB_BUFFERS];
    VkDeviceAddress descriptor_buffers[LC_VK_MAX_DESCRIPTOR_BUFFERS];
    struct lc_vk_pass_instance pass;
};

struct lc_vk_command_buffer {
    struct lc_vk_object object;
    struct lc_vk_device *device;
    bool is_secondary;
    LIST_ENTRY(lc_vk_command_buffer) link; /* in its pool */
    struct lc_arena arena;
    struct lc_command_list list;
    const struct lc_command **end;
    struct lc_command discarded; /* takes the commands that there is no memory for */
    struct lc_vk_recording_state recording;
};

LC_VK_DEFINE_HANDLE(command_buffer, VkCommandBuffer)

static inline struct lc_vk_recording_state *lc_vk_recording(VkCommandBuffer commands)
{
    return &lc_vk_command_buffer(commands)->recording;
}

static inline struct lc_vk_bind_point *lc_vk_bind_point(VkCommandBuffer commands, VkPipelineBindPoint which)
{
    struct lc_vk_recording_state *recording = lc_vk_recording(commands);
    return which == VK_PIPELINE_BIND_POINT_COMPUTE ? &recording->compute : &recording->graphics;
}

/* Visits the bind points that have any of the shader stages. */
#define LC_VK_FOREACH_BIND_POINT(which, stages)                                                                \
    for (VkPipelineBindPoint which = VK_PIPELINE_BIND_POINT_GRAPHICS; which <= VK_PIPELINE_BIND_POINT_COMPUTE; \
         which++)                                                                                              \
        if ((stages) & LC_VK_STAGES_AT(which))

/* Memory that lasts as long as the commands: a copy of `data`, or zeros if that is NULL. Running out gives NULL, and
 * makes vkEndCommandBuffer fail. */
void *lc_vk_keep(VkCommandBuffer commands, const void *data, size_t size_B);

/* As lc_vk_keep, but equal bytes get one copy. The rasterizer knows programs and state by their addresses, and so
 * prepares each combination once, however often the commands return to it. */
const void *lc_vk_share(VkCommandBuffer commands, const void *data, size_t size_B);

/* Appends a command, of which only the first `size_B` bytes exist. Never NULL. */
struct lc_command *lc_vk_record(VkCommandBuffer commands, enum lc_command_kind kind, size_t size_B);

/* Appends a command of kind LC_COMMAND_<KIND>, and stands for its member, which is to be assigned. */
#define LC_VK_RECORD(commands, KIND, member)                                                     \
    lc_vk_record(commands, LC_COMMAND_##KIND,                                                    \
                 offsetof(struct lc_command, member) + sizeof(((struct lc_command *)0)->member)) \
        ->member

/* Appends a command that has only a kind. */
static inline void lc_vk_record_mark(VkCommandBuffer commands, enum lc_command_kind kind)
{
    lc_vk_record(commands, kind, offsetof(struct lc_command, draw));
}

/* What is bound, as it is now. */
const struct lc_program *lc_vk_capture_program(VkCommandBuffer commands, struct lc_vk_bind_point *point);
const struct lc_bindings *lc_vk_capture_bindings(VkCommandBuffer commands, struct lc_vk_bind_point *point);

/* For the draws that follow. With NULL, each colour attachment takes the output of its own index. */
void lc_vk_set_output_locations(VkCommandBuffer commands, const VkRenderingAttachmentLocationInfo *info);

/* When recording begins. */
void lc_vk_bind_point_init(struct lc_vk_bind_point *point);
