#include "base/file.h"
#include "base/util.h"
#include "tests/memory/heap_fixture.h"
#include "tests/support/random.h"

#include <pthread.h>
#include <string.h>

TestSuite(page_table, .init = create_heap, .fini = destroy_heap);

static struct lc_page_table table;

static void init_table(uint64_t size_B)
{
    cr_assert(lc_page_table_init_sparse(&table, heap, size_B));
}

static void bind(uint64_t first_pg, uint64_t count_pg, struct lc_allocation *allocation, uint64_t offset_pg)
{
    if (!lc_page_table_bind(&table, &(struct lc_page_bind){first_pg, count_pg, allocation, offset_pg * LC_PAGE_B}))
        abort();
}

static uint8_t byte_at(uint64_t offset_B)
{
    uint8_t byte = 0xee;
    lc_page_table_read(&table, offset_B, &byte, 1);
    return byte;
}

enum { TABLE_PG = 200, POOL_PG = 16, HOLE = -1 };

static struct {
    int pages[TABLE_PG]; /* of the pool */
    uint8_t pool[POOL_PG][LC_PAGE_B];
} model;

static uint8_t *model_byte(uint64_t offset_B)
{
    int page = model.pages[offset_B / LC_PAGE_B];
    return page == HOLE ? NULL : &model.pool[page][offset_B % LC_PAGE_B];
}

static void bind_at_random(struct test_random *random, struct lc_allocation *pool)
{
    bool unbinds = test_random_one_in(random, 3);
    uint32_t count = 1 + test_random_below(random, unbinds ? 40 : POOL_PG);
    uint32_t first = test_random_below(random, TABLE_PG - count + 1);
    uint32_t offset = unbinds ? 0 : test_random_below(random, POOL_PG - count + 1);
    bind(first, count, unbinds ? NULL : pool, offset);
    for (uint32_t i = 0; i < count; i++)
        model.pages[first + i] = unbinds ? HOLE : (int)(offset + i);
}

/* Near the end of a page, so that most accesses straddle two. */
static void access_at_random(struct test_random *random)
{
    uint8_t bytes[64];
    uint64_t offset_B =
        (uint64_t)test_random_between(random, 1, TABLE_PG - 1) * LC_PAGE_B - test_random_below(random, 80);
    bool writes = test_random_one_in(random, 2);
    test_random_fill(random, bytes, sizeof(bytes));
    if (writes)
        lc_page_table_write(&table, offset_B, bytes, sizeof(bytes));
    else
        lc_page_table_read(&table, offset_B, bytes, sizeof(bytes));
    for (size_t i = 0; i < sizeof(bytes); i++) {
        uint8_t *expected = model_byte(offset_B + i);
        if (writes && expected)
            *expected = bytes[i];
        if (bytes[i] != (expected ? *expected : 0) && !writes)
            cr_assert_fail("wrong byte at %zu", offset_B + i);
    }

    uint64_t next_B = offset_B, end_B = (uint64_t)TABLE_PG * LC_PAGE_B;
    while (next_B < end_B && !model_byte(next_B))
        next_B += LC_PAGE_B - next_B % LC_PAGE_B;
    cr_assert_eq(lc_page_table_next_bound_B(&table, offset_B, end_B), next_B);
}

Test(page_table, random_binds_and_accesses_match_a_model)
{
    struct test_random random = {3};
    struct lc_allocation *pool = allocate_private(sizeof(model.pool));
    uint8_t *data = lc_allocation_data(pool);
    init_table((uint64_t)TABLE_PG * LC_PAGE_B);
    memset(model.pages, HOLE, sizeof(model.pages));
    for (int step = 0; step < 5000; step++) {
        bind_at_random(&random, pool);
        access_at_random(&random);
    }
    cr_assert(memcmp(data, model.pool, sizeof(model.pool)) == 0);
    lc_allocation_free(pool);
    lc_page_table_finish(&table);
    cr_assert_eq(host_page_at(data), UNMAPPED);
}

