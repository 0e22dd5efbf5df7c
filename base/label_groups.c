#include "base/label_groups.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define FRAME "frame"

/* The labels that differ only in their numbers. */
struct family {
    uint32_t count; /* stops at one too many */
    struct lc_hash members[LC_MAX_NUMBERED_LABELS + 1];
};

static bool follows_frame(const char *label, const char *number)
{
    while (number > label && strchr(" #:=_-[(", number[-1]))
        number--;
    size_t length = strlen(FRAME);
    return (size_t)(number - label) >= length && strncasecmp(number - length, FRAME, length) == 0;
}

static void hide_numbers(struct lc_text *text, const char *label, bool hides_all)
{
    lc_text_truncate(text, 0);
    for (const char *at = label; *at;) {
        size_t word_B = strcspn(at, DIGITS), number_B = strspn(at + word_B, DIGITS);
        bool hides = number_B && (hides_all || follows_frame(label, at + word_B));
        lc_text_add_bytes(text, at, hides ? word_B : word_B + number_B);
        if (hides && (!word_B || at[word_B - 1] != '#'))
            lc_text_add_bytes(text, "#", 1);
        at += word_B + number_B;
    }
}

static struct family *find_family(struct lc_label_groups *groups)
{
    struct lc_hash key = lc_hash(lc_text_chars(&groups->pattern), groups->pattern.length);
    struct family *family = lc_map_get(&groups->families, key);
    if (family || ((family = calloc(1, sizeof *family)) && lc_map_put(&groups->families, key, family)))
        return family;
    free(family);
    return NULL;
}

static void add_member(struct family *family, struct lc_hash member)
{
    for (uint32_t i = 0; i < family->count; i++) {
        if (lc_hash_equal(family->members[i], member))
            return;
    }
    if (family->count < LC_COUNT(family->members))
        family->members[family->count++] = member;
}

const char *lc_label_group(struct lc_label_groups *groups, const char *label)
{
    hide_numbers(&groups->name, label, false);
    hide_numbers(&groups->pattern, label, true);
    struct family *family = groups->name.failed || groups->pattern.failed ? NULL : find_family(groups);
    if (!family)
        return NULL;
    add_member(family, lc_hash(lc_text_chars(&groups->name), groups->name.length));
    return lc_text_chars(family->count > LC_MAX_NUMBERED_LABELS ? &groups->pattern : &groups->name);
}

void lc_label_groups_finish(struct lc_label_groups *groups)
{
    for (size_t i = 0; i < groups->families.capacity; i++)
        free(groups->families.entries[i].value);
    lc_map_finish(&groups->families);
    lc_text_finish(&groups->name);
    lc_text_finish(&groups->pattern);
}
