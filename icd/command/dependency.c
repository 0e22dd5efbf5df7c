#include "icd/command/dependency.h"

#include "icd/core/device.h"
#include "icd/pipeline/render_pass.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image.h"
#include "icd/resource/view.h"

struct list {
    VkCommandBuffer commands;
    struct lc_memory_barrier *barriers; /* NULL: nothing is recorded */
    uint32_t count;
    bool keeps_all; /* else only those that discard */
};

static struct list begin_list(VkCommandBuffer commands, uint64_t most, bool may_discard)
{
    const struct lc_settings *settings = &lc_vk_command_buffer(commands)->device->core.settings;
    bool follows_discards = lc_settings_watch(settings) || settings->quirks & LC_QUIRK_SCRAMBLE_DISCARDS;
    if (!settings->sanitize && !(may_discard && follows_discards))
        return (struct list){0};
    return (struct list){commands, lc_vk_keep(commands, NULL, (most + 1) * sizeof(struct lc_memory_barrier)),
                         .keeps_all = settings->sanitize};
}

static void add(struct list *list, struct lc_memory_barrier barrier)
{
    if (list->keeps_all || barrier.discards)
        list->barriers[list->count++] = barrier;
}

static void end_list(const struct list *list, enum lc_dependency_kind kind)
{
    if (list->keeps_all || list->count)
        LC_VK_RECORD(list->commands, DEPENDENCY, dependency) =
            (struct lc_dependency){kind, list->count, list->barriers};
}

/* ---- Barriers. The two generations name their members alike, but for the stages. ---- */

static struct lc_memory_barrier on_buffer(struct lc_memory_barrier barrier, VkBuffer buffer, uint64_t offset_B,
                                          uint64_t size_B)
{
    barrier.buffer = lc_vk_buffer_range(buffer, offset_B, size_B);
    return barrier;
}

static struct lc_memory_barrier on_image(struct lc_memory_barrier barrier, const struct lc_image *image,
                                         VkImageSubresourceRange range, VkImageLayout from, VkImageLayout to)
{
    barrier.image = image;
    barrier.range = lc_vk_image_range(image, range);
    barrier.transitions = from != to;
    barrier.discards = from != to && from == VK_IMAGE_LAYOUT_UNDEFINED;
    return barrier;
}

#define MASKS(given, before, after) .first = {before, (given)->srcAccessMask}, .second = {after, (given)->dstAccessMask}
#define FAMILIES(given) .from_family = (given)->srcQueueFamilyIndex, .to_family = (given)->dstQueueFamilyIndex
#define GLOBAL_BARRIER(given, before, after) ((struct lc_memory_barrier){MASKS(given, before, after)})
#define BUFFER_BARRIER(given, before, after) \
    on_buffer(GLOBAL_BARRIER(given, before, after), (given)->buffer, (given)->offset, (given)->size)
#define IMAGE_BARRIER(given, before, after)                                            \
    on_image((struct lc_memory_barrier){MASKS(given, before, after), FAMILIES(given)}, \
             &lc_vk_image((given)->image)->core, (given)->subresourceRange, (given)->oldLayout, (given)->newLayout)

void lc_vk_record_barriers(VkCommandBuffer commands, enum lc_dependency_kind kind, const struct lc_vk_barriers *given)
{
    struct list list = begin_list(commands, given->buffer_count + given->image_count + 1, given->image_count);
    if (!list.barriers)
        return;
    /* The stages make an execution dependency even if there is no memory barrier. */
    struct lc_memory_barrier global = {{given->before}, {given->after}};
    for (uint32_t i = 0; i < given->memory_count; i++) {
        global.first.accesses |= given->memory[i].srcAccessMask;
        global.second.accesses |= given->memory[i].dstAccessMask;
    }
    add(&list, global);
    for (uint32_t i = 0; i < given->buffer_count; i++)
        add(&list, BUFFER_BARRIER(&given->buffers[i], given->before, given->after));
    for (uint32_t i = 0; i < given->image_count; i++)
        add(&list, IMAGE_BARRIER(&given->images[i], given->before, given->after));
    end_list(&list, kind);
}

void lc_vk_record_barriers2(VkCommandBuffer commands, enum lc_dependency_kind kind, const VkDependencyInfo *info)
{
    struct list list =
        begin_list(commands, info->memoryBarrierCount + info->bufferMemoryBarrierCount + info->imageMemoryBarrierCount,
                   info->imageMemoryBarrierCount && kind != LC_DEPENDENCY_SET_EVENT);
    if (!list.barriers)
        return;
    for (uint32_t i = 0; i < info->memoryBarrierCount; i++) {
        const VkMemoryBarrier2 *given = &info->pMemoryBarriers[i];
        add(&list, GLOBAL_BARRIER(given, given->srcStageMask, given->dstStageMask));
    }
    for (uint32_t i = 0; i < info->bufferMemoryBarrierCount; i++) {
        const VkBufferMemoryBarrier2 *given = &info->pBufferMemoryBarriers[i];
        add(&list, BUFFER_BARRIER(given, given->srcStageMask, given->dstStageMask));
    }
    for (uint32_t i = 0; i < info->imageMemoryBarrierCount; i++) {
        const VkImageMemoryBarrier2 *given = &info->pImageMemoryBarriers[i];
        add(&list, IMAGE_BARRIER(given, given->srcStageMask, given->dstStageMask));
    }
    end_list(&list, kind);
}

