/* The tessellator's output tiles its domain, whatever the levels. */
#include "device/raster/geometry/tessellator.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

static struct lc_tessellation out;

static const SpvExecutionMode spacings[] = {SpvExecutionModeSpacingEqual, SpvExecutionModeSpacingFractionalEven,
                                            SpvExecutionModeSpacingFractionalOdd};

static uint32_t segments(SpvExecutionMode spacing, float level)
{
    uint32_t count = (uint32_t)ceilf(fmaxf(level, 1));
    if (spacing == SpvExecutionModeSpacingFractionalEven)
        return LC_MIN(count + count % 2, 64U);
    return spacing == SpvExecutionModeSpacingFractionalOdd ? LC_MIN(count | 1, 63U) : LC_MIN(count, 64U);
}

static struct lc_tess_levels random_levels(struct test_random *random)
{
    float values[6], most = test_random_one_in(random, 3) ? 70 : 4;
    for (uint32_t i = 0; i < LC_COUNT(values); i++)
        values[i] = test_random_one_in(random, 4) ? 1 : test_random_float(random, 0.1F, most);
    return (struct lc_tess_levels){{values[0], values[1], values[2], values[3]}, {values[4], values[5]}};
}

static double signed_area(const uint16_t *triangle)
{
    double sum = 0;
    for (uint32_t i = 0; i < 3; i++) {
        uint16_t from = triangle[i], to = triangle[(i + 1) % 3];
        sum += (double)out.coordinates[0][from] * out.coordinates[1][to] -
               (double)out.coordinates[0][to] * out.coordinates[1][from];
    }
    return sum / 2;
}

static uint32_t points_where(uint32_t axis, float value)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < out.point_count; i++)
        count += out.coordinates[axis][i] == value;
    return count;
}

Test(tessellator, triangles_have_one_winding_and_add_up_to_the_domain)
{
    struct test_random random = {1};
    for (uint32_t round = 0; round < 1200; round++) {
        bool quads = round % 2;
        struct lc_tessellation_mode mode = {quads ? SpvExecutionModeQuads : SpvExecutionModeTriangles,
                                            spacings[round % 3], .clockwise = test_random_one_in(&random, 2),
                                            .corners = 3};
        struct lc_tess_levels levels = random_levels(&random);
        lc_tessellate(&mode, &levels, &out);

        double total = 0, least = 1;
        for (uint32_t i = 0; i < out.index_count; i += 3) {
            double area = signed_area(&out.indices[i]) * (mode.clockwise ? -1 : 1);
            total += area;
            least = fmin(least, area);
        }
        /* The specification lets these inner points lie on the edges. */
        bool on_edges =
            mode.spacing == SpvExecutionModeSpacingFractionalOdd && fminf(levels.inner[0], levels.inner[quads]) <= 1;
        cr_assert(least > 0 || (on_edges && least == 0), "round %u has a triangle of area %g", round, least);
        cr_assert(fabs(total - (quads ? 1 : 0.5)) < 1e-9, "round %u covers %g", round, total);
        for (uint32_t edge = 0; edge < 3U + quads && !on_edges; edge++) {
            uint32_t count = quads ? points_where(edge % 2, edge >= 2) : points_where(edge, 0);
            cr_assert_eq(count, segments(mode.spacing, levels.outer[edge]) + 1, "round %u, edge %u", round, edge);
        }
    }
}

Test(tessellator, an_edge_is_cut_symmetrically)
{
    struct test_random random = {2};
    for (uint32_t round = 0; round < 300; round++) {
        struct lc_tessellation_mode mode = {SpvExecutionModeIsolines, spacings[round % 3], .corners = 2};
        struct lc_tess_levels levels = random_levels(&random);
        levels.outer[0] = 1;
        lc_tessellate(&mode, &levels, &out);
        cr_assert_eq(out.point_count, segments(mode.spacing, levels.outer[1]) + 1);
        for (uint32_t i = 0; i < out.point_count; i++)
            cr_assert_eq(out.coordinates[0][i], 1 - out.coordinates[0][out.point_count - 1 - i], "round %u", round);
    }
}

static bool is_at(uint16_t point, float u, float v)
{
    return fabsf(out.coordinates[0][point] - u) < 1e-5F && fabsf(out.coordinates[1][point] - v) < 1e-5F;
}

static bool has_edge(float from_u, float from_v, float to_u, float to_v)
{
    for (uint32_t i = 0; i < out.index_count; i++)
        if (is_at(out.indices[i], from_u, from_v) && is_at(out.indices[i % 3 == 2 ? i - 2 : i + 1], to_u, to_v))
            return true;
    return false;
}

static void tessellate_quad(SpvExecutionMode spacing, struct lc_tess_levels levels)
{
    lc_tessellate(&(struct lc_tessellation_mode){SpvExecutionModeQuads, spacing, .corners = 3}, &levels, &out);
}

/* A row of text is a row of cells, from v = 0 down. */
Test(tessellator, quads_have_the_diagonals_of_direct3d)
{
    static const char *const pictures[][6] = {
        {"/"},
        {"\\/", "/\\"},
        {"\\\\/", "///", "/\\\\"},
        {"\\\\//", "////", "//\\\\"},
        {"\\\\/", "\\\\/", "/\\\\", "/\\\\"},
        {"\\\\\\//", "\\\\\\//", "/////", "//\\\\\\", "//\\\\\\"},
    };
    for (uint32_t i = 0; i < LC_COUNT(pictures); i++) {
        uint32_t row_count = 0, column_count = (uint32_t)strlen(pictures[i][0]);
        while (pictures[i][row_count])
            row_count++;
        float columns = (float)column_count, rows = (float)row_count;
        tessellate_quad(spacings[0], (struct lc_tess_levels){{rows, columns, rows, columns}, {columns, rows}});
        for (uint32_t cell = 0; cell < row_count * column_count; cell++) {
            uint32_t x = cell % column_count, y = cell / column_count, rises = pictures[i][y][x] == '/';
            cr_assert(has_edge((float)x / columns, (float)(y + rises) / rows, (float)(x + 1) / columns,
                               (float)(y + !rises) / rows),
                      "picture %u, cell (%u, %u)", i, x, y);
        }
    }
}

/* From 6 to 8, each half of an edge gains a segment at the mark 3/4; from 8 to 10, one at 1/8. */
Test(tessellator, fractional_segments_come_in_at_the_marks_of_a_ruler)
{
    tessellate_quad(spacings[1], (struct lc_tess_levels){{2, 7, 2, 2}, {2, 2}});
    cr_assert(has_edge(0.5F - 1.0F / 16, 0, 0.5F, 0));
    tessellate_quad(spacings[1], (struct lc_tess_levels){{2, 9, 2, 2}, {2, 2}});
    cr_assert(has_edge(0.1125F, 0, 0.1125F + 1.0F / 20, 0));
}

Test(tessellator, an_outer_level_that_is_not_positive_discards_the_patch)
{
    const float bad[] = {0, -1, NAN};
    for (uint32_t i = 0; i < LC_COUNT(bad); i++) {
        struct lc_tess_levels levels = {{2, 2, 2, bad[i]}, {2, 2}};
        lc_tessellate(&(struct lc_tessellation_mode){SpvExecutionModeQuads, spacings[0], .corners = 3}, &levels, &out);
        cr_assert_eq(out.index_count, 0);
        lc_tessellate(&(struct lc_tessellation_mode){SpvExecutionModeTriangles, spacings[0], .corners = 3}, &levels,
                      &out);
        cr_assert_eq(out.index_count, 3 * 6, "a triangle has no fourth edge");
    }
}
