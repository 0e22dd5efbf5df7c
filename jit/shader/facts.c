#include "jit/shader/facts.h"

#include <stdlib.h>
#include <string.h>

static bool starts_file(const struct lc_shader_info *info, uint32_t line)
{
    return line == 0 || info->lines[line].file != info->lines[line - 1].file;
}

struct lc_shader_facts *lc_shader_facts_pack(const struct lc_shader_info *info)
{
    size_t outputs_B = info->xfb.output_count * sizeof *info->xfb.outputs;
    size_t size_B = sizeof(struct lc_shader_facts) + info->line_count * sizeof *info->lines + outputs_B;
    for (uint32_t i = 0; i < info->line_count; i++)
        size_B += starts_file(info, i) ? strlen(info->lines[i].file) + 1 : 0;
    struct lc_shader_facts *facts = calloc(1, size_B);
    if (!facts)
        return NULL;
    facts->size_B = size_B;
    memcpy(&facts->info, info, sizeof *info);
    facts->info.lines = NULL;
    facts->info.xfb.outputs = NULL;

    char *end = (char *)&facts->lines[info->line_count], *name = end;
    if (outputs_B)
        end = mempcpy(end, info->xfb.outputs, outputs_B);
    for (uint32_t i = 0; i < info->line_count; i++) {
        if (starts_file(info, i)) {
            name = end;
            end = stpcpy(name, info->lines[i].file) + 1;
        }
        facts->lines[i].file = (const char *)(name - (char *)facts);
        facts->lines[i].number = info->lines[i].number;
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
        kept->lines[i].file = (const char *)kept + (uintptr_t)kept->lines[i].file;
    info->lines = kept->lines;
    info->xfb.outputs = (const struct lc_xfb_output *)&kept->lines[info->line_count];
}
