#include "base/setting_types.h"

#include "base/cpu.h"
#include "base/log.h"
#include "base/path.h"
#include "base/setting_syntax.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void lc_setting_append(struct lc_setting_text *text, const char *format, ...)
{
    size_t used = strlen(text->chars);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text->chars + used, sizeof text->chars - used, format, arguments);
    va_end(arguments);
}

struct lc_word lc_word_trim(const char *start, size_t length)
{
    while (length && isspace((unsigned char)start[length - 1]))
        length--;
    for (; length && isspace((unsigned char)*start); length--)
        start++;
    return (struct lc_word){start, length};
}

/* strncasecmp would follow the program's locale, in which "I" may not be a capital "i". */
bool lc_word_spells(struct lc_word word, const char *name)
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

static bool parse_choice(const struct lc_setting *setting, struct lc_word word, void *field)
{
    for (const struct lc_setting_choice *choice = setting->choices; choice->name; choice++) {
        if (lc_word_spells(word, choice->name)) {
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
    lc_setting_append(text, "%s", choice->name);
}

static void describe_choice(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "%s", setting->choices->name);
    for (const struct lc_setting_choice *choice = setting->choices + 1; choice->name; choice++)
        lc_setting_append(text, "%s%s", choice[1].name ? ", " : " or ", choice->name);
}

const struct lc_setting_type lc_choice_setting = {parse_choice, format_choice, describe_choice};

/* Any of the setting's choices, which are bits. */

static bool parse_list(const struct lc_setting *setting, struct lc_word word, void *field)
{
    uint32_t bits = 0;
    for (const char *next = word.start, *end = word.start + word.length; next < end;) {
        size_t length = LC_MIN(strcspn(next, ","), (size_t)(end - next));
        struct lc_word item = lc_word_trim(next, length);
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
            lc_setting_append(text, "%s%s", text->chars[0] ? "," : "", choice->name);
}

static void describe_list(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "a comma-separated list of ");
    describe_choice(setting, text);
}

const struct lc_setting_type lc_list_setting = {parse_list, format_list, describe_list};

/* A CPU level that the host has. */

static bool parse_cpu(const struct lc_setting *setting, struct lc_word word, void *field)
{
    enum lc_cpu_level host = lc_cpu_host_level();
    for (int level = (int)host; level >= LC_CPU_FIRST; level--) {
        if (lc_word_spells(word, "native") || lc_word_spells(word, lc_cpu_level_name((enum lc_cpu_level)level))) {
            *(uint32_t *)field = (uint32_t)level;
            return true;
        }
    }
    return false;
}

static void format_cpu(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    lc_setting_append(text, "%s", lc_cpu_level_name(*(const enum lc_cpu_level *)field));
}

static void describe_cpu(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "native");
    for (int level = LC_CPU_LAST; level >= LC_CPU_FIRST; level--)
        lc_setting_append(text, "%s%s", level > LC_CPU_FIRST ? ", " : " or ",
                          lc_cpu_level_name((enum lc_cpu_level)level));
    lc_setting_append(text, ", if this CPU has it");
}

static void suggest_cpu(struct lc_setting_text *text)
{
    lc_setting_append(text, "native");
    for (int level = LC_CPU_LAST; level >= LC_CPU_FIRST; level--)
        lc_setting_append(text, " %s", lc_cpu_level_name((enum lc_cpu_level)level));
}

const struct lc_setting_type lc_cpu_setting = {parse_cpu, format_cpu, describe_cpu, suggest_cpu};

/* A path. It is made absolute at once, since the program may change its directory. */

static bool parse_path(const struct lc_setting *setting, struct lc_word word, void *field)
{
    char typed[PATH_MAX];
    if (word.length >= sizeof typed)
        return false;
    *(char *)mempcpy(typed, word.start, word.length) = '\0';
    return lc_path_make_absolute(typed, field);
}

static void format_path(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    lc_setting_append(text, "%s", (const char *)field);
}

static void describe_path(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "a path");
}

const struct lc_setting_type lc_path_setting = {parse_path, format_path, describe_path};

/* A path, or "off". */

static bool parse_optional_path(const struct lc_setting *setting, struct lc_word word, void *field)
{
    memset(field, 0, PATH_MAX);
    return lc_word_spells(word, "off") || parse_path(setting, word, field);
}

static void format_optional_path(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    lc_setting_append(text, "%s", *(const char *)field ? (const char *)field : "off");
}

static void describe_optional_path(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "a path or off");
}

const struct lc_setting_type lc_optional_path_setting = {parse_optional_path, format_optional_path,
                                                         describe_optional_path};

/* Vulkan names. */

static bool parse_names(const struct lc_setting *setting, struct lc_word word, void *field)
{
    if (word.length >= PATH_MAX)
        return false;
    *(char *)mempcpy(field, word.start, word.length) = '\0';
    return true;
}

static void describe_names(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(text, "a comma-separated list of the Vulkan names of features, extensions and versions");
}

const struct lc_setting_type lc_names_setting = {parse_names, format_path, describe_names};

/* Shell patterns. */

static void describe_patterns(const struct lc_setting *setting, struct lc_setting_text *text)
{
    lc_setting_append(
        text, "a comma-separated list of shell patterns for names; an image without a name is image-1, image-2...");
}

const struct lc_setting_type lc_patterns_setting = {parse_names, format_path, describe_patterns};

bool lc_patterns_match(const char *patterns, const char *name)
{
    for (const char *next = patterns, *end; *next; next = end + (*end == ',')) {
        end = strchrnul(next, ',');
        char pattern[PATH_MAX];
        struct lc_word word = lc_word_trim(next, (size_t)(end - next));
        if (word.length && parse_names(NULL, word, pattern) && fnmatch(pattern, name, FNM_CASEFOLD) == 0)
            return true;
    }
    return false;
}

bool lc_setting_is_blank(const char *text)
{
    return !lc_word_trim(text, strlen(text)).length;
}

bool lc_setting_parse(const struct lc_setting *setting, const char *name, const char *text, void *settings)
{
    struct lc_word word = lc_word_trim(text, strlen(text));
    if (!word.length || setting->type->parse(setting, word, (char *)settings + setting->offset_B))
        return true;
    struct lc_setting_text expected = lc_setting_describe(setting);
    lc_log_error("%s cannot be \"%s\": it takes %s", name, text, expected.chars);
    return false;
}

bool lc_setting_parse_variable(const struct lc_setting *setting, const char *text, void *settings)
{
    struct lc_word word = lc_word_trim(text, strlen(text));
    bool is_path = setting->type == &lc_path_setting || setting->type == &lc_optional_path_setting;
    bool is_off = lc_word_spells(word, "0") || lc_word_spells(word, "false") || lc_word_spells(word, "no") ||
                  lc_word_spells(word, "off");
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
        lc_setting_append(&text, "%s%s", text.chars[0] ? " " : "", choice->name);
    return text;
}
