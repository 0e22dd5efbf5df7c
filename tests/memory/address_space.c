#include "memory/address_space.h"

#include "base/util.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <sys/mman.h>
#include <unistd.h>

enum { ADDRESS_COUNT = 1 << LC_ADDRESS_SLOT_BITS };

static struct lc_address_space *space;
static struct lc_page_table table;

static void create(void)
{
    space = lc_address_space_create();
    lc_page_table_init_ordinary(&table, 16);
}

static void destroy(void)
{
    lc_address_space_destroy(space);
}

TestSuite(address_space, .init = create, .fini = destroy);

static struct lc_slot_name add(enum lc_slot_kind kind)
{
    return lc_address_space_add(space, kind, lc_slot_of_table(&table));
}

static uint64_t replay(uint64_t address)
{
    return lc_slot_address(lc_address_space_add_at(space, address, lc_slot_of_table(&table)));
}

static const struct lc_address_slot *slot_of(struct lc_slot_name name)
{
    return lc_directory_slot(*lc_address_space_directory(space), name.index);
}

Test(address_space, slot_has_its_table_size_and_generation_until_it_is_removed)
{
    for (enum lc_slot_kind kind = 0; kind <= LC_WITHOUT_ADDRESS; kind++) {
        struct lc_slot_name name = add(kind);
        const struct lc_address_slot *slot = slot_of(name);
        cr_assert(slot->entries == table.entries && slot->page_shift == table.page_shift && slot->size_B == 16);
        cr_assert(name.generation && slot->generation == name.generation);
        cr_assert_eq(lc_slot_address(name) == 0, kind == LC_WITHOUT_ADDRESS);
        lc_address_space_remove(space, name);
        cr_assert(!slot->entries && !slot->size_B && !slot->generation);
    }
    cr_assert_null(slot_of((struct lc_slot_name){UINT32_MAX})->entries);
}

Test(address_space, freed_slot_comes_back_last_and_with_another_generation)
{
    struct lc_slot_name first = add(LC_WITH_ADDRESS), name = first;
    uint32_t turns = 0;
    do {
        lc_address_space_remove(space, name);
        name = add(LC_WITH_ADDRESS);
        turns++;
    } while (name.index != first.index);
    cr_assert_eq(turns, ADDRESS_COUNT / 2 - 1);
    cr_assert_neq(name.generation, first.generation);
}

/* No slot is passed twice, so the time is linear. */
Test(address_space, replacing_the_oldest_and_the_newest_takes_each_next_slot)
{
    enum { LIVE = 50000 };
    static struct lc_slot_name names[LIVE];
    for (uint32_t i = 0; i < LIVE; i++)
        names[i] = add(LC_WITH_ADDRESS);
    uint32_t out_of_turn = 0;
    for (uint32_t i = 0; i < 2 * LIVE; i++) {
        struct lc_slot_name *name = &names[i % 2 ? LIVE - 1 : 0];
        lc_address_space_remove(space, *name);
        *name = add(LC_WITH_ADDRESS);
        out_of_turn += name->index != LIVE + 1 + i;
    }
    cr_assert_eq(out_of_turn, 0);
}

Test(address_space, addresses_do_not_depend_on_objects_that_have_none)
{
    uint64_t alone = lc_slot_address(add(LC_WITH_ADDRESS));
    destroy();
    create();
    add(LC_WITHOUT_ADDRESS);
    cr_assert_eq(lc_slot_address(add(LC_WITH_ADDRESS)), alone);
}

Test(address_space, captured_address_is_free_on_replay_after_any_number_of_ordinary_ones)
{
    uint64_t captured = lc_slot_address(add(LC_WITH_REPLAYABLE_ADDRESS));
    destroy();
    create();
    bool was_taken = false;
    for (int i = 0; i < ADDRESS_COUNT; i++) {
        struct lc_slot_name name = add(LC_WITH_ADDRESS);
        was_taken |= lc_slot_address(name) == captured;
        lc_address_space_remove(space, name);
    }
    cr_assert_not(was_taken);
    cr_assert_eq(replay(captured), captured);
    cr_assert_eq(replay(captured), 0);
    cr_assert_neq(lc_slot_address(add(LC_WITH_REPLAYABLE_ADDRESS)), captured);
    cr_assert_eq(replay(12345), 0);
    cr_assert_eq(replay(UINT64_C(1) << 63), 0);
}

Test(address_space, addresses_run_out_after_every_slot_but_the_first)
{
    uint32_t count = 0;
    while (add(count % 3 ? LC_WITH_ADDRESS : LC_WITH_REPLAYABLE_ADDRESS).index)
        count++;
    cr_assert_eq(count, ADDRESS_COUNT - 1);
    cr_assert_neq(add(LC_WITHOUT_ADDRESS).index, 0);
    lc_address_space_remove(space, (struct lc_slot_name){77});
    cr_assert_eq(add(LC_WITH_REPLAYABLE_ADDRESS).index, 77);
}

Test(address_space, names_stay_good_while_others_come_and_go_and_the_directory_grows)
{
    enum { COUNT = 300000 };
    struct lc_slot_name *names = calloc(COUNT, sizeof *names);
    const struct lc_address_slot *early = slot_of(add(LC_WITHOUT_ADDRESS));
    struct test_random random = {1};
    for (uint32_t step = 0; step < 2 * COUNT; step++) {
        uint32_t i = step < COUNT ? step : test_random_below(&random, COUNT);
        lc_address_space_remove(space, names[i]);
        names[i] = lc_address_space_add(space, i % 8 ? LC_WITHOUT_ADDRESS : LC_WITH_ADDRESS,
                                        (struct lc_address_slot){&names[i]});
    }
    uint32_t wrong = 0;
    for (uint32_t i = 0; i < COUNT; i++)
        wrong += slot_of(names[i])->data != &names[i] || slot_of(names[i])->generation != names[i].generation;
    free(names);
    cr_assert_eq(wrong, 0);
    cr_assert_eq(early->entries, table.entries, "work that is running may hold the first directory");
}

/* Reading a page that has been given back would map it again, so no slot is looked at. */
Test(address_space, replacing_the_oldest_again_and_again_keeps_few_pages)
{
    enum { LIVE = 1000, ROUNDS = 200000 };
    struct lc_slot_name names[LIVE] = {0};
    for (uint32_t i = 0; i < ROUNDS; i++) {
        lc_address_space_remove(space, names[i % LIVE]);
        names[i % LIVE] = add(LC_WITH_ADDRESS);
    }
    size_t page_B = (size_t)sysconf(_SC_PAGESIZE), size_B = ROUNDS * sizeof(struct lc_address_slot), resident_B = 0;
    unsigned char *pages = calloc(size_B / page_B + 1, 1);
    cr_assert_eq(mincore((void *)slot_of((struct lc_slot_name){0}), size_B, pages), 0);
    for (size_t i = 0; i < size_B / page_B; i++)
        resident_B += (pages[i] & 1) * page_B;
    free(pages);
    cr_assert_leq(resident_B, 4 * LC_PAGE_B);
}
