/* The commands that begin and end rendering. Each subpass of a VkRenderPass is recorded as a rendering of its own. */
#include "icd/command/dependency.h"
#include "icd/pipeline/render_pass.h"
#include "icd/resource/view.h"

void lc_vk_set_output_locations(VkCommandBuffer commands, const VkRenderingAttachmentLocationInfo *info)
{
    struct lc_vk_recording_state *recording = lc_vk_recording(commands);
    struct lc_output_locations locations = {0};
    uint32_t count = info && info->pColorAttachmentLocations ? info->colorAttachmentCount : 0;
    for (uint32_t i = 0; i < LC_MIN(count, (uint32_t)LC_MAX_COLOR_ATTACHMENTS); i++)
        locations.xor_index[i] =
            (uint8_t)(LC_MIN(info->pColorAttachmentLocations[i], (uint32_t)LC_MAX_COLOR_ATTACHMENTS) ^ i);
    recording->dynamic_state.render.output_locations = locations;
    recording->changed_pieces |= LC_VK_RENDER_STATE;
}

void lc_vkCmdSetRenderingAttachmentLocations(VkCommandBuffer commands, const VkRenderingAttachmentLocationInfo *info)
{
    lc_vk_set_output_locations(commands, info);
}

void lc_vkCmdSetRenderingInputAttachmentIndices(VkCommandBuffer commands,
                                                const VkRenderingInputAttachmentIndexInfo *info)
{
    /* Input attachments are read through their descriptors, which must name the same images. */
}

static void begin_rendering(VkCommandBuffer commands, const struct lc_rendering *rendering)
{
    lc_vk_set_output_locations(commands, NULL);
    LC_VK_RECORD(commands, BEGIN_RENDERING, rendering) = lc_vk_keep(commands, rendering, sizeof *rendering);
}

void lc_vkCmdEndRendering(VkCommandBuffer commands)
{
    lc_vk_record_mark(commands, LC_COMMAND_END_RENDERING);
}

static void set_resolve(struct lc_attachment *attachment, const struct lc_view *to, VkResolveModeFlagBits mode)
{
    if (to && mode) {
        attachment->resolve_view = to;
        attachment->resolve_mode = mode;
    }
}

static struct lc_attachment describe_attachment(const VkRenderingAttachmentInfo *info,
                                                const struct lc_rendering *rendering)
{
    if (!info || !info->imageView)
        return (struct lc_attachment){0};
    struct lc_attachment described = {
        .view = lc_vk_view(info->imageView),
        .clear = info->loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR && !rendering->resumes,
        .discard = info->storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE && !rendering->suspends,
        .load = info->loadOp == VK_ATTACHMENT_LOAD_OP_LOAD,
        .forget = info->loadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE && !rendering->resumes,
        .store = info->storeOp == VK_ATTACHMENT_STORE_OP_STORE && !rendering->suspends,
        .clear_value = info->clearValue,
    };
    if (rendering->suspends)
        return described;
    if (!rendering->implicit_samples || described.view->samples > 1) {
        if (info->resolveMode && info->resolveImageView)
            set_resolve(&described, lc_vk_view(info->resolveImageView), info->resolveMode);
    } else if (info->storeOp == VK_ATTACHMENT_STORE_OP_STORE) {
        /* Programs that are older than VUID-VkRenderingAttachmentInfo-None-12256 name no mode. */
        set_resolve(&described, described.view, info->resolveMode ? info->resolveMode : VK_RESOLVE_MODE_AVERAGE_BIT);
    }
    return described;
}

static VkRect2D render_area(const void *chain, VkRect2D area)
{
    const VkDeviceGroupRenderPassBeginInfo *group =
        lc_vk_find(chain, VK_STRUCTURE_TYPE_DEVICE_GROUP_RENDER_PASS_BEGIN_INFO);
    return group && group->deviceRenderAreaCount ? group->pDeviceRenderAreas[0] : area;
}

void lc_vkCmdBeginRendering(VkCommandBuffer commands, const VkRenderingInfo *info)
{
    struct lc_rendering rendering = {
        .area = render_area(info->pNext, info->renderArea),
        .layers = info->viewMask ? 1 : info->layerCount,
        .view_mask = info->viewMask,
        .implicit_samples = lc_vk_implicit_samples(info->pNext),
        .suspends = info->flags & VK_RENDERING_SUSPENDING_BIT,
        .resumes = info->flags & VK_RENDERING_RESUMING_BIT,
    };
    rendering.depth = describe_attachment(info->pDepthAttachment, &rendering);
    rendering.stencil = describe_attachment(info->pStencilAttachment, &rendering);
    for (uint32_t i = 0; i < info->colorAttachmentCount; i++)
        rendering.colors[i] = describe_attachment(&info->pColorAttachments[i], &rendering);
    begin_rendering(commands, &rendering);
}

