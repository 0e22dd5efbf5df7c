#include "base/map.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>

enum { KEYS = 200, STEPS = 5000 };

static void check_against_an_array(struct lc_hash (*key_of)(uint64_t))
{
    static char values[STEPS];
    void *model[KEYS] = {0};
    struct lc_map map = {0};
    struct test_random random = {7};
    for (size_t step = 0; step < STEPS; step++) {
        uint64_t changed = test_random_below(&random, KEYS);
        model[changed] = test_random_below(&random, 5) < 3 ? &values[step] : NULL;
        if (model[changed])
            cr_assert(lc_map_put(&map, key_of(changed), model[changed]));
        else
            lc_map_remove(&map, key_of(changed));

        size_t count = 0, wrong = 0;
        for (uint64_t key = 0; key < KEYS; key++) {
            count += model[key] != NULL;
            wrong += lc_map_get(&map, key_of(key)) != model[key];
        }
        cr_assert(wrong == 0 && map.count == count, "step %zu", step);
    }
    lc_map_finish(&map);
    cr_expect_null(lc_map_get(&map, key_of(0)));
}

static struct lc_hash hashed_key(uint64_t key)
{
    return lc_hash(&key, sizeof key);
}

/* Few home entries, at the table's end, so that runs are long and wrap around. */
static struct lc_hash colliding_key(uint64_t key)
{
    return (struct lc_hash){.low = UINT64_MAX - key % 7, .high = key};
}

Test(map, random_puts_and_removes_match_an_array)
{
    check_against_an_array(hashed_key);
}

Test(map, colliding_keys_match_an_array)
{
    check_against_an_array(colliding_key);
}
