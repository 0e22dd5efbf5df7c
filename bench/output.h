/* A job's output on the host: kept as a file, and compared with another driver's. */
#pragma once

#include "bench/workload.h"

struct output {
    const char *name;
    void *data; /* for free() */
    size_t size_B;
    VkExtent2D picture_px; /* 0 by 0 for floats */
};

struct output output_fetch(const struct job *job, const char *name);

/* Writes NAME.raw. */
void output_save(const struct output *output, const char *directory);

/* Writes NAME.png, if the output is a picture. */
void output_save_picture(const struct output *output, const char *directory);

/* The share of values that are further than `difference` from those that output_save() left in `directory`.
 * Negative if that has no output of this name. */
double output_outlier_share(const struct output *output, const char *directory, double difference);
