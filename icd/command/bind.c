#include "icd/command/bind.h"

#include "icd/descriptor/set.h"
#include "icd/pipeline/layout.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/shader_object.h"

#include <string.h>

static struct lc_bindings *change_bindings(struct lc_vk_bind_point *point)
{
    point->captured = NULL;
    return &point->bindings;
}

void lc_vk_bind_point_init(struct lc_vk_bind_point *point)
{
    static const uint32_t no_lengths[LC_MAX_DESCRIPTOR_SETS];
    point->bindings.set_lengths = no_lengths;
    for (uint32_t set = 0; set < LC_MAX_DESCRIPTOR_SETS; set++)
        point->bindings.sets[set] = (struct lc_bound_set){lc_unbound_set(), lc_unbound_set()};
}

static void count_sets(struct lc_vk_bind_point *point)
{
    point->counted = point->program;
    for (enum lc_stage stage = 0; point->program && stage < LC_STAGE_COUNT; stage++) {
        const struct lc_shader *shader = point->program->shaders[stage];
        if (shader && shader->set_count > point->set_count) {
            point->set_count = shader->set_count;
            point->captured = NULL;
        }
    }
}

const struct lc_bindings *lc_vk_capture_bindings(VkCommandBuffer commands, struct lc_vk_bind_point *point)
{
    if (point->counted != point->program)
        count_sets(point);
    if (!point->captured)
        point->captured = lc_vk_keep(commands, &point->bindings, lc_bindings_size_B(point->set_count));
    return point->captured;
}

const struct lc_program *lc_vk_capture_program(VkCommandBuffer commands, struct lc_vk_bind_point *point)
{
    if (!point->program)
        point->program = lc_vk_share(commands, &point->objects, sizeof point->objects);
    return point->program;
}

static void use_caches_of(struct lc_vk_bind_point *point, const struct lc_program *program)
{
    const void *users = (const void *)program->cache_users;
    if (memcmp((const void *)point->bindings.cache_users, users, sizeof point->bindings.cache_users) != 0)
        memcpy((void *)change_bindings(point)->cache_users, users, sizeof point->bindings.cache_users);
}

static void use_static_state(struct lc_vk_recording_state *recording, const struct lc_vk_static_state *state)
{
    if (recording->static_state != state)
        recording->changed_pieces = LC_VK_ALL_PIECES;
    recording->static_state = state;
}

void lc_vkCmdBindPipeline(VkCommandBuffer commands, VkPipelineBindPoint which, VkPipeline handle)
{
    const struct lc_vk_pipeline *pipeline = lc_vk_pipeline(handle);
    struct lc_vk_bind_point *point = lc_vk_bind_point(commands, which);
    point->program = &pipeline->program;
    point->objects = (struct lc_program){0};
    use_caches_of(point, point->program);
    if (which == VK_PIPELINE_BIND_POINT_GRAPHICS)
        use_static_state(lc_vk_recording(commands), pipeline->graphics);
}

/* A stage that the device lacks may be named, to unbind it. */
void lc_vkCmdBindShadersEXT(VkCommandBuffer commands, uint32_t count, const VkShaderStageFlagBits *stages,
                            const VkShaderEXT *handles)
{
    struct lc_vk_recording_state *recording = lc_vk_recording(commands);
    for (uint32_t i = 0; i < count; i++) {
        enum lc_stage stage = lc_stage_from_vk(stages[i]);
        if (stage == LC_STAGE_COUNT)
            continue;
        bool draws = stages[i] & LC_VK_STAGES_AT(VK_PIPELINE_BIND_POINT_GRAPHICS);
        struct lc_vk_bind_point *point = draws ? &recording->graphics : &recording->compute;
        const struct lc_vk_shader_object *shader = handles ? lc_vk_shader_object(handles[i]) : NULL;
        point->objects.shaders[stage] = shader ? shader->program.shaders[stage] : NULL;
        if (point->program)
            use_caches_of(point, &point->objects);
        point->program = NULL;
        if (draws)
            use_static_state(recording, NULL);
        if (lc_stage_has(stage, LC_EMITS_VERTICES) && recording->dynamic_state.render.raster.stream)
            recording->changed_pieces |= LC_VK_RENDER_STATE;
    }
}

