/* Lines up what setup found for shading, and fills vectors with the quads of small triangles. */
#include "device/raster/fragment/job.h"

/* Those of a bin's small triangles, and as many again from stamps that are not whole. */
enum { MAX_QUADS = 2 * LC_MAX_SMALL_QUADS };

struct quads {
    uint32_t count;
    uint32_t stamp_count; /* made so far */
    uint64_t coverage[MAX_QUADS + LC_STAMP_QUADS];
    uint16_t places[MAX_QUADS + LC_STAMP_QUADS];
    uint8_t triangles[MAX_QUADS + LC_STAMP_QUADS];
};

static void add_covered_quads(struct quads *quads, const struct lc_stamp *stamp, uint32_t triangle)
{
    uint32_t count = quads->count;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < LC_STAMP_QUADS; i++) {
        uint64_t coverage = stamp->coverage[i];
        quads->coverage[count] = coverage;
        quads->places[count] = (uint16_t)(stamp->places >> 16 * i);
        quads->triangles[count] = (uint8_t)triangle;
        count += coverage != 0;
    }
    quads->count = count;
}

/* Those of the tiny triangles from `first` up to `end`. */
static void add_tiny_quads(struct quads *quads, const struct lc_tile_job *job, uint32_t first, uint32_t end)
{
    uint32_t count = quads->count;
    for (uint32_t word_end; first < end; first = word_end) {
        word_end = LC_MIN((first | 3) + 1, end);
        LC_FOREACH_BIT (bit, job->tiny_covered[first / 4] >> first % 4 * 16 & lc_low_bits((word_end - first) * 16)) {
            const struct lc_tiny_quads *tiny = &job->tiny_quads[bit % 16];
            size_t triangle = first + bit / 16;
            quads->coverage[count] = tiny->coverage[0][triangle] | (uint64_t)tiny->coverage[1][triangle] << 32;
            quads->places[count] = (uint16_t)tiny->places[triangle];
            quads->triangles[count++] = (uint8_t)triangle;
        }
    }
    quads->count = count;
}

static inline uint64_t overlap(const uint64_t *coverage, const uint16_t *places, uint32_t a, uint32_t b)
{
    return coverage[a] & coverage[b] & -(uint64_t)(places[a] == places[b]);
}

/* How many of four quads can be shaded at once: a sample's tests and blending must see its earlier values. */
static inline uint32_t count_disjoint(const uint64_t *coverage, const uint16_t *places)
{
    uint64_t second = overlap(coverage, places, 0, 1);
    uint64_t third = overlap(coverage, places, 0, 2) | overlap(coverage, places, 1, 2);
    uint64_t fourth =
        overlap(coverage, places, 0, 3) | overlap(coverage, places, 1, 3) | overlap(coverage, places, 2, 3);
    if (__builtin_expect(!(second | third | fourth), 1))
        return 4;
    return second ? 1 : third ? 2 : 3;
}

/* The same, where two quads overlap if they have any samples in the same pixel. */
static uint32_t count_disjoint_in_pixels(const uint64_t *coverage, const uint16_t *places)
{
    const uint64_t low_bits = INT16_MAX * LC_EACH_QUAD;
    uint64_t pixels[LC_STAMP_QUADS];
    for (uint32_t i = 0; i < LC_STAMP_QUADS; i++)
        pixels[i] = (((coverage[i] & low_bits) + low_bits) | coverage[i]) & ~low_bits;
    return count_disjoint(pixels, places);
}

/* What two fragments of one vector must not share. */
enum conflict { NO_CONFLICT, SAME_SAMPLE, SAME_PIXEL };

static inline void pack_quads(struct lc_tile_job *job, struct quads *quads, enum conflict conflict)
{
    /* The last vector is filled up with quads that cover nothing, but have a place. */
    for (uint32_t i = quads->count; i < quads->count + LC_STAMP_QUADS - 1; i++) {
        quads->coverage[i] = 0;
        quads->places[i] = quads->places[i - 1];
        quads->triangles[i] = quads->triangles[i - 1];
    }
    for (uint32_t first = 0; first < quads->count;) {
        struct lc_stamp *stamp = &job->packed_stamps[quads->stamp_count++];
        struct lc_run *run = &job->runs[job->run_count++];
        *run = (struct lc_run){.stamps = stamp, .count = 1, .packed = true};
        __builtin_memcpy(stamp->coverage, &quads->coverage[first], sizeof stamp->coverage);
        __builtin_memcpy(&stamp->places, &quads->places[first], sizeof stamp->places);
        __builtin_memcpy(&run->triangles, &quads->triangles[first], sizeof run->triangles);
        uint32_t taken = LC_STAMP_QUADS;
        if (conflict == SAME_SAMPLE)
            taken = count_disjoint(&quads->coverage[first], &quads->places[first]);
        else if (conflict == SAME_PIXEL)
            taken = count_disjoint_in_pixels(&quads->coverage[first], &quads->places[first]);
        for (uint32_t i = taken; i < LC_STAMP_QUADS; i++)
            stamp->coverage[i] = 0;
        first += taken;
    }
    quads->count = 0;
}

