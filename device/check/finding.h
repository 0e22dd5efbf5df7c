/* Findings: what they hold, and their words. */
#pragma once

#include "base/json.h"
#include "device/check/resource.h"

/* Several of these are one kind of finding, but each has words of its own. */
enum lc_mistake {
    LC_MISTAKE_NONE,
    LC_MISTAKE_BIND_AGAINST_WORK,
    LC_MISTAKE_BIND_AGAINST_BIND,
    LC_MISTAKE_BIND_AGAINST_STAGE,
    LC_MISTAKE_FREED_MEMORY,
    LC_MISTAKE_FREED_IN_USE,
    LC_MISTAKE_FREED_BEFORE_USE,
    LC_MISTAKE_DESTROYED_IN_USE,
    LC_MISTAKE_DESTROYED_BEFORE_USE,
    LC_MISTAKE_ALIAS_WITHOUT_FLAG,
    LC_MISTAKE_ALIAS_OF_BUFFER,
    LC_MISTAKE_ALIAS_OF_OTHER_SHAPE,
    LC_MISTAKE_ALIAS_IN_TAIL,
    LC_MISTAKE_INCOMPLETE_RESOURCE,
    LC_MISTAKE_UNBOUND_METADATA,
    LC_MISTAKE_BROKEN_RULE,
    LC_MISTAKE_WRONG_QUEUE,
    LC_MISTAKE_BOUND_TWICE,
    LC_MISTAKE_UNSIGNALED_SEMAPHORE,
    LC_MISTAKE_ENDLESS_WAIT,
    LC_MISTAKE_COMMAND_TIMED_OUT,
    LC_MISTAKE_WAIT_TIMED_OUT,
    LC_MISTAKE_UNBOUND_READ,
    LC_MISTAKE_UNBOUND_WRITE,
    LC_MISTAKE_UNINITIALIZED_READ,
    LC_MISTAKE_RECYCLED_IN_TRANSFER,
    LC_MISTAKE_RECYCLED_IN_SHADER,
    LC_MISTAKE_RACE_IN_RESOURCE,
    LC_MISTAKE_RACE_IN_SHARED_MEMORY,
    LC_MISTAKE_MISSED_BARRIER,
    LC_MISTAKE_UNWRITTEN_SHARED_MEMORY,
    LC_MISTAKE_ADDRESS_OF_NOTHING,
    LC_MISTAKE_ADDRESS_OF_DESTROYED,
    LC_MISTAKE_ADDRESS_OUTSIDE_BUFFER,
    LC_MISTAKE_MISALIGNED_ADDRESS,
    LC_MISTAKE_OUTSIDE_RANGE,
    LC_MISTAKE_OUTSIDE_ARRAY,
    LC_MISTAKE_UNWRITTEN_DESCRIPTOR,
    LC_MISTAKE_DESCRIPTOR_PAST_ARRAY,
    LC_MISTAKE_DESCRIPTOR_OF_OTHER_TYPE,
    LC_MISTAKE_DESCRIPTOR_OF_DESTROYED,
    LC_MISTAKE_UNWRITTEN_BYTES,
    LC_MISTAKE_DISCARDED_READ,
    LC_MISTAKE_RECYCLED_IN_BUFFER,
    LC_MISTAKE_SHARED_IN_BUFFER,
    LC_MISTAKE_READ_AFTER_WRITE,
    LC_MISTAKE_WRITE_AFTER_READ,
    LC_MISTAKE_WRITE_AFTER_WRITE,
    LC_MISTAKE_HOST_WRITE,
    LC_MISTAKE_HOST_COPY_RACE,
    LC_MISTAKE_SKIPPED_WORK,
    LC_MISTAKE_CHECKER_GAVE_UP,
    LC_MISTAKE_COUNT,
};

/* Who did what to the block. */
struct lc_party {
    struct lc_action *action; /* NULL: nobody */
    const char *deed;         /* "read", "bound" and so on */
    struct lc_site site;
    struct lc_resource *resource; /* with `page`: the alias that it went through, or NULL */
    uint64_t page;
};

static inline struct lc_party lc_user(const struct lc_use *use)
{
    return (struct lc_party){use->action, lc_touch_writes(use->kind) ? "written" : "read", use->site};
}

static inline struct lc_party lc_binder(struct lc_action *bind, bool gives_memory)
{
    return (struct lc_party){bind, gives_memory ? "bound" : "unbound"};
}

struct lc_finding {
    enum lc_mistake mistake;
    struct lc_resource *resource; /* or NULL */
    uint64_t page, count_pg;      /* the first block, and how many there are; 0: it is about none */
    struct lc_party work, other;
    struct lc_memory *memory;
    const char *detail, *rule;      /* or NULL */
    const char *cause;              /* why work was skipped or stopped, or NULL */
    const struct lc_object *object; /* what was destroyed, or NULL */
    /* In the resource: the first run of bytes, and how many others there are. No size: it is about blocks. */
    struct {
        uint64_t offset_B, size_B, more_B;
    } bytes;
    const char *fix; /* NULL: the mistake's usual one */
};

/* What it is about, or NULL. */
static inline const struct lc_object *lc_finding_subject(const struct lc_finding *finding)
{
    return finding->resource ? &finding->resource->object : finding->object;
}

struct lc_mistake_facts {
    const char *kind;
    bool is_error;
    const char *problem, *fix;
};

const struct lc_mistake_facts *lc_mistake_facts(enum lc_mistake mistake);

/* A headline, and indented lines below it. */
void lc_write_message(struct lc_text *text, const struct lc_finding *finding);

/* The finding's own members of its record in the findings file. */
void lc_write_record(struct lc_json *json, const struct lc_finding *finding, const char *message);
