/* The IR as text, for LACUNA_DEBUG=dump-ir. */
#include "jit/ir/passes.h"

#include <inttypes.h>
#include <string.h>

static const char *const op_names[] = {
#define LC_OP(op, ...) #op,
#include "jit/ir/op_table.h"
};

static const char *const type_names[] = {
    [LC_VOID] = "void", [LC_BOOL] = "bool", [LC_I8] = "i8",   [LC_I16] = "i16", [LC_I32] = "i32",
    [LC_I64] = "i64",   [LC_F16] = "f16",   [LC_F32] = "f32", [LC_F64] = "f64", [LC_I16X2] = "i16x2",
};

static const char *const shape_names[] = {
    [LC_SHAPE_UNKNOWN] = "",
    [LC_SHAPE_UNIFORM] = "uniform ",
    [LC_SHAPE_PATTERN] = "pattern ",
    [LC_SHAPE_VARYING] = "varying ",
};

static void print_lanes(FILE *file, const int32_t *lanes)
{
    for (uint32_t lane = 0; lane < LC_LANES; lane++)
        fprintf(file, "%s%" PRId32, lane ? " " : " <", lanes[lane]);
    fputc('>', file);
}

static void print_arg(FILE *file, lc_value arg)
{
    if (!arg) {
        fputs(" -", file);
    } else if (arg->op == LC_OP_CONST && arg->type == LC_F32) {
        float value;
        memcpy(&value, &(uint32_t){(uint32_t)arg->imm}, sizeof value);
        fprintf(file, " %gf", value);
    } else if (arg->op == LC_OP_CONST) {
        fprintf(file, arg->imm < 4096 ? " %" PRIu64 : " %#" PRIx64, arg->imm);
    } else if (arg->op == LC_OP_LANES) {
        print_lanes(file, arg->data);
    } else if (!arg->scope) {
        fprintf(file, " %s(%" PRIu64 ")", op_names[arg->op], arg->imm);
    } else {
        fprintf(file, " %%%" PRIu32, arg->index);
    }
}

static void print_instr(FILE *file, lc_value instr)
{
    if (instr->type != LC_VOID || instr->result_count)
        fprintf(file, "%%%" PRIu32 " = %s", instr->index, shape_names[instr->shape]);
    if (instr->type != LC_VOID)
        fprintf(file, "%s ", type_names[instr->type]);
    fputs(op_names[instr->op], file);
    fprintf(file, "%s%s%s", instr->float_mode & LC_FLOAT_PRESERVE ? ".preserve" : "",
            instr->float_mode & LC_FLOAT_FLUSH ? ".flush" : "", instr->float_mode & LC_FLOAT_TOWARD_ZERO ? ".rtz" : "");
    if (instr->construct)
        fprintf(file, " @%" PRIu32, instr->construct->index);
    if (instr->local)
        fprintf(file, " local%" PRIu32, instr->local->index);
    for (uint32_t i = 0; i < instr->arg_count; i++)
        print_arg(file, instr->args[i]);
    if (instr->op == LC_OP_SHUFFLE)
        print_lanes(file, instr->data);
    else if (instr->imm)
        fprintf(file, " #%" PRId64, (int64_t)instr->imm);
    fputs(instr->construct && instr == instr->construct->open && instr->construct->divergent ? " divergent\n" : "\n",
          file);
}

void lc_print_function(FILE *file, const char *name, const struct lc_function *function, lc_value marked)
{
    flockfile(file);
    fprintf(file, "function %s\n", name);
    int depth = 1;
    LC_FOREACH_INSTR (instr, function) {
        depth -= instr->op == LC_OP_ELSE || instr->op == LC_OP_END;
        fprintf(file, "%-*s", 2 * depth, instr == marked ? ">" : "");
        print_instr(file, instr);
        depth += lc_op_traits(instr->op) & LC_CONTROL && instr->op != LC_OP_END && instr->op != LC_OP_BREAK;
    }
    funlockfile(file);
}
