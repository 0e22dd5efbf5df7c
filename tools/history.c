/* `lacuna history`: finds the block that the user means in a trace, and prints its life. */
#include "base/file.h"
#include "tools/commands.h"
#include "tools/options.h"
#include "tools/trace/place.h"
#include "tools/trace/story.h"
#include "tools/trace/words.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_LISTED = 100 };

/* ---- The place ---- */

static const char *skip_spaces(const char *at)
{
    return at + strspn(at, " \t\r\n");
}

/* Decimal or hexadecimal. NULL: there is none. */
static const char *parse_number(const char *at, uint64_t *number)
{
    char *end;
    at = skip_spaces(at);
    errno = 0;
    *number = strtoull(at, &end, strncasecmp(at, "0x", 2) == 0 ? 16 : 10);
    return isdigit((unsigned char)*at) && !errno ? skip_spaces(end) : NULL;
}

static bool parse_offset(const char *at, uint64_t *offset_B)
{
    static const char units[] = "KMGT";
    if (!(at = parse_number(at, offset_B)))
        return false;
    const char *unit = *at ? strchr(units, toupper((unsigned char)*at)) : NULL;
    if (unit) {
        if (__builtin_mul_overflow(*offset_B, UINT64_C(1024) << 10 * (unit - units), offset_B))
            return false;
        at += strncasecmp(at + 1, "iB", 2) == 0 ? 3 : 1;
    }
    return !*skip_spaces(at);
}

/* Findings write a texel in parentheses. */
static bool parse_texel(const char *at, uint64_t texel[3])
{
    at = skip_spaces(at);
    bool is_enclosed = *at == '(';
    at = parse_number(at + is_enclosed, &texel[0]);
    for (int axis = 1; at && *at == ',' && axis < 3; axis++)
        at = parse_number(at + 1, &texel[axis]);
    return at && (*at == ')') == is_enclosed && !*skip_spaces(at + is_enclosed);
}

static bool parse_place(const char *text, struct lc_place *place)
{
    const struct lc_options *options = lc_options();
    *place = (struct lc_place){strchr(text, ','), .level = options->level, options->layer, options->plane};
    if (!(place->is_texel ? parse_texel(text, place->texel) : parse_offset(text, &place->offset_B)))
        lc_log_error("the place cannot be \"%s\": it takes a byte offset such as 65536, 0x10000 or 64K, or X,Y[,Z]",
                     text);
    else if (!place->is_texel && (place->level || place->layer || place->plane))
        lc_log_error("--level, --layer and --plane go with a texel X,Y[,Z], not with a byte offset");
    else
        return true;
    return false;
}

/* ---- The resource ---- */

/* The ways to name one. The first that fits any resource holds. */
enum naming { BY_NAME, BY_NUMBER, BY_SIMILAR_NAME, NAMING_COUNT };

static bool is_named(const json_object *description, const char *wanted, enum naming naming)
{
    const char *name = lc_member_string(description, "name"), *type = lc_member_string(description, "type");
    if (naming == BY_NAME)
        return name && strcmp(name, wanted) == 0;
    wanted = skip_spaces(wanted);
    if (naming == BY_SIMILAR_NAME)
        return name && strncasecmp(name, wanted, strlen(name)) == 0 && !*skip_spaces(wanted + strlen(name));
    if (type && strncasecmp(wanted, type, strlen(type)) == 0)
        wanted += strlen(type) + (wanted[strlen(type)] == '-');
    uint64_t number;
    const char *end = parse_number(wanted, &number);
    return end && !*end && number == lc_member_number(description, "resource");
}

static enum naming find_naming(const struct lc_replay *replay, const char *wanted)
{
    const struct lc_traced_resource *resource;
    for (enum naming naming = 0; naming < NAMING_COUNT; naming++) {
        STAILQ_FOREACH(resource, &replay->resources, link)
        {
            if (is_named(resource->description, wanted, naming))
                return naming;
        }
    }
    return NAMING_COUNT;
}

static void add_device(struct lc_text *text, const struct lc_replay *replay, const struct lc_traced_resource *resource)
{
    const struct lc_traced_device *device = resource->device;
    if (replay->device_count == 1)
        return;
    lc_text_add(text, "; on device %u, in ", device->number);
    lc_words_printable(text, json_object_get_string(device->process->name));
    lc_text_add(text, ", process %" PRIu64, device->process->pid);
}

