/* Neither a compile nor its code overflows a thread's stack. */
#include "jit/code/compile.h"
#include "jit/code/libraries.h"
#include "jit/ir/passes.h"

#include <criterion/criterion.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static struct lc_code_options host_options(void)
{
    return (struct lc_code_options){.cpu = lc_cpu_traits(lc_cpu_host_level()), .fast_paths = true, .verify = true};
}

/* All values are loaded before the first is stored. */
static void emit_crowd(struct lc_builder *b, const void *unused)
{
    enum { COUNT = 200, VECTOR_B = LC_LANES * sizeof(uint32_t) };
    struct lc_address at = {lc_uniform_param(b, LC_I64), lc_mul_imm(b, lc_lane_index(b), sizeof(uint32_t))};
    lc_value values[COUNT];
    for (int32_t i = 0; i < COUNT; i++, at.displacement_B += VECTOR_B)
        values[i] = lc_load(b, &at, LC_I32);
    at.base = lc_uniform_param(b, LC_I64);
    for (int32_t i = 0; i < COUNT; i++, at.displacement_B -= VECTOR_B)
        lc_store(b, &at, values[i]);
}

Test(stack, code_that_would_spill_more_than_it_may_is_refused)
{
    struct lc_arena arena = {0};
    struct lc_code_options options = host_options();
    struct lc_builder *b = lc_builder_create(&arena, &options);
    emit_crowd(b, NULL);
    struct lc_backend_request request = {"crowd", lc_optimise(b->function), .max_frame_B = 4 << 10};
    struct lc_machine_code code;
    struct lc_backend_error error;
    cr_assert_not(lc_load_backend()->compile(&request, &code, &error));
    cr_expect(strstr(error.message, "stack"), "%s", error.message);

    request.max_frame_B = 64 << 10;
    cr_assert(lc_load_backend()->compile(&request, &code, &error), "%s", error.message);
    free(code.bytes);
    lc_arena_finish(&arena);
}

static pthread_t emitting_thread;

static void note_thread(struct lc_builder *b, const void *unused)
{
    emitting_thread = pthread_self();
}

Test(stack, only_a_compile_that_interrupts_a_shader_leaves_the_callers)
{
    for (int interrupts = 0; interrupts < 2; interrupts++) {
        struct lc_code_request request = {"empty", .emit = note_thread, .interrupts_shader = interrupts};
        struct lc_machine_code code;
        cr_assert(lc_compile_anew(&(struct lc_compiler){host_options()}, &request, &code));
        cr_expect_eq(!pthread_equal(emitting_thread, pthread_self()), interrupts);
        free(code.bytes);
    }
}
