/* The reader's state, and its view of a module: instructions, ids and decorations.
 *
 * Whatever finds fault with the module calls spirv_fail, which does not return; so nothing here has an error path. */
#pragma once

#include "base/util.h"
#include "jit/access/intrinsics.h"
#include "jit/spirv/grammar.h"
#include "jit/spirv/limits.h"
#include "jit/spirv/source.h"

enum { SPIRV_MAX_ID = 0x3fffff }; /* the specification's universal limit */

struct spirv_instruction {
    SpvOp opcode;
    uint32_t type_id, result_id; /* 0 if it has none */
    uint32_t position;           /* of its first word in the module */
    uint32_t operand_count;      /* in words, after the type and the result */
    bool is_non_semantic;        /* debug information and the like, which changes nothing that a shader does */
    const uint32_t *operands;
    const uint8_t *kinds; /* of each operand: an enum spirv_kind_index */
};

/* As a member's index: the id itself. */
#define SPIRV_WHOLE UINT32_MAX

struct spirv_decoration {
    const struct spirv_decoration *next;
    uint32_t member;
    SpvDecoration kind;
    uint32_t literal; /* the first, or 0 */
};

/* What the module's functions do with a variable, directly or through access chains. */
struct spirv_uses {
    bool any;
    bool indexed;
    bool may_vary;            /* something other than one whole constant may be stored */
    uint32_t stored_constant; /* an id, or 0 */
    uint32_t members[2];      /* bit n: the first, or the second, index may be n; bit 31 stands for all above */
};

struct spirv_id {
    const struct spirv_instruction *definition;
    const struct spirv_decoration *decorations;
    struct spirv_type *type; /* if it is a type */
    const struct spirv_type *undecorated_type;
    const struct spirv_value *value;
    struct spirv_block *block;
    struct spirv_function *function;
    struct lc_local *phi;
    struct spirv_uses uses;
    struct spirv_uses *root_uses; /* of a variable or an access chain: those of the variable */
    bool in_interface;
    const char *name; /* by OpName, in the module */
    const char *text; /* that, or an OpString's, in a copy that lasts as long as the shader */
};

struct spirv_reader {
    struct lc_builder *b;
    struct lc_arena *arena, *info_arena;
    const struct lc_shader_source *source;
    struct lc_shader_info *info;
    struct lc_shader_error *error;
    bool has_large_stack;
    jmp_buf escape;

    struct spirv_instruction *instructions;
    uint32_t instruction_count;
    uint8_t *kinds; /* of each word of the module */
    struct spirv_id **ids;
    uint32_t id_bound;
    const struct spirv_instruction *at; /* the instruction being read */

    VkSpecializationMapEntry *map_entries; /* the source's, sorted by id once one is needed */
    uint32_t entry_function;
    bool has_xfb, has_invariant, has_derivative_groups;
    struct {
        struct lc_float_modes modes;
        struct lc_float_modes of_reductions; /* further ones, for a subgroup's minimum and maximum */
        bool has_fast_math_default, forbids_contraction;
    } floats;
    bool has_workgroup_blocks, has_explicit_workgroup_layout; /* the latter takes the capability too */
    const struct spirv_variable **outputs;
    uint32_t output_count;
    struct lc_xfb_output *xfb_outputs;
    struct lc_source_line *lines;
    struct spirv_place {
        uint16_t line;   /* the one in force, from 1 */
        uint16_t caller; /* and that of the innermost call */
        const char *function;
    } place;
    uint32_t barrier_count;

    struct spirv_frame *frame;       /* the innermost call */
    const struct spirv_scope *scope; /* NULL outside functions, and where no lane can be */
    uint32_t nesting;
    uint64_t work;
};

/* The message names the instruction being read. */
_Noreturn void spirv_fail(struct spirv_reader *r, const char *format, ...) LC_PRINTF(2, 3);
#define SPIRV_REQUIRE(r, condition, ...) ((condition) ? (void)0 : spirv_fail(r, __VA_ARGS__))

/* Bounds the reader's time and memory, which a small module could otherwise multiply without end. */
void spirv_spend(struct spirv_reader *r, uint64_t work);

/* Bounds recursion. `what` is a plural. */
void spirv_check_depth(struct spirv_reader *r, uint32_t depth, uint32_t limit, const char *what);

/* The first steps of reading, in their order. After spirv_find_operands, each instruction has the operands that the
 * grammar gives it, with ids in range and known values of enumerations. */
void spirv_split(struct spirv_reader *r);
void spirv_check_capabilities(struct spirv_reader *r);
void spirv_find_definitions(struct spirv_reader *r);
void spirv_find_operands(struct spirv_reader *r);
void spirv_find_decorations(struct spirv_reader *r);
void spirv_find_uses(struct spirv_reader *r);

/* Operands whose kinds have not been found yet are given as numbers. */
void spirv_describe(const struct spirv_instruction *instruction, char *text, size_t size_B);

/* The module defines `id`, though perhaps later. */
struct spirv_id *spirv_id(struct spirv_reader *r, uint32_t id);

/* Operand `n` of the instruction being read. */
uint32_t spirv_word(struct spirv_reader *r, uint32_t n);

static inline bool spirv_is_id(const struct spirv_instruction *instruction, uint32_t n)
{
    return instruction->kinds[n] == SPIRV_KIND_ID;
}

/* A literal string, which spirv_find_operands has found to end within its instruction. */
static inline const char *spirv_string(const struct spirv_instruction *instruction, uint32_t n)
{
    return (const char *)&instruction->operands[n];
}

/* `literal` may be NULL, and is left alone if there is no such decoration. */
bool spirv_member_decoration(struct spirv_reader *r, uint32_t id, uint32_t member, SpvDecoration kind,
                             uint32_t *literal);

static inline bool spirv_decoration(struct spirv_reader *r, uint32_t id, SpvDecoration kind, uint32_t *literal)
{
    return spirv_member_decoration(r, id, SPIRV_WHOLE, kind, literal);
}

/* Follows the instruction being read, if it gives a source line. */
void spirv_read_line(struct spirv_reader *r);

/* What follows is in the function `id`, called from the line in force, until the place is set back. */
void spirv_enter_function(struct spirv_reader *r, uint32_t id);
void spirv_set_place(struct spirv_reader *r, struct spirv_place place);

/* The same for a copy of the line in force, which is about the variable `id`. */
void spirv_enter_subject(struct spirv_reader *r, uint32_t id, uint32_t start_B);

/* Follows the instruction being read, if it is a debugPrintfEXT and the options ask for those. */
void spirv_read_print(struct spirv_reader *r);