static void list_resources(const struct lc_replay *replay, const char *path, const char *wanted)
{
    lc_log_error("%s has no sparse resource \"%s\"; %s", path, wanted,
                 replay->resource_count ? "it has these:" : "it has none, and ordinary ones are not traced");
    struct lc_text list = {0};
    const struct lc_traced_resource *resource;
    STAILQ_FOREACH(resource, &replay->resources, link)
    {
        if (resource->index == MAX_LISTED) {
            lc_text_add(&list, "  and %u more\n", replay->resource_count - MAX_LISTED);
            break;
        }
        lc_text_add(&list, "%5" PRIu64 "  ", lc_member_number(resource->description, "resource"));
        lc_words_object(&list, resource->description);
        lc_text_add(&list, ", %" PRIu64 " bytes", lc_member_number(resource->description, "size_B"));
        add_device(&list, replay, resource);
        lc_text_add(&list, "\n");
    }
    fputs(lc_text_chars(&list), stderr);
    lc_text_finish(&list);
}

/* One for each resource of that name which has the place, with its heading. If there is none, logs why. */
static size_t begin_stories(struct lc_story *stories, const struct lc_replay *replay, const char *wanted,
                            enum naming naming, const struct lc_place *place)
{
    size_t count = 0;
    struct lc_text why = {0};
    const struct lc_traced_resource *resource;
    STAILQ_FOREACH(resource, &replay->resources, link)
    {
        if (!is_named(resource->description, wanted, naming))
            continue;
        struct lc_story *story = &stories[count];
        lc_text_truncate(&why, 0);
        if (!lc_place_find(resource->description, place, &story->page, &why))
            continue;
        story->resource = resource->index;
        lc_words_block(&story->text, resource, story->page);
        add_device(&story->text, replay, resource);
        count++;
    }
    if (!count)
        lc_log_error("the place is not in \"%s\": %s", wanted, lc_text_chars(&why));
    lc_text_finish(&why);
    return count;
}

/* ---- The command ---- */

static bool tell(const struct lc_replay *replay, int file, const char *path, const char *wanted,
                 const struct lc_place *place)
{
    enum naming naming = find_naming(replay, wanted);
    if (naming == NAMING_COUNT) {
        list_resources(replay, path, wanted);
        return false;
    }
    struct lc_story *stories = calloc(replay->resource_count, sizeof *stories);
    size_t count = stories ? begin_stories(stories, replay, wanted, naming, place) : 0;
    bool is_told = count && lc_stories_write(stories, count, replay, file, path), has_memory = stories;
    for (size_t i = 0; i < count; i++) {
        has_memory &= !stories[i].text.failed;
        if (is_told)
            printf("%s%s\n", i ? "\n" : "", lc_text_chars(&stories[i].text));
        lc_text_finish(&stories[i].text);
    }
    free(stories);
    if (!has_memory)
        lc_log_error("there is not enough memory to read %s", path);
    if (is_told && replay->lacks_memory)
        puts("This trace is of Lacuna 0.1.0, which recorded neither memory, nor whether a touch reads or writes.");
    return is_told && has_memory;
}

int lc_command_history(char **operands)
{
    struct lc_place place;
    if (!operands[0] || !operands[1] || !operands[2] || operands[3]) {
        lc_log_error("\"history\" takes a trace, a resource and a place" LC_SEE_HELP);
        return LC_EXIT_USAGE;
    }
    if (!parse_place(operands[2], &place))
        return LC_EXIT_USAGE;
    const char *path = operands[0];
    int file = lc_file_open(path, O_RDONLY | O_NONBLOCK);
    if (file < 0) {
        lc_log_error("cannot read %s: %s", path, strerror(errno));
        return LC_EXIT_USAGE;
    }
    /* A resource may get its name late, so the first replay only finds out what there is. */
    struct lc_replay replay = {0};
    enum lc_trace_ending ending = lc_replay_run(&replay, file, path);
    if (ending == LC_TRACE_CUT)
        fprintf(stderr, "lacuna: note: %s is cut short; its whole events are read\n", path);
    bool is_told = ending != LC_TRACE_UNREADABLE && tell(&replay, file, path, operands[1], &place);
    lc_replay_finish(&replay);
    close(file);
    return is_told ? EXIT_SUCCESS : LC_EXIT_USAGE;
}
