/* The kinds of setting whose values are made of numbers. */
#include "base/setting_syntax.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A number of threads. */

static bool parse_threads(const struct lc_setting *setting, struct lc_word word, void *field)
{
    char *end;
    unsigned long count = strtoul(word.start, &end, 10);
    if (*word.start == '-' || end != word.start + word.length || count < 1 || count > LC_MAX_THREADS)
        return false;
    *(uint32_t *)field = (uint32_t)count;
    return true;
}

static void format_threads(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    lc_setting_append(text, "%u", *(const uint32_t *)field);
}

static void describe_threads(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "a whole number from 1 to %d", LC_MAX_THREADS);
}

const struct lc_setting_type lc_threads_setting = {parse_threads, format_threads, describe_threads};

/* A seed, or none. */

static bool parse_seed(const struct lc_setting *setting, struct lc_word word, void *field)
{
    struct lc_seed *seed = field;
    char *end;
    errno = 0;
    seed->given = !lc_word_spells(word, "none");
    seed->value = strtoull(word.start, &end, 10);
    return !seed->given || (isdigit((unsigned char)*word.start) && end == word.start + word.length && !errno);
}

static void format_seed(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    const struct lc_seed *seed = field;
    if (seed->given)
        lc_setting_append(text, "%" PRIu64, seed->value);
}

static void describe_seed(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "none or a whole number from 0 to %" PRIu64, UINT64_MAX);
}

const struct lc_setting_type lc_seed_setting = {parse_seed, format_seed, describe_seed};

/* Quantities: a decimal number and a unit, or none, which is 0. */

struct unit {
    const char *name;
    uint64_t worth;
};

/* strtod would follow the program's locale, which may want a decimal comma. */
static bool parse_quantity(struct lc_word word, const struct unit *units, uint64_t *quantity)
{
    if (lc_word_spells(word, "none") || lc_word_spells(word, "off")) {
        *quantity = 0;
        return true;
    }
    enum { MOST_DIGITS = 19 };
    uint64_t digits = 0, divisor = 1;
    const char *at = word.start, *end = at + word.length, *point = NULL;
    for (; at < end && (isdigit((unsigned char)*at) || (*at == '.' && !point)); at++) {
        if (*at == '.') {
            point = at;
        } else {
            digits = 10 * digits + (uint64_t)(*at - '0');
            divisor *= point ? 10 : 1;
        }
    }
    ptrdiff_t digit_count = at - word.start - (point != NULL);
    while (units->name && !lc_word_spells(lc_word_trim(at, (size_t)(end - at)), units->name))
        units++;
    unsigned __int128 exact = (unsigned __int128)digits * units->worth / divisor;
    if (digit_count < 1 || digit_count > MOST_DIGITS || !units->name || exact > INT64_MAX || (digits && !exact))
        return false;
    *quantity = (uint64_t)exact;
    return true;
}

/* In nanoseconds. */
static bool parse_seconds(const struct lc_setting *setting, struct lc_word word, void *field)
{
    static const struct unit units[] = {
        {"", LC_SECOND_NS},          {"s", LC_SECOND_NS},           {"ms", LC_SECOND_NS / 1000},
        {"m", 60ULL * LC_SECOND_NS}, {"min", 60ULL * LC_SECOND_NS}, {0}};
    return parse_quantity(word, units, field);
}

static void format_seconds(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    uint64_t time_ns = *(const uint64_t *)field;
    lc_setting_append(text, "%" PRIu64 ".%09" PRIu64, time_ns / LC_SECOND_NS, time_ns % LC_SECOND_NS);
    char *end = strchr(text->chars, '\0');
    while (end[-1] == '0')
        end--;
    end[end[-1] == '.' ? -1 : 0] = '\0';
}

static void describe_seconds(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "none or a number of seconds, such as 30 or 0.5");
}

const struct lc_setting_type lc_seconds_setting = {parse_seconds, format_seconds, describe_seconds};

/* In bytes. */
static bool parse_size(const struct lc_setting *setting, struct lc_word word, void *field)
{
#define BINARY_UNIT(letter, shift)                                                           \
    {letter, 1ULL << (shift)}, {letter "b", 1ULL << (shift)}, {letter "i", 1ULL << (shift)}, \
    {                                                                                        \
        letter "ib", 1ULL << (shift)                                                         \
    }
    static const struct unit units[] = {
        {"", 1}, {"b", 1}, BINARY_UNIT("k", 10), BINARY_UNIT("m", 20), BINARY_UNIT("g", 30), BINARY_UNIT("t", 40), {0}};
    return parse_quantity(word, units, field);
}

static void format_size(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    uint64_t size = *(const uint64_t *)field;
    const char *unit = " KMGT";
    for (; size && size % 1024 == 0 && unit[1]; unit++)
        size /= 1024;
    lc_setting_append(text, "%" PRIu64 "%.*s", size, *unit != ' ', unit);
}

static void describe_size(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "none or a size in bytes, K, M, G or T, such as 512M or 1.5G");
}

const struct lc_setting_type lc_size_setting = {parse_size, format_size, describe_size};

