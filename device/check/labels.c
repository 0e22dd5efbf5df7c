#include "device/check/labels.h"

#include <string.h>

#define SEPARATOR "\x1f"

/* A program that never ends its labels has more of them in each frame. */
enum { MAX_DESCRIBED = 16 };

/* Where the last label before `end` starts. */
static size_t label_before(const struct lc_label_stack *stack, size_t end)
{
    const char *chars = lc_text_chars(&stack->text), *last = memrchr(chars, SEPARATOR[0], end);
    return last ? (size_t)(last - chars) : 0;
}

static void pop(struct lc_label_stack *stack)
{
    if (stack->text.length)
        lc_text_truncate(&stack->text, label_before(stack, stack->text.length));
}

/* An inserted label holds until the next of any kind. */
void lc_label_stack_apply(struct lc_label_stack *stack, const struct lc_label *label)
{
    if (stack->top_is_inserted)
        pop(stack);
    stack->top_is_inserted = label->kind == LC_LABEL_INSERT;
    const char *text = label->text ? label->text : "";
    if (label->kind == LC_LABEL_END)
        pop(stack);
    else
        lc_text_add(&stack->text, SEPARATOR "%.*s", (int)strcspn(text, SEPARATOR), text);
}

static void add_to_list(struct lc_text *list, const char *label, int length)
{
    lc_text_add(list, "%s%.*s", list->length ? " > " : "", length, label);
}

void lc_describe_labels(struct lc_text *list, const struct lc_label_stack *stack)
{
    size_t start = stack->text.length;
    for (int count = 0; start && count < MAX_DESCRIBED; count++)
        start = label_before(stack, start);
    if (start)
        add_to_list(list, "...", 3);
    for (const char *at = lc_text_chars(&stack->text) + start; *at;) {
        int length = (int)strcspn(++at, SEPARATOR);
        add_to_list(list, at, length);
        at += length;
    }
}
