/* The rule about the host's writes to mapped memory. Lacuna installs no signal handler, so it hashes the bytes that a
 * command has touched, and guards them until the host has seen the command end: a change meanwhile that is not the
 * device's is the host's. A write between the submission and the command would go unseen, so work runs as far as it can
 * before the call that gave it returns. What then still waits, waits for something that the host does later. */
#pragma once

#include "device/order/ledger.h"
#include "device/order/state.h"

/* The device has changed these bytes. Tell of all of a command's before guarding any. */
void lc_unguard(const struct lc_stretch *stretch, struct lc_sheet *sheet);

void lc_guard(struct lc_order *order, const struct lc_stretch *stretch, struct lc_sheet *sheet,
              struct lc_location location);
void lc_guard_drop(struct lc_ledger_entry **link);

/* Only mapped bytes that no other process writes are guarded. */
static inline bool lc_needs_guards(const struct lc_memory *memory)
{
    return memory->is_exposed && !memory->is_external;
}

/* Checks and drops the guards of the commands that the host has seen end. */
void lc_lift_guards(struct lc_order *order);

/* It takes the mutex itself. */
void lc_let_work_run(struct lc_order *order);
