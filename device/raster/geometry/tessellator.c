#include "device/raster/geometry/tessellator.h"

#include <math.h>

/* Coordinates are fixed-point numbers, so that 1 - x is exact and patches that share an edge agree on it. */
enum { ONE = 1 << 22 };

/* How an edge is cut. With fractional spacing, two segments next to the middle are shorter than the rest. */
struct division {
    uint32_t count;
    float level;
};

/* Points in counter-clockwise order. */
struct side {
    uint32_t segments;
    uint16_t points[LC_MAX_TESS_LEVEL + 1];
};

struct tessellator {
    const struct lc_tessellation_mode *mode;
    struct lc_tessellation *out;
};

static struct division divide(SpvExecutionMode spacing, float level)
{
    bool even = spacing == SpvExecutionModeSpacingFractionalEven, odd = spacing == SpvExecutionModeSpacingFractionalOdd;
    float least = even ? 2 : 1, most = odd ? LC_MAX_TESS_LEVEL - 1 : LC_MAX_TESS_LEVEL;
    level = level > least ? LC_MIN(level, most) : least;
    uint32_t count = (uint32_t)ceilf(level);
    if (!even && !odd)
        return (struct division){count, (float)count};
    return (struct division){count + (count % 2 != odd), level};
}

/* Unless the whole patch is one cell, an inner level of 1 counts as more by next to nothing. */
static struct division divide_inner(SpvExecutionMode spacing, float level)
{
    struct division division = divide(spacing, level);
    if (division.count > 1)
        return division;
    return spacing == SpvExecutionModeSpacingFractionalOdd ? (struct division){3, 1} : (struct division){2, 2};
}

static int32_t cut_position(struct division division, uint32_t index)
{
    if (2 * index == division.count)
        return ONE / 2;
    if (2 * index > division.count)
        return ONE - cut_position(division, division.count - index);
    double length = index;
    if (index && 2 * index + 1 == division.count)
        length -= (division.count - (double)division.level) / 2;
    return (int32_t)ceil(length / division.level * ONE);
}

static uint16_t add_point(const struct tessellator *t, const int32_t coordinates[3])
{
    for (uint32_t axis = 0; axis < 3; axis++)
        t->out->coordinates[axis][t->out->point_count] = (float)coordinates[axis] / ONE;
    return (uint16_t)t->out->point_count++;
}

static void add_triangle(const struct tessellator *t, uint16_t a, uint16_t b, uint16_t c)
{
    uint16_t *indices = &t->out->indices[t->out->index_count];
    indices[0] = a;
    indices[1] = t->mode->clockwise ? c : b;
    indices[2] = t->mode->clockwise ? b : c;
    t->out->index_count += 3;
}

/* Fills the band between a side and the shorter one inside it. */
static void stitch(const struct tessellator *t, const struct side *outer, const struct side *inner)
{
    for (uint32_t i = 0, j = 0; i < outer->segments || j < inner->segments;) {
        bool outer_is_behind = (2 * i + 1) * (inner->segments + 2) <= (2 * j + 3) * outer->segments;
        if (j == inner->segments || (i < outer->segments && outer_is_behind)) {
            add_triangle(t, outer->points[i], outer->points[i + 1], inner->points[j]);
            i++;
        } else {
            add_triangle(t, outer->points[i], inner->points[j + 1], inner->points[j]);
            j++;
        }
    }
}

/* Each side ends where the next begins. */
static void close_ring(struct side *sides, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        sides[i].points[sides[i].segments] = sides[(i + 1) % count].points[0];
}

/* Ring `depth` of a triangle. Its points lie on the perpendiculars through the cuts of the patch's edges. */
static void add_triangle_ring(const struct tessellator *t, const struct division divisions[3], uint32_t depth,
                              struct side sides[3])
{
    if (divisions[0].count == 2 * depth) {
        uint16_t centre = add_point(t, (int32_t[]){ONE / 3, ONE / 3, ONE - 2 * (ONE / 3)});
        sides[0] = sides[1] = sides[2] = (struct side){0, {centre}};
        return;
    }
    for (uint32_t side = 0; side < 3; side++) {
        int32_t inset = (cut_position(divisions[side], depth) + 2) / 3;
        sides[side].segments = divisions[side].count - 2 * depth;
        for (uint32_t i = 0; i < sides[side].segments; i++) {
            int32_t along = cut_position(divisions[side], depth + i), coordinates[3];
            coordinates[side] = ONE - along - inset;
            coordinates[(side + 1) % 3] = along - inset;
            coordinates[(side + 2) % 3] = 2 * inset;
            sides[side].points[i] = add_point(t, coordinates);
        }
    }
    close_ring(sides, 3);
}

