/* VkRenderPass and VkFramebuffer. */
#pragma once

#include "device/command/dependency.h"
#include "device/command/graphics_state.h"
#include "icd/core/object.h"

/* `first` and `last` are those of the first and the last subpass that uses the attachment. */
struct lc_vk_layouts {
    VkImageLayout initial, first, last, final;
};

struct lc_vk_attachment {
    /* The aspects that the load operations clear, load and do not care for. COLOR and DEPTH come together, since they
     * share an operation. */
    VkImageAspectFlags cleared, loaded, forgotten;
    VkImageAspectFlags stored, discarded; /* by the store operations */
    uint32_t first_subpass, last_subpass; /* that use it */
    uint32_t used_views;                  /* by any subpass, as in `first_views` */
    struct lc_vk_layouts layouts[2];      /* of the other aspects, and of the stencil */
};

/* Indices of attachments, or VK_ATTACHMENT_UNUSED. */
struct lc_vk_target {
    uint32_t attachment, resolve;
};

struct lc_vk_subpass {
    uint32_t view_mask, implicit_samples; /* as in struct lc_rendering */
    struct lc_vk_target colors[LC_MAX_COLOR_ATTACHMENTS], depth_stencil;
    VkResolveModeFlagBits depth_resolve_mode, stencil_resolve_mode;
    /* For each attachment of the pass, the views of it that this subpass is the first to use. Without multiview, 1
     * stands for all its layers. */
    uint32_t *first_views;
};

struct lc_vk_subpass_dependency {
    uint32_t from, to; /* subpasses, or VK_SUBPASS_EXTERNAL */
    struct lc_masks first, second;
};

struct lc_vk_render_pass {
    struct lc_vk_object object;
    uint32_t attachment_count, subpass_count, dependency_count;
    struct lc_vk_subpass_dependency *dependencies;
    struct lc_vk_attachment *attachments;
    struct lc_vk_subpass subpasses[];
};

struct lc_vk_framebuffer {
    struct lc_vk_object object;
    uint32_t layers;
    bool imageless;
    VkImageView attachments[];
};

/* Of the chain of a subpass or a rendering, as struct lc_rendering has them. */
uint32_t lc_vk_implicit_samples(const void *chain);

LC_VK_DEFINE_HANDLE(render_pass, VkRenderPass)
LC_VK_DEFINE_HANDLE(framebuffer, VkFramebuffer)
