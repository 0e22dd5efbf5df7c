#include "icd/pipeline/shader_object.h"

#include "base/log.h"
#include "icd/physical/physical_device.h"
#include "icd/pipeline/layout.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/shader_binary.h"

#include <string.h>

static struct lc_vk_shader_binary *binary_of(struct lc_vk_shader_object *shader)
{
    return (struct lc_vk_shader_binary *)shader->binary;
}

static const uint8_t *binary_uuid(VkDevice device)
{
    return lc_vk_device(device)->physical_device->properties.shaderBinaryUUID;
}

/* This and the next make an object that has its binary, and no shader yet. */
static VkResult hold_spirv(VkDevice device, const VkShaderCreateInfoEXT *info, const VkAllocationCallbacks *allocator,
                           struct lc_vk_shader_object **shader)
{
    VkPipelineLayoutCreateInfo sets = {.setLayoutCount = info->setLayoutCount, .pSetLayouts = info->pSetLayouts};
    VkPipelineLayout layout;
    VkResult result = lc_vkCreatePipelineLayout(device, &sets, allocator, &layout);
    if (result != VK_SUCCESS)
        return result;
    struct lc_shader_source source = {
        .words = info->pCode,
        .word_count = info->codeSize / sizeof(uint32_t),
        .entry_point = info->pName ? info->pName : "",
        .stage = lc_stage_from_vk(info->stage),
        .specialization = info->pSpecializationInfo,
        .bindings = lc_vk_pipeline_layout(layout)->bindings,
        .binding_count = lc_vk_pipeline_layout(layout)->binding_count,
    };
    *shader = lc_vk_child_create(device, allocator, sizeof **shader + lc_vk_shader_binary_measure(&source));
    if (*shader)
        lc_vk_shader_binary_write(binary_of(*shader), &source, binary_uuid(device));
    lc_vkDestroyPipelineLayout(device, layout, allocator);
    return *shader ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

/* It is the copy that is looked at, since that is aligned whatever the program gave. */
static VkResult hold_binary(VkDevice device, const VkShaderCreateInfoEXT *info, const VkAllocationCallbacks *allocator,
                            struct lc_vk_shader_object **shader)
{
    *shader = lc_vk_child_create(device, allocator, sizeof **shader + info->codeSize);
    if (!*shader)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (info->codeSize)
        memcpy((*shader)->binary, info->pCode, info->codeSize);
    const char *fault = lc_vk_shader_binary_fault(binary_of(*shader), info->codeSize, lc_stage_from_vk(info->stage),
                                                  binary_uuid(device));
    if (fault)
        lc_log_error("cannot use a shader object's binary: %s; create the shader from its SPIR-V", fault);
    return fault ? VK_INCOMPATIBLE_SHADER_BINARY_EXT : VK_SUCCESS;
}

static VkResult add_shader(struct lc_vk_device *device, struct lc_vk_shader_object *shader)
{
    VkSpecializationInfo constants;
    struct lc_shader_source source = lc_vk_shader_binary_read(binary_of(shader), &constants);
    source.robust_buffers = device->core.robust_buffers;
    return lc_vk_add_shader(device, &shader->program, &source, &(struct lc_shader_search){0});
}

static VkResult create_shader(VkDevice device, const VkShaderCreateInfoEXT *info,
                              const VkAllocationCallbacks *allocator, VkShaderEXT *handle)
{
    if (lc_stage_from_vk(info->stage) == LC_STAGE_COUNT) {
        lc_log_error("the shader stage 0x%x is not supported", info->stage);
        return VK_ERROR_UNKNOWN;
    }
    struct lc_vk_shader_object *shader = NULL;
    VkResult result = info->codeType == VK_SHADER_CODE_TYPE_BINARY_EXT ? hold_binary(device, info, allocator, &shader)
                                                                       : hold_spirv(device, info, allocator, &shader);
    if (result == VK_SUCCESS)
        result = add_shader(lc_vk_device(device), shader);
    if (result == VK_SUCCESS)
        *handle = lc_vk_shader_object_handle(shader);
    else
        lc_vkDestroyShaderEXT(device, lc_vk_shader_object_handle(shader), allocator);
    return result;
}

/* The result must be that of the first null handle, so nothing is attempted after a failure. */
VkResult lc_vkCreateShadersEXT(VkDevice device, uint32_t count, const VkShaderCreateInfoEXT *infos,
                               const VkAllocationCallbacks *allocator, VkShaderEXT *handles)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count; i++) {
        handles[i] = VK_NULL_HANDLE;
        if (result == VK_SUCCESS)
            result = create_shader(device, &infos[i], allocator, &handles[i]);
    }
    return result;
}

void lc_vkDestroyShaderEXT(VkDevice device, VkShaderEXT handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_shader_object *shader = lc_vk_shader_object(handle);
    if (shader)
        lc_program_finish(&shader->program, &lc_vk_device(device)->core.shaders);
    lc_vk_child_destroy(device, allocator, shader);
}

VkResult lc_vkGetShaderBinaryDataEXT(VkDevice device, VkShaderEXT shader, size_t *size_B, void *data)
{
    const struct lc_vk_shader_binary *binary = binary_of(lc_vk_shader_object(shader));
    if (data && *size_B < binary->size_B) {
        *size_B = 0;
        return VK_INCOMPLETE;
    }
    *size_B = binary->size_B;
    if (data)
        memcpy(data, binary, binary->size_B);
    return VK_SUCCESS;
}
