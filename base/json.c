#include "base/json.h"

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

/* The length of the UTF-8 sequence at `bytes`, or 0 if it is malformed, overlong, a surrogate or beyond Unicode. */
static int sequence_length(const unsigned char *bytes)
{
    static const uint32_t smallest[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    if (bytes[0] < 0x80)
        return 1;
    int length = __builtin_clz(~((uint32_t)bytes[0] << 24));
    if (length < 2 || length > 4)
        return 0;
    uint32_t code = bytes[0] & (0x7fU >> length);
    for (int i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    return code >= smallest[length] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff) ? length : 0;
}

void lc_json_string(struct lc_json *json, const char *key, const char *value)
{
    if (!value)
        return;
    begin_value(json, key);
    add(json, "\"");
    for (const char *at = value; *at;) {
        int length = sequence_length((const unsigned char *)at);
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
