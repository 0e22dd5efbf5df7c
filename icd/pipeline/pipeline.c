#include "icd/pipeline/pipeline.h"

#include "base/log.h"
#include "icd/core/device.h"
#include "icd/pipeline/layout.h"
#include "jit/code/shaders.h"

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
    VkPipelineCreateFlags flags;
    const VkPipelineShaderStageCreateInfo *stages;
    uint32_t stage_count;
    VkPipelineLayout layout;
    const VkGraphicsPipelineCreateInfo *graphics; /* NULL: a compute pipeline */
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

static VkResult add_shader(struct lc_vk_device *device, struct lc_vk_pipeline *pipeline, const struct description *info,
                           const VkPipelineShaderStageCreateInfo *stage)
{
    const struct lc_vk_shader_module *module = lc_vk_shader_module(stage->module);
    const VkShaderModuleCreateInfo *code = module ? NULL : LC_VK_FIND(stage, SHADER_MODULE_CREATE_INFO);
    if ((!module && !code) || lc_stage_from_vk(stage->stage) == LC_STAGE_COUNT) {
        lc_log_error("the shader stage 0x%x is not supported, or has no module", stage->stage);
        return VK_ERROR_UNKNOWN;
    }
    const struct lc_vk_pipeline_layout *layout = lc_vk_pipeline_layout(info->layout);
    struct lc_shader_source source = {
        .words = module ? module->words : code->pCode,
        .word_count = module ? module->word_count : code->codeSize / sizeof(uint32_t),
        .entry_point = stage->pName,
        .stage = lc_stage_from_vk(stage->stage),
        .specialization = stage->pSpecializationInfo,
        .bindings = layout ? layout->bindings : NULL,
        .binding_count = layout ? layout->binding_count : 0,
        .robust_buffers = has_robust_buffers(device, info, stage),
        .multiview = info->graphics && lc_vk_pipeline_targets(info->graphics).view_mask,
        .view_is_device = info->flags & VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT,
        .allocator = &pipeline->allocator.core,
        .options = *lc_jit_options(device->core.jit),
    };
    struct lc_lap lap = lc_lap_start(device->core.stopwatch, LC_ACTIVITY_READ_SPIRV, source.entry_point);
    VkResult result = lc_shader_get(lc_jit_caches(device->core.jit), &source, &pipeline->program.shaders[source.stage]);
    lc_lap_stop(&lap);
    return result;
}

/* Code is generated when a draw needs it, so linking only gathers shaders and state. */
static void link_library(struct lc_vk_pipeline *pipeline, struct lc_vk_pipeline *library)
{
    lc_vk_static_state_link(pipeline->graphics, library->graphics);
    for (enum lc_stage stage = 0; stage < LC_STAGE_COUNT; stage++) {
        if (library->program.shaders[stage] && !pipeline->program.shaders[stage]) {
            pipeline->program.shaders[stage] = library->program.shaders[stage];
            pipeline->lenders[stage] = library;
            library->references++;
        }
    }
}

static void init_graphics(struct lc_vk_pipeline *pipeline, const VkGraphicsPipelineCreateInfo *info)
{
    const VkPipelineLibraryCreateInfoKHR *linked = LC_VK_FIND(info, PIPELINE_LIBRARY_CREATE_INFO_KHR);
    for (uint32_t i = 0; linked && i < linked->libraryCount; i++)
        link_library(pipeline, lc_vk_pipeline(linked->pLibraries[i]));
    lc_vk_static_state_add(pipeline->graphics, info);
}

static bool is_own_stage(const struct description *info, VkShaderStageFlagBits bit)
{
    bool is_fragment_part = LC_STAGES_WITH(LC_AFTER_RASTERIZATION) >> lc_stage_from_vk(bit) & 1;
    return !info->graphics ||
           lc_vk_own_parts(info->graphics) &
               (is_fragment_part ? LC_VK_PART(FRAGMENT_SHADER) : LC_VK_PART(PRE_RASTERIZATION_SHADERS));
}

