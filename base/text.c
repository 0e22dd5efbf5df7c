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

void lc_text_add_bytes(struct lc_text *text, const char *bytes, size_t size_B)
{
    if (!reserve(text, size_B))
        return;
    memcpy(text->chars + text->length, bytes, size_B);
    lc_text_truncate(text, text->length + size_B);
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