/* NULL if the attachment is unused or lacks the aspect. */
static const struct lc_view *view_of(const struct lc_vk_pass_instance *instance, uint32_t attachment,
                                     VkImageAspectFlagBits aspect)
{
    const struct lc_view *view = attachment == VK_ATTACHMENT_UNUSED ? NULL : lc_vk_view(instance->views[attachment]);
    return view && (lc_format(view->info.format)->aspects & aspect) ? view : NULL;
}

/* One aspect of an attachment, cleared if `loading` and its load operation say so. */
static struct lc_attachment describe_aspect(const struct lc_vk_pass_instance *instance, uint32_t attachment,
                                            VkImageAspectFlagBits aspect, bool loading)
{
    struct lc_attachment described = {.view = view_of(instance, attachment, aspect)};
    described.load = described.view && loading && instance->pass->attachments[attachment].loaded & aspect;
    described.forget = described.view && loading && instance->pass->attachments[attachment].forgotten & aspect;
    if (described.view && loading && (instance->pass->attachments[attachment].cleared & aspect)) {
        described.clear = true;
        described.clear_value = instance->clear_values[attachment];
    }
    return described;
}

/* Whether the subpass draws to the attachment and is the first to use all of its views, so that it can clear it. */
static bool loads_in_subpass(const struct lc_vk_subpass *subpass, uint32_t attachment)
{
    if (attachment == VK_ATTACHMENT_UNUSED)
        return false;
    bool drawn = subpass->depth_stencil.attachment == attachment;
    for (uint32_t i = 0; i < LC_MAX_COLOR_ATTACHMENTS; i++)
        drawn |= subpass->colors[i].attachment == attachment;
    return drawn && subpass->first_views[attachment] == (subpass->view_mask ? subpass->view_mask : 1);
}

static struct lc_attachment describe_target(const struct lc_vk_pass_instance *instance, struct lc_vk_target target,
                                            VkImageAspectFlagBits aspect, VkResolveModeFlagBits resolve_mode)
{
    const struct lc_vk_subpass *subpass = &instance->pass->subpasses[instance->subpass];
    bool loading = loads_in_subpass(subpass, target.attachment);
    struct lc_attachment described = describe_aspect(instance, target.attachment, aspect, loading);
    if (!described.view)
        return described;
    const struct lc_vk_attachment *attachment = &instance->pass->attachments[target.attachment];
    bool is_last_use = attachment->last_subpass == instance->subpass;
    described.discard = attachment->discarded & aspect && is_last_use;
    described.store = attachment->stored & aspect && is_last_use;
    if (!subpass->implicit_samples || described.view->samples > 1)
        set_resolve(&described, view_of(instance, target.resolve, aspect), resolve_mode);
    else if (attachment->stored & aspect || !is_last_use)
        set_resolve(&described, described.view, resolve_mode);
    return described;
}

/* For the load operations that the subpass's own rendering cannot do: an empty rendering that does them. */
static void clear_apart(VkCommandBuffer commands, const struct lc_vk_pass_instance *instance, uint32_t attachment)
{
    const struct lc_vk_subpass *subpass = &instance->pass->subpasses[instance->subpass];
    struct lc_rendering rendering = {
        .area = instance->area,
        .layers = instance->layers,
        .view_mask = subpass->view_mask ? subpass->first_views[attachment] : 0,
        .colors = {describe_aspect(instance, attachment, VK_IMAGE_ASPECT_COLOR_BIT, true)},
        .depth = describe_aspect(instance, attachment, VK_IMAGE_ASPECT_DEPTH_BIT, true),
        .stencil = describe_aspect(instance, attachment, VK_IMAGE_ASPECT_STENCIL_BIT, true),
    };
    if (rendering.colors[0].clear || rendering.depth.clear || rendering.stencil.clear) {
        begin_rendering(commands, &rendering);
        lc_vkCmdEndRendering(commands);
    }
}

