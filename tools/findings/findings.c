/* `lacuna findings`: reads findings files, and prints all in them that is whole. */
#include "base/file.h"
#include "base/utf8.h"
#include "tools/commands.h"
#include "tools/document.h"
#include "tools/findings/formats.h"
#include "tools/listing.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { EXIT_UNREADABLE = 2, KNOWN_VERSION = 1, MAX_LINE_B = 16 << 20, MAX_FAULTS_TOLD = 5 };

struct reading {
    const struct lc_findings_printer *printer;
    struct lc_findings_sheet sheet;
    size_t line_number, bad_line_count;
};

static void tell_fault(struct reading *reading, const char *format, ...) LC_PRINTF(2, 3);
static void tell_fault(struct reading *reading, const char *format, ...)
{
    char why[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why, sizeof why, format, arguments);
    va_end(arguments);
    lc_log_error("cannot read %s: %s", reading->sheet.path, why);
    reading->sheet.fault_count++;
    if (reading->printer->add_fault)
        reading->printer->add_fault(&reading->sheet, why);
}

static void refuse_line(struct reading *reading, const char *why)
{
    if (++reading->bad_line_count <= MAX_FAULTS_TOLD)
        tell_fault(reading, "line %zu %s", reading->line_number, why);
}

/* ---- One record ---- */

/* NULL unless it is a string. */
static const char *string_in(const json_object *object, const char *key)
{
    json_object *member = json_object_object_get(object, key);
    return json_object_is_type(member, json_type_string) ? json_object_get_string(member) : NULL;
}

static void describe_process(struct lc_text *process, const json_object *record)
{
    const json_object *arguments = json_object_object_get(record, "arguments");
    if (string_in(record, "program"))
        lc_text_add(process, "%s", string_in(record, "program"));
    for (size_t i = 0; process->length && i < lc_document_length(arguments); i++) {
        const char *argument = json_object_get_string(json_object_array_get_idx(arguments, i));
        lc_text_add(process, " %s", argument ? argument : "");
    }
}

static void add_finding(struct reading *reading, const json_object *record, bool is_error)
{
    const json_object *site = json_object_object_get(record, "work");
    if (!string_in(site, "file"))
        site = json_object_object_get(record, "conflict");
    struct lc_text process = {0};
    describe_process(&process, record);
    const struct lc_read_finding finding = {
        .kind = string_in(record, "kind"),
        .message = string_in(record, "message"),
        .is_error = is_error,
        .process = lc_text_chars(&process),
        .source = string_in(site, "file"),
        .line = json_object_get_uint64(json_object_object_get(site, "line")),
    };
    reading->printer->add_finding(&reading->sheet, &finding);
    reading->sheet.error_count += is_error;
    reading->sheet.warning_count += !is_error;
    lc_text_finish(&process);
}

static void take_record(struct reading *reading, const json_object *record)
{
    int version = json_object_get_int(json_object_object_get(record, "version"));
    const char *severity = string_in(record, "severity");
    bool is_error = severity && strcmp(severity, "error") == 0,
         is_warning = severity && strcmp(severity, "warning") == 0;
    if (version > KNOWN_VERSION) {
        char why[128];
        snprintf(why, sizeof why, "is of version %d, which needs a later Lacuna; this one reads version %d", version,
                 KNOWN_VERSION);
        refuse_line(reading, why);
    } else if (version < 1 || !(is_error || is_warning) || !string_in(record, "kind") ||
               !string_in(record, "message")) {
        refuse_line(reading,
                    "is not a finding, which has a version, a kind, a message, and the severity error or warning");
    } else {
        add_finding(reading, record, is_error);
    }
}

