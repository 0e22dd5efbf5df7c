/* The way of findings to standard error, the findings file, the observer and the messengers. */
#pragma once

#include "device/check/finding.h"

struct lc_reporter *lc_reporter_create(const struct lc_settings *settings);

/* Says how many repeats were not printed, and how many findings were suppressed. It takes NULL too. */
void lc_reporter_destroy(struct lc_reporter *reporter);

/* Sends it out at once, unless it is a repeat. False: findings are off. */
bool lc_findings_report(struct lc_checker *checker, const struct lc_finding *finding);

/* The same, even if they are off. */
void lc_findings_force(struct lc_checker *checker, const struct lc_finding *finding);

/* Holds it back until the flush, so that the blocks of one command or batch make one finding. It has no `detail`. */
void lc_findings_add(struct lc_checker *checker, const struct lc_finding *finding);
void lc_findings_flush(struct lc_checker *checker);

/* lc_findings_add, for a mistake with `count_pg` blocks of a use. */
void lc_findings_add_use(const struct lc_use *use, uint64_t count_pg, enum lc_mistake mistake, struct lc_party other,
                         struct lc_memory *memory);

/* Gives the messenger what has been found. It takes the mutex itself, and does not hold it meanwhile. */
void lc_findings_deliver(struct lc_checker *checker);

/* Words about a wait that need not be a mistake: for people, not for the file. */
void lc_findings_remark(struct lc_checker *checker, const char *text);
