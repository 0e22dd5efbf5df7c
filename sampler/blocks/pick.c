#include "sampler/blocks/pick.h"

#include "base/util.h"
#include "sampler/blocks/micro_tile.h"

/* One permute for each two vectors, then a binary tree of selects. */
lc_value lc_pick(struct lc_builder *b, const lc_value *vectors, uint32_t count, lc_value index)
{
    if (count <= 2)
        return lc_permute(b, vectors[0], count == 2 ? vectors[1] : NULL, index);
    uint32_t half = 1U << lc_log2(count - 1), bit = lc_log2((uint64_t)half * LC_LANES);
    /* Without mask registers, a select goes by the sign. */
    lc_value is_upper = lc_builder_cpu(b)->mask_registers ? lc_ne_imm(b, lc_and_imm(b, index, 1U << bit), 0)
                                                          : lc_lt_imm(b, lc_shl_imm(b, index, 31 - bit), 0);
    lc_value lower = lc_pick(b, vectors, half, index);
    return lc_select(b, is_upper, lc_pick(b, vectors + half, count - half, index), lower);
}

/* A short table is repeated, so that narrower registers need only one permute. */
lc_value lc_look_up(struct lc_builder *b, const int32_t *table, uint32_t count, lc_value index)
{
    lc_value vectors[LC_MAX_TABLE_ENTRIES / LC_LANES];
    uint32_t vector_count = LC_MAX(count / LC_LANES, 1U);
    for (uint32_t i = 0; i < vector_count; i++) {
        int32_t entries[LC_LANES];
        for (uint32_t lane = 0; lane < LC_LANES; lane++)
            entries[lane] = table[(i * LC_LANES + lane) % count];
        vectors[i] = lc_lanes(b, entries);
    }
    return lc_pick(b, vectors, vector_count, index);
}

static lc_value compute_tiled_index(struct lc_builder *b, uint32_t axis, lc_value position, uint32_t pitch_el)
{
    lc_value within = lc_emit_micro_tile_index(b, position);
    return lc_add(b, lc_shl_imm(b, within, axis),
                  lc_mul_imm(b, lc_ushr_imm(b, position, LC_MICRO_TILE_SHIFT), pitch_el));
}

/* The builder folds the same arithmetic to a table, which serves as long as it takes one instruction. */
lc_value lc_tiled_index(struct lc_builder *b, uint32_t axis, lc_value position, uint32_t size_px, uint32_t pitch_el)
{
    if (size_px > (lc_builder_cpu(b)->two_source_permutes ? 2 * LC_LANES : LC_LANES / 2))
        return compute_tiled_index(b, axis, position, pitch_el);
    lc_value lanes = lc_and_imm(b, lc_lane_index(b), size_px > LC_LANES / 2 ? LC_LANES - 1 : LC_LANES / 2 - 1);
    const lc_value table[] = {compute_tiled_index(b, axis, lanes, pitch_el),
                              compute_tiled_index(b, axis, lc_add_imm(b, lanes, LC_LANES), pitch_el)};
    return lc_pick(b, table, size_px > LC_LANES ? 2 : 1, position);
}
