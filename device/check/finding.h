/* Findings: what they hold, and their way to standard error, the messengers and the findings file. */
#pragma once

#include "base/json.h"
#include "device/check/resource.h"

/* Several of these are one kind of finding, but each has words of its own. */
enum lc_mistake {
    LC_MISTAKE_NONE,
    LC_MISTAKE_BIND_AGAINST_WORK,
    LC_MISTAKE_BIND_AGAINST_BIND,
    LC_MISTAKE_FREED_MEMORY,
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
    LC_MISTAKE_UNBOUND_READ,
    LC_MISTAKE_UNBOUND_WRITE,
    LC_MISTAKE_UNINITIALIZED_READ,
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

struct lc_finding {
    enum lc_mistake mistake;
    struct lc_resource *resource; /* NULL: it is about a wait or a queue */
    uint64_t page, count_pg;      /* the first block, and how many there are; 0: it is about none */
    struct lc_party work, other;
    struct lc_memory *memory;
    const char *detail, *rule; /* or NULL */
};

struct lc_reporter *lc_reporter_create(const struct lc_settings *settings);

/* Says how many repeats were not printed. */
void lc_reporter_destroy(struct lc_reporter *reporter);

/* Sends it out at once, unless it is a repeat. False: findings are off. */
bool lc_findings_report(struct lc_checker *checker, const struct lc_finding *finding);

/* The same, even if they are off. */
void lc_findings_force(struct lc_checker *checker, const struct lc_finding *finding);

/* Holds it back until the flush, so that the blocks of one command or batch make one finding. It has no `detail`. */
void lc_findings_add(struct lc_checker *checker, const struct lc_finding *finding);
void lc_findings_flush(struct lc_checker *checker);

/* Words about a wait that need not be a mistake: for people, not for the file. */
void lc_findings_remark(struct lc_checker *checker, const char *text);

/* ---- Wording ---- */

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
