/* What a seed picks, against a model that looks at every pair of batches. */
#include "device/queue/backlog.h"
#include "base/util.h"

#include <criterion/criterion.h>

enum { BATCHES = 150, QUEUES = 2, TIMELINES = 3 };

struct model {
    struct lc_timeline timelines[TIMELINES];
    uint64_t last_values[TIMELINES], queues[QUEUES];
    struct batch {
        struct lc_submission submission;
        struct lc_sync_point wait, signals[2];
        bool is_held;
    } batches[BATCHES];
    uint32_t count;
};

static struct batch *add_batch(struct model *model, struct lc_random *random)
{
    struct batch *added = &model->batches[model->count];
    const struct lc_submission *previous = model->count++ ? &added[-1].submission : NULL;
    uint64_t awaited = lc_random_next(random) % TIMELINES, signaled = lc_random_next(random) % TIMELINES;
    uint64_t bits = lc_random_next(random);
    bool continues = previous && previous->batch.is_bind && !previous->batch.closes_call && bits & 1;
    added->is_held = true;
    added->wait = (struct lc_sync_point){&model->timelines[awaited], model->last_values[awaited]};
    added->submission = (struct lc_submission){
        .queue = continues ? previous->queue : (struct lc_queue *)&model->queues[bits >> 1 & 1],
        .call = continues ? previous->call : model->count,
        .batch = {.waits = &added->wait,
                  .wait_count = bits >> 2 & 1,
                  .signals = added->signals,
                  .signal_count = 1 + (bits >> 3 & 1),
                  .is_bind = continues || bits >> 4 & 1,
                  .closes_call = continues && bits >> 5 & 1},
    };
    if (added->submission.batch.signal_count > 1)
        added->signals[0] = (struct lc_sync_point){&model->timelines[signaled], ++model->last_values[signaled]};
    return added;
}

static bool must_follow(const struct batch *later, const struct batch *earlier)
{
    const struct lc_submission *a = &later->submission, *b = &earlier->submission;
    return earlier->is_held && a->queue == b->queue &&
           ((!a->batch.is_bind && !b->batch.is_bind) || (a->batch.closes_call && a->call == b->call) ||
            (later->signals[0].timeline && later->signals[0].timeline == earlier->signals[0].timeline));
}

static struct batch *pick(struct model *model, enum lc_temper temper, struct lc_random random)
{
    struct batch *ready[2][BATCHES];
    uint32_t counts[2] = {0};
    for (struct batch *batch = model->batches; batch < model->batches + model->count; batch++) {
        bool may_run = batch->is_held && (!batch->submission.batch.wait_count || lc_point_is_reached(batch->wait));
        for (const struct batch *earlier = model->batches; earlier < batch; earlier++)
            may_run &= !must_follow(batch, earlier);
        bool trails = temper != LC_ANY_ORDER && batch->submission.batch.is_bind == (temper == LC_BINDS_TRAIL);
        if (may_run)
            ready[trails][counts[trails]++] = batch;
    }
    int group = !counts[0];
    return counts[group] ? ready[group][lc_random_next(&random) % counts[group]] : NULL;
}

static bool is_needed(const struct model *model, const struct lc_timeline *timeline)
{
    bool needed = false;
    for (const struct batch *batch = model->batches; batch < model->batches + model->count; batch++) {
        bool awaits = batch->submission.batch.wait_count && batch->wait.timeline == timeline;
        needed |= batch->is_held && (awaits || batch->signals[0].timeline == timeline);
    }
    return needed;
}

static void try_seed(uint64_t seed)
{
    struct model model = {0};
    struct lc_sync sync = {0};
    struct lc_backlog backlog;
    struct lc_random program = lc_random_from(~seed), random = lc_random_from(seed);
    enum lc_temper temper = (enum lc_temper)(seed % LC_TEMPER_COUNT);
    lc_backlog_init(&backlog, &sync, temper);
    while (model.count < BATCHES || backlog.held_count) {
        if (model.count < BATCHES && (!backlog.held_count || lc_random_next(&program) % 3)) {
            cr_assert(lc_backlog_add(&backlog, &add_batch(&model, &program)->submission));
            continue;
        }
        struct batch *expected = pick(&model, temper, random);
        struct lc_held_batch *picked = lc_backlog_pick(&backlog, &random);
        cr_assert(expected && picked && picked->submission == &expected->submission, "seed %d", (int)seed);
        const struct lc_sync_point *signal = expected->signals;
        if (signal->timeline) {
            signal->timeline->value = LC_MAX(signal->timeline->value, signal->value);
            lc_backlog_note_signals(&backlog, signal, 1);
        }
        expected->is_held = false;
        lc_backlog_drop(&backlog, picked);
        const struct lc_timeline *timeline = &model.timelines[1];
        cr_assert_eq(lc_backlog_needs(&backlog, timeline, sizeof *timeline), is_needed(&model, timeline));
    }
    cr_assert_null(backlog.lines);
}

Test(backlog, picks_what_the_model_picks)
{
    for (uint64_t seed = 0; seed < 12; seed++)
        try_seed(seed);
}
