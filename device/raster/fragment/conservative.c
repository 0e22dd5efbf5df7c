/* Coverage under conservative rasterization: whole pixels, found a row at a time from each triangle's outline. */
#include "device/raster/common/outline.h"
#include "device/raster/fragment/job.h"
#include "device/raster/fragment/target.h"

#include <string.h>

enum { MAX_SMALL_STAMPS = LC_MAX_SMALL_QUADS / LC_LANES / LC_STAMP_QUADS };

/* An outline's part of the tile. */
struct part {
    const struct lc_outline *outline;
    struct lc_rect pixels;
    int32_t first_row, end_row; /* of the tile, around whole stamps */
};

static struct part part_in_tile(const struct lc_tile_job *job, const struct lc_outline *outline)
{
    const int32_t *origin = job->origin_px;
    const struct lc_rect tile = {{origin[0], origin[1]}, {origin[0] + LC_TILE_PX, origin[1] + LC_TILE_PX}};
    struct lc_rect pixels = lc_rect_intersect(outline->pixels, tile);
    return (struct part){outline, pixels, (pixels.low[1] - origin[1]) & -LC_STAMP_PX,
                         (pixels.high[1] - origin[1] + LC_STAMP_PX - 1) & -LC_STAMP_PX};
}

/* Gives the part's rows a bit for each pixel that passes. */
static void find_pixels(const struct lc_tile_job *job, const struct part *part, struct lc_cell_test test,
                        uint64_t rows[LC_TILE_PX])
{
    memset(&rows[part->first_row], 0, (size_t)(part->end_row - part->first_row) * sizeof *rows);
    if (test.must_fill && part->outline->count < 3)
        return;
    struct lc_cell_edges edges;
    lc_find_cell_edges(&edges, part->outline->corners, part->outline->count, test);
    const struct lc_columns all = {part->pixels.low[0], part->pixels.high[0]};
    for (int32_t y = part->pixels.low[1]; y < part->pixels.high[1]; y++) {
        struct lc_columns columns = lc_passing_columns(&edges, all, y);
        rows[y - job->origin_px[1]] = lc_low_bits((uint32_t)(columns.end - columns.first))
                                      << (columns.first - job->origin_px[0]);
    }
}

/* Makes the stamps of one row of them, whose models are in the whole tile. Returns their end. */
static struct lc_stamp *make_stamps(struct lc_stamp *next, const struct lc_stamp *models,
                                    const uint64_t rows[LC_STAMP_PX])
{
    static const uint64_t pairs[4] = {0, 0x0000ffff, 0xffff0000, 0xffffffff};
    uint64_t any = rows[0] | rows[1] | rows[2] | rows[3];
    any |= any >> 2;
    LC_FOREACH_BIT (x, (any | any >> 1) & UINT64_C(0x1111111111111111)) {
        *next = models[x / LC_STAMP_PX];
        for (uint32_t quad = 0; quad < LC_STAMP_QUADS; quad++) {
            uint32_t left = (uint32_t)x + quad % 2 * 2, top = quad & 2;
            next->coverage[quad] = pairs[rows[top] >> left & 3] | pairs[rows[top + 1] >> left & 3] << 32;
        }
        next++;
    }
    return next;
}

void lc_cover_conservatively(struct lc_tile_job *job)
{
    const struct lc_draw_state *draw = job->state->draw;
    const struct lc_shader *shader = draw->linkage->program->shaders[LC_STAGE_FRAGMENT];
    const struct lc_cell_test test = lc_conservative_test(draw->render);
    memset(job->tiny_covered, 0, sizeof job->tiny_covered);
    job->large = job->whole = job->hidden = 0;
    job->walked = (uint32_t)lc_low_bits(job->bin->count);

    struct lc_stamp *next = job->stamps;
    for (uint32_t i = 0; i < job->bin->count; i++) {
        const struct part part =
            part_in_tile(job, (const struct lc_outline *)(job->vertices + job->bin->triangles[i].outline_B));
        job->planes.primitive_id[i] = part.outline->primitive_id;
        if (shader && shader->info.fragment.reads_full_coverage)
            find_pixels(job, &part, (struct lc_cell_test){.side_px = 1, .must_fill = true}, job->fully_covered[i]);

        uint64_t rows[LC_TILE_PX];
        find_pixels(job, &part, test, rows);
        const struct lc_stamp *first = next;
        for (int32_t y = part.first_row; y < part.end_row; y += LC_STAMP_PX)
            next = make_stamps(next, &job->whole_tile[lc_stamp_index(0, y)], &rows[y]);
        job->large |= (uint32_t)(next - first > MAX_SMALL_STAMPS) << i;
        job->stamp_ends[i] = (uint32_t)(next - job->stamps);
    }
}
