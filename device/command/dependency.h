/* What barriers, events and render passes promise. Lacuna runs commands one after the other and needs none of it, so it
 * is recorded only for the observers, and for the quirk that scrambles discarded contents. */
#pragma once

#include "sampler/format/image.h"

struct lc_masks {
    VkPipelineStageFlags2 stages;
    VkAccessFlags2 accesses;
};

/* With neither a buffer nor an image, it is a global one. */
struct lc_memory_barrier {
    struct lc_masks first, second;
    uint32_t from_family, to_family; /* equal: no ownership is transferred */
    struct lc_buffer_range buffer;
    const struct lc_image *image;
    VkImageSubresourceRange range;
    bool transitions;
    bool discards; /* the transition is from VK_IMAGE_LAYOUT_UNDEFINED */
};

enum lc_dependency_kind {
    LC_DEPENDENCY_BARRIER,
    LC_DEPENDENCY_SET_EVENT,   /* before the command that sets it. Only the first scopes count. */
    LC_DEPENDENCY_WAIT_EVENTS, /* after the commands that wait for them */
    /* Of a VkRenderPass, outside the renderings of its subpasses. */
    LC_DEPENDENCY_BEGIN_PASS,
    LC_DEPENDENCY_NEXT_SUBPASS,
    LC_DEPENDENCY_END_PASS,
};

/* Its barriers take effect together, so they form no chain with each other. */
struct lc_dependency {
    enum lc_dependency_kind kind;
    uint32_t count;
    const struct lc_memory_barrier *barriers;
};