/* Earlier commands refer to the old addresses, so a change makes a copy. */
static void set_paged_address(VkCommandBuffer commands, struct lc_bindings *bindings, uint32_t set, uint64_t address)
{
    static const uint64_t none[LC_MAX_DESCRIPTOR_SETS];
    const uint64_t *old = bindings->set_addresses ? bindings->set_addresses : none;
    uint64_t *addresses = old[set] == address ? NULL : lc_vk_keep(commands, old, sizeof none);
    if (!addresses)
        return;
    addresses[set] = address;
    bindings->set_addresses = memcmp(addresses, none, sizeof none) == 0 ? NULL : addresses;
}

/* Likewise. */
static void set_length(VkCommandBuffer commands, struct lc_bindings *bindings, uint32_t set, uint32_t length)
{
    if (!lc_vk_command_buffer(commands)->device->core.settings.sanitize || bindings->set_lengths[set] == length)
        return;
    uint32_t *lengths = lc_vk_keep(commands, bindings->set_lengths, LC_MAX_DESCRIPTOR_SETS * sizeof *lengths);
    if (!lengths)
        return;
    lengths[set] = length;
    bindings->set_lengths = lengths;
}

void lc_vk_bind_set(VkCommandBuffer commands, struct lc_vk_bind_point *point, uint32_t set,
                    struct lc_vk_located_set located)
{
    change_bindings(point)->sets[set].descriptors = located.descriptors;
    set_paged_address(commands, &point->bindings, set, located.paged_address);
    set_length(commands, &point->bindings, set, located.length);
    point->layouts[set] = NULL;
}

static const struct lc_descriptor *offset_buffers(VkCommandBuffer commands, const struct lc_descriptor *buffers,
                                                  const uint32_t *offsets_B, uint32_t count)
{
    struct lc_descriptor *moved = lc_vk_keep(commands, buffers, count * sizeof *buffers);
    for (uint32_t i = 0; moved && i < count; i++)
        moved[i].range.offset_B += offsets_B[i];
    return moved;
}

static void bind_sets(VkCommandBuffer commands, struct lc_vk_bind_point *point, const VkBindDescriptorSetsInfo *info)
{
    struct lc_bound_set *bound = &change_bindings(point)->sets[info->firstSet];
    point->bindings.set_addresses = NULL; /* no set stays bound in a descriptor buffer */
    for (uint32_t i = 0, used = 0; i < info->descriptorSetCount; i++) {
        const struct lc_vk_set *set = lc_vk_set(info->pDescriptorSets[i]);
        if (!set)
            continue;
        bound[i].descriptors = set->array;
        set_length(commands, &point->bindings, info->firstSet + i, set->descriptors.count);
        point->layouts[info->firstSet + i] = set->descriptors.layout;
        uint32_t dynamic_count = set->descriptors.layout->dynamic_count;
        if (dynamic_count && used + dynamic_count <= info->dynamicOffsetCount)
            bound[i].dynamic_buffers =
                offset_buffers(commands, set->array, info->pDynamicOffsets + used, dynamic_count);
        used += dynamic_count;
    }
}

void lc_vkCmdBindDescriptorSets2KHR(VkCommandBuffer commands, const VkBindDescriptorSetsInfo *info)
{
    LC_VK_FOREACH_BIND_POINT (which, info->stageFlags)
        bind_sets(commands, lc_vk_bind_point(commands, which), info);
}

