/* What the generated code of the fragment half reads and writes: one bin of triangles, in one tile. */
#pragma once

#include "device/raster/common/bins.h"
#include "device/raster/common/pending_code.h"

enum {
    LC_STAMP_PX = LC_MICRO_TILE_SIDE_EL,
    LC_TILE_SIDE_STAMPS = LC_TILE_PX / LC_STAMP_PX,
    LC_TILE_STAMPS = LC_TILE_SIDE_STAMPS * LC_TILE_SIDE_STAMPS,
    LC_STAMP_QUADS = 4,
    /* Triangles whose part of the tile fits in these squares are tiny or small, and their quads are packed. */
    LC_TINY_SIDE_QUADS = 4,
    LC_SMALL_SIDE_PX = 16,
    LC_MAX_SMALL_QUADS = LC_LANES * LC_SMALL_SIDE_PX * LC_SMALL_SIDE_PX / 4,
};

/* One vector of fragments: four 2x2 quads. */
struct lc_stamp {
    uint64_t coverage[LC_STAMP_QUADS]; /* 16 bits a pixel, with a bit for each sample */
    /* Two bytes a quad: its micro-tile's index in the tile, in row order, and its first pixel's in the micro-tile. */
    uint64_t places;
    float corner[2]; /* in pixels from the tile's; 0 if the stamp is packed */
};
static_assert(sizeof(struct lc_stamp) == 48 && offsetof(struct lc_stamp, places) == 32 &&
                  offsetof(struct lc_stamp, corner) == 40,
              "generated code reads it");

#define LC_EACH_QUAD UINT64_C(0x0001000100010001)
#define LC_FIRST_STAMP_PLACES UINT64_C(0x0c00080004000000)

/* One quad of each tiny triangle's bounds, as in a stamp. */
struct lc_tiny_quads {
    uint32_t coverage[2][LC_LANES]; /* the upper and the lower two pixels */
    uint32_t places[LC_LANES];
};
static_assert(sizeof(struct lc_tiny_quads) == 192 && offsetof(struct lc_tiny_quads, places) == 128,
              "generated code reads it");

/* Stamps that take their quads from the same triangles. */
struct lc_run {
    const struct lc_stamp *stamps;
    uint16_t count;
    uint16_t packed;    /* 1: the quads lie anywhere; 0: each stamp is one micro-tile */
    uint32_t triangles; /* a byte a quad: the triangle's index in the bin */
};
static_assert(sizeof(struct lc_run) == 16 && offsetof(struct lc_run, count) == 8 &&
                  offsetof(struct lc_run, triangles) == 12,
              "generated code reads it");

/* Every row has an element for each of the bin's triangles. */
struct lc_triangle_planes {
    float origin[2][LC_LANES];     /* the first vertex, in pixels from the tile's corner */
    float weights[2][2][LC_LANES]; /* how the second and the third vertex's weight changes with x and y */
    float depth[LC_LANES], depth_slopes[2][LC_LANES];
    float whole_bias[LC_LANES], depth_limits[2][LC_LANES]; /* an lc_whole_bias, if the draw has one */
    float inverse_w[LC_LANES], w_ratios[2][LC_LANES];      /* of the first vertex, and its w over the others' */
    uint32_t back_facing[LC_LANES], primitive_id[LC_LANES];
    uint32_t vertices[3][LC_LANES];
};
static_assert(sizeof(struct lc_triangle_planes) == 1280 && offsetof(struct lc_triangle_planes, depth) == 384 &&
                  offsetof(struct lc_triangle_planes, vertices) == 1088,
              "generated code reads it");

/* An edge function is `start + x * steps[0] + y * steps[1]` at pixel (x, y) of the tile, and negative outside. */
struct lc_triangle_edges {
    int32_t steps[3][2][LC_LANES];
    int32_t corner_starts[3][LC_LANES];
    int32_t first[2][LC_LANES], last[2][LC_LANES]; /* pixels of the tile */
    int32_t sample_starts[LC_MAX_SAMPLES][3][LC_LANES];
};
static_assert(sizeof(struct lc_triangle_edges) == 3904 && offsetof(struct lc_triangle_edges, first) == 576 &&
                  offsetof(struct lc_triangle_edges, sample_starts) == 832,
              "generated code reads it");

