#include "device/raster/fragment/occlusion.h"

#include <math.h>
#include <string.h>

/* Measuring costs about as much as shading twenty stamps, so it waits for many more, and longer where it is in vain. */
enum { STAMPS_BETWEEN_MEASURES = LC_TILE_STAMPS, MAX_VAIN_MEASURES = 4 };

/* Depths that are not negative are ordered as their bits are. `flip` turns that order round. */
static void note_micro_tile(int32_t *restrict greatest, const uint8_t *restrict data, uint32_t bits, int32_t flip)
{
    int32_t words[LC_MICRO_TILE_EL];
    uint16_t halves[LC_MICRO_TILE_EL];
    if (bits == 16) {
        memcpy(halves, data, sizeof halves);
        for (uint32_t i = 0; i < LC_MICRO_TILE_EL; i++)
            words[i] = halves[i];
    } else {
        memcpy(words, data, sizeof words);
    }
    int32_t mask = (int32_t)lc_low_bits(bits);
    for (uint32_t i = 0; i < LC_MICRO_TILE_EL; i++)
        greatest[i] = LC_MAX(greatest[i], (words[i] & mask) ^ flip);
}

static float measure(const struct lc_open_target *depth, int32_t direction)
{
    const struct lc_image_plane *plane = depth->target->plane;
    const struct lc_channel *channel = &plane->format->channels[0];
    const struct lc_rect *rect = &depth->area.rect;
    int32_t flip = direction < 0 ? -1 : 0, greatest[LC_MICRO_TILE_EL];
    for (uint32_t i = 0; i < LC_MICRO_TILE_EL; i++)
        greatest[i] = INT32_MIN;
    for (int32_t y = rect->low[1] & -LC_STAMP_PX; y < rect->high[1]; y += LC_STAMP_PX)
        for (int32_t x = rect->low[0] & -LC_STAMP_PX; x < rect->high[0]; x += LC_STAMP_PX)
            for (size_t sample = 0; sample < plane->layout.samples; sample++)
                note_micro_tile(greatest,
                                depth->tables.reads[lc_stamp_index(x, y)] +
                                    sample * LC_MICRO_TILE_EL * plane->layout.element_B,
                                channel->bits, flip);
    for (uint32_t i = 1; i < LC_MICRO_TILE_EL; i++)
        greatest[0] = LC_MAX(greatest[0], greatest[i]);

    int32_t extreme = greatest[0] ^ flip;
    if (channel->numeric == LC_UNORM) /* two steps further, since a fragment's depth is rounded */
        return (float)((double)(direction * (int64_t)extreme + 2) / (double)lc_low_bits(channel->bits));
    float value;
    memcpy(&value, &extreme, sizeof value);
    return (float)direction * value;
}

void lc_occlusion_before_bin(struct lc_occlusion *occlusion, const struct lc_open_target *depth,
                             struct lc_tile_job *job)
{
    const struct lc_draw_state *state = job->state->draw;
    bool same_direction = state->depth_direction && state->depth_direction == occlusion->direction;
    if (state->writes_depth && !same_direction)
        *occlusion = (struct lc_occlusion){.direction = state->depth_direction};

    job->hidden_beyond = INFINITY;
    if (!state->skips_hidden || !same_direction || lc_rect_is_empty(depth->area.rect))
        return;
    if (occlusion->stamps >= (uint32_t)STAMPS_BETWEEN_MEASURES << occlusion->vain_measures) {
        occlusion->limit = measure(depth, occlusion->direction);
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
    for (uint32_t i = 0; job->state->draw->writes_depth && i < job->run_count; i++)
        occlusion->stamps += job->runs[i].count;
}
