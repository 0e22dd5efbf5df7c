#include "base/setting_types.h"

#include "base/cpu.h"
#include "base/log.h"
#include "base/path.h"

#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Part of a string. */
struct word {
    const char *start;
    size_t length;
};

/* `field` is a path's array of PATH_MAX characters, a struct lc_seed or lc_tlb_levels, a 64-bit quantity, or else a
 * 32-bit number. */
struct lc_setting_type {
    bool (*parse)(const struct lc_setting *setting, struct word word, void *field);
    void (*format)(const struct lc_setting *setting, const void *field, struct lc_setting_text *text);
    void (*describe)(const struct lc_setting *setting, struct lc_setting_text *text);
    void (*suggest)(struct lc_setting_text *text); /* NULL: no words but the setting's choices */
};

static void append(struct lc_setting_text *text, const char *format, ...) LC_PRINTF(2, 3);
static void append(struct lc_setting_text *text, const char *format, ...)
{
    size_t used = strlen(text->chars);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text->chars + used, sizeof text->chars - used, format, arguments);
    va_end(arguments);
}

static struct word trim(const char *start, size_t length)
{
    while (length && isspace((unsigned char)start[length - 1]))
        length--;
    for (; length && isspace((unsigned char)*start); length--)
        start++;
    return (struct word){start, length};
}

/* Ignores letter case. strncasecmp would follow the program's locale, in which "I" may not be a capital "i". */
static bool spells(struct word word, const char *name)
{
    if (strlen(name) != word.length)
        return false;
    for (size_t i = 0; i < word.length; i++) {
        char letter = word.start[i];
        if ((letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter) != name[i])
            return false;
    }
    return true;
}

/* One of the setting's choices. */

static bool parse_choice(const struct lc_setting *setting, struct word word, void *field)
{
    for (const struct lc_setting_choice *choice = setting->choices; choice->name; choice++) {
        if (spells(word, choice->name)) {
            *(uint32_t *)field = choice->value;
            return true;
        }
    }
    return false;
}

static void format_choice(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    const struct lc_setting_choice *choice = setting->choices;
    while (choice->value != *(const uint32_t *)field)
        choice++;
    append(text, "%s", choice->name);
}

static void describe_choice(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "%s", setting->choices->name);
    for (const struct lc_setting_choice *choice = setting->choices + 1; choice->name; choice++)
        append(text, "%s%s", choice[1].name ? ", " : " or ", choice->name);
}

const struct lc_setting_type lc_choice_setting = {parse_choice, format_choice, describe_choice};

/* Any of the setting's choices, which are bits. */

static bool parse_list(const struct lc_setting *setting, struct word word, void *field)
{
    uint32_t bits = 0;
    for (const char *next = word.start, *end = word.start + word.length; next < end;) {
        size_t length = LC_MIN(strcspn(next, ","), (size_t)(end - next));
        struct word item = trim(next, length);
        uint32_t bit = 0;
        if (item.length && !parse_choice(setting, item, &bit))
            return false;
        bits |= bit;
        next += length + 1;
    }
    *(uint32_t *)field = bits;
    return true;
}

static void format_list(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    for (const struct lc_setting_choice *choice = setting->choices; choice->name; choice++)
        if (lc_is_pow2(choice->value) && *(const uint32_t *)field & choice->value)
            append(text, "%s%s", text->chars[0] ? "," : "", choice->name);
}

static void describe_list(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "a comma-separated list of ");
    describe_choice(setting, text);
}

const struct lc_setting_type lc_list_setting = {parse_list, format_list, describe_list};

/* A number of threads. */

static bool parse_threads(const struct lc_setting *setting, struct word word, void *field)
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
    append(text, "%u", *(const uint32_t *)field);
}

static void describe_threads(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "a whole number from 1 to %d", LC_MAX_THREADS);
}

const struct lc_setting_type lc_threads_setting = {parse_threads, format_threads, describe_threads};

/* A seed, or none. */

static bool parse_seed(const struct lc_setting *setting, struct word word, void *field)
{
    struct lc_seed *seed = field;
    char *end;
    errno = 0;
    seed->given = !spells(word, "none");
    seed->value = strtoull(word.start, &end, 10);
    return !seed->given || (isdigit((unsigned char)*word.start) && end == word.start + word.length && !errno);
}

static void format_seed(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    const struct lc_seed *seed = field;
    if (seed->given)
        append(text, "%" PRIu64, seed->value);
}

static void describe_seed(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "none or a whole number from 0 to %" PRIu64, UINT64_MAX);
}

const struct lc_setting_type lc_seed_setting = {parse_seed, format_seed, describe_seed};

/* Quantities: a decimal number and a unit, or none, which is 0. */

struct unit {
    const char *name;
    uint64_t worth;
};

