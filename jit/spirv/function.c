#include "jit/spirv/function.h"

static bool ends_block(SpvOp opcode)
{
    switch (opcode) {
    case SpvOpBranch:
    case SpvOpBranchConditional:
    case SpvOpSwitch:
    case SpvOpReturn:
    case SpvOpReturnValue:
    case SpvOpKill:
    case SpvOpTerminateInvocation:
    case SpvOpUnreachable: return true;
    default: return false;
    }
}

struct spirv_block *spirv_block(struct spirv_reader *r, const struct spirv_function *function, uint32_t id)
{
    struct spirv_block *block = spirv_id(r, id)->block;
    SPIRV_REQUIRE(r, block && block->function == function, "%%%u is not a block of this function", id);
    return block;
}

/* Reads from a label to the terminator. */
static struct spirv_block *find_block(struct spirv_reader *r, const struct spirv_function *function)
{
    struct spirv_block *block = LC_ARENA_NEW(r->arena, struct spirv_block, 1);
    *block = (struct spirv_block){.label = r->at, .function = function};
    spirv_id(r, r->at->result_id)->block = block;

    while (!ends_block(r->at->opcode)) {
        SPIRV_REQUIRE(r, r->at + 1 != function->end && r->at[1].opcode != SpvOpLabel,
                      "it is the last of its block, but not a supported terminator");
        r->at++;
        if (r->at->opcode == SpvOpSelectionMerge || r->at->opcode == SpvOpLoopMerge)
            block->merge = r->at;
    }
    block->terminator = r->at;
    return block;
}

/* Returns their number. */
static uint32_t find_blocks(struct spirv_reader *r, struct spirv_function *function)
{
    uint32_t count = 0;
    for (r->at = function->definition + 1; r->at < function->end; r->at++) {
        if (r->at->opcode == SpvOpLabel) {
            struct spirv_block *block = find_block(r, function);
            if (count++ == 0)
                function->entry = block;
        } else {
            SPIRV_REQUIRE(r, r->at->is_non_semantic || (r->at->opcode == SpvOpFunctionParameter && !count),
                          "it is in no block");
        }
    }
    r->at = function->definition;
    SPIRV_REQUIRE(r, count, "the function has no body");
    return count;
}

/* The block that operand `n` of a terminator leads to, or NULL if it is no label. */
static struct spirv_block *successor(struct spirv_reader *r, const struct spirv_block *block, uint32_t n)
{
    r->at = block->terminator;
    if (!spirv_is_id(r->at, n) || (n == 0 && r->at->opcode != SpvOpBranch))
        return NULL;
    return spirv_block(r, block->function, spirv_word(r, n));
}

static void count_edges(struct spirv_reader *r, const struct spirv_block *block)
{
    for (uint32_t n = 0; n < block->terminator->operand_count; n++) {
        struct spirv_block *next = successor(r, block, n);
        if (next && next->last_predecessor != block) {
            next->last_predecessor = block;
            next->predecessor_count++;
        }
    }
}

static void search_blocks(struct spirv_reader *r, const struct spirv_function *function, uint32_t block_count)
{
    struct visit {
        struct spirv_block *block;
        uint32_t operand;
    } *stack = LC_ARENA_NEW(r->arena, struct visit, block_count);
    uint32_t depth = 0, time = 0;

    function->entry->is_reachable = true;
    stack[depth++].block = function->entry;
    while (depth) {
        struct visit *top = &stack[depth - 1];
        if (top->operand == top->block->terminator->operand_count) {
            count_edges(r, top->block);
            top->block->finish_time = time++;
            depth--;
            continue;
        }
        struct spirv_block *next = successor(r, top->block, top->operand++);
        if (next && !next->is_reachable) {
            next->is_reachable = true;
            stack[depth++] = (struct visit){next, 0};
        }
    }
}

struct spirv_function *spirv_function(struct spirv_reader *r, uint32_t id)
{
    struct spirv_id *entry = spirv_id(r, id);
    if (entry->function)
        return entry->function;
    SPIRV_REQUIRE(r, entry->definition->opcode == SpvOpFunction, "%%%u is not a function", id);

    const struct spirv_instruction *caller = r->at;
    struct spirv_function *function = entry->function = LC_ARENA_NEW(r->arena, struct spirv_function, 1);
    r->at = function->definition = entry->definition;
    for (function->end = r->at + 1; function->end->opcode != SpvOpFunctionEnd; function->end++) {
        SPIRV_REQUIRE(r,
                      function->end < r->instructions + r->instruction_count && function->end->opcode != SpvOpFunction,
                      "it has no OpFunctionEnd");
    }
    search_blocks(r, function, find_blocks(r, function));
    r->at = caller;
    return function;
}
