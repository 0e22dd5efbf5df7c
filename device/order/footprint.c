#include "device/order/footprint.h"

#include "base/arena.h"
#include "memory/lane_stride.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

enum { BUCKET_SHIFT = 16, RANK_SHIFT = 64 - LC_SHEET_SHIFT };

#define GOLDEN_RATIO UINT64_C(0x9e3779b97f4a7c15)

/* A print while it grows. One whose manner is ANY_MANNER has the bytes that the command has written so far. */
struct entry {
    struct entry *next_in_bucket;
    struct lc_print print;
    _Atomic(_Atomic uint64_t *) words;
    struct entry *written; /* NULL: it is of ANY_MANNER, or of whole sheets */
    /* Of the examples: the distance from the sheet's start or end, above a digest of the invocation. The least wins. */
    _Atomic uint64_t ranks[LC_EXAMPLE_COUNT];
    atomic_flag is_locked;
    _Atomic uint32_t value_bits[2]; /* those that the hash of any stored value has, and lacks */
    struct entry *older;
};

#define ANY_MANNER ((union lc_manner){.bits = UINT64_MAX})

struct lc_footprint {
    _Atomic(struct entry *) buckets[1 << BUCKET_SHIFT]; /* entries are only ever put in front */
    pthread_mutex_t mutex;                              /* of the rest, and of changes to the buckets */
    struct lc_arena arena;
    struct entry *newest;
    size_t count;
    bool failed;
};

struct lc_footprint *lc_footprint_create(void)
{
    struct lc_footprint *footprint = calloc(1, sizeof *footprint);
    if (footprint)
        pthread_mutex_init(&footprint->mutex, NULL);
    return footprint;
}

void lc_footprint_destroy(struct lc_footprint *footprint)
{
    if (footprint)
        lc_arena_finish(&footprint->arena);
    free(footprint);
}

/* ---- Entries ---- */

struct key {
    struct lc_page_watch *resource;
    union lc_manner manner;
    uint64_t sheet;
};

static inline _Atomic(struct entry *) *bucket_of(struct lc_footprint *footprint, const struct key *key)
{
    uint64_t start = ((uintptr_t)key->resource + key->manner.bits * GOLDEN_RATIO) * GOLDEN_RATIO >> (64 - BUCKET_SHIFT);
    return &footprint->buckets[(start + key->sheet) & lc_low_bits(BUCKET_SHIFT)];
}

static inline struct entry *find(struct lc_footprint *footprint, const struct key *key)
{
    struct entry *entry = atomic_load_explicit(bucket_of(footprint, key), memory_order_acquire);
    while (entry && (entry->print.sheet != key->sheet || entry->print.manner.bits != key->manner.bits ||
                     entry->print.resource != key->resource))
        entry = entry->next_in_bucket;
    return entry;
}

static void *allocate(struct lc_footprint *footprint, size_t size_B)
{
    void *bytes = lc_arena_alloc(&footprint->arena, size_B);
    footprint->failed |= !bytes;
    return bytes;
}

static struct entry *create(struct lc_footprint *footprint, const struct key *key)
{
    struct entry *entry = allocate(footprint, sizeof *entry);
    if (!entry)
        return NULL;
    entry->print = (struct lc_print){key->resource, key->manner, key->sheet, 1};
    for (int i = 0; i < LC_EXAMPLE_COUNT; i++)
        atomic_init(&entry->ranks[i], UINT64_MAX);
    entry->older = footprint->newest;
    footprint->newest = entry;
    footprint->count++;
    return entry;
}

static bool give_words(struct lc_footprint *footprint, struct entry *entry)
{
    if (!entry->words)
        atomic_store_explicit(&entry->words, allocate(footprint, LC_SHEET_WORDS * sizeof(uint64_t)),
                              memory_order_release);
    return entry->words;
}

static struct entry *publish(struct lc_footprint *footprint, const struct key *key, struct entry *entry)
{
    _Atomic(struct entry *) *bucket = bucket_of(footprint, key);
    entry->next_in_bucket = *bucket;
    atomic_store_explicit(bucket, entry, memory_order_release);
    return entry;
}

/* Which of several atomics came first depends on the threads, so they all count as reading what was there. */
static bool hides_contents(union lc_manner manner)
{
    return manner.effect == LC_EFFECT_WRITE && !manner.is_atomic;
}

