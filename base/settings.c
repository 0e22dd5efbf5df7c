#include "base/settings.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A list of them ends with one that has no name. */
struct lc_setting_choice {
    const char *name;
    uint32_t value;
};

/* Part of a string. */
struct word {
    const char *start;
    size_t length;
};

/* `field` is a path's array of PATH_MAX characters, a struct lc_seed, or else a 32-bit number. */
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

static const struct lc_setting_type choice_type = {parse_choice, format_choice, describe_choice};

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

static const struct lc_setting_type list_type = {parse_list, format_list, describe_list};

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

static const struct lc_setting_type threads_type = {parse_threads, format_threads, describe_threads};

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

static const struct lc_setting_type seed_type = {parse_seed, format_seed, describe_seed};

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

static const struct lc_setting_type cpu_type = {parse_cpu, format_cpu, describe_cpu, suggest_cpu};

/* A path. It is made absolute at once, since the program may change its directory. */

static bool parse_path(const struct lc_setting *setting, struct word word, void *field)
{
    char base[PATH_MAX] = "";
    bool is_relative = *word.start != '/';
    if (is_relative && !getcwd(base, sizeof base))
        return false;
    if (strlen(base) + 1 + word.length >= PATH_MAX)
        return false;
    char *end = stpcpy(field, base);
    if (is_relative && strcmp(base, "/") != 0)
        *end++ = '/';
    *(char *)mempcpy(end, word.start, word.length) = '\0';
    return true;
}

static void format_path(const struct lc_setting *setting, const void *field, struct lc_setting_text *text)
{
    append(text, "%s", (const char *)field);
}

static void describe_path(const struct lc_setting *setting, struct lc_setting_text *text)
{
    append(text, "a path");
}

static const struct lc_setting_type path_type = {parse_path, format_path, describe_path};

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

