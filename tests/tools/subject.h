/* Running subject.c, and reading what that leaves. */
#pragma once

#include "tests/support/shell.h"

#include <json.h>

#define SUBJECT " -- \"$BUILD/tests/tools/subject\" "

static inline json_object *read_json(const char *path)
{
    json_object *document = json_object_from_file(path);
    cr_assert(document, "%s: %s", path, json_util_get_last_err());
    return document;
}

/* The value at a JSON pointer such as "/args/name", or NULL. */
static inline json_object *at(json_object *object, const char *pointer)
{
    json_object *value = NULL;
    return json_pointer_get(object, pointer, &value) == 0 ? value : NULL;
}

/* Any value as text. */
static inline const char *text_at(json_object *object, const char *pointer)
{
    return at(object, pointer) ? json_object_get_string(at(object, pointer)) : "(missing)";
}

/* How many of the array's objects have that text there. The first goes to `first`, unless that is NULL. */
static inline size_t count_where(json_object *array, const char *pointer, const char *text, json_object **first)
{
    size_t count = 0;
    cr_assert(json_object_is_type(array, json_type_array));
    for (size_t i = 0; i < json_object_array_length(array); i++) {
        json_object *item = json_object_array_get_idx(array, i);
        if (strcmp(text_at(item, pointer), text) == 0 && count++ == 0 && first)
            *first = item;
    }
    return count;
}

static inline json_object *find_where(json_object *array, const char *pointer, const char *text)
{
    json_object *found = NULL;
    cr_assert(count_where(array, pointer, text, &found), "nothing has %s at %s", text, pointer);
    return found;
}

#define EXPECT_AT(object, pointer, expected)                                                                    \
    cr_expect_str_eq(text_at(object, pointer), expected, "%s is %s, not %s", pointer, text_at(object, pointer), \
                     expected)
