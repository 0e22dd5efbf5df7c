/* What caches keep, without a device. */
#include "jit/code/pipeline_cache.h"
#include "jit/shader/facts.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static bool finds(const struct lc_cache_user *user, uint64_t key)
{
    struct lc_code_record *record = lc_cache_user_find(user, (struct lc_hash){key});
    bool found = record;
    free(record);
    return found;
}

/* Record n is made from shader n, and record 0 from none. */
Test(cache_contents, destroyed_caches_leave_one_copy_of_what_their_users_may_need_and_no_more)
{
    enum { SHADERS = 10, USED = 3 };
    struct lc_pipeline_caches caches = {PTHREAD_MUTEX_INITIALIZER};
    struct lc_cache_heir heir = {{USED}};
    struct lc_cache_user *user = lc_cache_user_create(&caches, &heir, 0);
    for (int repeat = 0; repeat < 2; repeat++) {
        struct lc_pipeline_cache cache;
        lc_pipeline_cache_init(&cache, &caches, NULL, 0);
        cr_assert(lc_cache_user_join(user, &cache));
        for (uint64_t n = 0; n < SHADERS; n++) {
            lc_cache_user_add(user, (struct lc_hash){n}, (struct lc_hash){n},
                              &(struct lc_machine_code){(uint8_t[1]){0}, 1});
        }
        cr_assert(finds(user, USED + 1));
        lc_pipeline_cache_finish(&cache);
    }
    for (uint64_t n = 0; n < SHADERS; n++)
        cr_assert_eq(finds(user, n), n == 0 || n == USED);
    cr_assert(heir.bequest.count == 1 && caches.bequest.count == 1);
    cr_assert_not(lc_cache_user_wants(user, (struct lc_hash){SHADERS}));
    lc_cache_user_destroy(user);
    lc_archive_finish(&heir.bequest);
    lc_archive_finish(&caches.bequest);
}

static void expect_same_line(const struct lc_source_line *actual, const struct lc_source_line *expected)
{
    cr_assert(actual->number == expected->number && actual->caller == expected->caller);
    for (int i = 0; i < LC_LINE_TEXT_COUNT; i++)
        cr_assert(expected->texts[i] ? strcmp(actual->texts[i], expected->texts[i]) == 0 : !actual->texts[i]);
}

Test(cache_contents, facts_keep_captured_outputs_and_source_lines)
{
    static const char main_file[] = "main.vert", header[] = "lib/common.glsl";
    static const struct lc_source_line lines[] = {
        {{main_file}, 3}, {{main_file, "main"}, 4}, {{header, "shade", "tile"}, 70, 2}, {{NULL, "main"}}};
    static const struct lc_xfb_output outputs[] = {{4, 1, 16}, {5, 2, 20}, {6, 3, 0}};
    for (uint32_t line_count = 0; line_count <= LC_COUNT(lines); line_count++) {
        for (uint32_t output_count = 0; output_count <= LC_COUNT(outputs); output_count++) {
            struct lc_shader_info info = {
                .cost = 77, .xfb = {output_count, outputs}, .line_count = line_count, .lines = lines};
            struct lc_shader_facts *facts = lc_shader_facts_pack(&info);
            struct lc_arena arena = {0};
            lc_shader_facts_unpack(facts, &arena, &info);
            memset(facts, 0, facts->size_B);
            cr_assert(info.cost == 77 && info.line_count == line_count && info.xfb.output_count == output_count);
            for (uint32_t i = 0; i < output_count; i++)
                cr_assert_arr_eq(&info.xfb.outputs[i], &outputs[i], sizeof outputs[i]);
            for (uint32_t i = 0; i < line_count; i++)
                expect_same_line(&info.lines[i], &lines[i]);
            free(facts);
            lc_arena_finish(&arena);
        }
    }
}