/* ---- Render passes. Their transitions between subpasses are left out, since those keep all contents. ---- */

static bool has_dependency(const struct lc_vk_render_pass *pass, uint32_t from, uint32_t to)
{
    for (uint32_t i = 0; i < pass->dependency_count; i++) {
        if (pass->dependencies[i].from == from && pass->dependencies[i].to == to)
            return true;
    }
    return false;
}

/* What a transition has besides the dependencies of its subpass: the specification's implicit one, if that applies. */
static struct lc_memory_barrier transition_masks(const struct lc_vk_render_pass *pass,
                                                 const struct lc_vk_attachment *attachment, bool ends)
{
    const VkAccessFlags2 writes =
        VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
    const VkAccessFlags2 reads = VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT | VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT |
                                 VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT;
    struct lc_memory_barrier barrier = {0};
    if (ends && !has_dependency(pass, attachment->last_subpass, VK_SUBPASS_EXTERNAL))
        barrier.first = (struct lc_masks){VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, writes};
    if (!ends && !has_dependency(pass, VK_SUBPASS_EXTERNAL, attachment->first_subpass))
        barrier.second = (struct lc_masks){VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, reads | writes};
    /* It also waits for what later subpasses wait for outside. */
    for (const struct lc_vk_subpass_dependency *other = pass->dependencies;
         !ends && other < pass->dependencies + pass->dependency_count; other++) {
        if (other->from == VK_SUBPASS_EXTERNAL && other->to > attachment->first_subpass &&
            other->to <= attachment->last_subpass) {
            barrier.first.stages |= other->first.stages;
            barrier.first.accesses |= other->first.accesses;
        }
    }
    return barrier;
}

/* The subresources of a view that a render pass transitions. With multiview there is one range for each view. */
static VkImageSubresourceRange attached_range(const struct lc_vk_pass_instance *instance,
                                              const struct lc_view_info *view, uint32_t view_index)
{
    VkImageSubresourceRange range = view->range;
    range.levelCount = 1;
    if (view->image->type == VK_IMAGE_TYPE_3D) {
        range.baseArrayLayer = 0;
        range.layerCount = 1;
    } else {
        range.baseArrayLayer += view_index;
        range.layerCount = instance->pass->subpasses[0].view_mask ? 1 : LC_MIN(instance->layers, range.layerCount);
    }
    return range;
}

static void add_transitions(struct list *list, const struct lc_vk_pass_instance *instance, uint32_t index, bool ends)
{
    const struct lc_vk_attachment *attachment = &instance->pass->attachments[index];
    if (!attachment->used_views || (!ends && attachment->first_subpass != instance->subpass))
        return;
    const struct lc_view_info *view = &lc_vk_view(instance->views[index])->info;
    for (int is_stencil = 0; is_stencil < 2; is_stencil++) {
        const struct lc_vk_layouts *layouts = &attachment->layouts[is_stencil];
        VkImageAspectFlags aspects = view->image->format->aspects;
        if (!(aspects & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)))
            aspects = view->range.aspectMask;
        aspects &= is_stencil ? VK_IMAGE_ASPECT_STENCIL_BIT : ~VK_IMAGE_ASPECT_STENCIL_BIT;
        VkImageLayout from = ends ? layouts->last : layouts->initial, to = ends ? layouts->final : layouts->first;
        LC_FOREACH_BIT (view_index, aspects && from != to ? attachment->used_views : 0) {
            VkImageSubresourceRange range = attached_range(instance, view, (uint32_t)view_index);
            range.aspectMask = aspects;
            add(list, on_image(transition_masks(instance->pass, attachment, ends), view->image, range, from, to));
        }
    }
}

void lc_vk_record_pass_dependency(VkCommandBuffer commands, bool ends)
{
    const struct lc_vk_pass_instance *instance = &lc_vk_recording(commands)->pass;
    const struct lc_vk_render_pass *pass = instance->pass;
    if (!pass)
        return;
    uint64_t most = pass->dependency_count;
    for (uint32_t i = 0; i < pass->attachment_count; i++)
        most += 2 * (uint64_t)__builtin_popcount(pass->attachments[i].used_views);
    struct list list = begin_list(commands, most, !ends);
    if (!list.barriers)
        return;
    for (uint32_t i = 0; i < pass->dependency_count; i++) {
        const struct lc_vk_subpass_dependency *given = &pass->dependencies[i];
        if (given->to == (ends ? VK_SUBPASS_EXTERNAL : instance->subpass) && given->from != given->to)
            add(&list, (struct lc_memory_barrier){given->first, given->second});
    }
    for (uint32_t i = 0; i < pass->attachment_count; i++)
        add_transitions(&list, instance, i, ends);
    end_list(&list, ends                ? LC_DEPENDENCY_END_PASS
                    : instance->subpass ? LC_DEPENDENCY_NEXT_SUBPASS
                                        : LC_DEPENDENCY_BEGIN_PASS);
}
