#include "base/util.h"
#include "tests/memory/heap_fixture.h"
#include "tests/support/random.h"

#include <fcntl.h>
#include <string.h>

TestSuite(allocation, .init = create_heap, .fini = destroy_heap);

static bool all_bytes_are(const uint8_t *data, uint64_t size_B, uint8_t byte)
{
    return data[0] == byte && memcmp(data, data + 1, size_B - 1) == 0;
}

Test(allocation, is_zero_when_new_and_overlaps_no_other)
{
    struct test_random random = {1};
    struct lc_allocation *live[150] = {0};
    for (int step = 0; step < 1500; step++) {
        uint32_t i = test_random_below(&random, LC_COUNT(live));
        if (live[i]) {
            cr_assert(all_bytes_are(lc_allocation_data(live[i]), lc_allocation_size_B(live[i]), (uint8_t)(i + 1)));
            lc_allocation_free(live[i]);
        }
        uint64_t size_B = 1 + test_random_below(&random, 1U << test_random_between(&random, 4, 20));
        live[i] = allocate_private(size_B);
        cr_assert(all_bytes_are(lc_allocation_data(live[i]), size_B, 0));
        memset(lc_allocation_data(live[i]), (int)i + 1, size_B);
    }
    for (size_t i = 0; i < LC_COUNT(live); i++) {
        if (live[i])
            lc_allocation_free(live[i]);
    }
}

static int mapping_count(void)
{
    FILE *file = fopen("/proc/self/maps", "r");
    int count = 0;
    for (int c; (c = getc(file)) != EOF;)
        count += c == '\n';
    fclose(file);
    return count;
}

Test(allocation, small_ones_share_mappings)
{
    static struct lc_allocation *all[20000];
    int before = mapping_count();
    for (size_t i = 0; i < LC_COUNT(all); i++)
        all[i] = allocate_private(LC_PAGE_B);
    for (size_t i = 0; i < LC_COUNT(all); i += 2)
        lc_allocation_free(all[i]);
    cr_assert_lt(mapping_count() - before, 500);
    cr_assert_eq(lc_heap_used_B(heap), LC_COUNT(all) / 2 * LC_PAGE_B);
    for (size_t i = 1; i < LC_COUNT(all); i += 2)
        lc_allocation_free(all[i]);
}

Test(allocation, impossible_size_is_refused)
{
    struct lc_allocation *allocation;
    for (uint64_t size_B = UINT64_MAX; size_B >> 60; size_B /= 2)
        cr_assert_eq(lc_allocation_create(heap, &(struct lc_allocation_info){.size_B = size_B}, &allocation),
                     LC_MEMORY_EXHAUSTED);
}

Test(allocation, range_outlives_earlier_work_but_not_later_work)
{
    struct lc_allocation *allocation = allocate_private(1 << 20);
    uint8_t *data = lc_allocation_data(allocation);
    data[0] = 1;
    struct lc_work earlier, later;
    lc_heap_begin_work(heap, &earlier);
    lc_allocation_free(allocation);
    lc_heap_begin_work(heap, &later);
    cr_assert_eq(host_page_at(data), MAPPED);
    lc_heap_end_work(heap, &earlier);
    cr_assert_eq(host_page_at(data), UNMAPPED);
    lc_heap_end_work(heap, &later);
}

Test(allocation, freeing_shared_memory_leaves_the_importers_bytes)
{
    struct lc_allocation *exported = allocate((struct lc_allocation_info){LC_ALLOCATION_EXPORTABLE, 5000});
    struct lc_allocation *imported =
        allocate((struct lc_allocation_info){LC_ALLOCATION_IMPORTED_FD, 5000, lc_allocation_export(exported)});
    memset(lc_allocation_data(exported), 7, 5000);
    lc_allocation_ref(exported);
    lc_allocation_free(exported);
    memset(lc_allocation_data(exported), 9, LC_PAGE_B);
    lc_allocation_unref(exported);
    cr_assert(all_bytes_are(lc_allocation_data(imported), 5000, 7));
    lc_allocation_free(imported);
}

Test(allocation, bad_or_short_descriptor_is_refused_and_left_open)
{
    int pipe_ends[2], file = memfd_create("short", 0);
    cr_assert(pipe(pipe_ends) == 0 && ftruncate(file, 4095) == 0);
    const int fds[] = {-1, pipe_ends[0], file};
    for (size_t i = 0; i < LC_COUNT(fds); i++) {
        struct lc_allocation *allocation;
        struct lc_allocation_info info = {LC_ALLOCATION_IMPORTED_FD, 4096, fds[i]};
        cr_assert_eq(lc_allocation_create(heap, &info, &allocation), LC_MEMORY_BAD_HANDLE);
        cr_assert(fds[i] < 0 || fcntl(fds[i], F_GETFD) >= 0);
    }
}
