/* Recorded commands. Each carries all the state that it needs, so executing a list changes nothing in it, and several
 * queues may run it at once. No size or count is VK_WHOLE_SIZE or VK_REMAINING_*. */
#pragma once

#include "device/command/dependency.h"
#include "device/command/graphics_state.h"
#include "device/command/query.h"

/* Transfers have one region a command. Offsets into buffers are in the ranges. */
struct lc_copy_buffer {
    struct lc_buffer_range from, to;
};

struct lc_fill_buffer {
    struct lc_buffer_range to;
    uint32_t word;
};

struct lc_update_buffer {
    struct lc_buffer_range to;
    const void *data;
};

struct lc_copy_buffer_image {
    const struct lc_page_table *buffer;
    const struct lc_image *image;
    VkBufferImageCopy region;
    bool to_image;
    bool is_raw; /* the buffer holds whole subresources, as lc_raw_surface says */
};

struct lc_copy_image {
    const struct lc_image *from, *to;
    VkImageCopy region;
};

struct lc_blit_image {
    const struct lc_image *from, *to;
    VkImageBlit region;
    VkFilter filter;
};

struct lc_resolve_image {
    const struct lc_image *from, *to;
    VkImageResolve region;
};

struct lc_clear_image {
    const struct lc_image *image;
    VkImageSubresourceRange range;
    VkClearValue value;
};

struct lc_dispatch {
    const struct lc_program *program;
    const struct lc_bindings *bindings;
    uint32_t base[3], count[3];
    struct lc_buffer_range indirect; /* if it has a table, `count` is read from there */
};

struct lc_draw_range {
    uint32_t count, instance_count;
    uint32_t first, first_instance; /* `first` is a vertex or an index */
    int32_t vertex_offset;
    uint32_t draw_index;
};

enum lc_draw_source {
    LC_DRAW_DIRECT,
    LC_DRAW_INDIRECT,
    LC_DRAW_BYTE_COUNT, /* `range` has the instances; the vertices are (counter - counter_offset_B) / stride_B */
};

struct lc_draw {
    const struct lc_program *program;
    const struct lc_bindings *bindings;
    const struct lc_render_state *state;
    const struct lc_viewports *viewports;
    const struct lc_vertex_input *vertex_input;
    const struct lc_vertex_buffers *vertex_buffers;
    struct lc_buffer_range indices;
    uint32_t index_B; /* 0: not indexed */
    enum lc_draw_source source;
    struct lc_draw_range range;
    struct {
        struct lc_buffer_range commands, counter; /* `counter` has no table if there is none */
        uint32_t max_count, stride_B, counter_offset_B;
    } indirect;
};

struct lc_clear_attachment {
    VkClearAttachment attachment;
    VkClearRect rect;
};

/* Begins or ends transform feedback. */
struct lc_transform_feedback {
    struct lc_buffer_range buffers[LC_MAX_XFB_BUFFERS], counters[LC_MAX_XFB_BUFFERS];
};

/* Conditional rendering. It ends with a `predicate` that has no table. */
struct lc_condition {
    struct lc_buffer_range predicate;
    bool inverted;
};

/* Begins or ends a query, or writes a timestamp. With multiview, it uses one more query for each further view. */
struct lc_query_command {
    struct lc_query_pool *pool;
    uint32_t query, stream;
};

struct lc_copy_queries {
    struct lc_query_range from;
    struct lc_buffer_range to;
    uint64_t stride_B;
    VkQueryResultFlags flags;
};

/* A debug label, of a queue or in a command buffer. */
struct lc_label {
    enum { LC_LABEL_BEGIN, LC_LABEL_INSERT, LC_LABEL_END } kind;
    const char *text;
};

enum lc_command_kind {
    LC_COMMAND_COPY_BUFFER,
    LC_COMMAND_FILL_BUFFER,
    LC_COMMAND_UPDATE_BUFFER,
    LC_COMMAND_COPY_BUFFER_IMAGE,
    LC_COMMAND_COPY_IMAGE,
    LC_COMMAND_BLIT_IMAGE,
    LC_COMMAND_RESOLVE_IMAGE,
    LC_COMMAND_CLEAR_IMAGE,
    LC_COMMAND_DISPATCH,
    LC_COMMAND_BEGIN_RENDERING,
    LC_COMMAND_END_RENDERING,
    LC_COMMAND_DRAW,
    LC_COMMAND_CLEAR_ATTACHMENT,
    LC_COMMAND_BEGIN_TRANSFORM_FEEDBACK,
    LC_COMMAND_END_TRANSFORM_FEEDBACK,
    LC_COMMAND_CONDITION,
    LC_COMMAND_BARRIER, /* matters inside a rendering only: other commands end before the next begins */
    LC_COMMAND_SET_EVENT,
    LC_COMMAND_WAIT_EVENT,
    LC_COMMAND_RESET_QUERIES,
    LC_COMMAND_BEGIN_QUERY,
    LC_COMMAND_END_QUERY,
    LC_COMMAND_TIMESTAMP,
    LC_COMMAND_COPY_QUERIES,
    LC_COMMAND_EXECUTE,
    LC_COMMAND_LABEL, /* recorded only for the checker */
    LC_COMMAND_DEPENDENCY,
};

/* How deep secondary command buffers may lie below the one that a primary executes. */
enum { LC_MAX_NESTING = 256 };

/* It stays valid when its command buffer is recorded again, for as long as the old commands' memory does. */
struct lc_command_list {
    const struct lc_command *first;
    const void *handle; /* of the command buffer */
};

struct lc_command {
    const struct lc_command *next;
    enum lc_command_kind kind;
    union {
        struct lc_copy_buffer copy_buffer;
        struct lc_fill_buffer fill_buffer;
        struct lc_update_buffer update_buffer;
        struct lc_copy_buffer_image copy_buffer_image;
        struct lc_copy_image copy_image;
        struct lc_blit_image blit_image;
        struct lc_resolve_image resolve_image;
        struct lc_clear_image clear_image;
        struct lc_dispatch dispatch;
        const struct lc_rendering *rendering;
        struct lc_draw draw;
        struct lc_clear_attachment clear_attachment;
        const struct lc_transform_feedback *transform_feedback;
        struct lc_condition condition;
        struct lc_sync_point event; /* set to 0 or 1; waited for at 1 */
        struct lc_query_range reset_queries;
        struct lc_query_command query;
        struct lc_copy_queries copy_queries;
        struct lc_command_list secondary;
        struct lc_label label;
        struct lc_dependency dependency;
    };
};
