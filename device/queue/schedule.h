/* The schedule of LACUNA_SEED. Batches are held back until the host waits or polls, and then run one at a time, in an
 * order that the seed picks among those that the program's synchronisation allows. Thread-safe. */
#pragma once

#include "device/queue/submission.h"
#include "device/runtime/shuffle.h"

/* It shares `random` with the batch that is running. */
struct lc_schedule *lc_schedule_create(struct lc_sync *sync, uint64_t seed, struct lc_random *random);
void lc_schedule_destroy(struct lc_schedule *schedule); /* after the queues */

/* Takes the submission. If memory has run out, the device is lost. */
void lc_schedule_hold(struct lc_schedule *schedule, struct lc_submission *submission);

/* Another device may wait for this one's signals while the host never does. So from now on a thread runs each batch
 * as soon as it can. False: none could be started. */
bool lc_schedule_unleash(struct lc_schedule *schedule);

/* After any signal. */
void lc_schedule_note_signals(void *schedule, const struct lc_sync_point *points, uint32_t count);

/* Runs one batch until it ends or has to wait. False: none can run; or the deadline has passed, and one command has run
 * for a second. That command then goes on, and the next step waits for it. */
bool lc_schedule_step(void *schedule, uint64_t deadline_ns);

/* A program that relies on an order which it did not ask for may destroy a resource or a timeline that a batch still
 * needs. This runs batches until none refers to anything in these bytes. */
void lc_schedule_settle(struct lc_schedule *schedule, const void *object, size_t size_B);

/* Hands all that is held for a queue to its thread, when that is stopping. */
void lc_schedule_abandon(struct lc_schedule *schedule, const struct lc_queue *queue);

/* On a queue's thread, before each command. */
void lc_schedule_note_command(struct lc_schedule *schedule);

/* On a queue's thread: its batch has ended; or cannot go on before `point`, and returns at its next turn or when
 * `stopping` is reached. */
void lc_schedule_end_turn(struct lc_schedule *schedule);
void lc_schedule_pause(struct lc_schedule *schedule, struct lc_sync_point point, struct lc_sync_point stopping);
