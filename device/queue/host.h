/* Copies that the program's own threads run, any number of them at once. The checker sees each call as a batch that
 * comes after all that the host has seen, and that the host has seen when it returns. */
#pragma once

#include "device/queue/queue.h"

struct lc_host;
struct lc_host_call;

/* NULL: out of memory. */
struct lc_host *lc_host_create(const struct lc_queue_parts *parts);
void lc_host_destroy(struct lc_host *host);

/* `name` is the Vulkan function's, and lasts. NULL: out of memory. */
struct lc_host_call *lc_host_begin(struct lc_host *host, const char *name);

/* The command must need no generated code. */
void lc_host_run(struct lc_host_call *call, const struct lc_command *command);
void lc_host_end(struct lc_host_call *call);