Test(page_table, freed_private_memory_goes_at_once_and_its_range_with_the_last_page)
{
    struct lc_allocation *memory = allocate_private(1 << 20);
    uint8_t *data = lc_allocation_data(memory);
    init_table(1 << 20);
    bind(0, 2, memory, 0);
    data[0] = 1;
    lc_allocation_free(memory);
    cr_assert_eq(host_page_at(data), MAPPED);
    cr_assert_eq(byte_at(0), 0);
    bind(0, 1, NULL, 0);
    cr_assert_neq(host_page_at(data), UNMAPPED);
    bind(1, 1, NULL, 0);
    cr_assert_eq(host_page_at(data), UNMAPPED);
    lc_page_table_finish(&table);
}

Test(page_table, write_to_freed_memory_reaches_no_later_allocation)
{
    struct lc_allocation *first = allocate_private(LC_PAGE_B);
    init_table(LC_PAGE_B);
    bind(0, 1, first, 0);
    lc_allocation_free(first);
    struct lc_allocation *second = allocate_private(LC_PAGE_B);
    lc_page_table_write(&table, 0, "x", 1);
    lc_page_table_finish(&table);
    struct lc_allocation *third = allocate_private(LC_PAGE_B);
    cr_assert_eq(lc_allocation_data(second)[0] | lc_allocation_data(third)[0], 0);
    lc_allocation_free(second);
    lc_allocation_free(third);
}

