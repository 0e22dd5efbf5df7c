/* --capture: saves the images whose names match, after each submission that has written them. A device has one of
 * these only under that setting. All functions are thread-safe, and all but the first take NULL and then do nothing. */
#pragma once

#include "device/runtime/runner.h"
#include "sampler/format/image.h"

/* It becomes the runtime's epilogue. NULL: out of memory. */
struct lc_capture *lc_capture_create(struct lc_runtime *runtime);
void lc_capture_destroy(struct lc_capture *capture);

/* False: out of memory. */
bool lc_capture_add(struct lc_capture *capture, const void *handle, const struct lc_image *image);

/* These ignore what was not added. A null or empty name takes the name away. */
void lc_capture_rename(struct lc_capture *capture, const void *handle, const char *name);
void lc_capture_remove(struct lc_capture *capture, const void *handle);

/* Returns once nothing is being saved, and nothing will be. */
void lc_capture_stop(struct lc_capture *capture);