/* The levels of a TLB, or none. */

/* Takes the digits at the start of `rest`, and the spaces after them. 0: there are none, or they make too much. */
static uint32_t take_count(struct lc_word *rest)
{
    char *end = (char *)rest->start;
    unsigned long count = rest->length && isdigit((unsigned char)*rest->start) ? strtoul(rest->start, &end, 10) : 0;
    *rest = lc_word_trim(end, rest->length - (size_t)(end - rest->start));
    return count <= UINT32_MAX ? (uint32_t)count : 0;
}

static bool take_sign(struct lc_word *rest, const char *sign)
{
    size_t length = strlen(sign);
    if (rest->length < length || !lc_word_spells((struct lc_word){rest->start, length}, sign))
        return false;
    *rest = lc_word_trim(rest->start + length, rest->length - length);
    return true;
}

static bool parse_tlb(const struct lc_setting *setting, struct lc_word word, void *field)
{
    struct lc_tlb_levels levels = {0};
    if (lc_word_spells(word, "none") || lc_word_spells(word, "off"))
        word.length = 0;
    while (word.length) {
        struct lc_tlb_level level = {take_count(&word)};
        level.ways = take_sign(&word, "x") || take_sign(&word, "\u00d7") ? take_count(&word) : level.entries;
        if (!level.entries || level.entries > LC_MAX_TLB_ENTRIES || !level.ways || level.entries % level.ways ||
            levels.count == LC_MAX_TLB_LEVELS || (word.length && !take_sign(&word, ",")))
            return false;
        levels.each[levels.count++] = level;
    }
    *(struct lc_tlb_levels *)field = levels;
    return true;
}

static void format_tlb(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    const struct lc_tlb_levels *levels = field;
    for (const struct lc_tlb_level *level = levels->each; level < levels->each + levels->count; level++) {
        lc_setting_append(text, "%s%u", level > levels->each ? "," : "", level->entries);
        if (level->ways < level->entries)
            lc_setting_append(text, "x%u", level->ways);
    }
}

static void describe_tlb(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(
        text,
        "none, or up to %d comma-separated levels, each ENTRIES or ENTRIESxWAYS, as in 32,1024x8; ENTRIES is a "
        "multiple of WAYS from 1 to %d",
        LC_MAX_TLB_LEVELS, LC_MAX_TLB_ENTRIES);
}

const struct lc_setting_type lc_tlb_setting = {parse_tlb, format_tlb, describe_tlb};

/* The size of a TLB's pages, in bytes. */

static bool parse_tlb_page(const struct lc_setting *setting, struct lc_word word, void *field)
{
    uint64_t size_B;
    if (!parse_size(setting, word, &size_B) || !lc_is_pow2(size_B) || size_B < LC_MIN_TLB_PAGE_B ||
        size_B > LC_MAX_TLB_PAGE_B)
        return false;
    *(uint32_t *)field = (uint32_t)size_B;
    return true;
}

static void format_tlb_page(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    format_size(setting, &(uint64_t){*(const uint32_t *)field}, text);
}

static void describe_tlb_page(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "a power of two from 4K to 2M");
}

static void suggest_tlb_page(struct lc_setting_text *text)
{
    lc_setting_append(text, "4K 64K 2M");
}

const struct lc_setting_type lc_tlb_page_setting = {parse_tlb_page, format_tlb_page, describe_tlb_page,
                                                    suggest_tlb_page};

/* A count, or 0 for none. */

static bool parse_count(const struct lc_setting *setting, struct lc_word word, void *field)
{
    struct lc_seed number;
    if (!parse_seed(setting, word, &number) || (number.given && (number.value < 1 || number.value > UINT32_MAX)))
        return false;
    *(uint32_t *)field = (uint32_t)number.value;
    return true;
}

static void format_count(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    if (*(const uint32_t *)field)
        lc_setting_append(text, "%u", *(const uint32_t *)field);
}

static void describe_count(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "none or a whole number from 1 to %u", UINT32_MAX);
}

const struct lc_setting_type lc_count_setting = {parse_count, format_count, describe_count};

/* A version. */

static bool parse_version(const struct lc_setting *setting, struct lc_word word, void *field)
{
    struct lc_version version;
    const char *next = word.start;
    for (size_t i = 0; i < LC_COUNT(version.parts); i++) {
        if (i > 0 && *next++ != '.')
            return false;
        if (!isdigit((unsigned char)*next))
            return false;
        char *end;
        unsigned long part = strtoul(next, &end, 10);
        if (part > UINT8_MAX)
            return false;
        version.parts[i] = (uint8_t)part;
        next = end;
    }
    if (next != word.start + word.length)
        return false;
    *(struct lc_version *)field = version;
    return true;
}

static void format_version(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    const uint8_t *parts = ((const struct lc_version *)field)->parts;
    lc_setting_append(text, "%u.%u.%u.%u", parts[0], parts[1], parts[2], parts[3]);
}

static void describe_version(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "four numbers from 0 to 255 with dots between them, such as 1.4.0.0");
}

const struct lc_setting_type lc_version_setting = {parse_version, format_version, describe_version};