static void tessellate_triangle(const struct tessellator *t, const struct lc_tess_levels *levels)
{
    SpvExecutionMode spacing = t->mode->spacing;
    struct division edges[3] = {divide(spacing, levels->outer[2]), divide(spacing, levels->outer[0]),
                                divide(spacing, levels->outer[1])};
    struct side rings[2][3], *outer = rings[0];
    add_triangle_ring(t, edges, 0, outer);
    bool one_cell = t->out->point_count == 3 && divide(spacing, levels->inner[0]).count == 1;

    struct division inside = divide_inner(spacing, levels->inner[0]);
    for (uint32_t depth = 1; !one_cell && 2 * depth <= inside.count; depth++) {
        struct side *inner = rings[depth % 2];
        add_triangle_ring(t, (struct division[]){inside, inside, inside}, depth, inner);
        for (uint32_t side = 0; side < 3; side++)
            stitch(t, &outer[side], &inner[side]);
        outer = inner;
    }
    if (outer[0].segments == 1)
        add_triangle(t, outer[0].points[0], outer[1].points[0], outer[2].points[0]);
}

static void add_quad_border(const struct tessellator *t, const struct lc_tess_levels *levels, struct side sides[4])
{
    for (uint32_t side = 0; side < 4; side++) {
        struct division division = divide(t->mode->spacing, levels->outer[(side + 1) % 4]);
        sides[side].segments = division.count;
        for (uint32_t i = 0; i < division.count; i++) {
            int32_t along = cut_position(division, i);
            const int32_t on_sides[4][3] = {{along, 0}, {ONE, along}, {ONE - along, ONE}, {0, ONE - along}};
            sides[side].points[i] = add_point(t, on_sides[side]);
        }
    }
    close_ring(sides, 4);
}

/* The diagonal starts at corner `first`. */
static void add_cell(const struct tessellator *t, const uint16_t corners[4], uint32_t first)
{
    add_triangle(t, corners[first], corners[first + 1], corners[first + 2]);
    add_triangle(t, corners[first], corners[first + 2], corners[(first + 3) % 4]);
}

/* The points inside a quad and the cells between them, whose diagonals point to the middle. `sides` gets the grid's
 * border. */
static void add_quad_grid(const struct tessellator *t, struct division u, struct division v, struct side sides[4])
{
    uint32_t first = t->out->point_count, columns = u.count - 1, rows = v.count - 1;
    for (uint32_t row = 0; row < rows; row++) {
        for (uint32_t column = 0; column < columns; column++) {
            uint16_t point = add_point(t, (int32_t[]){cut_position(u, column + 1), cut_position(v, row + 1), 0});
            if (row && column)
                add_cell(t,
                         (uint16_t[]){(uint16_t)(point - columns - 1), (uint16_t)(point - columns), point,
                                      (uint16_t)(point - 1)},
                         (2 * column < columns) != (2 * row < rows));
        }
    }
    const uint32_t steps[4] = {1, columns, -1U, -columns};
    for (uint32_t side = 0, point = first; side < 4; side++) {
        sides[side].segments = (side % 2 ? rows : columns) - 1;
        for (uint32_t i = 0; i <= sides[side].segments; i++)
            sides[side].points[i] = (uint16_t)(point + i * steps[side]);
        point += sides[side].segments * steps[side];
    }
}

static void tessellate_quad(const struct tessellator *t, const struct lc_tess_levels *levels)
{
    SpvExecutionMode spacing = t->mode->spacing;
    struct side outer[4], inner[4];
    add_quad_border(t, levels, outer);
    if (t->out->point_count == 4 && divide(spacing, levels->inner[0]).count == 1 &&
        divide(spacing, levels->inner[1]).count == 1) {
        add_cell(t, (uint16_t[]){0, 1, 2, 3}, 0);
        return;
    }
    add_quad_grid(t, divide_inner(spacing, levels->inner[0]), divide_inner(spacing, levels->inner[1]), inner);
    for (uint32_t side = 0; side < 4; side++)
        stitch(t, &outer[side], &inner[side]);
}

static void tessellate_isolines(const struct tessellator *t, const struct lc_tess_levels *levels)
{
    struct division lines = divide(SpvExecutionModeSpacingEqual, levels->outer[0]);
    struct division segments = divide(t->mode->spacing, levels->outer[1]);
    for (uint32_t line = 0; line < lines.count; line++) {
        for (uint32_t i = 0; i <= segments.count; i++) {
            uint16_t point = add_point(t, (int32_t[]){cut_position(segments, i), cut_position(lines, line), 0});
            if (i) {
                t->out->indices[t->out->index_count++] = (uint16_t)(point - 1);
                t->out->indices[t->out->index_count++] = point;
            }
        }
    }
}

void lc_tessellate(const struct lc_tessellation_mode *mode, const struct lc_tess_levels *levels,
                   struct lc_tessellation *out)
{
    struct tessellator t = {mode, out};
    out->point_count = out->index_count = 0;
    uint32_t edges = mode->domain == SpvExecutionModeIsolines ? 2 : mode->domain == SpvExecutionModeQuads ? 4 : 3;
    for (uint32_t i = 0; i < edges; i++)
        if (!(levels->outer[i] > 0))
            return;

    if (edges == 2)
        tessellate_isolines(&t, levels);
    else if (edges == 3)
        tessellate_triangle(&t, levels);
    else
        tessellate_quad(&t, levels);
    if (mode->corners == 1)
        for (out->index_count = 0; out->index_count < out->point_count; out->index_count++)
            out->indices[out->index_count] = (uint16_t)out->index_count;
}
