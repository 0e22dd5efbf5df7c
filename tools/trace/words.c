#include "tools/trace/words.h"

#include "base/utf8.h"
#include "tools/trace/place.h"

#include <inttypes.h>
#include <string.h>

void lc_words_printable(struct lc_text *text, const char *string)
{
    if (string)
        lc_text_add_printable(text, string, strlen(string));
}

static void add_quoted(struct lc_text *text, const char *before, const char *string)
{
    lc_text_add(text, "%s \"", before);
    lc_words_printable(text, string);
    lc_text_add(text, "\"");
}

void lc_words_object(struct lc_text *text, const json_object *description)
{
    const char *type = lc_member_string(description, "type"), *name = lc_member_string(description, "name");
    lc_words_printable(text, type ? type : "memory");
    if (name)
        add_quoted(text, "", name);
    else
        lc_text_add(text, " %" PRIu64, lc_member_number(description, type ? "resource" : "memory"));
}

void lc_words_block(struct lc_text *text, const struct lc_traced_resource *resource, uint64_t page)
{
    lc_words_object(text, resource->description);
    lc_text_add(text, ", ");
    lc_place_describe(text, resource->description, page);
}

void lc_words_batch(struct lc_text *text, const struct lc_traced_batch *batch)
{
    if (batch->kind == LC_NO_BATCH)
        lc_text_add(text, "the host");
    else if (batch->kind == LC_HOST_COPY)
        lc_text_add(text, "host copy %" PRIu64, batch->number);
    else
        lc_text_add(text, "%s %" PRIu64 " on queue %" PRIu64 ".%" PRIu64,
                    batch->kind == LC_BIND_BATCH ? "bind batch" : "submission", batch->number, batch->family,
                    batch->queue);
}

void lc_words_action(struct lc_text *text, const struct lc_traced_action *action)
{
    if (action->command && action->batch.kind != LC_BIND_BATCH) {
        lc_words_printable(text, action->command);
        if (action->command_index)
            lc_text_add(text, ", %s %" PRIu64 " of ", action->batch.kind == LC_HOST_COPY ? "region" : "command",
                        action->command_index);
        else
            lc_text_add(text, " in ");
    }
    lc_words_batch(text, &action->batch);
    if (action->label)
        add_quoted(text, ", label", action->label);
}
