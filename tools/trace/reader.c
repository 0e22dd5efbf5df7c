/* json-c parses each value. Only the document's two outer levels are walked here. */
#include "tools/trace/reader.h"

#include "base/log.h"
#include "base/utf8.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { VERSION = 1 };

struct reader {
    int file, error;
    json_tokener *tokener;
    lc_event_visitor *visit;
    void *data;
    uint64_t version;
    bool has_events, has_ended;
    off_t offset_B; /* of `bytes` in the file */
    size_t at, size_B;
    char bytes[1 << 16];
};

/* False: there is no more. */
static bool fill(struct reader *reader)
{
    if (reader->at < reader->size_B)
        return true;
    reader->offset_B += (off_t)reader->size_B;
    ssize_t size_B = pread(reader->file, reader->bytes, sizeof reader->bytes, reader->offset_B);
    reader->error = size_B < 0 ? errno : 0;
    reader->has_ended = size_B <= 0;
    reader->at = 0;
    reader->size_B = (size_t)LC_MAX(size_B, 0);
    return !reader->has_ended;
}

/* Passes over the character, if it is the next after any spaces. */
static bool take(struct reader *reader, char expected)
{
    while (fill(reader) && isspace((unsigned char)reader->bytes[reader->at]))
        reader->at++;
    bool is_next = !reader->has_ended && reader->bytes[reader->at] == expected;
    reader->at += is_next;
    return is_next;
}

static bool take_value(struct reader *reader, json_object **value)
{
    enum json_tokener_error status = json_tokener_continue;
    *value = NULL;
    json_tokener_reset(reader->tokener);
    while (status == json_tokener_continue && fill(reader)) {
        *value = json_tokener_parse_ex(reader->tokener, reader->bytes + reader->at, (int)(reader->size_B - reader->at));
        status = json_tokener_get_error(reader->tokener);
        reader->at += json_tokener_get_parse_end(reader->tokener);
    }
    return status == json_tokener_success;
}

static bool take_events(struct reader *reader)
{
    if (!(reader->has_events = take(reader, '[')))
        return false;
    while (!take(reader, ']')) {
        json_object *event;
        if (!take_value(reader, &event))
            return false;
        reader->visit(reader->data, event);
        json_object_put(event);
        take(reader, ',');
    }
    return true;
}

static bool take_member(struct reader *reader)
{
    json_object *key, *value = NULL;
    bool is_good = take_value(reader, &key) && key && take(reader, ':');
    const char *name = json_object_get_string(key);
    if (is_good)
        is_good = strcmp(name, "traceEvents") == 0 ? take_events(reader) : take_value(reader, &value);
    if (is_good && strcmp(name, "version") == 0)
        reader->version = json_object_get_uint64(value);
    json_object_put(key);
    json_object_put(value);
    return is_good && reader->version <= VERSION;
}

static bool take_document(struct reader *reader)
{
    if (fill(reader) && strncmp(reader->bytes, LC_BYTE_ORDER_MARK, strlen(LC_BYTE_ORDER_MARK)) == 0)
        reader->at = strlen(LC_BYTE_ORDER_MARK);
    if (!take(reader, '{'))
        return false;
    while (!take(reader, '}')) {
        if (!take_member(reader))
            return false;
        take(reader, ',');
    }
    return reader->has_events;
}

static enum lc_trace_ending explain(const struct reader *reader, const char *path)
{
    if (reader->error)
        lc_log_error("cannot read %s: %s", path, strerror(reader->error));
    else if (reader->version > VERSION)
        lc_log_error("cannot read %s: it is of version %" PRIu64 ", and this Lacuna knows only %d", path,
                     reader->version, VERSION);
    else if (!reader->has_events)
        lc_log_error("cannot read %s: it is not a trace; \"lacuna run --trace FILE\" writes one", path);
    else if (!reader->has_ended)
        lc_log_error("cannot read %s: it is not JSON at byte %" PRIu64, path, (uint64_t)reader->offset_B + reader->at);
    else
        return LC_TRACE_CUT;
    return LC_TRACE_UNREADABLE;
}

enum lc_trace_ending lc_trace_read(int file, const char *path, lc_event_visitor *visit, void *data)
{
    struct reader reader = {file, ENOMEM, json_tokener_new(), visit, data};
    if (!reader.tokener)
        return explain(&reader, path);
    bool is_whole = take_document(&reader);
    json_tokener_free(reader.tokener);
    return is_whole ? LC_TRACE_WHOLE : explain(&reader, path);
}
