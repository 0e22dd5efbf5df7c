#include "device/raster/fragment/deferral.h"

#include <string.h>

/* Deferring pays only where surfaces hide earlier ones. Where it does not, a worker tries again once it has spent
 * TRIAL_RATIO times the loss on shading. */
enum { COST_OF_A_STAMP = 60, TRIAL_RATIO = 32, MAX_CREDIT = 1 << 21 };

void lc_deferral_begin_tile(struct lc_deferral *deferral)
{
    deferral->credit = LC_MIN(deferral->credit, MAX_CREDIT);
    deferral->active = deferral->credit >= 0;
}

static void shade(struct lc_thread_context *context, struct lc_tile_job *job)
{
    job->state->draw->set_up_varyings(context, job);
    job->state->draw->shade(context, job);
}

static void defer(struct lc_deferral *deferral, struct lc_thread_context *context, struct lc_tile_job *job)
{
    struct lc_stamp *first = &deferral->stamps[deferral->stamp_count], *next = first;
    job->survivors = first;
    job->state->draw->test(context, job);

    struct lc_run *runs = &deferral->runs[deferral->run_count];
    uint32_t run_count = 0;
    for (uint32_t i = 0; i < job->run_count; i++) {
        uint16_t count = job->survivor_counts[i];
        runs[run_count] = (struct lc_run){next, count, job->runs[i].packed, job->runs[i].triangles};
        run_count += count != 0;
        next += count;
    }
    if (!run_count)
        return;
    struct lc_deferred_bin *bin = &deferral->bins[deferral->bin_count++];
    bin->planes = job->planes;
    bin->state = job->state;
    bin->vertices = job->vertices;
    bin->first_run = deferral->run_count;
    deferral->run_count += bin->run_count = run_count;
    deferral->stamp_count += bin->stamp_count = (uint32_t)(next - first);
}

void lc_shade_or_defer(struct lc_deferral *deferral, struct lc_thread_context *context, struct lc_tile_job *job)
{
    const struct lc_draw_state *state = job->state->draw;
    if (state->test && deferral->active) {
        defer(deferral, context, job);
        return;
    }
    uint64_t invocations = job->invocations;
    shade(context, job);
    if (state->test)
        deferral->credit +=
            (int64_t)((job->invocations - invocations) * state->linkage->fragment_cost / LC_LANES / TRIAL_RATIO);
}

/* Returns how many vectors that took. */
static uint32_t shade_visible(struct lc_deferral *deferral, struct lc_thread_context *context, struct lc_tile_job *job,
                              const struct lc_deferred_bin *bin)
{
    lc_make_visible_runs(job, &deferral->runs[bin->first_run], bin->run_count, &deferral->taken);
    if (!job->run_count)
        return 0;
    job->planes = bin->planes;
    job->state = bin->state;
    job->vertices = bin->vertices;
    shade(context, job);
    return lc_count_stamps(job);
}

/* The tests have done the counting, as if nothing were deferred. */
void lc_deferral_flush(struct lc_deferral *deferral, struct lc_thread_context *context, struct lc_tile_job *job)
{
    if (!deferral->bin_count)
        return;
    uint64_t samples_passed = job->samples_passed, invocations = job->invocations;
    memset(&deferral->taken, 0, sizeof deferral->taken);
    job->tested = 1;
    while (deferral->bin_count) {
        const struct lc_deferred_bin *bin = &deferral->bins[--deferral->bin_count];
        int64_t saved = (int64_t)bin->stamp_count - shade_visible(deferral, context, job, bin);
        deferral->credit +=
            saved * bin->state->draw->linkage->fragment_cost - (int64_t)bin->stamp_count * COST_OF_A_STAMP;
    }
    deferral->run_count = deferral->stamp_count = 0;
    job->tested = 0;
    job->samples_passed = samples_passed;
    job->invocations = invocations;
}
