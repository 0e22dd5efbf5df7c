#include "icd/pipeline/render_pass.h"

#include "icd/core/device.h"

#include <string.h>

static struct lc_vk_render_pass *allocate_pass(VkDevice device, const VkAllocationCallbacks *allocator,
                                               uint32_t attachment_count, uint32_t subpass_count,
                                               uint32_t dependency_count)
{
    size_t size_B = sizeof(struct lc_vk_render_pass) + attachment_count * sizeof(struct lc_vk_attachment) +
                    dependency_count * sizeof(struct lc_vk_subpass_dependency) +
                    subpass_count * (sizeof(struct lc_vk_subpass) + attachment_count * sizeof(uint32_t));
    struct lc_vk_render_pass *pass = lc_vk_child_create(device, allocator, size_B);
    if (!pass)
        return NULL;
    pass->attachment_count = attachment_count;
    pass->subpass_count = subpass_count;
    pass->dependency_count = dependency_count;
    pass->dependencies = (struct lc_vk_subpass_dependency *)&pass->subpasses[subpass_count];
    pass->attachments = (struct lc_vk_attachment *)&pass->dependencies[dependency_count];
    uint32_t *first_views = (uint32_t *)&pass->attachments[attachment_count];
    for (uint32_t i = 0; i < subpass_count; i++) {
        struct lc_vk_subpass *subpass = &pass->subpasses[i];
        subpass->first_views = first_views + (size_t)i * attachment_count;
        subpass->depth_stencil = (struct lc_vk_target){VK_ATTACHMENT_UNUSED, VK_ATTACHMENT_UNUSED};
        for (uint32_t color = 0; color < LC_MAX_COLOR_ATTACHMENTS; color++)
            subpass->colors[color] = subpass->depth_stencil;
    }
    return pass;
}

