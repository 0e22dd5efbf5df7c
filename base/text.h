/* Text that grows as it is written. */
#pragma once

#include "base/util.h"

/* Zero-initialised, it is empty and ready. Once memory has run out it stays as it was, and `failed` is set. */
struct lc_text {
    char *chars; /* NULL until something is written */
    size_t length, capacity;
    bool failed;
};

void lc_text_add(struct lc_text *text, const char *format, ...) LC_PRINTF(2, 3);
void lc_text_add_bytes(struct lc_text *text, const char *bytes, size_t size_B);

/* `length` is at most the text's. */
void lc_text_truncate(struct lc_text *text, size_t length);

/* Leaves it empty and ready. */
void lc_text_finish(struct lc_text *text);

static inline const char *lc_text_chars(const struct lc_text *text)
{
    return text->chars ? text->chars : "";
}
