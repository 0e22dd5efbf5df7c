#include "device/raster/fragment/occlusion.h"

#include <math.h>
#include <string.h>

/* Measuring costs about as much as shading dozens of stamps, so it waits for many more, and longer where it is in vain.
 */
enum { STAMPS_BETWEEN_MEASURES = LC_TILE_STAMPS, MAX_VAIN_MEASURES = 3 };

static int32_t find_extreme(const struct lc_open_target *depth, struct lc_thread_context *context,
                            const struct lc_draw_state *state)
{
    const struct lc_rect *rect = &depth->area.rect;
    struct lc_extreme_job job = {
        .first = &depth->tables.reads[lc_stamp_index(rect->low[0], rect->low[1])],
        .columns = (uint32_t)((rect->high[0] - 1) / LC_STAMP_PX - rect->low[0] / LC_STAMP_PX + 1),
        .rows = (uint32_t)((rect->high[1] - 1) / LC_STAMP_PX - rect->low[1] / LC_STAMP_PX + 1),
        .samples = depth->target->surface.samples,
        .mask = (uint32_t)lc_low_bits(depth->target->plane->format->channels[0].bits),
        .flip = state->depth_direction < 0 ? -1 : 0,
    };
    state->find_extreme(context, &job);
    return job.extreme;
}

static float limit_of(const struct lc_open_target *depth, int32_t extreme, int32_t direction)
{
    const struct lc_channel *channel = &depth->target->plane->format->channels[0];
    if (channel->numeric == LC_UNORM) /* two steps further, since a fragment's depth is rounded */
        return (float)((double)(direction * (int64_t)extreme + 2) / (double)lc_low_bits(channel->bits));
    if (extreme < 0)
        return INFINITY;
    float value;
    memcpy(&value, &extreme, sizeof value);
    return (float)direction * value;
}

void lc_occlusion_before_bin(struct lc_occlusion *occlusion, const struct lc_open_target *depth,
                             struct lc_thread_context *context, struct lc_tile_job *job)
{
    const struct lc_draw_state *state = job->state->draw;
    bool same_direction = state->depth_direction && state->depth_direction == occlusion->direction;
    if (state->writes_depth && !same_direction)
        *occlusion = (struct lc_occlusion){.direction = state->depth_direction};

    job->hidden_beyond = INFINITY;
    if (!state->skips_hidden || !same_direction || lc_rect_is_empty(depth->area.rect))
        return;
    if (occlusion->stamps >= (uint32_t)STAMPS_BETWEEN_MEASURES << 2 * occlusion->vain_measures) {
        occlusion->limit = limit_of(depth, find_extreme(depth, context, state), occlusion->direction);
        occlusion->known = true;
        occlusion->stamps = 0;
        occlusion->vain_measures += occlusion->vain_measures < MAX_VAIN_MEASURES;
    }
    if (occlusion->known)
        job->hidden_beyond = occlusion->limit;
}

void lc_occlusion_after_bin(struct lc_occlusion *occlusion, const struct lc_tile_job *job)
{
    if (job->hidden)
        occlusion->vain_measures = 0;
    if (job->state->draw->writes_depth)
        occlusion->stamps += lc_count_stamps(job);
}
