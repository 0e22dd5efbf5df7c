#include "jit/access/workgroup.h"

#include "base/util.h"

lc_value lc_workgroup_memory(struct lc_builder *b, lc_value subgroup, uint32_t shared_B)
{
    enum { VECTOR_B = LC_LANES * sizeof(uint32_t) };
    uint32_t size_B = (uint32_t)lc_round_up(LC_MAX(shared_B, 1), VECTOR_B);
    lc_value memory = lc_stack_memory(b, size_B);
    if (shared_B == 0)
        return memory;
    lc_if(b, lc_eq_imm(b, subgroup, 0));
    struct lc_for loop = lc_for(b, lc_i32(b, 0), lc_i32(b, size_B), lc_i32(b, VECTOR_B));
    lc_value offset_B = lc_add(b, loop.index, lc_mul_imm(b, lc_lane_index(b), sizeof(uint32_t)));
    lc_store(b, &(struct lc_address){.base = memory, .offset = offset_B, .flags = LC_ACCESS_ALL_LANES}, lc_i32(b, 0));
    lc_end_for(b, &loop);
    lc_end(b);
    return memory;
}
