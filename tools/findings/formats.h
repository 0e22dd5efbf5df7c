/* The forms in which findings are printed. Whatever a program has put into them stays text in each. */
#pragma once

#include "base/text.h"
#include "tools/options.h"

#define LC_FINDINGS_EXTENSION ".jsonl"

struct lc_read_finding {
    const char *kind, *message;
    bool is_error;
    const char *process; /* the program and its arguments; empty: not known */
    const char *source;  /* a shader's file, or NULL */
    uint64_t line;       /* in that; 0: not known */
};

/* One file, as it is printed. */
struct lc_findings_sheet {
    const char *path;
    const char *name; /* the path, or its part below a folder that was given */
    struct lc_text text;
    size_t error_count, warning_count, fault_count;
};

/* Any function but `add_finding` may be NULL. */
struct lc_findings_printer {
    const char *prologue, *epilogue;
    void (*add_finding)(struct lc_findings_sheet *sheet, const struct lc_read_finding *finding);
    void (*add_fault)(struct lc_findings_sheet *sheet, const char *why); /* a part cannot be read */
    void (*finish)(struct lc_findings_sheet *sheet);
    void (*print_totals)(size_t error_count, size_t warning_count);
};

const struct lc_findings_printer *lc_findings_printer(enum lc_findings_format format);
