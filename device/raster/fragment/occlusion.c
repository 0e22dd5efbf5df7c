#include "device/raster/fragment/occlusion.h"

#include <math.h>
#include <string.h>

/* Measuring costs about as much as shading dozens of stamps, so it waits for many more, and longer where it is in vain.
 */
enum { STAMPS_BETWEEN_MEASURES = LC_TILE_STAMPS, MAX_VAIN_MEASURES = 3 };

typedef int32_t quad_words __attribute__((vector_size(16)));
typedef uint16_t quad_halves __attribute__((vector_size(8)));

static inline quad_words greater(quad_words a, quad_words b)
{
    return a ^ ((a ^ b) & (a < b));
}

/* Depths that are not negative are ordered as their bits are. `flip` turns that order round. */
static inline quad_words load_ordered(const uint8_t *micro_tile, size_t quad, uint32_t bits, int32_t flip)
{
    quad_words words;
    quad_halves halves;
    if (bits == 16) {
        memcpy(&halves, micro_tile + quad * sizeof halves, sizeof halves);
        return __builtin_convertvector(halves, quad_words) ^ flip;
    }
    memcpy(&words, micro_tile + quad * sizeof words, sizeof words);
    return (words & (int32_t)lc_low_bits(bits)) ^ flip;
}

static int32_t find_extreme(const struct lc_open_target *depth, uint32_t bits, int32_t flip)
{
    const struct lc_plane_layout *layout = &depth->target->plane->layout;
    const struct lc_rect *rect = &depth->area.rect;
    size_t micro_tile_B = (size_t)LC_MICRO_TILE_EL * layout->element_B;
    quad_words most = {INT32_MIN, INT32_MIN, INT32_MIN, INT32_MIN};
    for (int32_t y = rect->low[1] & -LC_STAMP_PX; y < rect->high[1]; y += LC_STAMP_PX) {
        for (int32_t x = rect->low[0] & -LC_STAMP_PX; x < rect->high[0]; x += LC_STAMP_PX) {
            const uint8_t *data = depth->tables.reads[lc_stamp_index(x, y)];
            for (uint32_t sample = 0; sample < layout->samples; sample++, data += micro_tile_B) {
                quad_words upper = greater(load_ordered(data, 0, bits, flip), load_ordered(data, 1, bits, flip));
                quad_words lower = greater(load_ordered(data, 2, bits, flip), load_ordered(data, 3, bits, flip));
                most = greater(most, greater(upper, lower));
            }
        }
    }
    return LC_MAX(LC_MAX(most[0], most[1]), LC_MAX(most[2], most[3])) ^ flip;
}

static float measure(const struct lc_open_target *depth, int32_t direction)
{
    const struct lc_channel *channel = &depth->target->plane->format->channels[0];
    int32_t extreme = find_extreme(depth, channel->bits, direction < 0 ? -1 : 0);
    if (channel->numeric == LC_UNORM) /* two steps further, since a fragment's depth is rounded */
        return (float)((double)(direction * (int64_t)extreme + 2) / (double)lc_low_bits(channel->bits));
    if (extreme < 0)
        return INFINITY;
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
    if (occlusion->stamps >= (uint32_t)STAMPS_BETWEEN_MEASURES << 2 * occlusion->vain_measures) {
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
    if (job->state->draw->writes_depth)
        occlusion->stamps += lc_count_stamps(job);
}
