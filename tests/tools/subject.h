/* Running subject.c, and reading what that leaves. */
#pragma once

#include "tests/support/shell.h"

#include <json.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#define SUBJECT " -- \"$BUILD/tests/tools/subject\" "

/* Before a report's path, prints the JSON that is packed in it. */
#define UNPACK                                                                                 \
    "python3 -c 'import base64, sys, zlib; "                                                   \
    "lines = open(sys.argv[1]).read().split(\"text/plain\\\">\")[1].split(\"<\")[0].split(); " \
    "sys.stdout.buffer.writelines(zlib.decompress(base64.b64decode(line)) for line in lines)' "

static inline void set_path(const char *variable, const char *folder_variable, const char *rest)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", getenv(folder_variable), rest);
    setenv(variable, path, 1);
}

/* A suite's .init. Commands then find the subject in $S, and one whose step "race" makes an error in $R. Temporary
 * files go to the folder "tmp". */
static inline void enter_with_subjects(void)
{
    scratch_enter();
    char temporary[PATH_MAX];
    cr_assert(mkdir("tmp", ACCESSPERMS) == 0 && realpath("tmp", temporary));
    setenv("TMPDIR", temporary, 1);
    set_path("S", "BUILD", "tests/tools/subject");
    set_path("R", "BUILD", "tests/device/check/subject");
}

/* The command succeeds, and prints just that. */
static inline void expect_printed(const char *command, const char *expected)
{
    const struct shell_result *result = shell("%s", command);
    expect_status(result, 0);
    cr_expect_str_eq(result->output, expected, "%s\nprinted:\n%s", command, result->output);
}

static inline void expect_failure(const char *command, int status, const char *message)
{
    const struct shell_result *result = shell("%s", command);
    cr_expect(result->status == status && strstr(result->output, message), "%s\ngave %d after:\n%s", command,
              result->status, result->output);
}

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
