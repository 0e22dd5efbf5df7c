#include "sampler/fetch/report.h"

#include "jit/access/watch.h"

static enum lc_touch_kind kind_of(union lc_image_op op)
{
    if (op.kind == LC_IMAGE_ATOMIC)
        return lc_atomic_touch(op.variant);
    if (op.kind == LC_IMAGE_WRITE)
        return LC_TOUCH_WRITE;
    return op.wants_residency ? LC_TOUCH_AWARE_READ : LC_TOUCH_READ;
}

bool lc_reports_texels(const struct lc_operation *o, lc_value level)
{
    const struct lc_region region = lc_level_region(o, level);
    return lc_watch_reports(o->b, &region, kind_of(o->op));
}

void lc_report_texel(const struct lc_operation *o, const struct lc_texel_site *site)
{
    if (!lc_reports_texels(o, site->level))
        return;
    const struct lc_region region = lc_level_region(o, site->level);
    lc_watch_access(o->b, &region,
                    &(struct lc_watched_access){
                        .offset_B = lc_site_access(o, site).offset_B,
                        .mask = site->mask,
                        .size_B = o->source.stored->element_B,
                        .kind = kind_of(o->op),
                        .is_atomic = o->op.kind == LC_IMAGE_ATOMIC,
                    });
}

struct lc_translation lc_translate_taps(const struct lc_operation *o, lc_value level, lc_value offset_B,
                                        struct lc_local *needs_report)
{
    struct lc_builder *b = o->b;
    const struct lc_region region = lc_level_region(o, level);
    if (lc_reports_texels(o, level))
        lc_set(b, needs_report,
               lc_or(b, lc_get(b, needs_report), lc_watch_wants(b, &region, offset_B, kind_of(o->op))));
    return lc_region_translate(b, &region, offset_B, NULL);
}
