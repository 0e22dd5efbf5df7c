/* Turns a point, a line, or a triangle that needs clipping or is not filled, into triangles that can be binned. */
#include "device/raster/geometry/clip.h"
#include "device/raster/geometry/conservative.h"
#include "device/raster/geometry/topology.h"

#include <math.h>
#include <string.h>

enum { STIPPLE_BITS = 16 };

struct drawing {
    struct lc_front *front;
    struct lc_primitive primitive;
    /* What the points and edges of a polygon get from it. */
    uint32_t facing;
    float bias, whole_bias; /* the two parts of an lc_depth_bias */
};

static uint32_t copy_vertex(struct lc_front *front, uint32_t vertex_B)
{
    uint32_t size_B = front->state->layout->size_B;
    void *copy = lc_bytes_push(&front->memory, size_B);
    memcpy(copy, lc_vertex_at(front, vertex_B), size_B);
    return lc_bytes_offset_B(&front->memory, copy);
}

static uint32_t add_biased_vertex(const struct drawing *drawing, const struct lc_clip_point *point)
{
    uint32_t vertex_B = lc_add_vertex(drawing->front, &drawing->primitive, point);
    struct lc_vertex *vertex = lc_vertex_at(drawing->front, vertex_B);
    vertex->z += drawing->bias;
    vertex->whole_bias = drawing->whole_bias;
    return vertex_B;
}

/* Corners 0 and 3 are opposite. */
static void queue_quad(const struct drawing *drawing, const uint32_t corners[4])
{
    for (uint32_t i = 1; i <= 2; i++)
        lc_queue_triangle(drawing->front, (struct lc_triangle){{corners[0] | drawing->facing, corners[i], corners[3]},
                                                               .primitive_id = drawing->primitive.id});
}

static void draw_point(const struct drawing *drawing, uint32_t corner)
{
    struct lc_front *front = drawing->front;
    struct lc_shape shape;
    shape.count = 1;
    shape.points[0] = lc_primitive_corner(front, &drawing->primitive, corner);
    lc_clip(front, &drawing->primitive, &shape);
    if (!shape.count)
        return;

    float size_px = 1;
    if (lc_front_has_output(front, LC_SLOT_POINT_SIZE))
        memcpy(&size_px, lc_output_at(front, drawing->primitive.vertices[corner], LC_SLOT_POINT_SIZE), sizeof size_px);
    double radius = (size_px > 1 ? LC_MIN(size_px, LC_MAX_POINT_SIZE_PX) : 1) * LC_SUBPIXELS / 2;
    uint32_t corners[4] = {add_biased_vertex(drawing, &shape.points[0])};
    for (uint32_t i = 1; i < 4; i++)
        corners[i] = copy_vertex(front, corners[0]);
    uint32_t point_coord_B = front->state->layout->point_coord_B;
    for (uint32_t i = 0; i < 4; i++) {
        struct lc_vertex *vertex = lc_vertex_at(front, corners[i]);
        vertex->x = lc_snap(vertex->x + (i & 1 ? radius : -radius));
        vertex->y = lc_snap(vertex->y + (i & 2 ? radius : -radius));
        if (point_coord_B)
            memcpy((uint8_t *)vertex + point_coord_B, (float[]){i & 1 ? 1 : 0, i & 2 ? 1 : 0}, sizeof(float[2]));
    }
    queue_quad(drawing, corners);
}

/* A clipped line on the screen. Places along it are shares of the way from its first end to its second. */
struct line {
    const struct lc_clip_point *ends;
    double start[2], extent[2]; /* subpixels */
    double half_width[2];       /* from the middle to one side */
    double first, last;         /* what is drawn */
    double pixel;               /* the share that one bit of a stipple pattern takes, before its factor */
};

static float line_width_px(const struct lc_render_state *render)
{
    return render->raster.line_width > 0 ? LC_MIN(render->raster.line_width, LC_MAX_LINE_WIDTH_PX) : 1;
}

static void shape_rectangle(struct line *line, float width_px)
{
    double length = sqrt(line->extent[0] * line->extent[0] + line->extent[1] * line->extent[1]);
    double scale = width_px * LC_SUBPIXELS / 2 / length;
    line->half_width[0] = -line->extent[1] * scale;
    line->half_width[1] = line->extent[0] * scale;
    line->first = 0;
    line->last = 1;
    line->pixel = LC_SUBPIXELS / length;
}

