#include "memory/address_space.h"

#include <criterion/criterion.h>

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

Test(address_space, address_picks_its_table_until_it_is_removed)
{
    uint64_t address = lc_address_space_add(space, &table, false, 0);
    const struct lc_address_slot *slot = &lc_address_space_directory(space)[address >> LC_ADDRESS_OFFSET_BITS];
    cr_assert(address && slot->entries == table.entries && slot->page_shift == table.page_shift);
    lc_address_space_remove(space, address);
    cr_assert_null(slot->entries);
    cr_assert_eq(lc_address_space_add(space, &table, false, 0), address);
}

Test(address_space, captured_address_is_free_on_replay_after_ordinary_ones)
{
    uint64_t captured = lc_address_space_add(space, &table, true, 0);
    destroy();
    create();
    for (int i = 0; i < 100; i++)
        cr_assert_neq(lc_address_space_add(space, &table, false, 0), captured);
    cr_assert_eq(lc_address_space_add(space, &table, true, captured), captured);
    cr_assert_eq(lc_address_space_add(space, &table, true, captured), 0);
    cr_assert_eq(lc_address_space_add(space, &table, true, 12345), 0);
    cr_assert_eq(lc_address_space_add(space, &table, true, UINT64_C(1) << 63), 0);
}

Test(address_space, runs_out_after_every_slot_but_the_first)
{
    uint32_t count = 0;
    while (lc_address_space_add(space, &table, count % 2, 0))
        count++;
    cr_assert_eq(count, (1U << LC_ADDRESS_SLOT_BITS) - 1);
    uint64_t address = UINT64_C(77) << LC_ADDRESS_OFFSET_BITS;
    lc_address_space_remove(space, address);
    cr_assert_eq(lc_address_space_add(space, &table, true, 0), address);
}
