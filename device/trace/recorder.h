/* Listens to a device's checker and stopwatch, for the trace and the statistics. docs/tracing.md has the formats. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct lc_device;

/* Gives the device a stopwatch if the settings ask for either file. Call it once the checker exists. */
bool lc_recorder_attach(struct lc_device *device);

/* Writes the statistics. Call it after the checker has been destroyed, and before the heap is. */
void lc_recorder_detach(struct lc_device *device);

/* Notes the elapsed time of a job that any number of threads could share. The device must have a stopwatch. */
void lc_recorder_add_divisible(struct lc_device *device, uint64_t time_ns);
