#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool reserve(struct lc_text *text, size_t more)
{
    if (text->failed || text->length + more < text->capacity)
        return !text->failed;
    size_t capacity = 2 * (text->length + more) + 1;
    char *chars = realloc(text->chars, capacity);
    text->failed = !chars;
    if (chars) {
        text->chars = chars;
        text->capacity = capacity;
    }
    return !text->failed;
}

void lc_text_add(struct lc_text *text, const char *format, ...)
{
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, arguments);
    if (length >= 0 && reserve(text, (size_t)length))
        text->length += (size_t)vsnprintf(text->chars + text->length, (size_t)length + 1, format, again);
    va_end(again);
    va_end(arguments);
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

void lc_text_add_json(struct lc_text *text, const char *string)
{
    lc_text_add(text, "\"");
    for (const char *at = string; *at;) {
        int length = sequence_length((const unsigned char *)at);
        if (length == 0)
            lc_text_add(text, "\\ufffd");
        else if (*at == '"' || *at == '\\')
            lc_text_add(text, "\\%c", *at);
        else if (*at == '\n')
            lc_text_add(text, "\\n");
        else if (length == 1 && (*at < ' ' || *at == '<'))
            lc_text_add(text, "\\u%04x", *at);
        else
            lc_text_add(text, "%.*s", length, at);
        at += LC_MAX(length, 1);
    }
    lc_text_add(text, "\"");
}

void lc_text_truncate(struct lc_text *text, size_t length)
{
    text->length = length;
    if (text->chars)
        text->chars[length] = '\0';
}

void lc_text_finish(struct lc_text *text)
{
    free(text->chars);
    *text = (struct lc_text){0};
}