static VkImageAspectFlags aspects_if(bool color_and_depth, bool stencil)
{
    return (color_and_depth ? VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
           (stencil ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
}

static struct lc_vk_attachment describe_attachment(VkAttachmentLoadOp load, VkAttachmentLoadOp stencil_load,
                                                   VkAttachmentStoreOp store, VkAttachmentStoreOp stencil_store)
{
    return (struct lc_vk_attachment){
        .cleared = aspects_if(load == VK_ATTACHMENT_LOAD_OP_CLEAR, stencil_load == VK_ATTACHMENT_LOAD_OP_CLEAR),
        .loaded = aspects_if(load == VK_ATTACHMENT_LOAD_OP_LOAD, stencil_load == VK_ATTACHMENT_LOAD_OP_LOAD),
        .forgotten =
            aspects_if(load == VK_ATTACHMENT_LOAD_OP_DONT_CARE, stencil_load == VK_ATTACHMENT_LOAD_OP_DONT_CARE),
        .stored = aspects_if(store == VK_ATTACHMENT_STORE_OP_STORE, stencil_store == VK_ATTACHMENT_STORE_OP_STORE),
        .discarded =
            aspects_if(store == VK_ATTACHMENT_STORE_OP_DONT_CARE, stencil_store == VK_ATTACHMENT_STORE_OP_DONT_CARE),
    };
}

/* What the two versions of an attachment reference say. */
struct reference {
    uint32_t attachment;
    VkImageLayout layouts[2];
};

static struct reference reference1(const VkAttachmentReference *given)
{
    return (struct reference){given->attachment, {given->layout, given->layout}};
}

static struct reference reference2(const VkAttachmentReference2 *given)
{
    const VkAttachmentReferenceStencilLayout *stencil = LC_VK_FIND(given, ATTACHMENT_REFERENCE_STENCIL_LAYOUT);
    return (struct reference){given->attachment, {given->layout, stencil ? stencil->stencilLayout : given->layout}};
}

/* Notes that a subpass, whose view mask is set, uses an attachment, and returns that. Call it in subpass order. */
static uint32_t use(const struct lc_vk_render_pass *pass, struct lc_vk_subpass *subpass, struct reference reference)
{
    if (reference.attachment == VK_ATTACHMENT_UNUSED)
        return reference.attachment;
    struct lc_vk_attachment *attachment = &pass->attachments[reference.attachment];
    uint32_t views = subpass->view_mask ? subpass->view_mask : 1;
    attachment->last_subpass = (uint32_t)(subpass - pass->subpasses);
    if (!attachment->used_views)
        attachment->first_subpass = attachment->last_subpass;
    for (size_t i = 0; i < LC_COUNT(reference.layouts); i++) {
        attachment->layouts[i].last = reference.layouts[i];
        if (attachment->first_subpass == attachment->last_subpass)
            attachment->layouts[i].first = reference.layouts[i];
    }
    subpass->first_views[reference.attachment] |= views & ~attachment->used_views;
    attachment->used_views |= views;
    return reference.attachment;
}

uint32_t lc_vk_implicit_samples(const void *chain)
{
    const VkMultisampledRenderToSingleSampledInfoEXT *info =
        lc_vk_find(chain, VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT);
    if (!info || !info->multisampledRenderToSingleSampledEnable || info->rasterizationSamples <= 1)
        return 0;
    return 1U << lc_log2(LC_MIN((uint32_t)info->rasterizationSamples, (uint32_t)LC_MAX_SAMPLES));
}

/* The two versions of the descriptions name their members alike. */
#define READ_ATTACHMENTS(pass, info)                                                                                 \
    for (uint32_t index = 0; index < (info)->attachmentCount; index++) {                                             \
        struct lc_vk_attachment *attachment = &(pass)->attachments[index];                                           \
        *attachment =                                                                                                \
            describe_attachment((info)->pAttachments[index].loadOp, (info)->pAttachments[index].stencilLoadOp,       \
                                (info)->pAttachments[index].storeOp, (info)->pAttachments[index].stencilStoreOp);    \
        attachment->layouts[0] = attachment->layouts[1] = (struct lc_vk_layouts){                                    \
            .initial = (info)->pAttachments[index].initialLayout, .final = (info)->pAttachments[index].finalLayout}; \
    }

#define READ_REFERENCES(pass, subpass, info, read)                                                           \
    do {                                                                                                     \
        for (uint32_t at = 0; at < (info)->inputAttachmentCount; at++)                                       \
            use(pass, subpass, read(&(info)->pInputAttachments[at]));                                        \
        for (uint32_t at = 0; at < (info)->colorAttachmentCount; at++) {                                     \
            (subpass)->colors[at].attachment = use(pass, subpass, read(&(info)->pColorAttachments[at]));     \
            if ((info)->pResolveAttachments)                                                                 \
                (subpass)->colors[at].resolve = use(pass, subpass, read(&(info)->pResolveAttachments[at]));  \
        }                                                                                                    \
        if ((info)->pDepthStencilAttachment)                                                                 \
            (subpass)->depth_stencil.attachment = use(pass, subpass, read((info)->pDepthStencilAttachment)); \
    } while (0)

#define DEPENDENCY(given, masks)                                                        \
    ((struct lc_vk_subpass_dependency){(given)->srcSubpass,                             \
                                       (given)->dstSubpass,                             \
                                       {(masks)->srcStageMask, (masks)->srcAccessMask}, \
                                       {(masks)->dstStageMask, (masks)->dstAccessMask}})

/* What only the second version has in its chains. */
static void read_chained(struct lc_vk_render_pass *pass, const VkRenderPassCreateInfo2 *info)
{
    for (uint32_t i = 0; i < info->attachmentCount; i++) {
        const VkAttachmentDescriptionStencilLayout *stencil =
            LC_VK_FIND(&info->pAttachments[i], ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT);
        if (stencil)
            pass->attachments[i].layouts[1] =
                (struct lc_vk_layouts){.initial = stencil->stencilInitialLayout, .final = stencil->stencilFinalLayout};
    }
    for (uint32_t i = 0; i < info->dependencyCount; i++) {
        const VkSubpassDependency2 *given = &info->pDependencies[i];
        const VkMemoryBarrier2 *masks = LC_VK_FIND(given, MEMORY_BARRIER_2);
        pass->dependencies[i] = masks ? DEPENDENCY(given, masks) : DEPENDENCY(given, given);
    }
}

VkResult lc_vkCreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2 *info,
                                const VkAllocationCallbacks *allocator, VkRenderPass *handle)
{
    struct lc_vk_render_pass *pass =
        allocate_pass(device, allocator, info->attachmentCount, info->subpassCount, info->dependencyCount);
    if (!pass)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    READ_ATTACHMENTS(pass, info);
    read_chained(pass, info);
    for (uint32_t i = 0; i < info->subpassCount; i++) {
        struct lc_vk_subpass *subpass = &pass->subpasses[i];
        subpass->view_mask = info->pSubpasses[i].viewMask;
        subpass->implicit_samples = lc_vk_implicit_samples(info->pSubpasses[i].pNext);
        READ_REFERENCES(pass, subpass, &info->pSubpasses[i], reference2);
        const VkSubpassDescriptionDepthStencilResolve *resolve =
            LC_VK_FIND(&info->pSubpasses[i], SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE);
        if (resolve && resolve->pDepthStencilResolveAttachment)
            subpass->depth_stencil.resolve = use(pass, subpass, reference2(resolve->pDepthStencilResolveAttachment));
        if (resolve) {
            subpass->depth_resolve_mode = resolve->depthResolveMode;
            subpass->stencil_resolve_mode = resolve->stencilResolveMode;
        }
    }
    *handle = lc_vk_render_pass_handle(pass);
    return VK_SUCCESS;
}

VkResult lc_vkCreateRenderPass(VkDevice device, const VkRenderPassCreateInfo *info,
                               const VkAllocationCallbacks *allocator, VkRenderPass *handle)
{
    struct lc_vk_render_pass *pass =
        allocate_pass(device, allocator, info->attachmentCount, info->subpassCount, info->dependencyCount);
    if (!pass)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    READ_ATTACHMENTS(pass, info);
    for (uint32_t i = 0; i < info->dependencyCount; i++)
        pass->dependencies[i] = DEPENDENCY(&info->pDependencies[i], &info->pDependencies[i]);
    const VkRenderPassMultiviewCreateInfo *multiview = LC_VK_FIND(info, RENDER_PASS_MULTIVIEW_CREATE_INFO);
    for (uint32_t i = 0; i < info->subpassCount; i++) {
        struct lc_vk_subpass *subpass = &pass->subpasses[i];
        subpass->view_mask = multiview && multiview->subpassCount ? multiview->pViewMasks[i] : 0;
        READ_REFERENCES(pass, subpass, &info->pSubpasses[i], reference1);
    }
    *handle = lc_vk_render_pass_handle(pass);
    return VK_SUCCESS;
}

void lc_vkDestroyRenderPass(VkDevice device, VkRenderPass handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_child_destroy(device, allocator, lc_vk_render_pass(handle));
}

void lc_vkGetRenderingAreaGranularityKHR(VkDevice device, const VkRenderingAreaInfo *info, VkExtent2D *granularity)
{
    *granularity = (VkExtent2D){1, 1};
}

void lc_vkGetRenderAreaGranularity(VkDevice device, VkRenderPass pass, VkExtent2D *granularity)
{
    lc_vkGetRenderingAreaGranularityKHR(device, NULL, granularity);
}

VkResult lc_vkCreateFramebuffer(VkDevice device, const VkFramebufferCreateInfo *info,
                                const VkAllocationCallbacks *allocator, VkFramebuffer *handle)
{
    bool imageless = info->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT;
    size_t views_B = imageless ? 0 : info->attachmentCount * sizeof(VkImageView);
    struct lc_vk_framebuffer *framebuffer = lc_vk_child_create(device, allocator, sizeof *framebuffer + views_B);
    if (!framebuffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    framebuffer->layers = info->layers;
    framebuffer->imageless = imageless;
    if (views_B)
        memcpy(framebuffer->attachments, info->pAttachments, views_B);
    *handle = lc_vk_framebuffer_handle(framebuffer);
    return VK_SUCCESS;
}

void lc_vkDestroyFramebuffer(VkDevice device, VkFramebuffer handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_child_destroy(device, allocator, lc_vk_framebuffer(handle));
}
