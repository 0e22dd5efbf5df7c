#include "icd/pipeline/pipeline.h"

#include "base/log.h"
#include "icd/pipeline/cache.h"
#include "icd/pipeline/layout.h"

#include <string.h>

struct lc_vk_shader_module {
    struct lc_vk_object object;
    size_t word_count;
    uint32_t words[];
};

LC_VK_DEFINE_HANDLE(shader_module, VkShaderModule)

VkResult lc_vkCreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo *info,
                                 const VkAllocationCallbacks *allocator, VkShaderModule *handle)
{
    struct lc_vk_shader_module *module = lc_vk_child_create(device, allocator, sizeof *module + info->codeSize);
    if (!module)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    module->word_count = info->codeSize / sizeof(uint32_t);
    memcpy(module->words, info->pCode, info->codeSize);
    *handle = lc_vk_shader_module_handle(module);
    return VK_SUCCESS;
}

void lc_vkDestroyShaderModule(VkDevice device, VkShaderModule handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_child_destroy(device, allocator, lc_vk_shader_module(handle));
}

/* What the create infos of both kinds of pipeline have. */
struct description {
    const void *chain;
    VkPipelineCreateFlags2 flags;
    const VkPipelineShaderStageCreateInfo *stages;
    uint32_t stage_count;
    VkPipelineLayout layout;
    const VkGraphicsPipelineCreateInfo *graphics; /* NULL: a compute pipeline */
    struct lc_pipeline_cache *cache;              /* or NULL */
};

/* A stage's wish outranks its pipeline's, and that the device's. Images and vertex inputs are always robust. */
static bool has_robust_buffers(const struct lc_vk_device *device, const struct description *info,
                               const VkPipelineShaderStageCreateInfo *stage)
{
    const VkPipelineRobustnessCreateInfoEXT *wish = LC_VK_FIND(stage, PIPELINE_ROBUSTNESS_CREATE_INFO_EXT);
    if (!wish)
        wish = lc_vk_find(info->chain, VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO_EXT);
    if (!wish)
        return device->core.robust_buffers;
    const VkPipelineRobustnessBufferBehaviorEXT kinds[] = {wish->storageBuffers, wish->uniformBuffers};
    bool robust = false;
    for (size_t i = 0; i < LC_COUNT(kinds); i++) {
        robust |= kinds[i] == VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DEVICE_DEFAULT_EXT
                      ? device->core.robust_buffers
                      : kinds[i] != VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT;
    }
    return robust;
}

VkResult lc_vk_add_shader(struct lc_vk_device *device, struct lc_program *program, struct lc_shader_source *source,
                          struct lc_shader_search *search)
{
    source->allocator = &device->shader_allocator.core;
    source->options = *lc_jit_options(device->core.jit);
    struct lc_lap lap = lc_lap_start(device->core.stopwatch, LC_ACTIVITY_READ_SPIRV, source->entry_point);
    VkResult result = lc_program_add_shader(program, &device->core.shaders, source, search);
    lc_lap_stop(&lap);
    return result;
}

static VkResult add_shader(struct lc_vk_device *device, struct lc_program *program, const struct description *info,
                           const VkPipelineShaderStageCreateInfo *stage, bool *is_in_cache)
{
    const struct lc_vk_shader_module *module = lc_vk_shader_module(stage->module);
    const VkShaderModuleCreateInfo *code = module ? NULL : LC_VK_FIND(stage, SHADER_MODULE_CREATE_INFO);
    enum lc_stage which = lc_stage_from_vk(stage->stage);
    if ((!module && !code) || which == LC_STAGE_COUNT || program->shaders[which]) {
        lc_log_error("the shader stage 0x%x is not supported, is given twice, or has no module", stage->stage);
        return VK_ERROR_UNKNOWN;
    }
    const struct lc_vk_pipeline_layout *layout = lc_vk_pipeline_layout(info->layout);
    struct lc_shader_source source = {
        .words = module ? module->words : code->pCode,
        .word_count = module ? module->word_count : code->codeSize / sizeof(uint32_t),
        .entry_point = stage->pName,
        .stage = which,
        .specialization = stage->pSpecializationInfo,
        .bindings = layout ? layout->bindings : NULL,
        .binding_count = layout ? layout->binding_count : 0,
        .robust_buffers = has_robust_buffers(device, info, stage),
        .multiview = info->graphics && lc_vk_pipeline_targets(info->graphics).view_mask,
        .view_is_device = info->flags & VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT,
    };
    struct lc_shader_search search = {
        .cache = info->cache,
        .must_be_known = info->flags & VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT,
    };
    VkResult result = lc_vk_add_shader(device, program, &source, &search);
    *is_in_cache = search.is_in_cache;
    return result;
}

