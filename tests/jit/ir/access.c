/* Loads and stores with random patterns, sizes and masks, against plain copies. */
#include "tests/jit/ir/kernel.h"
#include "tests/support/random.h"

#include <string.h>

enum { DATA_B = 16384, SEEDS = 160 };

struct trial {
    enum lc_type type;
    uint32_t count;
    int32_t pattern[LC_LANES];
    uint32_t row_stride_B; /* if not 0, the pattern is hidden, in multiples of this, and often two rows */
    bool hides_pattern, has_mask, in_branch;
};

struct memory {
    int32_t start_B, offsets_B[LC_LANES];
    uint32_t mask, branch;
    uint64_t loaded[LC_MAX_ACCESS_COUNT][LC_LANES], to_store[LC_MAX_ACCESS_COUNT][LC_LANES];
    uint8_t data[DATA_B];
};

static void emit_trial(struct lc_builder *b, const void *data)
{
    const struct trial *trial = data;
    lc_value memory = lc_uniform_param(b, LC_I64), values[LC_MAX_ACCESS_COUNT];
    struct lc_address offsets = lane_elements(b, memory, offsetof(struct memory, offsets_B), 4);
    struct lc_address at = {
        .base = memory,
        .offset = lc_add(b, LC_FIELD(b, LC_I32, memory, struct memory, start_B),
                         trial->hides_pattern ? lc_load(b, &offsets, LC_I32) : lc_lanes(b, trial->pattern)),
        .displacement_B = offsetof(struct memory, data),
        .mask = trial->has_mask ? lc_from_bits(b, LC_FIELD(b, LC_I32, memory, struct memory, mask)) : NULL,
    };
    if (trial->row_stride_B) {
        at.offset = lc_mul_imm(b, lc_div_imm(b, at.offset, trial->row_stride_B), trial->row_stride_B);
        at.flags = LC_ACCESS_OFTEN_IN_ROWS;
    }
    lc_if(b, trial->in_branch ? lc_from_bits(b, LC_FIELD(b, LC_I32, memory, struct memory, branch)) : lc_bool(b, true));
    lc_load_many(b, &at, trial->type, trial->count, values);
    for (uint32_t i = 0; i < trial->count; i++) {
        struct lc_address to = lane_elements(b, memory, offsetof(struct memory, loaded[i]), 8);
        struct lc_address from = lane_elements(b, memory, offsetof(struct memory, to_store[i]), 8);
        lc_store(b, &to, lc_uconvert(b, LC_I64, values[i]));
        values[i] = lc_uconvert(b, trial->type, lc_load(b, &from, LC_I64));
    }
    lc_store_many(b, &at, trial->count, values);
    lc_end(b);
}

/* A small grid with a stride in each direction, as workgroups make them. Strides may be 0 or negative. */
static struct trial random_trial(struct test_random *random)
{
    struct trial trial = {
        .type = LC_I8 + test_random_below(random, 4),
        .count = 1 + test_random_below(random, LC_MAX_ACCESS_COUNT),
        .hides_pattern = test_random_one_in(random, 4),
        .has_mask = test_random_one_in(random, 3),
        .in_branch = test_random_one_in(random, 3),
    };
    int32_t width = 1 << test_random_below(random, 5), across = test_random_between(random, -1, 5);
    int32_t down = test_random_between(random, -2, 40);
    if (test_random_one_in(random, 3)) {
        across = trial.count <= 2 ? 1 << test_random_between(random, (int32_t)trial.count - 1, 2) : 4;
        width = 4 << test_random_below(random, 3);
        down *= across;
        trial.hides_pattern = true;
        trial.row_stride_B = (uint32_t)across * lc_type_size_B(trial.type);
    }
    for (int32_t lane = 0; lane < LC_LANES; lane++)
        trial.pattern[lane] = (lane % width * across + lane / width * down) * (int32_t)lc_type_size_B(trial.type);
    return trial;
}

static void model(const struct trial *trial, struct memory *memory)
{
    size_t size_B = lc_type_size_B(trial->type);
    uint32_t active = trial->in_branch ? memory->branch : 0xffff, taking_part = trial->has_mask ? memory->mask : 0xffff;
    uint8_t *start = memory->data + memory->start_B;
    LC_FOREACH_BIT (lane, active) {
        for (uint32_t i = 0; i < trial->count; i++) {
            memory->loaded[i][lane] = 0;
            if (taking_part >> lane & 1)
                memcpy(&memory->loaded[i][lane], start + trial->pattern[lane] + i * size_B, size_B);
        }
    }
    LC_FOREACH_BIT (lane, active & taking_part)
        for (uint32_t i = 0; i < trial->count; i++)
            memcpy(start + trial->pattern[lane] + i * size_B, &memory->to_store[i][lane], size_B);
}

Test(ir_access, any_pattern_touches_the_bytes_of_its_active_lanes)
{
    for (uint32_t seed = 0; seed < SEEDS; seed++) {
        struct test_random random = {seed};
        struct trial trial = random_trial(&random);
        struct memory input;
        test_random_fill(&random, &input, sizeof input);
        input.start_B = DATA_B / 2;
        input.mask &= test_random_one_in(&random, 8) ? 0 : 0xffff;
        input.branch &= 0xffff;
        memcpy(input.offsets_B, trial.pattern, sizeof trial.pattern);

        struct memory expected = input;
        model(&trial, &expected);
        for (uint32_t settings = 0; next_settings(&settings);) {
            struct memory actual = input;
            run_kernel(emit_trial, &trial, &actual);
            cr_assert_arr_eq(&actual, &expected, sizeof actual, "seed %u, settings %u", seed, settings);
        }
    }
}
