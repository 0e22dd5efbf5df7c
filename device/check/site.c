#include "device/check/site.h"

#include "device/command/variant.h"
#include "jit/access/watch.h"

#include <stdlib.h>
#include <string.h>

const struct lc_shader *lc_shader_at(const struct lc_node *node, uint32_t code)
{
    union lc_site_code site = {.bits = code};
    const struct lc_program *program = site.in_shader ? lc_program_of(node->command) : NULL;
    return program ? program->shaders[site.stage] : NULL;
}

static const char *intern_text(struct lc_checker *checker, const struct lc_source_line *line, enum lc_line_text which)
{
    return line->texts[which] ? lc_checker_intern(checker, line->texts[which]) : NULL;
}

/* Frames are kept among the checker's strings. */
static const struct lc_call_frame *find_frame(struct lc_checker *checker, const struct lc_shader *shader,
                                              uint32_t number)
{
    struct lc_hash key = lc_hash_more(shader->hash, &number, sizeof number);
    struct lc_call_frame *frame = number ? lc_map_get(&checker->strings, key) : NULL;
    if (frame || !number || !(frame = lc_checker_alloc(checker, 1, sizeof *frame)))
        return frame;
    const struct lc_source_line *line = &shader->info.lines[number - 1];
    *frame = (struct lc_call_frame){
        .function = intern_text(checker, line, LC_LINE_FUNCTION),
        .file = intern_text(checker, line, LC_LINE_FILE),
        .line = line->number,
        .caller = find_frame(checker, shader, line->caller),
    };
    if (lc_checker_require(checker, lc_map_put(&checker->strings, key, frame)))
        return frame;
    free(frame);
    return NULL;
}

struct lc_site lc_resolve_site(struct lc_node *node, uint32_t code, const struct lc_invocation *invocation)
{
    const struct lc_shader *shader = lc_shader_at(node, code);
    if (!shader)
        return (struct lc_site){0};
    const struct lc_shader_info *info = &shader->info;
    const struct lc_call_frame *frame = find_frame(node->checker, shader, (union lc_site_code){.bits = code}.line);
    return (struct lc_site){
        .stage = lc_stages[info->stage].name,
        .file = frame ? frame->file : NULL,
        .line = frame && frame->file ? frame->line : 0,
        .shader = shader->hash.low,
        .frame = frame,
        .invocation_words = invocation ? lc_invocation_words[info->stage] : NULL,
        .invocation = invocation ? *invocation : (struct lc_invocation){{0}},
        .workgroup_size = {(uint16_t)info->workgroup.size[0], (uint16_t)info->workgroup.size[1]},
    };
}

/* ---- The invocation ---- */

enum { FRACTION_DIGITS = 6, FRACTION_ONE = 1000000 };

/* A number or a vector that has a name. */
struct coordinate {
    const char *name;
    uint32_t count, values[3];
    bool is_fraction; /* in units of FRACTION_ONE */
    bool is_plain;    /* it goes without saying */
};

/* Reads the coordinate at `*word`, and moves past it. False: there is no more. */
static bool next_coordinate(const struct lc_site *site, uint32_t *word, struct coordinate *next)
{
    if (!site->invocation_words || *word == LC_INVOCATION_WORDS)
        return false;
    SpvBuiltIn built_in = site->invocation_words[*word].built_in;
    *next = (struct coordinate){site->invocation_words[*word].name};
    while (*word < LC_INVOCATION_WORDS && strcmp(site->invocation_words[*word].name, next->name) == 0)
        next->values[next->count++] = site->invocation.words[(*word)++];

    uint32_t first = next->values[0], width = site->workgroup_size[0], height = site->workgroup_size[1];
    if (built_in == SpvBuiltInLocalInvocationIndex) {
        *next = (struct coordinate){next->name, 3, {first % width, first / width % height, first / width / height}};
    } else if (built_in == SpvBuiltInTessCoord) {
        float fraction;
        memcpy(&fraction, &first, sizeof fraction);
        *next = (struct coordinate){next->name, 1, {(uint32_t)(fraction * FRACTION_ONE)}, .is_fraction = true};
    }
    next->is_plain = !first && (built_in == SpvBuiltInDrawIndex || built_in == SpvBuiltInViewIndex);
    return true;
}

static void describe_invocation(struct lc_text *text, const struct lc_site *site)
{
    const char *before = "\n    invocation:";
    struct coordinate at;
    for (uint32_t word = 0; next_coordinate(site, &word, &at);) {
        if (at.is_plain)
            continue;
        lc_text_add(text, "%s %s %s", before, at.name, at.count > 1 ? "(" : "");
        if (at.is_fraction)
            lc_text_add(text, "%u.%0*u", at.values[0] / FRACTION_ONE, FRACTION_DIGITS, at.values[0] % FRACTION_ONE);
        for (uint32_t i = 0; !at.is_fraction && i < at.count; i++)
            lc_text_add(text, "%u%s", at.values[i], i + 1 < at.count ? ", " : i ? ")" : "");
        before = ",";
    }
}

static void record_invocation(struct lc_json *json, const struct lc_site *site)
{
    lc_json_begin_object(json, "invocation");
    struct coordinate at;
    for (uint32_t word = 0; next_coordinate(site, &word, &at);) {
        if (at.is_fraction) {
            lc_json_decimal(json, at.name, at.values[0], FRACTION_DIGITS);
        } else if (at.count == 1) {
            lc_json_uint(json, at.name, at.values[0]);
        } else {
            lc_json_begin_array(json, at.name);
            for (uint32_t i = 0; i < at.count; i++)
                lc_json_uint(json, NULL, at.values[i]);
            lc_json_end_array(json);
        }
    }
    lc_json_end_object(json);
}

/* ---- The whole ---- */

static void describe_calls(struct lc_text *text, const struct lc_call_frame *innermost)
{
    for (const struct lc_call_frame *frame = innermost; frame; frame = frame->caller) {
        lc_text_add(text, "%s%s", frame == innermost ? "\n    function: " : ", called by ",
                    frame->function ? frame->function : "one without a name");
        if (frame != innermost && frame->file)
            lc_text_add(text, " at %s:%u", frame->file, frame->line);
    }
}

void lc_describe_site(struct lc_text *text, const struct lc_site *site)
{
    if (site->stage)
        lc_text_add(text, "\n    in: the %s shader", site->stage);
    if (site->file)
        lc_text_add(text, ", %s:%u", site->file, site->line);
    if (site->frame && site->frame->caller)
        describe_calls(text, site->frame);
    describe_invocation(text, site);
}

static void record_line(struct lc_json *json, const char *file, uint32_t line)
{
    lc_json_string(json, "file", file);
    if (file)
        lc_json_uint(json, "line", line);
}

void lc_record_site(struct lc_json *json, const struct lc_site *site)
{
    lc_json_string(json, "stage", site->stage);
    record_line(json, site->file, site->line);
    if (site->frame && site->frame->caller) {
        lc_json_begin_array(json, "calls");
        for (const struct lc_call_frame *frame = site->frame; frame; frame = frame->caller) {
            lc_json_begin_object(json, NULL);
            lc_json_string(json, "function", frame->function);
            record_line(json, frame->file, frame->line);
            lc_json_end_object(json);
        }
        lc_json_end_array(json);
    }
    if (site->invocation_words)
        record_invocation(json, site);
}
