/* What the checker tells others: the resources, their binds, the blocks that each command touched, and the findings.
 *
 * Without LACUNA_CHECK it finds nothing, and only tells. */
#pragma once

#include "memory/watch.h"
#include "sampler/format/image.h"

struct lc_checker;

/* A buffer or image. A block is known by its page in the resource's table. */
struct lc_resource_info {
    uint64_t id;                  /* from 1, in order of creation */
    const char *name;             /* by VK_EXT_debug_utils, or NULL */
    const struct lc_image *image; /* NULL: a buffer. Its planes have no tables. */
    uint64_t size_B;
    bool sparse, partially_resident, linear;
    bool sparse_aliased, ordinary_aliased; /* the flags SPARSE_ALIASED and ALIAS */
    const struct lc_page_watch *watch;     /* lasts until the resource is destroyed */
};

struct lc_memory_info {
    uint64_t id; /* from 1, in order of allocation */
    const char *name;
    uint64_t size_B;
};

/* Where in an image a page is. */
struct lc_block_place {
    enum { LC_PLACE_BLOCK, LC_PLACE_TAIL, LC_PLACE_METADATA, LC_PLACE_OPAQUE } kind;
    uint32_t plane, layer, level; /* of a tail, its first level */
    uint32_t position_pg[3], offset_px[3], extent_px[3];
};

struct lc_block_place lc_locate_block(const struct lc_image *image, uint64_t page);

/* The texel that has a byte, or the first of its compressed block. False: the byte is padding. */
bool lc_locate_texel(const struct lc_image *image, uint64_t offset_B, uint32_t *plane, struct lc_element *texel);

/* A batch of binds, or a submission or one of its commands. */
struct lc_action_info {
    uint32_t family, queue;
    bool is_bind;
    bool is_host;           /* a copy on the host: it has no queue, and its regions are its commands */
    uint64_t batch;         /* from 1 on each queue; binds and submissions are counted apart */
    const char *command;    /* its Vulkan name; NULL: the batch as a whole */
    uint32_t command_index; /* from 1 in the submission */
    const char *label;      /* the open debug labels, outermost first, with " > " between them; or NULL */
};

/* Pages that are all bound or all holes, and that one command touched in one way. */
struct lc_touched_pages {
    uint64_t first_pg, count_pg;
    enum lc_touch_kind kind;
    bool missed;
};

struct lc_page_run {
    uint64_t first_pg, count_pg;
};

struct lc_finding_info {
    const char *kind, *severity, *message;
    const struct lc_resource_info *resource; /* NULL: it concerns none */
    uint64_t page;                           /* UINT64_MAX: it concerns none */
};

/* Any function may be NULL. They are called one at a time, on any thread, and must not call the checker. What their
 * arguments point to lasts for the call only. */
struct lc_observer {
    void *data;
    void (*resource_described)(void *data, const struct lc_resource_info *resource); /* when made, and when named */
    void (*resource_destroyed)(void *data, const struct lc_resource_info *resource);
    void (*memory_described)(void *data, const struct lc_memory_info *memory); /* likewise */
    void (*memory_freed)(void *data, uint64_t memory);
    void (*batch_begun)(void *data, const struct lc_action_info *batch); /* once its waits are over */
    void (*batch_ended)(void *data, const struct lc_action_info *batch);
    void (*bound)(void *data, const struct lc_action_info *batch, const struct lc_resource_info *resource,
                  const struct lc_page_bind *bind, uint64_t memory); /* 0: an unbind */
    /* Both or neither, on the thread that runs the command. One that is cancelled never ends. `pipeline` is a name, or
     * NULL. */
    void (*command_begun)(void *data, const struct lc_action_info *batch);
    void (*command_ended)(void *data, const struct lc_action_info *command, const char *pipeline, uint64_t ended_ns);
    /* When the command has ended. */
    void (*touched)(void *data, const struct lc_action_info *command, const struct lc_resource_info *resource,
                    const struct lc_touched_pages *pages);
    void (*discarded)(void *data, const struct lc_action_info *command, const struct lc_resource_info *resource,
                      struct lc_page_run blocks);
    /* Through an ordinary resource, in memory that a sparse one has been bound to. */
    void (*memory_written)(void *data, const struct lc_action_info *command, const struct lc_resource_info *resource,
                           uint64_t memory, struct lc_page_run pages);
    void (*found)(void *data, const struct lc_finding_info *finding); /* not for repeats */
    void (*process_ends)(void);                                       /* at an error, with no exit handlers */
    /* As a command begins, if the settings log pages, in which case it is not NULL: where the command's go. */
    struct lc_page_log *(*page_log)(void *data, const struct lc_action_info *command);
};

/* Copies `observer`; there is at most one. Call it before the device is used. */
void lc_checker_observe(struct lc_checker *checker, const struct lc_observer *observer);
