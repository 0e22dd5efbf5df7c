/* Listens to a device's checker and stopwatch, for the trace and the statistics. docs/tracing.md has the formats. */
#pragma once

#include "base/settings.h"
#include "base/stopwatch.h"
#include "device/check/observer.h"

/* Returns the recorder's stopwatch, or NULL if memory has run out. `checker` may be NULL. */
struct lc_stopwatch *lc_recorder_create(const struct lc_settings *settings, const struct lc_heap *heap,
                                        struct lc_checker *checker);

/* Writes the statistics. Call it after the checker has been destroyed, and before the heap is. It takes NULL. */
void lc_recorder_destroy(struct lc_stopwatch *stopwatch);

/* Completes the statistics and the trace of the devices that still exist. exit() calls it. */
void lc_recorder_finish_process(void);
