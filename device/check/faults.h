/* Bad addresses and bad descriptors: what is wrong with an access that a shader's sentry has stopped. */
#pragma once

#include "device/check/graph.h"

/* LC_PROBE_FAULT, in a command that is followed. It takes the mutex itself. */
void lc_check_fault(struct lc_thread_context *context, uint32_t site, uint32_t lanes, uint32_t detail);

/* Forgets who has had which slot. */
void lc_slot_owners_finish(struct lc_checker *checker);