static bool is_own_stage(const struct description *info, VkShaderStageFlagBits bit)
{
    bool is_fragment = LC_STAGES_WITH(LC_AFTER_RASTERIZATION) >> lc_stage_from_vk(bit) & 1;
    return !info->graphics || lc_vk_own_parts(info->graphics) &
                                  (is_fragment ? LC_VK_PART(FRAGMENT_SHADER) : LC_VK_PART(PRE_RASTERIZATION_SHADERS));
}

/* Never NULL: without a wish for feedback, it has room for none. */
static const VkPipelineCreationFeedbackCreateInfo *feedback_of(const struct description *info)
{
    static const VkPipelineCreationFeedbackCreateInfo none;
    const void *found = lc_vk_find(info->chain, VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO);
    return found ? found : &none;
}

static void clear_feedback(const VkPipelineCreationFeedbackCreateInfo *feedback)
{
    if (feedback->pPipelineCreationFeedback)
        *feedback->pPipelineCreationFeedback = (VkPipelineCreationFeedback){0};
    for (uint32_t i = 0; i < feedback->pipelineStageCreationFeedbackCount; i++)
        feedback->pPipelineStageCreationFeedbacks[i] = (VkPipelineCreationFeedback){0};
}

static VkPipelineCreationFeedback feedback_since(uint64_t start_ns, bool is_in_cache)
{
    return (VkPipelineCreationFeedback){
        VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT |
            (is_in_cache ? VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT : 0),
        lc_now_ns() - start_ns,
    };
}

/* The pipeline is in the cache if it has shaders of its own, and all of them are. */
static VkResult add_shaders(struct lc_vk_device *device, struct lc_program *program, const struct description *info,
                            bool *is_in_cache)
{
    const VkPipelineCreationFeedbackCreateInfo *feedback = feedback_of(info);
    uint32_t own_count = 0, hit_count = 0;
    for (uint32_t i = 0; i < info->stage_count; i++) {
        if (!is_own_stage(info, info->stages[i].stage))
            continue;
        uint64_t start_ns = lc_now_ns();
        bool is_hit;
        VkResult result = add_shader(device, program, info, &info->stages[i], &is_hit);
        if (result != VK_SUCCESS)
            return result;
        own_count++;
        hit_count += is_hit;
        if (i < feedback->pipelineStageCreationFeedbackCount)
            feedback->pPipelineStageCreationFeedbacks[i] = feedback_since(start_ns, is_hit);
    }
    *is_in_cache = own_count && hit_count == own_count;
    return VK_SUCCESS;
}

/* Code is generated when a draw needs it, so linking only gathers shaders and state. False: out of memory. */
static bool link_graphics(struct lc_vk_device *device, struct lc_vk_pipeline *pipeline,
                          const VkGraphicsPipelineCreateInfo *info)
{
    const VkPipelineLibraryCreateInfoKHR *linked = LC_VK_FIND(info, PIPELINE_LIBRARY_CREATE_INFO_KHR);
    for (uint32_t i = 0; linked && i < linked->libraryCount; i++) {
        const struct lc_vk_pipeline *library = lc_vk_pipeline(linked->pLibraries[i]);
        lc_vk_static_state_link(pipeline->graphics, library->graphics);
        if (!lc_program_link(&pipeline->program, &device->core.shaders, &library->program))
            return false;
    }
    lc_vk_static_state_add(pipeline->graphics, info);
    return true;
}

static VkResult init_pipeline(struct lc_vk_device *device, struct lc_vk_pipeline *pipeline,
                              const struct description *info)
{
    uint64_t start_ns = lc_now_ns();
    bool is_in_cache;
    VkResult result = add_shaders(device, &pipeline->program, info, &is_in_cache);
    if (result != VK_SUCCESS)
        return result;
    if ((info->graphics && !link_graphics(device, pipeline, info->graphics)) ||
        (info->cache && !lc_program_use_cache(&pipeline->program, &device->core.shaders, info->cache)))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkPipelineCreationFeedback *feedback = feedback_of(info)->pPipelineCreationFeedback;
    if (feedback)
        *feedback = feedback_since(start_ns, is_in_cache);
    return VK_SUCCESS;
}

