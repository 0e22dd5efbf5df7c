#include "icd/checked.h"

#include "icd/descriptor/set_layout.h"
#include "icd/resource/buffer.h"
#include "icd/resource/sampler.h"
#include "icd/resource/view.h"

static const struct lc_address_slot *find_slot(const struct lc_vk_device *device, struct lc_slot_name name)
{
    return lc_directory_find(*device->core.runtime.directory, name);
}

/* A buffer or an image view. */
static const void *owner_of(const struct lc_address_slot *slot)
{
    if (!slot->entries)
        return LC_CONTAINER_OF(slot->data, const struct lc_vk_image_view, core);
    const struct lc_page_watch *watch = lc_watch_of_entries(slot->entries);
    return watch ? LC_CONTAINER_OF(watch->table, const struct lc_vk_buffer, table) : NULL;
}

static const struct lc_vk_binding *binding_at(const struct lc_vk_set_layout *layout, uint32_t index)
{
    for (uint32_t i = 0; layout && i < layout->binding_count; i++) {
        const struct lc_vk_binding *binding = &layout->bindings[i];
        if (!lc_vk_is_inline(binding->type) && index - binding->first < binding->count)
            return binding;
    }
    return NULL;
}

/* Each of the binding flags lets a descriptor be stale or absent while a command is recorded. */
static void refer_to_list(struct lc_vk_command_buffer *commands, const struct lc_vk_bind_point *point,
                          const struct lc_descriptor_list *list)
{
    struct lc_checker *checker = commands->device->core.checker;
    for (const struct lc_descriptor_place *place = list->places; place < list->places + list->count; place++) {
        const struct lc_vk_binding *binding = binding_at(point->layouts[place->set], place->index);
        if (!binding || binding->flags)
            continue;
        const struct lc_descriptor *descriptor = lc_bound_descriptor(&point->bindings, *place);
        const struct lc_address_slot *slot = find_slot(commands->device, descriptor->resource);
        if (slot)
            lc_check_refer(checker, commands, owner_of(slot));
        if (lc_vk_has_sampler(binding->type) && (slot = find_slot(commands->device, descriptor->sampler.name)))
            lc_check_refer(checker, commands, LC_CONTAINER_OF(slot->data, const struct lc_vk_sampler, core));
    }
}

void lc_vk_refer_to_descriptors(VkCommandBuffer handle, VkPipelineBindPoint which)
{
    struct lc_vk_command_buffer *commands = lc_vk_command_buffer(handle);
    struct lc_vk_bind_point *point = lc_vk_bind_point(handle, which);
    if (!point->program || (point->referred.program == point->program && point->referred.bindings == point->captured))
        return;
    point->referred.program = point->program;
    point->referred.bindings = point->captured;
    for (enum lc_stage stage = 0; stage < LC_STAGE_COUNT; stage++) {
        const struct lc_shader *shader = point->program->shaders[stage];
        if (shader) {
            refer_to_list(commands, point, &shader->info.descriptors.buffers);
            refer_to_list(commands, point, &shader->info.descriptors.images);
        }
    }
}

void lc_vk_refer_to_descriptor_buffers(VkCommandBuffer handle, uint32_t count,
                                       const VkDescriptorBufferBindingInfoEXT *infos)
{
    struct lc_vk_command_buffer *commands = lc_vk_command_buffer(handle);
    const struct lc_device *core = &commands->device->core;
    for (uint32_t i = 0; i < count; i++) {
        const struct lc_address_slot *slot = lc_directory_follow(*core->runtime.directory, infos[i].address).slot;
        if (slot)
            lc_check_refer(core->checker, commands, owner_of(slot));
    }
}

void lc_vk_refer_to_attachments(VkDevice device, VkFramebuffer framebuffer, const VkFramebufferCreateInfo *info)
{
    for (uint32_t i = 0; !(info->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT) && i < info->attachmentCount; i++)
        lc_check_refer(lc_vk_device(device)->core.checker, framebuffer, info->pAttachments[i]);
}