/* The border between the columns (or rows) whose diamonds a line has left by the time it is at a point, and the others.
 * The specification's perturbation puts the lower and the right corner of a diamond inside it. */
static double diamond_border(const double at[2], uint32_t major, bool forward)
{
    double pixel[2], offset[2];
    for (uint32_t axis = 0; axis < 2; axis++) {
        double nudged = at[axis] - (axis ? 0x1p-20 : 0x1p-10);
        pixel[axis] = floor(nudged / LC_SUBPIXELS) * LC_SUBPIXELS;
        offset[axis] = nudged - pixel[axis] - LC_SUBPIXELS / 2.0;
    }
    bool in_diamond = fabs(offset[0]) + fabs(offset[1]) < LC_SUBPIXELS / 2.0;
    return pixel[major] + ((in_diamond ? !forward : offset[major] > 0) ? LC_SUBPIXELS : 0);
}

/* A parallelogram that holds the centres of just those pixels which the diamond-exit rule gives. */
static void shape_bresenham(struct line *line, float width_px)
{
    uint32_t major = fabs(line->extent[1]) > fabs(line->extent[0]);
    double width = LC_MAX(floor(width_px + 0.5), 1) * LC_SUBPIXELS;
    double places[2];
    for (uint32_t end = 0; end < 2; end++) {
        double at[2] = {line->start[0] + end * line->extent[0], line->start[1] + end * line->extent[1]};
        at[!major] -= (width - LC_SUBPIXELS) / 2;
        places[end] = (diamond_border(at, major, line->extent[major] > 0) - line->start[major]) / line->extent[major];
    }
    line->half_width[major] = 0;
    line->half_width[!major] = width / 2;
    line->first = places[0];
    line->last = places[1];
    line->pixel = LC_SUBPIXELS / fabs(line->extent[major]);
}

/* The corners at each end get the attributes of a place. */
static void add_line_corners(const struct drawing *drawing, const struct line *line, const double places[2],
                             uint32_t corners[4])
{
    struct lc_front *front = drawing->front;
    for (size_t end = 0; end < 2; end++) {
        double near = places[end] * line->ends[0].position[3], far = (1 - places[end]) * line->ends[1].position[3];
        struct lc_clip_point point = lc_point_between(&line->ends[0], &line->ends[1], near / (near + far));
        corners[2 * end] = add_biased_vertex(drawing, &point);
        corners[2 * end + 1] = copy_vertex(front, corners[2 * end]);
    }
}

static void place_line_corners(struct lc_front *front, const struct line *line, const double places[2], double widening,
                               const uint32_t corners[4])
{
    for (uint32_t i = 0; i < 4; i++) {
        double side = i & 1 ? widening : -widening;
        struct lc_vertex *vertex = lc_vertex_at(front, corners[i]);
        vertex->x = lc_snap(line->start[0] + places[i / 2] * line->extent[0] + side * line->half_width[0]);
        vertex->y = lc_snap(line->start[1] + places[i / 2] * line->extent[1] + side * line->half_width[1]);
    }
}

/* A smooth line reaches half a pixel past each of its sides, and its corners tell where those are. */
static void place_smooth_corners(struct lc_front *front, const struct line *line, const double places[2],
                                 const uint32_t corners[4])
{
    double width_px = line_width_px(front->state->render), length_px = (places[1] - places[0]) / line->pixel;
    place_line_corners(front, line, (double[]){places[0] - line->pixel / 2, places[1] + line->pixel / 2},
                       (width_px + 1) / width_px, corners);
    for (uint32_t i = 0; i < 4; i++) {
        float inside_px[4] = {-0.5F, -0.5F, -0.5F, -0.5F};
        inside_px[i & 1] = (float)(width_px + 0.5);
        inside_px[2 + i / 2] = (float)(length_px + 0.5);
        memcpy((uint8_t *)lc_vertex_at(front, corners[i]) + front->state->layout->line_sides_B, inside_px,
               sizeof inside_px);
    }
}

static void draw_line_part(const struct drawing *drawing, const struct line *line, const double places[2])
{
    uint32_t corners[4];
    add_line_corners(drawing, line, places, corners);
    if (drawing->front->state->linkage->smooth_lines)
        place_smooth_corners(drawing->front, line, places, corners);
    else
        place_line_corners(drawing->front, line, places, 1, corners);
    queue_quad(drawing, corners);
}

