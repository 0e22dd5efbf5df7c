#include "device/raster/geometry/tessellator.h"

#include <math.h>

/* Coordinates are fixed-point numbers, so that 1 - x is exact and patches that share an edge agree on it. */
enum { ONE = 1 << 22 };

/* How an edge is cut. With fractional spacing, two segments are shorter than the rest. */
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

/* Vulkan leaves open where an edge's segments come in as its level grows, and how rings are joined. Both follow
 * Direct3D. Each half of an edge starts with one segment, and gains the others in the order of a ruler's marks: at 1/2,
 * then at 1/4 and 3/4, then at 1/8, 3/8 and so on. */
enum { MARKS = LC_MAX_TESS_LEVEL / 2 };

/* How many segments a half has before it gains the one at a mark. Marks count from the edge's end. */
static uint32_t segments_before(uint32_t mark)
{
    return mark ? (MARKS + mark) >> (__builtin_ctz(mark) + 1) : 0;
}

/* The index of the segment that was gained last, among those of a half. */
static uint32_t newest_segment(uint32_t half_count)
{
    uint32_t before = half_count - 1;
    return before ? 2 * (before - (1U << lc_log2(before))) + 1 : 0;
}

/* Cuts glide from their places with two segments fewer, where the newest has no length. */
static int32_t cut_position(struct division division, uint32_t index)
{
    if (2 * index == division.count)
        return ONE / 2;
    if (2 * index > division.count)
        return ONE - cut_position(division, division.count - index);
    if (!index)
        return 0;
    double earlier = (double)(index - (index > newest_segment(division.count / 2))) / (division.count - 2);
    double missing = (division.count - (double)division.level) / 2;
    return (int32_t)ceil((missing * earlier + (1 - missing) * index / division.count) * ONE);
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

/* The band between a side and the shorter one inside it, and how many segments of each have their triangle. */
struct band {
    const struct side *outer, *inner;
    uint32_t outer_done, inner_done;
};

static void advance_outer(const struct tessellator *t, struct band *band)
{
    const uint16_t *points = &band->outer->points[band->outer_done++];
    add_triangle(t, points[0], points[1], band->inner->points[band->inner_done]);
}

static void advance_inner(const struct tessellator *t, struct band *band)
{
    const uint16_t *points = &band->inner->points[band->inner_done++];
    add_triangle(t, band->outer->points[band->outer_done], points[1], points[0]);
}

/* The segments of both sides come in the order of their marks. The inner side lacks the one at each end. Where both
 * have a mark, the diagonal points to the middle. */
static void stitch(const struct tessellator *t, const struct side *outer, const struct side *inner)
{
    struct band band = {outer, inner};
    uint32_t outer_half = outer->segments / 2, inner_half = inner->segments / 2 + 1;
    uint32_t stride = MARKS >> lc_log2(2 * LC_MAX(outer_half, inner_half) - 1);
    for (uint32_t mark = 0; mark < MARKS; mark += stride) {
        if (mark && segments_before(mark) < inner_half)
            advance_inner(t, &band);
        if (segments_before(mark) < outer_half)
            advance_outer(t, &band);
    }
    if (inner->segments % 2)
        advance_inner(t, &band);
    if (outer->segments % 2)
        advance_outer(t, &band);
    for (uint32_t mark = MARKS; mark;) {
        mark -= stride;
        if (segments_before(mark) < outer_half)
            advance_outer(t, &band);
        if (mark && segments_before(mark) < inner_half)
            advance_inner(t, &band);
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

/* For the cell whose centre is that many half cells from the quad's. Diagonals point to the middle. Where both would
 * do, those of the middle row start at corner 1, and the rest of the middle column at corner 0. */
static uint32_t first_corner_of_diagonal(int32_t u, int32_t v)
{
    return !v || u * v < 0;
}

/* The points inside a quad and the cells between them. `sides` gets the grid's border. */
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
                         first_corner_of_diagonal((int32_t)(2 * column - columns), (int32_t)(2 * row - rows)));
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
        add_cell(t, (uint16_t[]){2, 3, 0, 1}, 1); /* first the triangle at the origin */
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
