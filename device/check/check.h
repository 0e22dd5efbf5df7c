/* The checker, as the device and its objects call it; work reaches it through hooks. A device has one only while
 * lc_settings_watch() or lc_settings_profile() holds. All of it is thread-safe. If memory runs out, the checker says so
 * and finds no more. */
#pragma once

#include "base/settings.h"
#include "device/check/observer.h"
#include "device/command/commands.h"
#include "device/runtime/hooks.h"

/* Both arguments outlive it. */
struct lc_checker *lc_checker_create(const struct lc_settings *settings, struct lc_sync *sync);
const struct lc_hooks *lc_checker_hooks(const struct lc_checker *checker);
void lc_checker_destroy(struct lc_checker *checker);

/* What a debug-utils messenger gets. */
struct lc_message {
    const char *kind, *text;
    bool is_error;
    const VkDebugUtilsObjectNameInfoEXT *object; /* NULL: it concerns none that still exists */
};

void lc_checker_set_messenger(struct lc_checker *checker, void (*send)(void *data, const struct lc_message *message),
                              void *data);

/* Takes apart the deferred objects that no batch can need any more, and gives the messenger what has been found. Call
 * it on the program's threads, with no lock held, and once more when the queues are gone. */
void lc_check_catch_up(struct lc_checker *checker);

/* ---- The program's objects, known by their handles ---- */

/* Before any is used. */
void lc_check_add_queue(struct lc_checker *checker, const void *handle, const struct lc_queue *queue, uint32_t family,
                        uint32_t index);

/* `info` needs no id and no name. Of a disjoint image, only the first plane is followed. */
void lc_check_add_resource(struct lc_checker *checker, const void *handle, struct lc_page_table *table,
                           const struct lc_resource_info *info);
void lc_check_add_memory(struct lc_checker *checker, const void *handle, const struct lc_allocation *allocation);

enum lc_timeline_use {
    LC_USE_INTERNAL,
    LC_USE_BINARY_SEMAPHORE,
    LC_USE_TIMELINE_SEMAPHORE,
    LC_USE_FENCE,
    LC_USE_EVENT
};
void lc_check_add_timeline(struct lc_checker *checker, const void *handle, const struct lc_timeline *timeline,
                           enum lc_timeline_use use);

/* Any other that a batch can need. It ignores NULL, and one that it has. */
void lc_check_add_object(struct lc_checker *checker, const void *handle, VkObjectType type);

/* The same, for the owner of an address slot. It does nothing without the sanitizer; `checker` may then be NULL. */
void lc_check_add_slot(struct lc_checker *checker, const void *handle, VkObjectType type, struct lc_slot_name name);

/* So that the observer learns which pipeline a command's program is of. */
void lc_check_add_pipeline(struct lc_checker *checker, void *handle, const struct lc_program *program);

/* These ignore objects that were not added. */
void lc_check_name(struct lc_checker *checker, const void *handle, const char *name);
void lc_check_refer(struct lc_checker *checker, const void *handle, const void *part); /* it needs the part */
void lc_check_remove(struct lc_checker *checker, const void *handle);

/* A command buffer loses its commands. False: a pending batch needs them, so their memory must be deferred. */
bool lc_check_reset(struct lc_checker *checker, const void *handle);

/* The program destroys `object`, which may be NULL. Once no batch that is pending now can need it, the checker removes
 * it, if it is a handle, and calls `finish`. If memory stays short, it never does. */
void lc_check_defer(struct lc_checker *checker, void *object, void (*finish)(void *device, void *object), void *device);

/* The host may write the memory from now on; if it is external, so may other devices and processes. */
void lc_check_expose_memory(struct lc_checker *checker, const struct lc_allocation *allocation, bool is_external);

/* It has just been exported, so others may see the signals that it has had. */
void lc_check_expose_timeline(struct lc_checker *checker, struct lc_timeline *timeline);

void lc_check_label_queue(struct lc_checker *checker, const struct lc_queue *queue, const struct lc_label *label);

/* ---- Binds ---- */

/* Of an ordinary table that has a watch. */
void lc_check_bind_whole(const struct lc_page_table *table, const struct lc_allocation *allocation, uint64_t offset_B);

/* A whole call of vkQueueBindSparse. False: findings are off, so nobody has been told. */
bool lc_check_refuse_queue(struct lc_checker *checker, const struct lc_queue *queue, const char *rule);
