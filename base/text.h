/* Text that grows as it is written, and the one way in which strings become JSON. */
#pragma once

#include "base/util.h"

/* Zero-initialised, it is empty and ready. Once memory has run out it stays as it was, and `failed` is set. */
struct lc_text {
    char *chars; /* NULL until something is written */
    size_t length, capacity;
    bool failed;
};

void lc_text_add(struct lc_text *text, const char *format, ...) LC_PRINTF(2, 3);

/* Adds `string` in quotes. Bytes that are not UTF-8 become U+FFFD, and the result is safe inside an HTML script. */
void lc_text_add_json(struct lc_text *text, const char *string);

/* `length` is at most the text's. */
void lc_text_truncate(struct lc_text *text, size_t length);

/* Leaves it empty and ready. */
void lc_text_finish(struct lc_text *text);

static inline const char *lc_text_chars(const struct lc_text *text)
{
    return text->chars ? text->chars : "";
}