static bool stipple_is_set(const struct lc_render_state *render, uint32_t counter)
{
    return render->raster.line_stipple_pattern >>
               counter / LC_MAX(render->raster.line_stipple_factor, 1U) % STIPPLE_BITS &
           1;
}

static void draw_dashes(const struct drawing *drawing, const struct line *line)
{
    struct lc_front *front = drawing->front;
    const struct lc_render_state *render = front->state->render;
    uint32_t count = (uint32_t)ceil((line->last - line->first) / line->pixel - 0x1p-20);
    for (uint32_t first = 0, end; first < count; first = end) {
        bool set = stipple_is_set(render, front->stipple_counter + first);
        for (end = first + 1; end < count && stipple_is_set(render, front->stipple_counter + end) == set;)
            end++;
        if (set)
            draw_line_part(
                drawing, line,
                (double[]){line->first + first * line->pixel, LC_MIN(line->first + end * line->pixel, line->last)});
    }
    front->stipple_counter += count;
}

static void screen_position(const struct lc_front *front, const struct lc_clip_point *point, double position[3])
{
    struct lc_vertex vertex;
    for (uint32_t axis = 0; axis < 4; axis++)
        vertex.position[axis] = (float)point->position[axis];
    lc_project_vertex(&front->job.projection, &vertex);
    position[0] = vertex.x;
    position[1] = vertex.y;
    position[2] = vertex.z;
}

static void draw_line(const struct drawing *drawing, uint32_t from, uint32_t to)
{
    struct lc_front *front = drawing->front;
    const struct lc_render_state *render = front->state->render;
    struct lc_shape shape;
    shape.count = 2;
    shape.points[0] = lc_primitive_corner(front, &drawing->primitive, from);
    shape.points[1] = lc_primitive_corner(front, &drawing->primitive, to);
    lc_clip(front, &drawing->primitive, &shape);
    if (shape.count < 2)
        return;

    double start[3], end[3];
    screen_position(front, &shape.points[0], start);
    screen_position(front, &shape.points[1], end);
    struct line line = {shape.points, {start[0], start[1]}, {end[0] - start[0], end[1] - start[1]}};
    if (line.extent[0] == 0 && line.extent[1] == 0)
        return;
    float width_px = line_width_px(render);
    (render->raster.line_mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT ? shape_bresenham
                                                                          : shape_rectangle)(&line, width_px);
    if (line.first >= line.last)
        return;
    if (render->raster.line_stipple)
        draw_dashes(drawing, &line);
    else
        draw_line_part(drawing, &line, (double[]){line.first, line.last});
}

/* Gives the drawing a polygon's facing and depth bias, as the cull and setup kernels find them. False: it is culled. */
static bool inherit_from_polygon(struct drawing *drawing, const struct lc_shape *shape)
{
    const struct lc_draw_state *state = drawing->front->state;
    double normal[3] = {0}, greatest_z = LC_LEAST_BIAS_POWER;
    for (uint32_t i = 0; i < shape->count; i++) {
        double p[3], q[3];
        screen_position(drawing->front, &shape->points[i], p);
        screen_position(drawing->front, &shape->points[(i + 1) % shape->count], q);
        for (uint32_t axis = 0; axis < 3; axis++)
            normal[axis] += p[(axis + 1) % 3] * q[(axis + 2) % 3] - p[(axis + 2) % 3] * q[(axis + 1) % 3];
        greatest_z = fmax(greatest_z, fabs(p[2]));
    }
    bool front_facing = lc_faces_front(state->render, normal[2]);
    drawing->facing = front_facing ? 0 : LC_BACK_FACING;

    const struct lc_depth_bias *bias = &state->bias;
    double slope = normal[2] != 0 ? fmax(fabs(normal[0]), fabs(normal[1])) / fabs(normal[2]) * LC_SUBPIXELS : 0;
    double unit = bias->unit + ldexp(bias->float_unit, ilogb(greatest_z));
    float rest = (float)(slope * bias->slope + unit * bias->fraction), whole = (float)(unit * bias->whole);
    float sum = rest + whole, clamped = LC_CLAMP(sum, bias->low, bias->high);
    drawing->bias = clamped == sum ? rest : clamped;
    drawing->whole_bias = clamped == sum ? whole : 0;
    return !lc_face_is_culled(state->render, front_facing);
}

