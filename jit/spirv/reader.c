/* The order in which a module is read, and how reading fails. */
#include "jit/spirv/reader.h"
#include "jit/spirv/families.h"
#include "jit/spirv/pointer.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* The instruction being read may be a changed copy. */
static const struct spirv_instruction *as_written(const struct spirv_reader *r)
{
    const struct spirv_instruction *instruction = r->instructions;
    while (instruction->position < r->at->position && instruction + 1 < r->instructions + r->instruction_count)
        instruction++;
    return instruction;
}

void spirv_fail(struct spirv_reader *r, const char *format, ...)
{
    char *message = r->error->message;
    size_t length = 0;
    if (r->at) {
        char instruction[sizeof r->error->message / 2];
        spirv_describe(as_written(r), instruction, sizeof instruction);
        length = (size_t)snprintf(message, sizeof r->error->message, "`%s` at word %u: ", instruction, r->at->position);
    }

    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message + length, sizeof r->error->message - length, format, arguments);
    va_end(arguments);

    /* A module's strings may hold anything. */
    for (char *c = message; *c; c++)
        if ((unsigned char)*c < ' ')
            *c = '?';
    longjmp(r->escape, 1);
}

void spirv_spend(struct spirv_reader *r, uint64_t work)
{
    r->work += work;
    SPIRV_REQUIRE(r, lc_builder_size(r->b) <= LC_MAX_OPERATIONS,
                  "the shader is too large: more than %d operations, with its calls inlined", LC_MAX_OPERATIONS);
    SPIRV_REQUIRE(r, r->work <= LC_MAX_READER_STEPS,
                  "the shader is too large: reading it takes more than %d steps, with its calls inlined",
                  LC_MAX_READER_STEPS);
}

void spirv_check_depth(struct spirv_reader *r, uint32_t depth, uint32_t limit, const char *what)
{
    enum { MAX_DEPTH_ON_ANY_STACK = 32 };
    if (depth > MAX_DEPTH_ON_ANY_STACK && !r->has_large_stack) {
        r->error->needs_large_stack = true;
        longjmp(r->escape, 1);
    }
    SPIRV_REQUIRE(r, depth <= limit, "%s are nested more than %u deep", what, limit);
}

void spirv_read_instruction(struct spirv_reader *r)
{
    static bool (*const families[])(struct spirv_reader *) = {
        spirv_read_memory,          spirv_read_access_chain, spirv_read_arithmetic, spirv_read_composite,
        spirv_read_conversion,      spirv_read_variable,     spirv_read_extended,   spirv_read_linear_algebra,
        spirv_read_synchronization, spirv_read_image,        spirv_read_subgroup,   spirv_read_stage,
    };

    spirv_apply_float_controls(r);
    struct spirv_place place = r->place;
    for (size_t i = 0; i < LC_COUNT(families); i++) {
        if (families[i](r)) {
            spirv_set_place(r, place);
            return;
        }
    }
    spirv_fail(r, "this instruction is not supported in a function");
}

/* Returns the first instruction after them. */
static const struct spirv_instruction *read_declarations(struct spirv_reader *r)
{
    const struct spirv_instruction *end = r->instructions + r->instruction_count;
    for (r->at = r->instructions; r->at < end && r->at->opcode != SpvOpFunction; r->at++) {
        if (r->at->opcode == SpvOpVariable || r->at->is_non_semantic)
            continue;
        SPIRV_REQUIRE(r, spirv_read_preamble(r) || spirv_read_type(r) || spirv_read_constant(r),
                      "this instruction is not supported outside a function");
    }
    end = r->at;
    r->at = NULL;
    return end;
}

static void read_module(struct spirv_reader *r)
{
    r->info->stage = r->source->stage;
    r->info->primitive.input = r->info->primitive.output = SpvExecutionModeMax;
    r->info->primitive.spacing = r->info->primitive.winding = SpvExecutionModeMax;

    spirv_split(r);
    spirv_check_capabilities(r);
    spirv_find_definitions(r);
    spirv_find_operands(r);
    spirv_find_decorations(r);
    spirv_find_uses(r);
    const struct spirv_instruction *functions = read_declarations(r);
    SPIRV_REQUIRE(r, r->entry_function, "no OpEntryPoint is named \"%s\" and has the stage's execution model",
                  r->source->entry_point);
    spirv_read_execution_modes(r);

    /* Variables come last: built-in inputs depend on the execution modes. */
    for (r->at = r->instructions; r->at < functions; r->at++)
        spirv_read_variable(r);
    r->at = NULL;

    spirv_read_entry_function(r);
    if (!lc_stage_has(r->info->stage, LC_EMITS_VERTICES))
        spirv_write_outputs(r, 0);
    if (r->xfb_outputs)
        r->info->xfb.outputs =
            lc_arena_copy(r->info_arena, r->xfb_outputs, r->info->xfb.output_count * sizeof *r->xfb_outputs);
    lc_allow_contraction(r->b, false);
    lc_set_float_modes(r->b, (struct lc_float_modes){0});
}

bool lc_spirv_read(struct lc_builder *b, const struct lc_shader_source *source, struct lc_shader_info *info,
                   struct lc_arena *info_arena, bool has_large_stack, struct lc_shader_error *error)
{
    struct spirv_reader reader = {
        .b = b,
        .arena = lc_builder_arena(b),
        .info_arena = info_arena,
        .source = source,
        .info = info,
        .error = error,
        .has_large_stack = has_large_stack,
    };
    if (setjmp(reader.escape))
        return false;
    read_module(&reader);
    return true;
}