static void begin_subpass(VkCommandBuffer commands)
{
    const struct lc_vk_pass_instance *instance = &lc_vk_recording(commands)->pass;
    if (!instance->pass)
        return;
    lc_vk_record_pass_dependency(commands, false);
    const struct lc_vk_subpass *subpass = &instance->pass->subpasses[instance->subpass];
    for (uint32_t i = 0; i < instance->pass->attachment_count; i++) {
        if (subpass->first_views[i] && !loads_in_subpass(subpass, i))
            clear_apart(commands, instance, i);
    }
    struct lc_rendering rendering = {
        .area = instance->area,
        .layers = instance->layers,
        .view_mask = subpass->view_mask,
        .implicit_samples = subpass->implicit_samples,
        .depth =
            describe_target(instance, subpass->depth_stencil, VK_IMAGE_ASPECT_DEPTH_BIT, subpass->depth_resolve_mode),
        .stencil = describe_target(instance, subpass->depth_stencil, VK_IMAGE_ASPECT_STENCIL_BIT,
                                   subpass->stencil_resolve_mode),
    };
    for (uint32_t i = 0; i < LC_MAX_COLOR_ATTACHMENTS; i++) {
        rendering.colors[i] =
            describe_target(instance, subpass->colors[i], VK_IMAGE_ASPECT_COLOR_BIT, VK_RESOLVE_MODE_AVERAGE_BIT);
    }
    begin_rendering(commands, &rendering);
}

/* Values for attachments that are not cleared need not be there to read. */
static const VkClearValue *keep_clear_values(VkCommandBuffer commands, const VkRenderPassBeginInfo *info)
{
    const struct lc_vk_render_pass *pass = lc_vk_render_pass(info->renderPass);
    VkClearValue *values = lc_vk_keep(commands, NULL, pass->attachment_count * sizeof *values);
    for (uint32_t i = 0; values && i < LC_MIN(pass->attachment_count, info->clearValueCount); i++) {
        if (pass->attachments[i].cleared)
            values[i] = info->pClearValues[i];
    }
    return values;
}

void lc_vkCmdBeginRenderPass2(VkCommandBuffer commands, const VkRenderPassBeginInfo *info,
                              const VkSubpassBeginInfo *begin)
{
    const struct lc_vk_framebuffer *framebuffer = lc_vk_framebuffer(info->framebuffer);
    const VkRenderPassAttachmentBeginInfo *given = LC_VK_FIND(info, RENDER_PASS_ATTACHMENT_BEGIN_INFO);
    struct lc_vk_recording_state *recording = lc_vk_recording(commands);
    recording->pass = (struct lc_vk_pass_instance){
        .area = render_area(info->pNext, info->renderArea),
        .layers = framebuffer->layers,
        .views = framebuffer->imageless && given
                     ? lc_vk_keep(commands, given->pAttachments, given->attachmentCount * sizeof(VkImageView))
                     : framebuffer->attachments,
        .clear_values = keep_clear_values(commands, info),
    };
    if (!recording->out_of_memory)
        recording->pass.pass = lc_vk_render_pass(info->renderPass);
    begin_subpass(commands);
}

void lc_vkCmdBeginRenderPass(VkCommandBuffer commands, const VkRenderPassBeginInfo *info, VkSubpassContents contents)
{
    lc_vkCmdBeginRenderPass2(commands, info, NULL);
}

void lc_vkCmdNextSubpass2(VkCommandBuffer commands, const VkSubpassBeginInfo *begin, const VkSubpassEndInfo *end)
{
    lc_vkCmdEndRendering(commands);
    lc_vk_recording(commands)->pass.subpass++;
    begin_subpass(commands);
}

void lc_vkCmdNextSubpass(VkCommandBuffer commands, VkSubpassContents contents)
{
    lc_vkCmdNextSubpass2(commands, NULL, NULL);
}

void lc_vkCmdEndRenderPass2(VkCommandBuffer commands, const VkSubpassEndInfo *end)
{
    lc_vkCmdEndRendering(commands);
    lc_vk_record_pass_dependency(commands, true);
}

void lc_vkCmdEndRenderPass(VkCommandBuffer commands)
{
    lc_vkCmdEndRenderPass2(commands, NULL);
}

void lc_vkCmdClearAttachments(VkCommandBuffer commands, uint32_t attachment_count, const VkClearAttachment *attachments,
                              uint32_t rect_count, const VkClearRect *rects)
{
    for (uint32_t i = 0; i < attachment_count; i++) {
        if ((attachments[i].aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) &&
            attachments[i].colorAttachment >= LC_MAX_COLOR_ATTACHMENTS)
            continue; /* VK_ATTACHMENT_UNUSED */
        for (uint32_t j = 0; j < rect_count; j++)
            LC_VK_RECORD(commands, CLEAR_ATTACHMENT, clear_attachment) =
                (struct lc_clear_attachment){attachments[i], rects[j]};
    }
}