/* Files that were joined may have a byte order mark on any line, or two records on one. */
static void take_line(struct reading *reading, const struct lc_text *line, json_tokener *parser)
{
    const char *at = lc_text_chars(line), *end = at + line->length;
    while ((at += strspn(at, " \t\r" LC_BYTE_ORDER_MARK)) < end) {
        json_tokener_reset(parser);
        json_object *record = *at == '{' ? json_tokener_parse_ex(parser, at, (int)(end - at)) : NULL;
        if (!record) {
            bool is_cut = json_tokener_get_error(parser) == json_tokener_continue;
            refuse_line(reading, is_cut ? "is cut short: each finding must be one whole line"
                                        : "is not a finding: it is no JSON object in UTF-8");
            return;
        }
        take_record(reading, record);
        json_object_put(record);
        at += json_tokener_get_parse_end(parser);
    }
}

/* ---- Files ---- */

/* Unlike getline(), it stops at a limit. False: the file has ended. */
static bool read_line(FILE *file, struct lc_text *line)
{
    lc_text_truncate(line, 0);
    int next;
    while ((next = getc_unlocked(file)) != EOF && next != '\n' && line->length <= MAX_LINE_B && !line->failed)
        lc_text_add_bytes(line, &(char){(char)next}, 1);
    return next != EOF || line->length;
}

static void read_lines(struct reading *reading, FILE *file, json_tokener *parser)
{
    struct lc_text line = {0};
    for (reading->line_number = 1; read_line(file, &line); reading->line_number++) {
        if (line.length > MAX_LINE_B || line.failed) {
            tell_fault(reading, "line %zu is past the limit of %d MiB", reading->line_number, MAX_LINE_B >> 20);
            break;
        }
        take_line(reading, &line, parser);
    }
    if (ferror(file))
        tell_fault(reading, "%s", strerror(errno));
    if (reading->bad_line_count > MAX_FAULTS_TOLD)
        tell_fault(reading, "%zu more lines are left out", reading->bad_line_count - MAX_FAULTS_TOLD);
    lc_text_finish(&line);
}

static void read_file(struct reading *reading)
{
    const char *path = reading->sheet.path;
    FILE *file = strcmp(path, "-") == 0 ? stdin : lc_file_open_stream(path, O_RDONLY);
    json_tokener *parser = file ? json_tokener_new() : NULL;
    if (parser) {
        read_lines(reading, file, parser);
        json_tokener_free(parser);
    } else {
        tell_fault(reading, "%s", strerror(errno));
    }
    if (file && file != stdin)
        fclose(file);
    if (reading->printer->finish)
        reading->printer->finish(&reading->sheet);
    if (reading->sheet.text.failed)
        tell_fault(reading, "%s", strerror(ENOMEM));
}

struct totals {
    const struct lc_findings_printer *printer;
    size_t error_count, warning_count;
    bool has_faults;
};

static bool print_file(void *data, const char *path, const char *name)
{
    struct totals *totals = data;
    struct reading reading = {totals->printer, {path, name}};
    read_file(&reading);
    fputs(lc_text_chars(&reading.sheet.text), stdout);
    fflush(stdout);
    lc_text_finish(&reading.sheet.text);
    totals->error_count += reading.sheet.error_count;
    totals->warning_count += reading.sheet.warning_count;
    totals->has_faults |= reading.sheet.fault_count > 0;
    return true;
}

int lc_command_findings(char **operands)
{
    if (!*operands) {
        lc_log_error("\"findings\" needs a findings file, a folder of them, or - for standard input" LC_SEE_HELP);
        return LC_EXIT_USAGE;
    }
    const struct lc_findings_printer *printer = lc_findings_printer(lc_options()->findings_format);
    struct totals totals = {printer};
    fputs(printer->prologue, stdout);
    for (; *operands; operands++) {
        struct stat status;
        if (stat(*operands, &status) != 0 || !S_ISDIR(status.st_mode))
            print_file(&totals, *operands, *operands);
        else if (!lc_list_files(*operands, &(struct lc_listing){LC_FINDINGS_EXTENSION, NULL, print_file, &totals}))
            totals.has_faults = true;
    }
    fputs(printer->epilogue, stdout);
    if (printer->print_totals)
        printer->print_totals(totals.error_count, totals.warning_count);
    return totals.has_faults ? EXIT_UNREADABLE : EXIT_SUCCESS;
}
