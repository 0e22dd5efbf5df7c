/* Text from programs and files, which may be any bytes. */
#pragma once

#include "base/text.h"

#define LC_BYTE_ORDER_MARK "\xef\xbb\xbf"

/* The length of the character at `text`, or 0 if it is malformed, overlong, a surrogate or beyond Unicode. */
int lc_utf8_length(const char *text);

/* Adds `chars`, with U+FFFD for what is malformed, a control character, or forbidden in XML. */
void lc_text_add_printable(struct lc_text *text, const char *chars, size_t size_B);

struct lc_file_name {
    char chars[200];
};

/* A part of a file's name that spells as much of `text` as fits. What would lead to another folder, hide the file, or
 * be refused by some file system becomes "_". */
struct lc_file_name lc_file_name_from(const char *text);