static struct entry *add_entry(struct lc_footprint *footprint, const struct key *key)
{
    const struct key any = {key->resource, ANY_MANNER, key->sheet};
    struct entry *written = find(footprint, &any);
    if (!written && (written = create(footprint, &any)))
        publish(footprint, &any, written);
    struct entry *entry = written ? create(footprint, key) : NULL;
    if (!entry || !give_words(footprint, entry) || (hides_contents(key->manner) && !give_words(footprint, written)))
        return NULL;
    entry->written = written;
    return publish(footprint, key, entry);
}

static struct entry *find_or_add(struct lc_footprint *footprint, const struct key *key)
{
    pthread_mutex_lock(&footprint->mutex);
    struct entry *entry = find(footprint, key);
    if (!entry)
        entry = add_entry(footprint, key);
    pthread_mutex_unlock(&footprint->mutex);
    return entry;
}

/* ---- Gathering ---- */

/* One access on its way into the entries. Bytes that follow it in a word of the same sheet are gathered first. */
struct gathering {
    struct lc_footprint *footprint;
    struct key key;
    const struct lc_access_event *event; /* NULL: it has no invocations */
    struct entry *entry;                 /* of the key's sheet, or NULL */
    _Atomic uint64_t *words, *written;   /* the entry's; the second is NULL unless it matters to the manner */
    uint32_t first_B, end_B;             /* of what has been added to it */
};

static uint64_t lane_at(const struct gathering *gathering, uint32_t offset_B, bool from_last)
{
    const struct lc_access_event *event = gathering->event;
    uint64_t at_B = (gathering->key.sheet << LC_SHEET_SHIFT) + offset_B - event->resource->skew_B;
    for (uint32_t lanes = event->lanes;;) {
        uint32_t lane = from_last ? lc_log2(lanes) : (uint32_t)__builtin_ctz(lanes);
        lanes &= ~(1U << lane);
        if (!lanes || at_B - event->offsets_B[lane] < event->size_B)
            return lane;
    }
}

static void nominate(const struct gathering *gathering, int which, uint32_t offset_B, uint64_t rank)
{
    struct entry *entry = gathering->entry;
    struct lc_invocation invocation = {0};
    if (gathering->event)
        invocation = lc_lane_invocation(gathering->event->shader_lanes, lane_at(gathering, offset_B, which));
    uint64_t digest = 0;
    for (int i = 0; i < LC_INVOCATION_WORDS; i++)
        digest = (digest + invocation.words[i]) * GOLDEN_RATIO;
    rank |= digest >> (LC_SHEET_SHIFT + 1);
    if (rank >= atomic_load_explicit(&entry->ranks[which], memory_order_relaxed))
        return;
    while (atomic_flag_test_and_set_explicit(&entry->is_locked, memory_order_acquire))
        sched_yield();
    if (rank < atomic_load_explicit(&entry->ranks[which], memory_order_relaxed)) {
        atomic_store_explicit(&entry->ranks[which], rank, memory_order_relaxed);
        entry->print.examples[which].invocation = invocation;
    }
    atomic_flag_clear_explicit(&entry->is_locked, memory_order_release);
}

static void note_values(struct entry *entry, const struct lc_access_event *event)
{
    uint32_t bits[2] = {0};
    LC_FOREACH_BIT (lane, event->lanes) {
        bits[0] |= event->shader_lanes->written[lane];
        bits[1] |= ~event->shader_lanes->written[lane];
    }
    for (int i = 0; i < 2; i++) {
        if (bits[i] & ~atomic_load_explicit(&entry->value_bits[i], memory_order_relaxed))
            atomic_fetch_or_explicit(&entry->value_bits[i], bits[i], memory_order_relaxed);
    }
}

/* `distance_B` is from the sheet's start for the first example, and from its end for the last. */
static inline bool may_be_example(const struct entry *entry, int which, uint64_t distance_B)
{
    return distance_B << RANK_SHIFT < atomic_load_explicit(&entry->ranks[which], memory_order_relaxed);
}

/* Only a shader has invocations to name. */
static inline void leave_sheet(const struct gathering *gathering)
{
    if (!gathering->key.manner.site || gathering->first_B >= gathering->end_B)
        return;
    if (gathering->key.manner.notes_value && gathering->event)
        note_values(gathering->entry, gathering->event);
    uint64_t before_B = gathering->first_B, after_B = LC_SHEET_B - gathering->end_B;
    if (may_be_example(gathering->entry, 0, before_B))
        nominate(gathering, 0, gathering->first_B, before_B << RANK_SHIFT);
    if (may_be_example(gathering->entry, 1, after_B))
        nominate(gathering, 1, gathering->end_B - 1, after_B << RANK_SHIFT);
}