/* Where the micro-tiles of one attachment are. In a hole, reads see zeros and writes go to waste. */
struct lc_target_tables {
    uint8_t *const *reads, *const *writes;
};
static_assert(sizeof(struct lc_target_tables) == 16 && offsetof(struct lc_target_tables, writes) == 8,
              "generated code reads it");

struct lc_tile_job {
    /* Written by setup. */
    _Alignas(LC_CACHE_LINE_B) struct lc_triangle_planes planes;
    /* At the first vertex, and how much greater at the other two. A flat varying has its bits in the first row. */
    float varyings[LC_MAX_VARYINGS][3][LC_LANES];
    struct lc_triangle_edges edges;
    struct lc_tiny_quads tiny_quads[LC_TINY_SIDE_QUADS * LC_TINY_SIDE_QUADS];
    uint64_t tiny_covered[LC_LANES / 4]; /* 16 bits a triangle: which of those quads it touches */
    uint32_t stamp_ends[LC_LANES];       /* how many stamps there are, up to and with each of the `walked` triangles' */
    uint32_t large, walked, whole; /* a bit a triangle; one that is tiny, or covers the whole tile, is not walked */

    uint32_t hidden; /* those that are dropped for their depth */

    /* Added to by shading. */
    uint64_t samples_passed, invocations;

    /* A state's `test` appends what is left of each stamp, if anything, and counts those of each run. */
    struct lc_stamp *survivors;
    uint16_t survivor_counts[LC_MAX_SMALL_QUADS];
    uint32_t tested; /* 1: the runs are made of survivors, so `shade` skips the tests */

    const struct lc_bin_state *state;
    const struct lc_bin *bin;
    const uint8_t *vertices;
    uint32_t shortcuts;  /* 0: take none */
    float hidden_beyond; /* a fragment fails if the state's `depth_direction` times its depth is greater */
    int32_t origin_px[2];
    struct lc_target_tables targets[LC_TARGET_COUNT];
    const struct lc_rendering *rendering;
    const struct lc_view *(*find_input)(const struct lc_rendering *, const struct lc_view *); /* lc_input_view */

    uint32_t run_count;
    struct lc_run runs[LC_MAX_SMALL_QUADS];
    struct lc_stamp whole_tile[LC_TILE_STAMPS]; /* all stamps, fully covered */
    struct lc_stamp stamps[LC_LANES * LC_TILE_STAMPS + 1];
    struct lc_stamp packed_stamps[LC_MAX_SMALL_QUADS];

    uint64_t fully_covered[LC_LANES][LC_TILE_PX]; /* by triangle and row, a bit a pixel; only if the shader reads it */
};
static_assert(sizeof(struct lc_tile_job) == 322560 && offsetof(struct lc_tile_job, varyings) == 1280 &&
                  offsetof(struct lc_tile_job, edges) == 30464 && offsetof(struct lc_tile_job, targets) == 39672,
              "generated code reads it");

static inline uint32_t lc_count_stamps(const struct lc_tile_job *job)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < job->run_count; i++)
        count += job->runs[i].count;
    return count;
}

/* Each is an lc_tile_code. The first sets up the bin's triangles, and finds the quads and stamps that they cover;
 * `sample_count` points to a uint32_t, or is NULL for any. The second then sets up their varyings. */
void lc_emit_setup(struct lc_builder *b, const void *sample_count);
void lc_emit_varyings(struct lc_builder *b, const void *unused);

/* Under conservative rasterization these two take the place of the first: an lc_tile_code, and then the coverage. */
void lc_emit_planes(struct lc_builder *b, const void *unused);
void lc_cover_conservatively(struct lc_tile_job *job);

/* Makes the runs of what setup found, packing the quads of small triangles. */
void lc_make_runs(struct lc_tile_job *job);

/* A bit for each sample of a tile, as in the coverage of its stamps. */
struct lc_tile_samples {
    uint64_t quads[LC_TILE_STAMPS * LC_STAMP_QUADS];
};

/* Makes the runs of those samples in `runs` that neither a later run has, nor `taken`, to which they are added. */
void lc_make_visible_runs(struct lc_tile_job *job, const struct lc_run *runs, uint32_t count,
                          struct lc_tile_samples *taken);

/* Requests `shade`, which tests, shades and blends the runs, and `test`; and sets the members that tell which shortcuts
 * it allows. */
void lc_request_fragment_function(struct lc_pending_code *pending, struct lc_draw_state *state,
                                  const struct lc_rendering *rendering);
