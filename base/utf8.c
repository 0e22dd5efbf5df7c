#include "base/utf8.h"

#include <string.h>

int lc_utf8_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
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

static bool is_printable(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    switch (lc_utf8_length(text)) {
    case 0: return false;
    case 1: return bytes[0] >= ' ' && bytes[0] != 0x7f;
    case 2: return bytes[0] != 0xc2 || bytes[1] >= 0xa0;
    default: return bytes[0] != 0xef || bytes[1] != 0xbf || bytes[2] < 0xbe;
    }
}

void lc_text_add_printable(struct lc_text *text, const char *chars, size_t size_B)
{
    for (const char *at = chars; at < chars + size_B;) {
        size_t length = (size_t)LC_MAX(lc_utf8_length(at), 1);
        if (is_printable(at))
            lc_text_add_bytes(text, at, length);
        else
            lc_text_add(text, "\ufffd");
        at += length;
    }
}

struct lc_file_name lc_file_name_from(const char *text)
{
    enum { LONGEST_CHARACTER_B = 4 };
    struct lc_file_name name = {0};
    char *end = name.chars;
    for (const char *at = text; *at && end + LONGEST_CHARACTER_B < name.chars + sizeof name.chars;) {
        size_t length = (size_t)LC_MAX(lc_utf8_length(at), 1);
        if (is_printable(at) && !strchr("/\\:*?\"<>|", *at) && !(at == text && *at == '.'))
            end = mempcpy(end, at, length);
        else
            *end++ = '_';
        at += length;
    }
    return name;
}