static bool enter_sheet(struct gathering *gathering, uint64_t sheet)
{
    leave_sheet(gathering);
    gathering->key.sheet = sheet;
    gathering->first_B = LC_SHEET_B;
    gathering->end_B = 0;
    struct entry *entry = find(gathering->footprint, &gathering->key);
    if (!(gathering->entry = entry ? entry : find_or_add(gathering->footprint, &gathering->key)))
        return false;
    union lc_manner manner = gathering->key.manner;
    gathering->words = atomic_load_explicit(&gathering->entry->words, memory_order_relaxed);
    gathering->written = manner.effect == LC_EFFECT_READ || hides_contents(manner)
                             ? atomic_load_explicit(&gathering->entry->written->words, memory_order_acquire)
                             : NULL;
    return true;
}

static inline void set_bits(_Atomic uint64_t *word, uint64_t bits)
{
    if (bits & ~atomic_load_explicit(word, memory_order_relaxed))
        atomic_fetch_or_explicit(word, bits, memory_order_relaxed);
}

/* `word` counts the words of all sheets. */
static inline __attribute__((always_inline)) void add_bits(struct gathering *gathering, uint64_t word, uint64_t bits)
{
    uint64_t sheet = word / LC_SHEET_WORDS;
    if ((!gathering->entry || sheet != gathering->key.sheet) && !enter_sheet(gathering, sheet))
        return;
    uint32_t index = word % LC_SHEET_WORDS;
    _Atomic uint64_t *written = gathering->written;
    if (written && gathering->key.manner.effect == LC_EFFECT_READ)
        bits &= ~atomic_load_explicit(&written[index], memory_order_relaxed);
    else if (written)
        set_bits(&written[index], bits);
    if (!bits)
        return;
    set_bits(&gathering->words[index], bits);
    gathering->first_B = LC_MIN(gathering->first_B, index * 64 + (uint32_t)__builtin_ctzll(bits));
    gathering->end_B = LC_MAX(gathering->end_B, index * 64 + lc_log2(bits) + 1);
}

static void add_bytes(struct gathering *gathering, uint64_t first_B, uint64_t end_B)
{
    for (uint64_t size_B; first_B < end_B; first_B += size_B) {
        size_B = LC_MIN(end_B - first_B, 64 - first_B % 64);
        add_bits(gathering, first_B / 64, lc_low_bits((uint32_t)size_B) << first_B % 64);
    }
}

/* They are in no bucket, and have no words. */
static void add_sheets(struct lc_footprint *footprint, const struct key *key, uint64_t count)
{
    pthread_mutex_lock(&footprint->mutex);
    struct entry *entry = create(footprint, key);
    if (entry) {
        entry->print.sheet_count = count;
        entry->print.bytes.end_B = LC_SHEET_B;
    }
    pthread_mutex_unlock(&footprint->mutex);
}

void lc_footprint_add_range(struct lc_footprint *footprint, union lc_manner manner, struct lc_buffer_range range)
{
    struct lc_page_watch *resource = range.table->watch;
    if (!resource || range.offset_B >= range.table->size_B)
        return;
    uint64_t first_B = range.offset_B + resource->skew_B;
    uint64_t end_B = first_B + LC_MIN(range.size_B, range.table->size_B - range.offset_B);
    uint64_t first_whole = lc_div_round_up(first_B, LC_SHEET_B), end_whole = end_B / LC_SHEET_B;
    struct gathering gathering = {footprint, {resource, manner}};
    if (first_whole < end_whole) {
        add_bytes(&gathering, first_B, first_whole * LC_SHEET_B);
        add_sheets(footprint, &(struct key){resource, manner, first_whole}, end_whole - first_whole);
        first_B = end_whole * LC_SHEET_B;
    }
    add_bytes(&gathering, first_B, end_B);
    leave_sheet(&gathering);
}

