#include "memory/page_arrays.h"

#include "base/util.h"
#include "memory/mapping.h"

#include <stdlib.h>

enum {
    MAX_UNMAPPED_B = 16 << 10, /* arrays up to this size come from the C heap */
    CHUNK_PG = 512,            /* whose entries are 4 KiB */
    SPARE_CHUNKS = 256,        /* a table keeps so many that are empty, since binding there again costs no page fault */
};

static_assert(MAX_UNMAPPED_B < SPARE_CHUNKS * CHUNK_PG, "only a mapping can be released");

static uint64_t chunk_count(const struct lc_page_arrays *arrays)
{
    return lc_div_round_up(arrays->size_pg, CHUNK_PG);
}

bool lc_page_arrays_init(struct lc_page_arrays *arrays, uint64_t size_pg)
{
    *arrays = (struct lc_page_arrays){.size_pg = size_pg, .written_limit = SPARE_CHUNKS};
    uint64_t bound_words = lc_bitmap_word_count(size_pg), written_words = lc_bitmap_word_count(chunk_count(arrays));
    arrays->memory_B = (size_pg + 2) * sizeof *arrays->entries + (bound_words + written_words) * sizeof(uint64_t) +
                       size_pg * sizeof *arrays->owners;
    arrays->memory =
        arrays->memory_B <= MAX_UNMAPPED_B ? calloc(1, arrays->memory_B) : lc_mapping_create(arrays->memory_B);
    if (!arrays->memory)
        return false;
    arrays->entries = (_Atomic(uint8_t *) *)arrays->memory + 1;
    _Atomic uint64_t *words = (_Atomic uint64_t *)(arrays->entries + size_pg + 1);
    lc_bitmap_init(&arrays->bound, size_pg, words);
    lc_bitmap_init(&arrays->written, chunk_count(arrays), words + bound_words);
    arrays->owners = (uint32_t *)(words + bound_words + written_words);
    return true;
}

void lc_page_arrays_finish(struct lc_page_arrays *arrays)
{
    if (arrays->memory_B <= MAX_UNMAPPED_B)
        free(arrays->memory);
    else
        lc_mapping_destroy(arrays->memory, arrays->memory_B);
}

/* The chunks in [first, end) have no bound page. */
static void release_gap(struct lc_page_arrays *arrays, uint64_t first, uint64_t end)
{
    uint64_t count_before = arrays->written_count;
    for (uint64_t chunk = first; (chunk = lc_bitmap_next(&arrays->written, chunk, end)) < end; arrays->written_count--)
        lc_bitmap_remove(&arrays->written, chunk);
    if (arrays->written_count == count_before)
        return;
    uint64_t first_pg = first * CHUNK_PG, count_pg = LC_MIN(end * CHUNK_PG, arrays->size_pg) - first_pg;
    lc_mapping_release((void *)&arrays->entries[first_pg], count_pg * sizeof *arrays->entries);
    lc_mapping_release(&arrays->owners[first_pg], count_pg * sizeof *arrays->owners);
    lc_mapping_release((uint8_t *)arrays->bound.levels[0] + first_pg / 8, count_pg / 8);
}

/* It takes time by the chunks that stay, so it is next due when there are twice as many. */
static void release_empty_chunks(struct lc_page_arrays *arrays)
{
    for (uint64_t first = 0, end; first < chunk_count(arrays); first = end + 1) {
        uint64_t page = lc_bitmap_next(&arrays->bound, first * CHUNK_PG, arrays->size_pg);
        end = page < arrays->size_pg ? page / CHUNK_PG : chunk_count(arrays);
        release_gap(arrays, first, end);
    }
    arrays->written_limit = 2 * arrays->written_count + SPARE_CHUNKS;
}

static void note_written(struct lc_page_arrays *arrays, uint64_t chunk)
{
    if (lc_bitmap_has(&arrays->written, chunk))
        return;
    if (arrays->written_count == arrays->written_limit)
        release_empty_chunks(arrays);
    lc_bitmap_add(&arrays->written, chunk);
    arrays->written_count++;
}

uint32_t lc_page_arrays_set(struct lc_page_arrays *arrays, uint64_t page, uint8_t *data, uint32_t owner)
{
    /* Reading an untouched part of `owners` first would cost a second page fault. */
    uint32_t last_owner = lc_bitmap_has(&arrays->bound, page) ? arrays->owners[page] : 0;
    if (!last_owner)
        note_written(arrays, page / CHUNK_PG);
    atomic_store_explicit(&arrays->entries[page], data, memory_order_release);
    arrays->owners[page] = owner;
    if (!owner)
        lc_bitmap_remove(&arrays->bound, page);
    else if (!last_owner)
        lc_bitmap_add(&arrays->bound, page);
    return last_owner;
}
