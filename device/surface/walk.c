/* A region is cut along a grid: the surface's blocks, or else bands of rows. Numbered in order of x, y and z, the cells
 * have rising offsets, so the next one that is bound can be found by bisection. */
#include "device/surface/surface.h"

#include "base/util.h"
#include "device/runtime/pool.h"
#include "device/surface/bytes.h"
#include "device/surface/touch.h"

enum { TASKS_PER_THREAD = 8 };

struct grid {
    const struct lc_walk *walk;
    uint32_t first_el[3], end_el[3]; /* of the region */
    uint32_t cell_el[3], cells[3];
    uint64_t cell_count, per_task;
};

struct cell {
    uint32_t first_el[3], end_el[3];
};

static void choose_cell(struct grid *grid)
{
    const struct lc_surface *surface = grid->walk->to.surface;
    if (surface->in_blocks && (surface->table->sparse || !grid->walk->prefers_rows)) {
        for (int axis = 0; axis < 3; axis++)
            grid->cell_el[axis] = 1U << surface->block_shift[axis];
        return;
    }
    uint32_t most_tiles = LC_PAGE_B / (LC_MICRO_TILE_EL * surface->element_B * surface->samples);
    uint32_t row_tiles = LC_MIN((uint32_t)lc_div_round_up(grid->end_el[0], LC_MICRO_TILE_SIDE_EL), most_tiles);
    grid->cell_el[0] = row_tiles * LC_MICRO_TILE_SIDE_EL;
    grid->cell_el[1] = most_tiles / row_tiles * LC_MICRO_TILE_SIDE_EL;
    grid->cell_el[2] = 1;
}

static struct cell cell_at(const struct grid *grid, uint64_t index)
{
    struct cell cell;
    for (int axis = 0; axis < 3; index /= grid->cells[axis++]) {
        uint32_t size = grid->cell_el[axis];
        uint32_t first = (grid->first_el[axis] / size + (uint32_t)(index % grid->cells[axis])) * size;
        cell.first_el[axis] = LC_MAX(first, grid->first_el[axis]);
        cell.end_el[axis] = LC_MIN(first + size, grid->end_el[axis]);
    }
    return cell;
}

static uint64_t cell_start_B(const struct grid *grid, uint64_t index)
{
    struct cell cell = cell_at(grid, index);
    struct lc_point first = {cell.first_el[0], cell.first_el[1], cell.first_el[2]};
    return lc_place_offset_B((struct lc_place){grid->walk->to.surface, first});
}

/* Further samples are in the same page as the first. */
static uint64_t cell_end_B(const struct grid *grid, uint64_t index)
{
    struct cell cell = cell_at(grid, index);
    struct lc_point last = {cell.end_el[0] - 1, cell.end_el[1] - 1, cell.end_el[2] - 1};
    return lc_place_offset_B((struct lc_place){grid->walk->to.surface, last}) + grid->walk->to.surface->element_B;
}

/* The first cell in [first, end) that may have something bound, or `end`. */
static uint64_t next_cell(const struct grid *grid, uint64_t first, uint64_t end)
{
    const struct lc_page_table *table = grid->walk->to.surface->table;
    if (!table->sparse || first == end)
        return first;
    uint64_t start_B = cell_start_B(grid, first), end_B = cell_end_B(grid, end - 1);
    uint64_t bound_B = lc_page_table_next_bound_B(table, start_B, end_B);
    if (bound_B == start_B)
        return first;
    if (bound_B == end_B)
        return end;
    while (first < end) {
        uint64_t middle = first + (end - first) / 2;
        if (cell_end_B(grid, middle) > bound_B)
            end = middle;
        else
            first = middle + 1;
    }
    return first;
}

static void visit_cells(void *data, uint32_t task, const struct lc_worker *worker)
{
    const struct grid *grid = data;
    uint64_t first = task * grid->per_task, end = LC_MIN(first + grid->per_task, grid->cell_count);
    for (uint64_t index = first; (index = next_cell(grid, index, end)) < end; index++) {
        struct cell cell = cell_at(grid, index);
        for (uint32_t z = cell.first_el[2]; z < cell.end_el[2]; z++) {
            struct lc_piece piece = {
                .start = {cell.first_el[0] - grid->first_el[0], cell.first_el[1] - grid->first_el[1],
                          z - grid->first_el[2]},
                .width_el = cell.end_el[0] - cell.first_el[0],
                .height_el = cell.end_el[1] - cell.first_el[1],
            };
            grid->walk->visit(grid->walk->data, &piece, worker->context);
        }
    }
}

struct lc_extent lc_clip_transfer(const struct lc_runner *runner, struct lc_place place, struct lc_extent extent_el)
{
    struct lc_extent inside = lc_place_clip(place, extent_el);
    if (inside.width < extent_el.width || inside.height < extent_el.height || inside.depth < extent_el.depth)
        lc_skip_work(runner->runtime->sync, "a part of a transfer is skipped: it lies outside the image");
    return inside;
}

void lc_walk(struct lc_runner *runner, const struct lc_walk *walk)
{
    struct lc_point at = walk->to.at;
    struct lc_extent extent = walk->extent_el;
    uint64_t cost_B = (uint64_t)extent.width * extent.height * extent.depth * walk->cost_B;
    if (cost_B == 0)
        return;
    if (lc_is_watched(&runner->context) && walk->from.surface)
        lc_touch_region(&runner->context, walk->from, walk->from_el, LC_TOUCH_READ);
    if (lc_is_watched(&runner->context))
        lc_touch_region(&runner->context, walk->to, extent, LC_TOUCH_WRITE);
    struct grid grid = {
        .walk = walk,
        .first_el = {at.x, at.y, at.z},
        .end_el = {at.x + extent.width, at.y + extent.height, at.z + extent.depth},
        .cell_count = 1,
    };
    choose_cell(&grid);
    for (int axis = 0; axis < 3; axis++) {
        uint32_t size = grid.cell_el[axis];
        grid.cells[axis] = (grid.end_el[axis] - 1) / size - grid.first_el[axis] / size + 1;
        grid.cell_count *= grid.cells[axis];
    }
    struct lc_pool *pool = runner->runtime->pool;
    bool is_one_task = cost_B < LC_PARALLEL_TRANSFER_B || runner->context.works_alone;
    uint32_t most_tasks = is_one_task ? 1 : lc_pool_width(pool) * TASKS_PER_THREAD;
    grid.per_task = lc_div_round_up(grid.cell_count, most_tasks);
    lc_pool_run(pool, &runner->context, (uint32_t)lc_div_round_up(grid.cell_count, grid.per_task), visit_cells, &grid);
}
