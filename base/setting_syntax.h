/* What a kind of setting is made of, for the files that define them. */
#pragma once

#include "base/setting_types.h"

/* Part of a string. */
struct lc_word {
    const char *start;
    size_t length;
};

/* `field` is a path's array of PATH_MAX characters, a struct lc_seed or lc_tlb_levels, a 64-bit quantity, or else a
 * 32-bit number. */
struct lc_setting_type {
    bool (*parse)(const struct lc_setting *setting, struct lc_word word, void *field);
    void (*format)(const struct lc_setting *setting, const void *field, struct lc_setting_text *text);
    void (*describe)(const struct lc_setting *setting, struct lc_setting_text *text);
    void (*suggest)(struct lc_setting_text *text); /* NULL: no words but the setting's choices */
};

struct lc_word lc_word_trim(const char *start, size_t length);

/* Ignores the word's letter case. */
bool lc_word_spells(struct lc_word word, const char *name);

void lc_setting_append(struct lc_setting_text *text, const char *format, ...) LC_PRINTF(2, 3);