void lc_vkCmdBindDescriptorSets(VkCommandBuffer commands, VkPipelineBindPoint which, VkPipelineLayout layout,
                                uint32_t first, uint32_t count, const VkDescriptorSet *sets, uint32_t offset_count,
                                const uint32_t *offsets_B)
{
    const VkBindDescriptorSetsInfo info = {
        .stageFlags = LC_VK_STAGES_AT(which),
        .layout = layout,
        .firstSet = first,
        .descriptorSetCount = count,
        .pDescriptorSets = sets,
        .dynamicOffsetCount = offset_count,
        .pDynamicOffsets = offsets_B,
    };
    lc_vkCmdBindDescriptorSets2KHR(commands, &info);
}

void lc_vkCmdPushConstants2KHR(VkCommandBuffer commands, const VkPushConstantsInfo *info)
{
    LC_VK_FOREACH_BIND_POINT (which, info->stageFlags)
        memcpy(change_bindings(lc_vk_bind_point(commands, which))->push_constants + info->offset, info->pValues,
               info->size);
}

void lc_vkCmdPushConstants(VkCommandBuffer commands, VkPipelineLayout layout, VkShaderStageFlags stages,
                           uint32_t offset_B, uint32_t size_B, const void *data)
{
    const VkPushConstantsInfo info = {
        .layout = layout, .stageFlags = stages, .offset = offset_B, .size = size_B, .pValues = data};
    lc_vkCmdPushConstants2KHR(commands, &info);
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
    else
        lc_vk_descriptors_mark_unwritten(descriptors);
    lc_vk_descriptors_init(descriptors);
    lc_vk_bind_set(commands, point, set, (struct lc_vk_located_set){descriptors->array, .length = descriptors->count});
    point->pushed = descriptors->array;
    point->pushed_count = descriptors->count;
    point->layouts[set] = descriptors->layout;
    return true;
}

void lc_vkCmdPushDescriptorSet2KHR(VkCommandBuffer commands, const VkPushDescriptorSetInfo *info)
{
    LC_VK_FOREACH_BIND_POINT (which, info->stageFlags) {
        struct lc_vk_descriptors descriptors;
        if (!begin_push(commands, which, info->layout, info->set, &descriptors))
            return;
        for (uint32_t i = 0; i < info->descriptorWriteCount; i++)
            lc_vk_descriptors_write(&descriptors, &info->pDescriptorWrites[i]);
    }
}

void lc_vkCmdPushDescriptorSetKHR(VkCommandBuffer commands, VkPipelineBindPoint which, VkPipelineLayout layout,
                                  uint32_t set, uint32_t count, const VkWriteDescriptorSet *writes)
{
    const VkPushDescriptorSetInfo info = {
        .stageFlags = LC_VK_STAGES_AT(which),
        .layout = layout,
        .set = set,
        .descriptorWriteCount = count,
        .pDescriptorWrites = writes,
    };
    lc_vkCmdPushDescriptorSet2KHR(commands, &info);
}

void lc_vkCmdPushDescriptorSetWithTemplate2KHR(VkCommandBuffer commands,
                                               const VkPushDescriptorSetWithTemplateInfo *info)
{
    VkPipelineBindPoint which = lc_vk_update_template(info->descriptorUpdateTemplate)->bind_point;
    struct lc_vk_descriptors descriptors;
    if (begin_push(commands, which, info->layout, info->set, &descriptors))
        lc_vk_descriptors_apply(&descriptors, info->descriptorUpdateTemplate, info->pData);
}

void lc_vkCmdPushDescriptorSetWithTemplateKHR(VkCommandBuffer commands, VkDescriptorUpdateTemplate update,
                                              VkPipelineLayout layout, uint32_t set, const void *data)
{
    const VkPushDescriptorSetWithTemplateInfo info = {
        .descriptorUpdateTemplate = update, .layout = layout, .set = set, .pData = data};
    lc_vkCmdPushDescriptorSetWithTemplate2KHR(commands, &info);
}
