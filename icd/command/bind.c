/* The commands that bind pipelines, descriptors and push constants. */
#include "icd/command/buffer.h"
#include "icd/descriptor/set.h"
#include "icd/pipeline/layout.h"
#include "icd/pipeline/pipeline.h"

#include <string.h>

static struct lc_bindings *change_bindings(struct lc_vk_bind_point *point)
{
    point->captured = NULL;
    return &point->bindings;
}

void lc_vk_bind_point_init(struct lc_vk_bind_point *point)
{
    for (uint32_t set = 0; set < LC_MAX_DESCRIPTOR_SETS; set++)
        point->bindings.sets[set] = point->bindings.dynamic_buffers[set] = lc_unbound_set();
}

const struct lc_bindings *lc_vk_capture_bindings(VkCommandBuffer commands, struct lc_vk_bind_point *point)
{
    if (!point->captured)
        point->captured = lc_vk_keep(commands, &point->bindings, sizeof point->bindings);
    return point->captured;
}

void lc_vkCmdBindPipeline(VkCommandBuffer commands, VkPipelineBindPoint which, VkPipeline handle)
{
    const struct lc_vk_pipeline *pipeline = lc_vk_pipeline(handle);
    struct lc_vk_bind_point *point = lc_vk_bind_point(commands, which);
    point->program = &pipeline->program;
    const void *users = (const void *)pipeline->program.cache_users;
    if (memcmp((const void *)point->bindings.cache_users, users, sizeof point->bindings.cache_users) != 0)
        memcpy((void *)change_bindings(point)->cache_users, users, sizeof point->bindings.cache_users);
    if (which == VK_PIPELINE_BIND_POINT_GRAPHICS) {
        lc_vk_recording(commands)->static_state = pipeline->graphics;
        lc_vk_recording(commands)->state_changed = true;
    }
}

static const struct lc_descriptor *offset_buffers(VkCommandBuffer commands, const struct lc_descriptor *buffers,
                                                  const uint32_t *offsets_B, uint32_t count)
{
    struct lc_descriptor *moved = lc_vk_keep(commands, buffers, count * sizeof *buffers);
    for (uint32_t i = 0; moved && i < count; i++)
        moved[i].range.offset_B += offsets_B[i];
    return moved;
}

void lc_vkCmdBindDescriptorSets(VkCommandBuffer commands, VkPipelineBindPoint which, VkPipelineLayout layout,
                                uint32_t first, uint32_t count, const VkDescriptorSet *sets, uint32_t offset_count,
                                const uint32_t *offsets_B)
{
    struct lc_vk_bind_point *point = lc_vk_bind_point(commands, which);
    struct lc_bindings *bindings = change_bindings(point);
    for (uint32_t i = 0, used = 0; i < count; i++) {
        const struct lc_vk_set *set = lc_vk_set(sets[i]);
        if (!set)
            continue;
        bindings->sets[first + i] = set->array;
        point->layouts[first + i] = set->descriptors.layout;
        uint32_t dynamic_count = set->descriptors.layout->dynamic_count;
        if (dynamic_count && used + dynamic_count <= offset_count)
            bindings->dynamic_buffers[first + i] =
                offset_buffers(commands, set->array, offsets_B + used, dynamic_count);
        used += dynamic_count;
    }
}

void lc_vkCmdPushConstants(VkCommandBuffer commands, VkPipelineLayout layout, VkShaderStageFlags stages,
                           uint32_t offset_B, uint32_t size_B, const void *data)
{
    struct lc_vk_recording_state *recording = lc_vk_recording(commands);
    if (stages & LC_VK_STAGES_AT(VK_PIPELINE_BIND_POINT_GRAPHICS))
        memcpy(change_bindings(&recording->graphics)->push_constants + offset_B, data, size_B);
    if (stages & LC_VK_STAGES_AT(VK_PIPELINE_BIND_POINT_COMPUTE))
        memcpy(change_bindings(&recording->compute)->push_constants + offset_B, data, size_B);
}

/* Binds a new copy of the pushed set, since earlier commands refer to the old one. False: out of memory. */
static bool begin_push(VkCommandBuffer commands, VkPipelineBindPoint which, VkPipelineLayout layout, uint32_t set,
                       struct lc_vk_descriptors *descriptors)
{
    descriptors->layout = lc_vk_pipeline_layout(layout)->sets[set];
    descriptors->count = descriptors->layout->descriptor_count;
    descriptors->array = lc_vk_keep(commands, NULL, descriptors->count * sizeof(struct lc_descriptor));
    if (!descriptors->array)
        return false;
    struct lc_vk_bind_point *point = lc_vk_bind_point(commands, which);
    if (point->pushed && point->pushed_count == descriptors->count)
        memcpy(descriptors->array, point->pushed, descriptors->count * sizeof(struct lc_descriptor));
    lc_vk_descriptors_init(descriptors);
    change_bindings(point)->sets[set] = point->pushed = descriptors->array;
    point->pushed_count = descriptors->count;
    point->layouts[set] = descriptors->layout;
    return true;
}

void lc_vkCmdPushDescriptorSetKHR(VkCommandBuffer commands, VkPipelineBindPoint which, VkPipelineLayout layout,
                                  uint32_t set, uint32_t count, const VkWriteDescriptorSet *writes)
{
    struct lc_vk_descriptors descriptors;
    if (!begin_push(commands, which, layout, set, &descriptors))
        return;
    for (uint32_t i = 0; i < count; i++)
        lc_vk_descriptors_write(&descriptors, &writes[i]);
}

void lc_vkCmdPushDescriptorSetWithTemplateKHR(VkCommandBuffer commands, VkDescriptorUpdateTemplate update,
                                              VkPipelineLayout layout, uint32_t set, const void *data)
{
    struct lc_vk_descriptors descriptors;
    if (begin_push(commands, lc_vk_update_template(update)->bind_point, layout, set, &descriptors))
        lc_vk_descriptors_apply(&descriptors, update, data);
}
