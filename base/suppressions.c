#include "base/suppressions.h"

#include "base/file.h"
#include "base/log.h"
#include "base/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r"

const struct lc_setting_choice lc_finding_kinds[] = {
    {"bad-address", 0},      {"bad-descriptor", 1},      {"bind-race", 2},
    {"data-race", 3},        {"destroyed-in-use", 4},    {"endless-wait", 5},
    {"freed-memory", 6},     {"host-race", 7},           {"incomplete-binding", 8},
    {"invalid-bind", 9},     {"missing-barrier", 10},    {"skipped-work", 11},
    {"timeout", 12},         {"unbound-read", 13},       {"unbound-write", 14},
    {"unflagged-alias", 15}, {"uninitialized-read", 16}, {0},
};

/* NULL, after logging why. */
static char *read_text(const char *path)
{
    FILE *file = lc_file_open_stream(path, O_RDONLY);
    char *text = file ? calloc(LC_MAX_SUPPRESSIONS_B + 1, 1) : NULL;
    size_t size_B = text ? fread(text, 1, LC_MAX_SUPPRESSIONS_B + 1, file) : 0;
    const char *fault = !text || ferror(file)            ? lc_file_explain(errno)
                        : size_B > LC_MAX_SUPPRESSIONS_B ? "it is larger than 1 MiB"
                        : strlen(text) < size_B          ? "it is not text in UTF-8"
                                                         : NULL;
    if (file)
        fclose(file);
    if (!fault)
        return text;
    lc_log_error("cannot read the suppressions in %s: %s", path, fault);
    free(text);
    return NULL;
}

/* A "#" inside a word belongs to it. */
static void cut_comment(char *line)
{
    char *end = line;
    while (*end && !(*end == '#' && (end == line || strchr(BLANKS, end[-1]))))
        end++;
    while (end > line && strchr(BLANKS, end[-1]))
        end--;
    *end = '\0';
}

/* Findings show names in quotes, and people copy them from there. */
static char *unquote(char *pattern)
{
    size_t length = strlen(pattern);
    if (length < 2 || !strchr("\"'", *pattern) || pattern[length - 1] != *pattern)
        return pattern;
    pattern[length - 1] = '\0';
    return pattern + 1;
}

static bool add_line(struct lc_suppressions *suppressions, const char *path, uint32_t number, char *line)
{
    cut_comment(line);
    line += strspn(line, BLANKS);
    if (!*line)
        return true;
    const char *kind = strsep(&line, BLANKS);
    char place[PATH_MAX + 32];
    snprintf(place, sizeof place, "%s:%u: the kind", path, number);
    uint32_t index = 0;
    if (!lc_setting_parse(&(struct lc_setting){.type = &lc_choice_setting, lc_finding_kinds}, place, kind, &index))
        return false;
    suppressions->entries[suppressions->count++] =
        (struct lc_suppression){lc_finding_kinds[index].name, line ? unquote(line + strspn(line, BLANKS)) : "", number};
    return true;
}

bool lc_suppressions_load(struct lc_suppressions *suppressions, const char *path)
{
    *suppressions = (struct lc_suppressions){0};
    if (!*path)
        return true;
    char *rest = suppressions->text = read_text(path);
    if (!rest)
        return false;
    size_t line_count = 1;
    for (const char *at = rest; *at; at++)
        line_count += *at == '\n';
    suppressions->entries = calloc(line_count, sizeof *suppressions->entries);
    bool valid = suppressions->entries;
    if (strncmp(rest, LC_BYTE_ORDER_MARK, strlen(LC_BYTE_ORDER_MARK)) == 0)
        rest += strlen(LC_BYTE_ORDER_MARK);
    for (uint32_t number = 1; suppressions->entries && rest; number++)
        valid &= add_line(suppressions, path, number, strsep(&rest, "\n"));
    if (!valid)
        lc_suppressions_finish(suppressions);
    return valid;
}

void lc_suppressions_finish(struct lc_suppressions *suppressions)
{
    free(suppressions->text);
    free(suppressions->entries);
    *suppressions = (struct lc_suppressions){0};
}

bool lc_suppressions_are_valid(const char *path)
{
    struct lc_suppressions suppressions;
    bool valid = lc_suppressions_load(&suppressions, path);
    lc_suppressions_finish(&suppressions);
    return valid;
}

bool lc_suppressions_match(struct lc_suppressions *suppressions, const char *kind, const char *name)
{
    bool any = false;
    for (uint32_t i = 0; i < suppressions->count; i++) {
        struct lc_suppression *entry = &suppressions->entries[i];
        /* A name such as "lights[3]" is meant as it is written. */
        if (strcmp(entry->kind, kind) == 0 &&
            (!*entry->pattern || strcmp(entry->pattern, name) == 0 || fnmatch(entry->pattern, name, 0) == 0))
            any = entry->has_matched = true;
    }
    return any;
}