/* strtod would follow the program's locale, which may want a decimal comma. */
static bool parse_quantity(struct word word, const struct unit *units, uint64_t *quantity)
{
    if (spells(word, "none") || spells(word, "off")) {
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
    while (units->name && !spells(trim(at, (size_t)(end - at)), units->name))
        units++;
    unsigned __int128 exact = (unsigned __int128)digits * units->worth / divisor;
    if (digit_count < 1 || digit_count > MOST_DIGITS || !units->name || exact > INT64_MAX || (digits && !exact))
        return false;
    *quantity = (uint64_t)exact;
    return true;
}

/* In nanoseconds. */
static bool parse_seconds(const struct lc_setting *setting, struct word word, void *field)
{
    static const struct unit units[] = {
        {"", LC_SECOND_NS},          {"s", LC_SECOND_NS},           {"ms", LC_SECOND_NS / 1000},
        {"m", 60ULL * LC_SECOND_NS}, {"min", 60ULL * LC_SECOND_NS}, {0}};
    return parse_quantity(word, units, field);
}

static void format_seconds(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    uint64_t time_ns = *(const uint64_t *)field;
    append(text, "%" PRIu64 ".%09" PRIu64, time_ns / LC_SECOND_NS, time_ns % LC_SECOND_NS);
    char *end = strchr(text->chars, '\0');
    while (end[-1] == '0')
        end--;
    end[end[-1] == '.' ? -1 : 0] = '\0';
}

static void describe_seconds(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "none or a number of seconds, such as 30 or 0.5");
}

const struct lc_setting_type lc_seconds_setting = {parse_seconds, format_seconds, describe_seconds};

/* In bytes. */
static bool parse_size(const struct lc_setting *setting, struct word word, void *field)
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
    append(text, "%" PRIu64 "%.*s", size, *unit != ' ', unit);
}

static void describe_size(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "none or a size in bytes, K, M, G or T, such as 512M or 1.5G");
}

const struct lc_setting_type lc_size_setting = {parse_size, format_size, describe_size};

/* The levels of a TLB, or none. */

/* Takes the digits at the start of `rest`, and the spaces after them. 0: there are none, or they make too much. */
static uint32_t take_count(struct word *rest)
{
    char *end = (char *)rest->start;
    unsigned long count = rest->length && isdigit((unsigned char)*rest->start) ? strtoul(rest->start, &end, 10) : 0;
    *rest = trim(end, rest->length - (size_t)(end - rest->start));
    return count <= UINT32_MAX ? (uint32_t)count : 0;
}

static bool take_sign(struct word *rest, const char *sign)
{
    size_t length = strlen(sign);
    if (rest->length < length || !spells((struct word){rest->start, length}, sign))
        return false;
    *rest = trim(rest->start + length, rest->length - length);
    return true;
}

static bool parse_tlb(const struct lc_setting *setting, struct word word, void *field)
{
    struct lc_tlb_levels levels = {0};
    if (spells(word, "none") || spells(word, "off"))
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
        append(text, "%s%u", level > levels->each ? "," : "", level->entries);
        if (level->ways < level->entries)
            append(text, "x%u", level->ways);
    }
}

static void describe_tlb(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text,
           "none, or up to %d comma-separated levels, each ENTRIES or ENTRIESxWAYS, as in 32,1024x8; ENTRIES is a "
           "multiple of WAYS from 1 to %d",
           LC_MAX_TLB_LEVELS, LC_MAX_TLB_ENTRIES);
}

const struct lc_setting_type lc_tlb_setting = {parse_tlb, format_tlb, describe_tlb};

/* The size of a TLB's pages, in bytes. */

static bool parse_tlb_page(const struct lc_setting *setting, struct word word, void *field)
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
    append(text, "a power of two from 4K to 2M");
}

static void suggest_tlb_page(struct lc_setting_text *text)
{
    append(text, "4K 64K 2M");
}

const struct lc_setting_type lc_tlb_page_setting = {parse_tlb_page, format_tlb_page, describe_tlb_page,
                                                    suggest_tlb_page};

/* A count, or 0 for none. */

static bool parse_count(const struct lc_setting *setting, struct word word, void *field)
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
        append(text, "%u", *(const uint32_t *)field);
}

static void describe_count(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "none or a whole number from 1 to %u", UINT32_MAX);
}

const struct lc_setting_type lc_count_setting = {parse_count, format_count, describe_count};

/* A CPU level that the host has. */

static bool parse_cpu(const struct lc_setting *setting, struct word word, void *field)
{
    enum lc_cpu_level host = lc_cpu_host_level();
    for (int level = (int)host; level >= LC_CPU_FIRST; level--) {
        if (spells(word, "native") || spells(word, lc_cpu_level_name((enum lc_cpu_level)level))) {
            *(uint32_t *)field = (uint32_t)level;
            return true;
        }
    }
    return false;
}

static void format_cpu(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    append(text, "%s", lc_cpu_level_name(*(const enum lc_cpu_level *)field));
}

static void describe_cpu(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "native");
    for (int level = LC_CPU_LAST; level >= LC_CPU_FIRST; level--)
        append(text, "%s%s", level > LC_CPU_FIRST ? ", " : " or ", lc_cpu_level_name((enum lc_cpu_level)level));
    append(text, ", if this CPU has it");
}

