#include "jit/shader/facts.h"

#include <stdlib.h>
#include <string.h>

/* The line's text, unless it shares it with the line before. */
static const char *new_text(const struct lc_shader_info *info, uint32_t line, int which)
{
    const char *text = info->lines[line].texts[which];
    return line == 0 || text != info->lines[line - 1].texts[which] ? text : NULL;
}

struct lc_shader_facts *lc_shader_facts_pack(const struct lc_shader_info *info)
{
    size_t outputs_B = info->xfb.output_count * sizeof *info->xfb.outputs;
    size_t size_B = sizeof(struct lc_shader_facts) + info->line_count * sizeof *info->lines + outputs_B;
    for (uint32_t i = 0; i < info->line_count; i++)
        for (int which = 0; which < LC_LINE_TEXT_COUNT; which++)
            size_B += new_text(info, i, which) ? strlen(new_text(info, i, which)) + 1 : 0;
    struct lc_shader_facts *facts = calloc(1, size_B);
    if (!facts)
        return NULL;
    facts->size_B = size_B;
    memcpy(&facts->info, info, sizeof *info);
    facts->info.lines = NULL;
    facts->info.xfb.outputs = NULL;

    char *end = (char *)&facts->lines[info->line_count];
    if (outputs_B)
        end = mempcpy(end, info->xfb.outputs, outputs_B);
    for (uint32_t i = 0; i < info->line_count; i++) {
        facts->lines[i] = info->lines[i];
        for (int which = 0; which < LC_LINE_TEXT_COUNT; which++) {
            const char **text = &facts->lines[i].texts[which];
            if (new_text(info, i, which)) {
                *text = (const char *)(end - (char *)facts);
                end = stpcpy(end, new_text(info, i, which)) + 1;
            } else if (*text) {
                *text = facts->lines[i - 1].texts[which];
            }
        }
    }
    return facts;
}

void lc_shader_facts_unpack(const struct lc_shader_facts *facts, struct lc_arena *arena, struct lc_shader_info *info)
{
    memcpy(info, &facts->info, sizeof *info);
    if (facts->size_B == sizeof *facts)
        return;
    struct lc_shader_facts *kept = lc_arena_copy(arena, facts, facts->size_B);
    for (uint32_t i = 0; i < info->line_count; i++)
        for (const char **text = kept->lines[i].texts; text < kept->lines[i].texts + LC_LINE_TEXT_COUNT; text++)
            *text = *text ? (const char *)kept + (uintptr_t)*text : NULL;
    info->lines = kept->lines;
    info->xfb.outputs = (const struct lc_xfb_output *)&kept->lines[info->line_count];
}