static void fill_polygon(const struct drawing *drawing, const struct lc_shape *shape)
{
    uint32_t corners[LC_MAX_POLYGON_CORNERS];
    for (uint32_t i = 0; i < shape->count; i++) {
        corners[i] = lc_add_vertex(drawing->front, &drawing->primitive, &shape->points[i]);
        if (i >= 2)
            lc_queue_triangle(drawing->front, (struct lc_triangle){{corners[0], corners[i - 1], corners[i]},
                                                                   .primitive_id = drawing->primitive.id});
    }
}

static void draw_triangle(struct drawing *drawing)
{
    struct lc_front *front = drawing->front;
    struct lc_shape shape;
    for (shape.count = 0; shape.count < 3; shape.count++)
        shape.points[shape.count] = lc_primitive_corner(front, &drawing->primitive, shape.count);
    lc_clip(front, &drawing->primitive, &shape);
    if (lc_draw_fills(front->state)) {
        fill_polygon(drawing, &shape);
        return;
    }
    if (!shape.count || !inherit_from_polygon(drawing, &shape))
        return;
    front->stipple_counter = 0;
    for (uint32_t corner = 0; corner < 3; corner++) {
        if (front->state->render->raster.polygon_mode == VK_POLYGON_MODE_POINT)
            draw_point(drawing, corner);
        else
            draw_line(drawing, corner, (corner + 1) % 3);
    }
}

static void draw_conservative_triangle(const struct drawing *drawing)
{
    struct lc_front *front = drawing->front;
    const struct lc_primitive *primitive = &drawing->primitive;
    uint32_t provoking = front->state->render->assembly.provoking_last ? 2 : 0, corners[LC_MAX_POLYGON_CORNERS];
    bool placed = !lc_front_has_output(front, LC_SLOT_VIEWPORT);
    struct lc_shape shape;
    for (shape.count = 0; shape.count < 3; shape.count++) {
        uint32_t corner = (provoking + shape.count) % 3;
        shape.points[shape.count] = lc_primitive_corner(front, primitive, corner);
        corners[shape.count] = primitive->vertices[corner];
        placed = placed && lc_vertex_at(front, primitive->vertices[corner])->x != LC_NEEDS_CLIPPING;
    }
    if (!placed) {
        lc_clip(front, primitive, &shape);
        for (uint32_t i = 0; i < shape.count; i++)
            corners[i] = lc_add_vertex(front, primitive, &shape.points[i]);
    }
    lc_draw_conservatively(front, corners, shape.count, primitive->id);
}

static void restart_stipple_between_strips(struct lc_front *front, const uint32_t *line)
{
    bool strips = front->state->stages[LC_STAGE_GEOMETRY] || lc_topology(front->state->render).stride == 1;
    if (!strips || line[0] != front->last_line_end)
        front->stipple_counter = 0;
    front->last_line_end = line[1];
}

void lc_draw_primitive(struct lc_front *front, const uint32_t *primitive, uint32_t size)
{
    struct drawing drawing = {
        .front = front,
        .primitive =
            {
                .size = size,
                .provoking = primitive[front->state->render->assembly.provoking_last ? size - 1 : 0],
                .id = primitive[size],
            },
    };
    memcpy(drawing.primitive.vertices, primitive, size * sizeof *primitive);
    if (lc_primitive_is_culled(front, &drawing.primitive))
        return;
    if (lc_front_has_output(front, LC_SLOT_VIEWPORT)) {
        uint32_t viewport;
        memcpy(&viewport, lc_output_at(front, drawing.primitive.provoking, LC_SLOT_VIEWPORT), sizeof viewport);
        if (viewport != front->viewport)
            lc_use_viewport(front, viewport);
    }

    if (size == 1) {
        draw_point(&drawing, 0);
    } else if (size == 2) {
        restart_stipple_between_strips(front, primitive);
        draw_line(&drawing, 0, 1);
    } else if (lc_draw_is_conservative(front->state)) {
        draw_conservative_triangle(&drawing);
    } else {
        draw_triangle(&drawing);
    }
}
