/* The kernel that finds the greatest or the least depth in a tile. */
#include "device/raster/common/emit.h"
#include "device/raster/fragment/occlusion.h"

#define JOB_FIELD(type, member) LC_FIELD(b, type, job, struct lc_extreme_job, member)

void lc_emit_depth_extreme(struct lc_builder *b, const void *data)
{
    const uint32_t element_B = *(const uint32_t *)data;
    lc_value job = lc_uniform_param(b, LC_I64);
    lc_value flip = JOB_FIELD(LC_I32, flip), mask = JOB_FIELD(LC_I32, mask);
    struct lc_local *most = lc_variable(b, lc_i32(b, INT32_MIN));

    struct lc_for rows = lc_repeat(b, JOB_FIELD(LC_I32, rows));
    lc_value row = lc_element_at(b, JOB_FIELD(LC_I64, first), rows.index, sizeof(uint8_t *[LC_TILE_SIDE_STAMPS]));
    struct lc_for samples = lc_repeat(b, JOB_FIELD(LC_I32, samples));
    struct lc_for columns = lc_repeat(b, JOB_FIELD(LC_I32, columns));
    lc_value stamp = lc_load_field(b, LC_I64, lc_element_at(b, row, columns.index, sizeof(uint8_t *)), 0);
    lc_value micro_tile = lc_element_at(b, stamp, samples.index, (size_t)LC_MICRO_TILE_EL * element_B);
    lc_value bits =
        lc_uconvert(b, LC_I32, lc_load_at(b, lc_int_type(8 * element_B), lc_row_at(b, micro_tile, 0, element_B)));
    lc_set(b, most, lc_max(b, lc_get(b, most), lc_xor(b, lc_and(b, bits, mask), flip)));
    lc_end_for(b, &columns);
    lc_end_for(b, &samples);
    lc_end_for(b, &rows);

    lc_store_at(b, lc_scalar_at(job, offsetof(struct lc_extreme_job, extreme)),
                lc_xor(b, lc_reduce(b, LC_OP_MAX, lc_get(b, most)), flip));
}
