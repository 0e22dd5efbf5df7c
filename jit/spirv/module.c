/* The definitions and the decorations of ids. */
#include "jit/spirv/module.h"

uint32_t spirv_word(struct spirv_reader *r, uint32_t n)
{
    SPIRV_REQUIRE(r, n < r->at->operand_count, "an operand is missing");
    return r->at->operands[n];
}

/* ---- Ids ---- */

void spirv_find_definitions(struct spirv_reader *r)
{
    const struct spirv_instruction *end = r->instructions + r->instruction_count;
    for (r->at = r->instructions; r->at < end; r->at++)
        r->id_bound = LC_MAX(r->id_bound, r->at->result_id + 1);

    r->ids = LC_ARENA_NEW(r->arena, struct spirv_id *, r->id_bound + 1);
    for (r->at = r->instructions; r->at < end; r->at++) {
        uint32_t id = r->at->result_id;
        if (!id)
            continue;
        SPIRV_REQUIRE(r, !r->ids[id], "%%%u is defined twice", id);
        r->ids[id] = LC_ARENA_NEW(r->arena, struct spirv_id, 1);
        r->ids[id]->definition = r->at;
    }
    r->at = NULL;
}

struct spirv_id *spirv_id(struct spirv_reader *r, uint32_t id)
{
    SPIRV_REQUIRE(r, id < r->id_bound && r->ids[id], "%%%u is not defined", id);
    return r->ids[id];
}

/* ---- Decorations ---- */

static void decorate(struct spirv_reader *r, uint32_t id, struct spirv_decoration decoration)
{
    spirv_spend(r, 1);
    struct spirv_id *target = spirv_id(r, id);
    decoration.next = target->decorations;
    target->decorations = lc_arena_copy(r->arena, &decoration, sizeof decoration);
}

/* The decoration is operand `n`. */
static void read_decoration(struct spirv_reader *r, uint32_t member, uint32_t n)
{
    uint32_t literal = n + 1 < r->at->operand_count ? spirv_word(r, n + 1) : 0;
    decorate(r, spirv_word(r, 0),
             (struct spirv_decoration){.member = member, .kind = spirv_word(r, n), .literal = literal});
}

static void apply_group(struct spirv_reader *r, bool to_members)
{
    const struct spirv_decoration *group = spirv_id(r, spirv_word(r, 0))->decorations;
    for (uint32_t n = 1; n < r->at->operand_count; n += 1 + to_members) {
        for (const struct spirv_decoration *d = group; d; d = d->next) {
            struct spirv_decoration copy = *d;
            copy.member = to_members ? spirv_word(r, n + 1) : SPIRV_WHOLE;
            decorate(r, spirv_word(r, n), copy);
        }
    }
}

void spirv_find_decorations(struct spirv_reader *r)
{
    for (r->at = r->instructions; r->at < r->instructions + r->instruction_count; r->at++) {
        switch (r->at->opcode) {
        case SpvOpDecorate: read_decoration(r, SPIRV_WHOLE, 1); break;
        case SpvOpMemberDecorate: read_decoration(r, spirv_word(r, 1), 2); break;
        case SpvOpGroupDecorate: apply_group(r, false); break;
        case SpvOpGroupMemberDecorate: apply_group(r, true); break;
        default: break;
        }
    }
    r->at = NULL;
}

bool spirv_member_decoration(struct spirv_reader *r, uint32_t id, uint32_t member, SpvDecoration kind,
                             uint32_t *literal)
{
    for (const struct spirv_decoration *d = spirv_id(r, id)->decorations; d; d = d->next) {
        spirv_spend(r, 1);
        if (d->kind == kind && d->member == member) {
            if (literal)
                *literal = d->literal;
            return true;
        }
    }
    return false;
}
