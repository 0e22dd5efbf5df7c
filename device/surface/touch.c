#include "device/surface/touch.h"

#include "device/surface/ranges.h"

void lc_touch_bytes(struct lc_thread_context *context, struct lc_buffer_range range, enum lc_touch_kind kind)
{
    if (!range.table || !range.table->watch || !range.size_B || range.offset_B >= range.table->size_B)
        return;
    lc_report_access(&context->watcher, &(struct lc_access_event){
                                            .resource = range.table->watch,
                                            .size_B = LC_MIN(range.size_B, range.table->size_B - range.offset_B),
                                            .lanes = 1,
                                            .kind = kind,
                                            .offsets_B = {range.offset_B},
                                        });
}

struct toucher {
    struct lc_thread_context *context;
    enum lc_touch_kind kind;
};

static void touch_range(void *data, struct lc_buffer_range range)
{
    const struct toucher *toucher = data;
    lc_touch_bytes(toucher->context, range, toucher->kind);
}

/* For first touches the pages will do. */
static struct lc_range_visitor visitor_of(struct toucher *toucher)
{
    bool hears_all = toucher->context->watcher.hears_all;
    return (struct lc_range_visitor){touch_range, toucher, !hears_all, !hears_all && toucher->kind < LC_TOUCH_WRITE};
}

void lc_touch_region(struct lc_thread_context *context, struct lc_place place, struct lc_extent extent_el,
                     enum lc_touch_kind kind)
{
    struct toucher toucher = {context, kind};
    const struct lc_range_visitor visitor = visitor_of(&toucher);
    if (place.surface->table->watch)
        lc_visit_region(&visitor, place, extent_el);
}

static void touch_views(struct lc_thread_context *context, const struct lc_rendering *rendering, uint32_t index,
                        const VkClearRect *part, enum lc_touch_kind kind)
{
    struct toucher toucher = {context, kind};
    const struct lc_range_visitor visitor = visitor_of(&toucher);
    lc_visit_attachment(&visitor, rendering, index, part);
}

void lc_touch_area(struct lc_thread_context *context, const struct lc_rendering *rendering, bool begins)
{
    for (uint32_t i = 0; i < LC_TARGET_COUNT; i++) {
        const struct lc_attachment *attachment = lc_target_attachment(rendering, i);
        enum lc_touch_kind kind = LC_TOUCH_STORE;
        if (begins && (attachment->clear || attachment->load))
            kind = attachment->clear ? LC_TOUCH_WRITE : LC_TOUCH_LOAD;
        touch_views(context, rendering, i, NULL, kind);
    }
}

void lc_touch_cleared(struct lc_thread_context *context, const struct lc_rendering *rendering,
                      const struct lc_clear_attachment *clear)
{
    VkImageAspectFlags aspects = clear->attachment.aspectMask;
    if (aspects & VK_IMAGE_ASPECT_COLOR_BIT && clear->attachment.colorAttachment < LC_MAX_COLOR_ATTACHMENTS)
        touch_views(context, rendering, clear->attachment.colorAttachment, &clear->rect, LC_TOUCH_WRITE);
    if (aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
        touch_views(context, rendering, LC_DEPTH_TARGET, &clear->rect, LC_TOUCH_WRITE);
    if (aspects & VK_IMAGE_ASPECT_STENCIL_BIT)
        touch_views(context, rendering, LC_STENCIL_TARGET, &clear->rect, LC_TOUCH_WRITE);
}