static void suggest_cpu(struct lc_setting_text *text)
{
    append(text, "native");
    for (int level = LC_CPU_LAST; level >= LC_CPU_FIRST; level--)
        append(text, " %s", lc_cpu_level_name((enum lc_cpu_level)level));
}

const struct lc_setting_type lc_cpu_setting = {parse_cpu, format_cpu, describe_cpu, suggest_cpu};

/* A path. It is made absolute at once, since the program may change its directory. */

static bool parse_path(const struct lc_setting *setting, struct word word, void *field)
{
    char typed[PATH_MAX];
    if (word.length >= sizeof typed)
        return false;
    *(char *)mempcpy(typed, word.start, word.length) = '\0';
    return lc_path_make_absolute(typed, field);
}

static void format_path(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    append(text, "%s", (const char *)field);
}

static void describe_path(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "a path");
}

const struct lc_setting_type lc_path_setting = {parse_path, format_path, describe_path};

/* A path, or "off". */

static bool parse_optional_path(const struct lc_setting *setting, struct word word, void *field)
{
    memset(field, 0, PATH_MAX);
    return spells(word, "off") || parse_path(setting, word, field);
}

static void format_optional_path(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    append(text, "%s", *(const char *)field ? (const char *)field : "off");
}

static void describe_optional_path(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "a path or off");
}

const struct lc_setting_type lc_optional_path_setting = {parse_optional_path, format_optional_path,
                                                         describe_optional_path};

/* Vulkan names. */

static bool parse_names(const struct lc_setting *setting, struct word word, void *field)
{
    if (word.length >= PATH_MAX)
        return false;
    *(char *)mempcpy(field, word.start, word.length) = '\0';
    return true;
}

static void describe_names(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "a comma-separated list of the Vulkan names of features and extensions");
}

const struct lc_setting_type lc_names_setting = {parse_names, format_path, describe_names};

/* A version. */

static bool parse_version(const struct lc_setting *setting, struct word word, void *field)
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
    append(text, "%u.%u.%u.%u", parts[0], parts[1], parts[2], parts[3]);
}

static void describe_version(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "four numbers from 0 to 255 with dots between them, such as 1.4.0.0");
}

const struct lc_setting_type lc_version_setting = {parse_version, format_version, describe_version};

/* Shell patterns. */

static void describe_patterns(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "a comma-separated list of shell patterns for names; an image without a name is image-1, image-2...");
}

const struct lc_setting_type lc_patterns_setting = {parse_names, format_path, describe_patterns};

bool lc_patterns_match(const char *patterns, const char *name)
{
    for (const char *next = patterns, *end; *next; next = end + (*end == ',')) {
        end = strchrnul(next, ',');
        char pattern[PATH_MAX];
        struct word word = trim(next, (size_t)(end - next));
        if (word.length && parse_names(NULL, word, pattern) && fnmatch(pattern, name, FNM_CASEFOLD) == 0)
            return true;
    }
    return false;
}

bool lc_setting_is_blank(const char *text)
{
    return !trim(text, strlen(text)).length;
}

bool lc_setting_parse(const struct lc_setting *setting, const char *name, const char *text, void *settings)
{
    struct word word = trim(text, strlen(text));
    if (!word.length || setting->type->parse(setting, word, (char *)settings + setting->offset_B))
        return true;
    struct lc_setting_text expected = lc_setting_describe(setting);
    lc_log_error("%s cannot be \"%s\": it takes %s", name, text, expected.chars);
    return false;
}

bool lc_setting_parse_variable(const struct lc_setting *setting, const char *text, void *settings)
{
    struct word word = trim(text, strlen(text));
    bool is_path = setting->type == &lc_path_setting || setting->type == &lc_optional_path_setting;
    bool is_off = spells(word, "0") || spells(word, "false") || spells(word, "no") || spells(word, "off");
    if (!is_off || !(is_path || setting->type == &lc_patterns_setting))
        return lc_setting_parse(setting, setting->variable, text, settings);
    memset((char *)settings + setting->offset_B, 0, PATH_MAX);
    return true;
}

struct lc_setting_text lc_setting_format(const struct lc_setting *setting, const void *settings)
{
    struct lc_setting_text text = {0};
    setting->type->format(setting, (const char *)settings + setting->offset_B, &text);
    return text;
}

struct lc_setting_text lc_setting_describe(const struct lc_setting *setting)
{
    struct lc_setting_text text = {0};
    setting->type->describe(setting, &text);
    return text;
}

struct lc_setting_text lc_setting_words(const struct lc_setting *setting)
{
    struct lc_setting_text text = {0};
    if (setting->type->suggest)
        setting->type->suggest(&text);
    for (const struct lc_setting_choice *choice = setting->choices; choice && choice->name; choice++)
        append(&text, "%s%s", text.chars[0] ? " " : "", choice->name);
    return text;
}