static VkResult init_pipeline(struct lc_vk_device *device, struct lc_vk_pipeline *pipeline,
                              const struct description *info)
{
    VkPipelineCreationFeedbackCreateInfo *feedback =
        lc_vk_find(info->chain, VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO);
    uint64_t start_ns = lc_now_ns();
    if (info->graphics)
        init_graphics(pipeline, info->graphics);
    pipeline->program.code = lc_code_set_create(device->core.jit);
    VkResult result = pipeline->program.code ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; feedback && i < feedback->pipelineStageCreationFeedbackCount; i++)
        feedback->pPipelineStageCreationFeedbacks[i] = (VkPipelineCreationFeedback){0};
    for (uint32_t i = 0; i < info->stage_count && result == VK_SUCCESS; i++) {
        uint64_t stage_start_ns = lc_now_ns();
        if (is_own_stage(info, info->stages[i].stage))
            result = add_shader(device, pipeline, info, &info->stages[i]);
        if (feedback && i < feedback->pipelineStageCreationFeedbackCount) {
            feedback->pPipelineStageCreationFeedbacks[i] =
                (VkPipelineCreationFeedback){VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT, lc_now_ns() - stage_start_ns};
        }
    }
    if (feedback) {
        *feedback->pPipelineCreationFeedback =
            (VkPipelineCreationFeedback){VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT, lc_now_ns() - start_ns};
    }
    return result;
}

static VkResult create_pipeline(VkDevice device, const struct description *info, const VkAllocationCallbacks *allocator,
                                VkPipeline *handle)
{
    if (info->flags & VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT)
        return VK_PIPELINE_COMPILE_REQUIRED;
    /* A library may outlive its handle, and so the callbacks that came with that. */
    if (info->flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR)
        allocator = NULL;
    struct lc_vk_pipeline *pipeline =
        lc_vk_child_create(device, allocator, sizeof *pipeline + (info->graphics ? sizeof pipeline->graphics[0] : 0));
    if (!pipeline)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pipeline->allocator =
        lc_vk_allocator(&lc_vk_device(device)->allocator, allocator, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    pipeline->references = 1;
    VkResult result = init_pipeline(lc_vk_device(device), pipeline, info);
    if (result == VK_SUCCESS)
        *handle = lc_vk_pipeline_handle(pipeline);
    else
        lc_vkDestroyPipeline(device, lc_vk_pipeline_handle(pipeline), allocator);
    return result;
}

/* Every pipeline is attempted, unless one that fails asks otherwise. An error outranks VK_PIPELINE_COMPILE_REQUIRED. */
static VkResult create_pipelines(VkDevice device, struct description (*describe)(const void *infos, uint32_t index),
                                 const void *infos, uint32_t count, const VkAllocationCallbacks *allocator,
                                 VkPipeline *handles)
{
    memset(handles, 0, count * sizeof *handles);
    VkResult worst = VK_SUCCESS;
    for (uint32_t i = 0; i < count; i++) {
        struct description info = describe(infos, i);
        VkResult result = create_pipeline(device, &info, allocator, &handles[i]);
        if (result != VK_SUCCESS && worst >= 0)
            worst = result;
        if (result != VK_SUCCESS && (info.flags & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT))
            break;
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
    return create_pipelines(device, describe_graphics, infos, count, allocator, handles);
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
    return create_pipelines(device, describe_compute, infos, count, allocator, handles);
}

void lc_vkDestroyPipeline(VkDevice device, VkPipeline handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_pipeline *pipeline = lc_vk_pipeline(handle);
    if (!pipeline || --pipeline->references)
        return;
    if (pipeline->program.code)
        lc_code_set_destroy(pipeline->program.code);
    for (enum lc_stage stage = 0; stage < LC_STAGE_COUNT; stage++) {
        if (pipeline->lenders[stage])
            lc_vkDestroyPipeline(device, lc_vk_pipeline_handle(pipeline->lenders[stage]), NULL);
        else if (pipeline->program.shaders[stage])
            lc_shader_destroy(pipeline->program.shaders[stage]);
    }
    VkAllocationCallbacks callbacks = pipeline->allocator.callbacks;
    lc_vk_child_destroy(device, &callbacks, pipeline);
}
