#include "tools/findings/formats.h"

#include "base/utf8.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* How a format spells each of some characters. */
struct escapes {
    const char *special;
    const char *spellings[8];
};

static void add_escaped(struct lc_text *text, const struct escapes *escapes, const char *chars, size_t size_B)
{
    for (const char *end = chars + size_B; chars < end;) {
        size_t plain_B = strcspn(chars, escapes->special);
        plain_B = LC_MIN(plain_B, (size_t)(end - chars));
        lc_text_add_printable(text, chars, plain_B);
        if ((chars += plain_B) < end)
            lc_text_add(text, "%s", escapes->spellings[strchr(escapes->special, *chars++) - escapes->special]);
    }
}

static void add(struct lc_text *text, const struct escapes *escapes, const char *chars)
{
    add_escaped(text, escapes, chars, strlen(chars));
}

static const char *severity_of(const struct lc_read_finding *finding)
{
    return finding->is_error ? "error" : "warning";
}

/* The message, and then where the finding comes from. */
static void add_details(struct lc_text *text, const struct escapes *escapes, const struct lc_findings_sheet *sheet,
                        const struct lc_read_finding *finding)
{
    add(text, escapes, finding->message);
    if (*finding->process) {
        add(text, escapes, "\n    program: ");
        add(text, escapes, finding->process);
    }
    add(text, escapes, "\n    from: ");
    add(text, escapes, sheet->path);
}

/* ---- Text ---- */

/* A name can hold a line break, and a CI runner obeys lines that start with "::", however far they are indented. */
static void add_as_text(struct lc_findings_sheet *sheet, const struct lc_read_finding *finding)
{
    struct lc_text details = {0};
    lc_text_add(&sheet->text, "%s: ", severity_of(finding));
    add(&sheet->text, &(struct escapes){""}, finding->kind);
    add_details(&details, &(struct escapes){"\n\t", {"\n", "\t"}}, sheet, finding);
    const char *separator = ": ";
    for (const char *line = lc_text_chars(&details), *end; *line; line = end + (*end == '\n'), separator = "\n    ") {
        line += strspn(line, " \t");
        end = strchrnul(line, '\n');
        lc_text_add(&sheet->text, "%s%s%.*s", separator, *line == ':' ? "> " : "", (int)(end - line), line);
    }
    lc_text_add(&sheet->text, "\n");
    sheet->text.failed |= details.failed;
    lc_text_finish(&details);
}

static void print_totals(size_t error_count, size_t warning_count)
{
    printf("%zu error%s, %zu warning%s\n", error_count, error_count == 1 ? "" : "s", warning_count,
           warning_count == 1 ? "" : "s");
}

/* ---- JUnit ---- */

static const struct escapes in_element = {"&<>\n\t", {"&amp;", "&lt;", "&gt;", "\n", "\t"}};
static const struct escapes in_attribute = {"&<>\n\t\"", {"&amp;", "&lt;", "&gt;", "&#10;", "&#9;", "&quot;"}};

/* Where each test has a file of its own, that has the test's name. */
static void add_test_name(struct lc_text *text, const char *path)
{
    const char *extension = strrchr(path, '.');
    bool has_extension = extension && strcmp(extension, LC_FINDINGS_EXTENSION) == 0;
    add_escaped(text, &in_attribute, path, has_extension ? (size_t)(extension - path) : strlen(path));
}

static void begin_case(struct lc_findings_sheet *sheet)
{
    lc_text_add(&sheet->text, "    <testcase classname=\"");
    add_test_name(&sheet->text, sheet->name);
    lc_text_add(&sheet->text, "\" name=\"");
}

static void add_as_case(struct lc_findings_sheet *sheet, const struct lc_read_finding *finding)
{
    struct lc_text *text = &sheet->text;
    size_t headline_B = strcspn(finding->message, "\n");
    begin_case(sheet);
    add(text, &in_attribute, finding->process);
    lc_text_add(text, "%s", *finding->process ? ": " : "");
    add(text, &in_attribute, finding->kind);
    lc_text_add(text, ": ");
    add_escaped(text, &in_attribute, finding->message, headline_B);
    if (finding->is_error) {
        lc_text_add(text, "\">\n      <failure type=\"");
        add(text, &in_attribute, finding->kind);
        lc_text_add(text, "\" message=\"");
        add_escaped(text, &in_attribute, finding->message, headline_B);
    }
    lc_text_add(text, "\">%s", finding->is_error ? "" : "\n      <system-out>warning: ");
    add_details(text, &in_element, sheet, finding);
    lc_text_add(text, "</%s>\n    </testcase>\n", finding->is_error ? "failure" : "system-out");
}

static void add_fault_as_case(struct lc_findings_sheet *sheet, const char *why)
{
    begin_case(sheet);
    lc_text_add(&sheet->text, "the findings can be read\">\n      <error message=\"");
    add(&sheet->text, &in_attribute, why);
    lc_text_add(&sheet->text, "\"/>\n    </testcase>\n");
}

static void finish_suite(struct lc_findings_sheet *sheet)
{
    size_t case_count = sheet->error_count + sheet->warning_count + sheet->fault_count;
    if (!case_count) {
        begin_case(sheet);
        lc_text_add(&sheet->text, "no findings\"/>\n");
    }
    struct lc_text suite = {.failed = sheet->text.failed};
    lc_text_add(&suite, "  <testsuite name=\"");
    add_test_name(&suite, sheet->name);
    lc_text_add(&suite, "\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\">\n%s  </testsuite>\n",
                LC_MAX(case_count, (size_t)1), sheet->error_count, sheet->fault_count, lc_text_chars(&sheet->text));
    lc_text_finish(&sheet->text);
    sheet->text = suite;
}

/* ---- GitHub's workflow commands ---- */

static const struct escapes in_message = {"%\r\n\t", {"%25", "%0D", "%0A", "\t"}};
static const struct escapes in_property = {"%\r\n:,", {"%25", "%0D", "%0A", "%3A", "%2C"}};

static void add_as_annotation(struct lc_findings_sheet *sheet, const struct lc_read_finding *finding)
{
    struct lc_text *text = &sheet->text;
    lc_text_add(text, "::%s ", severity_of(finding));
    if (finding->source) {
        lc_text_add(text, "file=");
        add(text, &in_property, finding->source);
        lc_text_add(text, ",");
    }
    if (finding->source && finding->line)
        lc_text_add(text, "line=%" PRIu64 ",", finding->line);
    lc_text_add(text, "title=");
    add(text, &in_property, finding->kind);
    lc_text_add(text, "::");
    add_details(text, &in_message, sheet, finding);
    lc_text_add(text, "\n");
}

const struct lc_findings_printer *lc_findings_printer(enum lc_findings_format format)
{
    static const struct lc_findings_printer printers[] = {
        [LC_FINDINGS_TEXT] = {"", "", add_as_text, .print_totals = print_totals},
        [LC_FINDINGS_JUNIT] = {"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"lacuna\">\n",
                               "</testsuites>\n", add_as_case, add_fault_as_case, finish_suite},
        [LC_FINDINGS_GITHUB] = {"", "", add_as_annotation},
    };
    return &printers[format];
}
