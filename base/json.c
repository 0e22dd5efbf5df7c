#include "base/json.h"

#include "base/utf8.h"

#include <inttypes.h>
#include <string.h>

static void add(struct lc_json *json, const char *chars)
{
    lc_text_add_bytes(&json->text, chars, strlen(chars));
}

static void begin_value(struct lc_json *json, const char *key)
{
    const struct lc_text *text = &json->text;
    if (text->length && !strchr("{[", text->chars[text->length - 1]))
        add(json, json->is_spaced ? ", " : ",");
    if (key) {
        add(json, "\"");
        add(json, key);
        add(json, json->is_spaced ? "\": " : "\":");
    }
}

void lc_json_begin_object(struct lc_json *json, const char *key)
{
    begin_value(json, key);
    add(json, "{");
}

void lc_json_end_object(struct lc_json *json)
{
    add(json, "}");
}

void lc_json_begin_array(struct lc_json *json, const char *key)
{
    begin_value(json, key);
    add(json, "[");
}

void lc_json_end_array(struct lc_json *json)
{
    add(json, "]");
}

void lc_json_string(struct lc_json *json, const char *key, const char *value)
{
    if (!value)
        return;
    begin_value(json, key);
    add(json, "\"");
    for (const char *at = value; *at;) {
        int length = lc_utf8_length(at);
        if (length == 0)
            add(json, "\\ufffd");
        else if (*at == '"' || *at == '\\')
            lc_text_add(&json->text, "\\%c", *at);
        else if (*at == '\n')
            add(json, "\\n");
        else if (length == 1 && (*at < ' ' || *at == '<'))
            lc_text_add(&json->text, "\\u%04x", *at);
        else
            lc_text_add_bytes(&json->text, at, (size_t)length);
        at += LC_MAX(length, 1);
    }
    add(json, "\"");
}

void lc_json_bool(struct lc_json *json, const char *key, bool value)
{
    begin_value(json, key);
    add(json, value ? "true" : "false");
}

void lc_json_uint(struct lc_json *json, const char *key, uint64_t value)
{
    begin_value(json, key);
    lc_text_add(&json->text, "%" PRIu64, value);
}

void lc_json_triple(struct lc_json *json, const char *key, const uint32_t values[3])
{
    lc_json_begin_array(json, key);
    for (int i = 0; i < 3; i++)
        lc_json_uint(json, NULL, values[i]);
    lc_json_end_array(json);
}

void lc_json_decimal(struct lc_json *json, const char *key, uint64_t value, int decimals)
{
    uint64_t one = 1;
    for (int i = 0; i < decimals; i++)
        one *= 10;
    begin_value(json, key);
    lc_text_add(&json->text, "%" PRIu64 ".%0*" PRIu64, value / one, decimals, value % one);
}

void lc_json_splice(struct lc_json *json, const struct lc_json *part)
{
    json->text.failed |= part->text.failed;
    if (!part->text.length)
        return;
    begin_value(json, NULL);
    lc_text_add_bytes(&json->text, part->text.chars, part->text.length);
}