static const struct lc_setting_type optional_path_type = {parse_optional_path, format_optional_path,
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

static const struct lc_setting_type names_type = {parse_names, format_path, describe_names};

static const struct lc_setting_choice quirk_choices[] = {
    {"single-mip-tail", LC_QUIRK_SINGLE_MIP_TAIL},
    {"aligned-mip-size", LC_QUIRK_ALIGNED_MIP_SIZE},
    {"custom-shapes", LC_QUIRK_CUSTOM_SHAPES},
    {"metadata", LC_QUIRK_METADATA},
    {"bind-only-queue", LC_QUIRK_BIND_ONLY_QUEUE},
    {"dirty-memory", LC_QUIRK_DIRTY_MEMORY},
    {"all", LC_ALL_QUIRKS},
    {0},
};

static const struct lc_setting_choice log_choices[] = {
    {"error", LC_LOG_ERROR}, {"warning", LC_LOG_WARNING}, {"info", LC_LOG_INFO}, {"debug", LC_LOG_DEBUG}, {0},
};

static const struct lc_setting_choice debug_choices[] = {
    {"no-fast-paths", LC_DEBUG_NO_FAST_PATHS},
    {"dump-ir", LC_DEBUG_DUMP_IR},
    {"dump-asm", LC_DEBUG_DUMP_ASM},
    {"perf-map", LC_DEBUG_PERF_MAP},
    {0},
};

static const struct lc_setting_choice switch_choices[] = {
    {"off", 0}, {"on", 1}, {"0", 0}, {"1", 1}, {"false", 0}, {"true", 1}, {"no", 0}, {"yes", 1}, {0},
};

static const struct lc_setting_choice unbound_choices[] = {
    {"zero", LC_UNBOUND_ZERO},
    {"poison", LC_UNBOUND_POISON},
    {"trap", LC_UNBOUND_TRAP},
    {0},
};

static const struct lc_setting_choice measure_choices[] = {{"all", LC_MEASURE_ALL}, {"times", LC_MEASURE_TIMES}, {0}};

static const struct lc_setting_choice translate_choices[LC_TRANSLATE_COUNT + 1] = {
    [LC_TRANSLATE_SPARSE] = {"sparse", LC_TRANSLATE_SPARSE},
    [LC_TRANSLATE_ALL] = {"all", LC_TRANSLATE_ALL},
    [LC_TRANSLATE_NONE] = {"none", LC_TRANSLATE_NONE},
};

const char *lc_translate_name(enum lc_translate translate)
{
    return translate_choices[translate].name;
}

#define FIELD(name) offsetof(struct lc_settings, name)

const struct lc_setting lc_setting_table[] = {
    {"--threads", "N", "LACUNA_THREADS", "worker threads; by default, one for each CPU that the process may use",
     &threads_type, NULL, FIELD(threads)},
    {"--cpu", "LEVEL", "LACUNA_CPU", "the instruction set of compiled shaders; by default, the best that the CPU has",
     &cpu_type, NULL, FIELD(cpu)},
    {"--cache", "DIR", "LACUNA_CACHE", "where compiled shaders are kept; by default, $XDG_CACHE_HOME/lacuna",
     &optional_path_type, NULL, FIELD(cache_dir)},
    {"--frames", "DIR", "LACUNA_FRAMES", "a directory that gets each presented frame, from frame-000001.png on",
     &path_type, NULL, FIELD(frames_dir)},
    {"--unbound", "MODE", "LACUNA_UNBOUND", "what an access to a hole does; by default, a read gives zero",
     &choice_type, unbound_choices, FIELD(unbound)},
    {"--quirks", "LIST", "LACUNA_QUIRKS", "legal ways in which to behave as other devices do", &list_type,
     quirk_choices, FIELD(quirks)},
    {"--disable", "LIST", "LACUNA_DISABLE", "what to hide, with all that depends on it", &names_type, NULL,
     FIELD(disabled)},
    {"--check", NULL, "LACUNA_CHECK", "report mistakes in the use of sparse resources", &choice_type, switch_choices,
     FIELD(check)},
    {"--findings", "FILE", "LACUNA_FINDINGS", "check, and append each finding to this JSON Lines file", &path_type,
     NULL, FIELD(findings_file)},
    {"--seed", "N", "LACUNA_SEED", "run one repeatable, legal and unfriendly schedule", &seed_type, NULL, FIELD(seed)},
    {"--trace", "FILE", "LACUNA_TRACE", "a trace of queues, binds, waits and compiles, for Perfetto", &path_type, NULL,
     FIELD(trace_file)},
    {"--translate", "MODE", "LACUNA_TRANSLATE", "which resources have 64 KiB pages; by default, the sparse ones",
     &choice_type, translate_choices, FIELD(translate)},
    {"--stats", "FILE", "LACUNA_STATS", "a JSON file of times and counters", &path_type, NULL, FIELD(stats_file)},
    {"--measure", "WHAT", "LACUNA_MEASURE", "what --stats holds; by default also the counters, which slow shaders down",
     &choice_type, measure_choices, FIELD(measure)},
    {"--log", "LEVEL", "LACUNA_LOG", "the messages to print; by default, only errors", &choice_type, log_choices,
     FIELD(log)},
    {NULL, "LIST", "LACUNA_DEBUG", "aids for Lacuna's developers", &list_type, debug_choices, FIELD(debug)},
    {0},
};

bool lc_setting_parse(const struct lc_setting *setting, const char *name, const char *text,
                      struct lc_settings *settings)
{
    struct word word = trim(text, strlen(text));
    if (!word.length || setting->type->parse(setting, word, (char *)settings + setting->offset_B))
        return true;
    struct lc_setting_text expected = lc_setting_describe(setting);
    lc_log_error("%s cannot be \"%s\": it takes %s", name, text, expected.chars);
    return false;
}

struct lc_setting_text lc_setting_format(const struct lc_setting *setting, const struct lc_settings *settings)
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

/* Readers take no lock, so settings that were once in force are kept, each distinct set once. The first two are
 * static: a program that never changes its environment leaves nothing behind when it unloads the driver. */
struct snapshot {
    struct lc_settings settings;
    struct snapshot *next;
};

static struct snapshot defaults, first_loaded;
static pthread_once_t defaults_once = PTHREAD_ONCE_INIT;
static pthread_mutex_t snapshots_lock = PTHREAD_MUTEX_INITIALIZER;
static _Atomic(const struct lc_settings *) in_force;

static void set_defaults(struct lc_settings *settings)
{
    uint32_t cpu_count = lc_cpu_count();
    memset(settings, 0, sizeof *settings);
    settings->threads = LC_MIN(cpu_count, (uint32_t)LC_MAX_THREADS);
    settings->cpu = lc_cpu_host_level();

    /* As the XDG specification has it, a relative path counts as unset. */
    const char *cache_home = secure_getenv("XDG_CACHE_HOME"), *home = secure_getenv("HOME");
    if (cache_home && cache_home[0] == '/')
        snprintf(settings->cache_dir, PATH_MAX, "%s/lacuna", cache_home);
    else if (home && home[0] == '/')
        snprintf(settings->cache_dir, PATH_MAX, "%s/.cache/lacuna", home);
}

static void enforce_defaults(void)
{
    set_defaults(&defaults.settings);
    atomic_store(&in_force, &defaults.settings);
}

/* NULL: out of memory. */
static const struct lc_settings *intern(const struct lc_settings *settings)
{
    struct snapshot *snapshot = &defaults;
    while (memcmp(&snapshot->settings, settings, sizeof *settings) != 0) {
        if (!snapshot->next) {
            snapshot->next = snapshot == &defaults ? &first_loaded : calloc(1, sizeof *snapshot);
            if (!snapshot->next)
                return NULL;
            memcpy(&snapshot->next->settings, settings, sizeof *settings);
        }
        snapshot = snapshot->next;
    }
    return &snapshot->settings;
}

bool lc_settings_load(void)
{
    pthread_once(&defaults_once, enforce_defaults);

    struct lc_settings settings;
    set_defaults(&settings);
    bool valid = true;
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++) {
        const char *text = secure_getenv(setting->variable);
        valid &= !text || lc_setting_parse(setting, setting->variable, text, &settings);
    }
    if (!valid)
        return false;
    settings.check |= settings.findings_file[0] != '\0';

    pthread_mutex_lock(&snapshots_lock);
    const struct lc_settings *interned = intern(&settings);
    if (interned)
        atomic_store(&in_force, interned);
    pthread_mutex_unlock(&snapshots_lock);
    return interned != NULL;
}

const struct lc_settings *lc_settings(void)
{
    if (!atomic_load(&in_force))
        pthread_once(&defaults_once, enforce_defaults);
    return atomic_load(&in_force);
}

bool lc_settings_prepare_findings(void)
{
    const char *path = lc_settings()->findings_file;
    if (!*path)
        return true;
    int file = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0)
        lc_log_error("cannot write findings to %s: %s", path, strerror(errno));
    else
        close(file);
    return file >= 0;
}