static VkResult create_pipeline(VkDevice device, const struct description *info, const VkAllocationCallbacks *allocator,
                                VkPipeline *handle)
{
    struct lc_vk_pipeline *pipeline =
        lc_vk_child_create(device, allocator, sizeof *pipeline + (info->graphics ? sizeof pipeline->graphics[0] : 0));
    if (!pipeline)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = init_pipeline(lc_vk_device(device), pipeline, info);
    if (result == VK_SUCCESS)
        *handle = lc_vk_pipeline_handle(pipeline);
    else
        lc_vkDestroyPipeline(device, lc_vk_pipeline_handle(pipeline), allocator);
    if (result == VK_SUCCESS && lc_settings_profile(&lc_vk_device(device)->core.settings))
        lc_check_add_pipeline(lc_vk_device(device)->core.checker, pipeline, &pipeline->program);
    return result;
}

/* The create infos of one call. */
struct batch {
    struct description (*describe)(const void *infos, uint32_t index);
    const void *infos;
    uint32_t count;
    struct lc_vk_pipeline_cache *cache;
};

/* Every pipeline is attempted, unless one that fails asks otherwise. An error outranks VK_PIPELINE_COMPILE_REQUIRED. */
static VkResult create_pipelines(VkDevice device, const struct batch *batch, const VkAllocationCallbacks *allocator,
                                 VkPipeline *handles)
{
    VkResult worst = VK_SUCCESS;
    bool has_stopped = false;
    for (uint32_t i = 0; i < batch->count; i++) {
        struct description info = batch->describe(batch->infos, i);
        info.flags = lc_vk_pipeline_flags(info.chain, (VkPipelineCreateFlags)info.flags);
        info.cache = batch->cache ? &batch->cache->core : NULL;
        handles[i] = VK_NULL_HANDLE;
        clear_feedback(feedback_of(&info));
        VkResult result = has_stopped ? VK_SUCCESS : create_pipeline(device, &info, allocator, &handles[i]);
        if (result == VK_SUCCESS)
            continue;
        worst = worst >= 0 ? result : worst;
        has_stopped = info.flags & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT;
    }
    return worst;
}

static struct description describe_graphics(const void *infos, uint32_t index)
{
    const VkGraphicsPipelineCreateInfo *info = (const VkGraphicsPipelineCreateInfo *)infos + index;
    bool has_stages = lc_vk_own_parts(info) & (LC_VK_PART(PRE_RASTERIZATION_SHADERS) | LC_VK_PART(FRAGMENT_SHADER));
    return (struct description){info->pNext,  info->flags, info->pStages, has_stages ? info->stageCount : 0,
                                info->layout, info};
}

VkResult lc_vkCreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                      const VkGraphicsPipelineCreateInfo *infos, const VkAllocationCallbacks *allocator,
                                      VkPipeline *handles)
{
    return create_pipelines(device, &(struct batch){describe_graphics, infos, count, lc_vk_pipeline_cache(cache)},
                            allocator, handles);
}

static struct description describe_compute(const void *infos, uint32_t index)
{
    const VkComputePipelineCreateInfo *info = (const VkComputePipelineCreateInfo *)infos + index;
    return (struct description){info->pNext, info->flags, &info->stage, 1, info->layout};
}

VkResult lc_vkCreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                     const VkComputePipelineCreateInfo *infos, const VkAllocationCallbacks *allocator,
                                     VkPipeline *handles)
{
    return create_pipelines(device, &(struct batch){describe_compute, infos, count, lc_vk_pipeline_cache(cache)},
                            allocator, handles);
}

void lc_vkDestroyPipeline(VkDevice device, VkPipeline handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_pipeline *pipeline = lc_vk_pipeline(handle);
    if (pipeline)
        lc_program_finish(&pipeline->program, &lc_vk_device(device)->core.shaders);
    lc_vk_child_destroy(device, allocator, pipeline);
}
