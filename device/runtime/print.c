#include "device/runtime/print.h"

#include "base/text.h"

#include <locale.h>
#include <stdio.h>
#include <string.h>

enum { MAX_FLAGS = 5, MAX_DIGITS = 3 };

/* %[flags][width][.precision][vN][l]letter */
struct conversion {
    int shape_length; /* of all before the `v` */
    uint32_t count;
    bool is_long;
    char letter; /* 0: it is no conversion */
    const char *end;
};

struct values {
    const struct lc_probing *probing;
    uint64_t lane;
    uint32_t next, count;
};

static const char *skip(const char *at, const char *set, size_t most)
{
    return at + LC_MIN(strspn(at, set), most);
}

static struct conversion parse(const char *percent)
{
    static const char digits[] = "0123456789";
    const char *at = skip(skip(percent + 1, "-+ #0", MAX_FLAGS), digits, MAX_DIGITS);
    if (*at == '.')
        at = skip(at + 1, digits, MAX_DIGITS);
    struct conversion conversion = {(int)(at - percent), .count = 1};
    if (at[0] == 'v' && at[1] >= '2' && at[1] <= '4') {
        conversion.count = (uint32_t)(at[1] - '0');
        at += 2;
    }
    /* Khronos's own documents write a 64-bit integer both as %lu and as %ul. */
    conversion.is_long = *at == 'l' || strncmp(at, "ul", 2) == 0;
    bool ends_in_l = conversion.is_long && *at == 'u';
    at = skip(at, "l", 2);
    if (*at && strchr("diouxXaAeEfFgGp", *at))
        conversion.letter = *at;
    conversion.end = at + 1 + ends_in_l;
    return conversion;
}

/* The format has been put together from checked parts. */
#pragma GCC diagnostic ignored "-Wformat-nonliteral"

/* A float that is asked for as an integer stays a float, and the other way round. */
static void add_value(struct lc_text *line, const char *percent, const struct conversion *conversion,
                      struct values *values)
{
    if (values->next == values->count) {
        lc_text_add(line, "?");
        return;
    }
    bool is_double = values->probing->operands[LC_PRINT_DOUBLES][values->lane] >> values->next & 1;
    uint64_t bits = values->probing->operands[LC_PRINT_VALUES + values->next++][values->lane];
    bool wants_double = strchr("aAeEfFgG", conversion->letter), is_pointer = conversion->letter == 'p';
    int letter = is_double != wants_double ? (is_double ? 'g' : 'd') : is_pointer ? 'x' : conversion->letter;
    char format[32];
    snprintf(format, sizeof format, "%s%.*s%s%c", is_pointer ? "0x" : "", conversion->shape_length, percent,
             is_double ? "" : "ll", letter);
    if (is_double) {
        double number;
        memcpy(&number, &bits, sizeof number);
        lc_text_add(line, format, number);
    } else if (conversion->is_long || is_pointer || wants_double || bits + (UINT64_C(1) << 31) >= UINT64_C(3) << 31) {
        lc_text_add(line, format, (unsigned long long)bits);
    } else {
        lc_text_add(line, format,
                    letter == 'd' || letter == 'i' ? (long long)(int32_t)bits : (long long)(uint32_t)bits);
    }
}

static void add_message(struct lc_text *lines, const char *format, struct values values)
{
    size_t start = lines->length;
    for (const char *percent; (percent = strchr(format, '%'));) {
        lc_text_add_bytes(lines, format, (size_t)(percent - format));
        struct conversion conversion = parse(percent);
        if (!conversion.letter) {
            lc_text_add(lines, "%%");
            format = percent + 1 + (percent[1] == '%');
            continue;
        }
        for (uint32_t i = 0; i < conversion.count; i++) {
            lc_text_add(lines, "%s", i ? ", " : "");
            add_value(lines, percent, &conversion, &values);
        }
        format = conversion.end;
    }
    lc_text_add(lines, "%s", format);
    if (lines->length == start || lines->chars[lines->length - 1] != '\n')
        lc_text_add(lines, "\n");
}

void lc_print_lanes(struct lc_thread_context *context, enum lc_probe_kind kind, uint32_t site, uint32_t lanes,
                    uint32_t detail)
{
    /* The program may have chosen a locale with a decimal comma. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), programs = uselocale(plain);
    struct lc_text lines = {0};
    LC_FOREACH_BIT (lane, lanes) {
        const char *format = (const char *)(uintptr_t)context->probing.operands[LC_PRINT_FORMAT][lane];
        add_message(&lines, format, (struct values){&context->probing, lane, .count = detail});
    }
    fputs(lc_text_chars(&lines), stderr);
    fflush(stderr);
    lc_text_finish(&lines);
    uselocale(programs);
    if (plain)
        freelocale(plain);
}