Test(page_table, freed_host_memory_becomes_holes)
{
    uint8_t *host = mmap(NULL, LC_PAGE_B, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    struct lc_allocation *imported =
        allocate((struct lc_allocation_info){LC_ALLOCATION_IMPORTED_HOST, LC_PAGE_B, .host_pointer = host});
    struct lc_allocation *other = allocate_private(LC_PAGE_B);
    host[0] = lc_allocation_data(other)[0] = 5;
    init_table(UINT64_C(3) * LC_PAGE_B);
    bind(0, 1, imported, 0);
    bind(1, 1, other, 0);
    cr_assert_eq(byte_at(0), 5);

    lc_allocation_ref(imported); /* as a bind that still waits in a queue has it */
    lc_allocation_free(imported);
    munmap(host, LC_PAGE_B);
    bind(2, 1, imported, 0);
    lc_allocation_unref(imported);
    cr_assert(byte_at(0) == 0 && byte_at(LC_PAGE_B) == 5 && byte_at(UINT64_C(2) * LC_PAGE_B) == 0);
    lc_page_table_finish(&table);
    lc_allocation_free(other);
}

Test(page_table, freeing_host_memory_unbinds_just_the_pages_that_it_has_now)
{
    enum { TABLES = 3, MEMORIES = 4, SIZE_PG = 8, NONE = MEMORIES };
    static uint8_t host[MEMORIES][2 * LC_PAGE_B];
    static struct lc_page_table tables[TABLES];
    struct lc_allocation *memories[MEMORIES + 1] = {0};
    bool is_bound_to[TABLES][MEMORIES + 1][SIZE_PG] = {0};
    struct test_random random = {7};
    for (int i = 0; i < TABLES; i++)
        cr_assert(lc_page_table_init_sparse(&tables[i], heap, (uint64_t)SIZE_PG * LC_PAGE_B));
    for (int step = 0; step < 3000; step++) {
        uint32_t t = test_random_below(&random, TABLES), m = test_random_below(&random, MEMORIES + 1);
        uint32_t first_pg = test_random_below(&random, SIZE_PG - 1);
        if (m != NONE && (!memories[m] || test_random_one_in(&random, 10))) {
            if (memories[m])
                lc_allocation_free(memories[m]);
            memories[m] = allocate(
                (struct lc_allocation_info){LC_ALLOCATION_IMPORTED_HOST, sizeof *host, .host_pointer = host[m]});
            for (int i = 0; i < TABLES; i++)
                memset(is_bound_to[i][m], 0, sizeof is_bound_to[i][m]);
        }
        if (test_random_one_in(&random, 30)) {
            lc_page_table_finish(&tables[t]);
            cr_assert(lc_page_table_init_sparse(&tables[t], heap, (uint64_t)SIZE_PG * LC_PAGE_B));
            memset(is_bound_to[t], 0, sizeof is_bound_to[t]);
        }
        lc_page_table_bind(&tables[t], &(struct lc_page_bind){first_pg, 2, memories[m]});
        for (uint32_t i = 0; i <= MEMORIES; i++)
            is_bound_to[t][i][first_pg] = is_bound_to[t][i][first_pg + 1] = i == m;
        for (uint32_t i = 0; i < MEMORIES * SIZE_PG; i++) {
            uintptr_t within_B = (uintptr_t)tables[t].entries[i / MEMORIES] - (uintptr_t)host[i % MEMORIES];
            if ((within_B < sizeof *host) != is_bound_to[t][i % MEMORIES][i / MEMORIES])
                cr_assert_fail("page %u is wrong in step %d", i / MEMORIES, step);
        }
    }
    for (int i = 0; i < TABLES; i++)
        lc_page_table_finish(&tables[i]);
    for (int i = 0; i < MEMORIES; i++)
        lc_allocation_free(memories[i]);
}

Test(page_table, page_that_is_covered_in_part_touches_nothing_else)
{
    static uint8_t ones[LC_PAGE_B];
    memset(ones, 1, sizeof(ones));
    struct lc_allocation *memories[] = {
        allocate_private(100),
        allocate((struct lc_allocation_info){LC_ALLOCATION_EXPORTABLE, 100}),
        allocate((struct lc_allocation_info){LC_ALLOCATION_IMPORTED_FD, 100, lc_file_create_in_memory("short", 100)}),
    };
    struct lc_allocation *neighbour = allocate_private(100);
    init_table(LC_PAGE_B);
    for (size_t i = 0; i < LC_COUNT(memories); i++) {
        bind(0, 1, memories[i], 0);
        lc_page_table_write(&table, 0, ones, sizeof(ones));
        cr_assert_eq(lc_allocation_data(memories[i])[99], 1);
        lc_allocation_free(memories[i]);
    }
    cr_assert_eq(lc_allocation_data(neighbour)[0], 0);
    lc_page_table_finish(&table);
    lc_allocation_free(neighbour);
}

Test(page_table, million_bindings_cost_only_their_entries)
{
    enum { COUNT = 1 << 20 };
    const uint64_t size_B = UINT64_C(1) << 40, first_pg = size_B / LC_PAGE_B - COUNT, before_B = resident_B();
    struct lc_allocation *pool = allocate_private((uint64_t)POOL_PG * LC_PAGE_B);
    init_table(size_B);
    for (uint64_t i = 0; i < COUNT; i++)
        bind(first_pg + i, 1, pool, i % POOL_PG);
    lc_page_table_write(&table, first_pg * LC_PAGE_B, "x", 1);
    cr_assert_eq(byte_at(size_B - (uint64_t)POOL_PG * LC_PAGE_B), 'x');
    cr_assert_eq(lc_page_table_next_bound_B(&table, 0, size_B), first_pg * LC_PAGE_B);
    cr_assert_lt(resident_B() - before_B, 32 << 20);
    lc_page_table_finish(&table);
    lc_allocation_free(pool);
}

static uint64_t resident_entries_B(void)
{
    static unsigned char flags[(1 << 15) + 1];
    uint64_t page_B = (uint64_t)getpagesize(), size_B = table.size_B / LC_PAGE_B * sizeof *table.entries, count = 0;
    cr_assert(size_B / page_B < sizeof flags && mincore((void *)(table.entries - 1), size_B, flags) == 0);
    for (uint64_t i = 0; i < size_B / page_B; i++)
        count += flags[i] & 1;
    return count * page_B;
}

/* Of 128 MiB of entries. The pages that stay are next to those that come and go. */
Test(page_table, wandering_block_leaves_no_memory_behind_and_disturbs_no_other)
{
    enum { SIZE_PG = 1 << 24, STAYING = 20 };
    struct test_random random = {9};
    struct lc_allocation *pool = allocate_private(1 << 20);
    init_table((uint64_t)SIZE_PG * LC_PAGE_B);
    uint64_t staying_pg[STAYING];
    for (uint64_t i = 0; i < STAYING; i++) {
        staying_pg[i] = i + 1 < STAYING ? i / 2 * 512 * 3001 + i % 2 * 511 : SIZE_PG - 1;
        bind(staying_pg[i], 1, pool, 0);
    }
    for (int step = 0; step < 10000; step++) {
        uint64_t page = test_random_below(&random, SIZE_PG / 512) * 512ULL + test_random_between(&random, 1, 510);
        bind(page, 1, pool, 0);
        bind(page, 1, NULL, 0);
    }
    cr_expect_lt(resident_entries_B(), 400 * (uint64_t)getpagesize());
    for (uint64_t i = 0, at_B = 0; i < STAYING; i++, at_B += LC_PAGE_B) {
        at_B = lc_page_table_next_bound_B(&table, at_B, table.size_B);
        cr_assert_eq(at_B, staying_pg[i] * LC_PAGE_B);
        cr_assert_eq(lc_page_table_span(&table, at_B, 1).data, lc_allocation_data(pool));
    }
    uint8_t *data = lc_allocation_data(pool);
    lc_allocation_free(pool);
    lc_page_table_finish(&table);
    cr_assert_eq(host_page_at(data), UNMAPPED);
}

Test(page_table, sparse_address_space_runs_out_and_comes_back)
{
    struct lc_page_table other;
    cr_assert_not(lc_page_table_init_sparse(&other, heap, UINT64_MAX));
    init_table(LC_SPARSE_ADDRESS_SPACE_B);
    cr_assert_not(lc_page_table_init_sparse(&other, heap, 1));
    lc_page_table_finish(&table);
    init_table(1);
    lc_page_table_finish(&table);
}

static atomic_int binders_left;

/* Each round frees memory that is still bound, of each kind in turn. */
static void *bind_and_free(void *seed)
{
    struct test_random *random = seed;
    for (int round = 0; round < 300; round++) {
        static const enum lc_allocation_kind kinds[] = {LC_ALLOCATION_PRIVATE, LC_ALLOCATION_EXPORTABLE,
                                                        LC_ALLOCATION_IMPORTED_HOST};
        const uint64_t size_B = (uint64_t)POOL_PG * LC_PAGE_B;
        void *host = mmap(NULL, size_B, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        struct lc_allocation_info info = {kinds[round % LC_COUNT(kinds)], size_B, .host_pointer = host};
        struct lc_allocation *memory = NULL;
        lc_allocation_create(heap, &info, &memory);
        for (int i = 0; i < 20; i++)
            bind(test_random_below(random, POOL_PG), 1, i % 4 ? memory : NULL, test_random_below(random, POOL_PG));
        lc_allocation_free(memory);
        munmap(host, size_B);
    }
    binders_left--;
    return NULL;
}

Test(page_table, work_survives_binds_and_frees_on_other_threads)
{
    struct test_random seeds[] = {{1}, {2}};
    pthread_t threads[LC_COUNT(seeds)];
    init_table((uint64_t)POOL_PG * LC_PAGE_B);
    binders_left = LC_COUNT(threads);
    for (size_t i = 0; i < LC_COUNT(threads); i++)
        cr_assert_eq(pthread_create(&threads[i], NULL, bind_and_free, &seeds[i]), 0);
    uint8_t seen = 0;
    while (binders_left) {
        struct lc_work work;
        lc_heap_begin_work(heap, &work);
        for (uint64_t at_B = 0; (at_B = lc_page_table_next_bound_B(&table, at_B, table.size_B)) < table.size_B;
             at_B += LC_PAGE_B) {
            lc_page_table_write(&table, at_B, "\1", 1);
            seen |= byte_at(at_B) | byte_at(at_B + 1);
        }
        lc_heap_end_work(heap, &work);
    }
    for (size_t i = 0; i < LC_COUNT(threads); i++)
        pthread_join(threads[i], NULL);
    cr_assert_leq(seen, 1, "only zeros and what was written may be read");
    lc_page_table_finish(&table);
}
