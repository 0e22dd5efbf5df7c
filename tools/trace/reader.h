/* Reads a trace an event at a time, so that its size does not matter. */
#pragma once

#include <json.h>
#include <stdbool.h>
#include <stdint.h>

/* The event lasts for the call, unless a reference is taken. */
typedef void lc_event_visitor(void *data, json_object *event);

enum lc_trace_ending { LC_TRACE_WHOLE, LC_TRACE_CUT, LC_TRACE_UNREADABLE };

/* From the start of the file, however a tool has laid it out. The events before a cut are visited. If it is unreadable,
 * logs `path` and the cause. */
enum lc_trace_ending lc_trace_read(int file, const char *path, lc_event_visitor *visit, void *data);

/* ---- Members, which may be missing or of any type ---- */

static inline json_object *lc_member(const json_object *object, const char *key)
{
    return json_object_object_get(object, key);
}

static inline uint64_t lc_member_number(const json_object *object, const char *key)
{
    return json_object_get_uint64(lc_member(object, key));
}

/* NULL unless it is a string. */
static inline const char *lc_member_string(const json_object *object, const char *key)
{
    json_object *member = lc_member(object, key);
    return json_object_is_type(member, json_type_string) ? json_object_get_string(member) : NULL;
}

/* NULL unless it is an array that is long enough. */
static inline json_object *lc_item(const json_object *array, uint64_t index)
{
    return json_object_is_type(array, json_type_array) ? json_object_array_get_idx(array, index) : NULL;
}

static inline uint64_t lc_item_number(const json_object *array, uint64_t index)
{
    return json_object_get_uint64(lc_item(array, index));
}