void lc_make_runs(struct lc_tile_job *job)
{
    struct quads quads;
    quads.count = quads.stamp_count = 0;
    job->run_count = 0;
    enum conflict conflict = job->state->draw->orders_pixels ? SAME_PIXEL : SAME_SAMPLE;
    uint32_t next = 0, next_triangle = 0;
    LC_FOREACH_BIT (triangle, job->walked | job->large) {
        add_tiny_quads(&quads, job, next_triangle, (uint32_t)triangle);
        next_triangle = (uint32_t)triangle + 1;
        if (!(job->large >> triangle & 1)) {
            for (uint32_t end = job->stamp_ends[triangle]; next < end; next++)
                add_covered_quads(&quads, &job->stamps[next], (uint32_t)triangle);
            continue;
        }
        if (quads.count)
            pack_quads(job, &quads, conflict);
        struct lc_run run = {job->whole_tile, job->whole >> triangle & 1 ? LC_TILE_STAMPS : 0,
                             .triangles = (uint32_t)triangle * 0x01010101U};
        if (job->walked >> triangle & 1) {
            run.stamps = &job->stamps[next];
            run.count = (uint16_t)(job->stamp_ends[triangle] - next);
            next += run.count;
        }
        if (run.count)
            job->runs[job->run_count++] = run;
    }
    add_tiny_quads(&quads, job, next_triangle, LC_LANES);
    if (quads.count)
        pack_quads(job, &quads, conflict);
}

static inline uint64_t take_samples(uint64_t *taken, uint64_t coverage)
{
    uint64_t visible = coverage & ~*taken;
    *taken |= coverage;
    return visible;
}

static void add_visible_quads(struct quads *quads, const struct lc_run *run, struct lc_tile_samples *taken)
{
    uint32_t count = quads->count;
#pragma GCC unroll 4
    for (uint32_t i = LC_STAMP_QUADS; i-- > 0;) {
        uint16_t place = (uint16_t)(run->stamps->places >> 16 * i);
        uint64_t visible =
            take_samples(&taken->quads[(uint8_t)place * LC_STAMP_QUADS + (place >> 10)], run->stamps->coverage[i]);
        quads->coverage[count] = visible;
        quads->places[count] = place;
        quads->triangles[count] = (uint8_t)(run->triangles >> 8 * i);
        count += visible != 0;
    }
    quads->count = count;
}

/* Stamps that lack a quad give the rest to `spare`, while it has room. Returns the end of the others. */
static struct lc_stamp *copy_visible_stamps(struct lc_stamp *to, const struct lc_run *run,
                                            struct lc_tile_samples *taken, struct quads *spare)
{
    for (const struct lc_stamp *from = run->stamps, *end = from + run->count; from < end; from++) {
        uint64_t *samples = &taken->quads[(uint8_t)from->places * LC_STAMP_QUADS];
        uint32_t quad_count = 0;
        *to = *from;
#pragma GCC unroll 4
        for (uint32_t i = 0; i < LC_STAMP_QUADS; i++) {
            to->coverage[i] = take_samples(&samples[i], from->coverage[i]);
            quad_count += to->coverage[i] != 0;
        }
        if (quad_count == LC_STAMP_QUADS || spare->count + quad_count > LC_MAX_SMALL_QUADS)
            to += quad_count != 0;
        else
            add_covered_quads(spare, to, (uint8_t)run->triangles);
    }
    return to;
}

/* No sample is left twice, so their order no longer matters. */
void lc_make_visible_runs(struct lc_tile_job *job, const struct lc_run *runs, uint32_t count,
                          struct lc_tile_samples *taken)
{
    struct quads quads;
    quads.count = quads.stamp_count = 0;
    job->run_count = 0;
    struct lc_stamp *next = job->stamps;
    for (const struct lc_run *run = runs + count; run-- > runs;) {
        if (run->packed) {
            add_visible_quads(&quads, run, taken);
            continue;
        }
        struct lc_stamp *first = next;
        next = copy_visible_stamps(first, run, taken, &quads);
        if (next > first)
            job->runs[job->run_count++] = (struct lc_run){first, (uint16_t)(next - first), .triangles = run->triangles};
    }
    if (quads.count)
        pack_quads(job, &quads, NO_CONFLICT);
}