static void add_lanes(struct gathering *gathering, const struct lc_access_event *event)
{
    const uint64_t size_B = event->size_B, limit_B = event->resource->table->size_B, skew_B = event->resource->skew_B;
    const uint64_t lane_bits = lc_low_bits((uint32_t)size_B), fits_B = limit_B < size_B ? 0 : limit_B - size_B + 1;
    /* A processor cannot predict where lanes pass from word to word, so the words are listed without a branch. */
    uint64_t words[LC_EVENT_LANES + 1], word_bits[LC_EVENT_LANES + 1], word = UINT64_MAX, bits = 0;
    size_t count = 0;
    LC_FOREACH_BIT (lane, event->lanes) {
        uint64_t offset_B = event->offsets_B[lane], at_B = offset_B + skew_B;
        if (__builtin_expect(offset_B >= fits_B || at_B % 64 > 64 - size_B, 0)) {
            if (offset_B < limit_B)
                add_bytes(gathering, at_B, LC_MIN(offset_B + size_B, limit_B) + skew_B);
            continue;
        }
        uint64_t is_next = at_B / 64 != word;
        count += is_next;
        words[count] = word = at_B / 64;
        word_bits[count] = bits = (bits & (is_next - 1)) | lane_bits << at_B % 64;
    }
    for (size_t i = 1; i <= count; i++)
        add_bits(gathering, words[i], word_bits[i]);
}

void lc_footprint_add_event(struct lc_footprint *footprint, union lc_manner manner, const struct lc_access_event *event)
{
    const struct lc_page_table *table = event->resource->table;
    if (event->size_B > 64) {
        LC_FOREACH_BIT (lane, event->lanes)
            lc_footprint_add_range(footprint, manner,
                                   (struct lc_buffer_range){table, event->offsets_B[lane], event->size_B});
        return;
    }
    struct gathering gathering = {footprint, {event->resource, manner}, manner.site ? event : NULL};
    uint64_t first_B = event->offsets_B[0] + event->resource->skew_B, piece_B = lc_event_piece_B(event);
    if (piece_B)
        add_bytes(&gathering, first_B, first_B + piece_B);
    else
        add_lanes(&gathering, event);
    leave_sheet(&gathering);
}

/* ---- The end ---- */

static int compare_prints(const void *first, const void *second)
{
    const struct lc_print *a = *(const struct lc_print *const *)first, *b = *(const struct lc_print *const *)second;
    const uint64_t keys[][2] = {
        {a->manner.effect, b->manner.effect}, {a->resource->id, b->resource->id},
        {a->manner.bits, b->manner.bits},     {a->sheet, b->sheet},
        {a->sheet_count, b->sheet_count},
    };
    for (size_t i = 0; i < LC_COUNT(keys); i++) {
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    }
    return 0;
}

static void settle_bytes(struct entry *entry)
{
    struct lc_print *print = &entry->print;
    const struct lc_byte_set bytes =
        lc_byte_set_part(&(struct lc_byte_set){0, LC_SHEET_B, (uint64_t *)entry->words}, 0, LC_SHEET_B);
    print->bytes = lc_byte_set_simplest(&bytes);
    print->examples[0].offset_B = bytes.first_B;
    print->examples[1].offset_B = bytes.end_B - 1;
}

bool lc_footprint_list(struct lc_footprint *footprint, const struct lc_print *const **prints, size_t *count)
{
    const struct lc_print **list = footprint->count ? allocate(footprint, footprint->count * sizeof(void *)) : NULL;
    *prints = list;
    *count = 0;
    for (struct entry *entry = list ? footprint->newest : NULL; entry; entry = entry->older) {
        struct lc_print *print = &entry->print;
        if (entry->written)
            settle_bytes(entry);
        if (!(entry->value_bits[0] & entry->value_bits[1]))
            print->value = (uint64_t)entry->value_bits[0] << 32 | entry->value_bits[1];
        if (!lc_byte_set_is_empty(&print->bytes))
            list[(*count)++] = print;
    }
    if (*count)
        qsort((void *)list, *count, sizeof(void *), compare_prints);
    return !footprint->failed;
}

void lc_footprint_clear(struct lc_footprint *footprint)
{
    for (const struct entry *entry = footprint->newest; entry; entry = entry->older) {
        const struct key key = {entry->print.resource, entry->print.manner, entry->print.sheet};
        atomic_store_explicit(bucket_of(footprint, &key), NULL, memory_order_relaxed);
    }
    lc_arena_finish(&footprint->arena);
    footprint->newest = NULL;
    footprint->count = 0;
    footprint->failed = false;
}
