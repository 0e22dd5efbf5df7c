/* The cubes as an engine with descriptor buffers draws them: in each frame it writes a descriptor for each draw. */
#include "bench/assets/cubes.h"

enum { OBJECT_SET, MATERIAL_SET, SETS };

/* The descriptors of one set, many times over, in a buffer of their own. */
struct heap {
    VkDescriptorSetLayout layout;
    VkDescriptorType type;
    size_t descriptor_B;
    VkDeviceSize stride_B;
    uint8_t *first; /* of the descriptors */
    VkDescriptorBufferBindingInfoEXT binding;
};

struct described_cubes {
    struct cubes cubes;
    VkDeviceAddress uniforms;
    struct heap heaps[SETS];
    PFN_vkGetDescriptorEXT get_descriptor;
};

static VkDeviceAddress address_of(struct vkx *vk, VkBuffer buffer)
{
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = buffer};
    return vkGetBufferDeviceAddress(vk->device, &info);
}

static struct heap create_heap(struct vkx *vk, VkDescriptorType type, uint32_t count)
{
    VkPhysicalDeviceDescriptorBufferPropertiesEXT limits = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    vkGetPhysicalDeviceProperties2(
        vk->physical, &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &limits});
    bool samples = type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    struct heap heap = {
        .type = type,
        .descriptor_B = samples ? limits.combinedImageSamplerDescriptorSize : limits.uniformBufferDescriptorSize,
    };
    VkDescriptorSetLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT,
        .bindingCount = 1,
        .pBindings = &(VkDescriptorSetLayoutBinding){0, type, 1, VK_SHADER_STAGE_ALL},
    };
    VKX_CHECK(vkCreateDescriptorSetLayout(vk->device, &layout, NULL, &heap.layout));
    VKX_OWN(vk, DESCRIPTOR_SET_LAYOUT, heap.layout);

    VkDeviceSize set_B, offset_B, alignment_B = limits.descriptorBufferOffsetAlignment;
    VKX_FUNCTION(vk, vkGetDescriptorSetLayoutSizeEXT)(vk->device, heap.layout, &set_B);
    VKX_FUNCTION(vk, vkGetDescriptorSetLayoutBindingOffsetEXT)(vk->device, heap.layout, 0, &offset_B);
    heap.stride_B = (set_B + alignment_B - 1) / alignment_B * alignment_B;
    VkBufferUsageFlags usage = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT |
                               (samples ? VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT : 0);
    struct vkx_buffer_info info = {count * heap.stride_B, usage | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    struct vkx_buffer buffer = vkx_create_buffer(vk, &info);
    heap.first = (uint8_t *)buffer.data + offset_B;
    heap.binding = (VkDescriptorBufferBindingInfoEXT){VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT,
                                                      .address = address_of(vk, buffer.handle), .usage = usage};
    return heap;
}

static void describe(const struct job *job, uint32_t set, uint32_t index, VkDescriptorDataEXT data)
{
    const struct described_cubes *described = job->run_data;
    const struct heap *heap = &described->heaps[set];
    VkDescriptorGetInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, .type = heap->type, .data = data};
    described->get_descriptor(job->vk->device, &info, heap->descriptor_B, heap->first + index * heap->stride_B);
}

static void record_and_run(const struct job *job)
{
    PFN_vkCmdSetDescriptorBufferOffsetsEXT set_offsets = VKX_FUNCTION(job->vk, vkCmdSetDescriptorBufferOffsetsEXT);
    const struct described_cubes *described = job->run_data;
    const struct cubes *cubes = &described->cubes;
    const struct heap *objects = &described->heaps[OBJECT_SET], *materials = &described->heaps[MATERIAL_SET];
    VkCommandBuffer commands = vkx_begin(job->vk);
    begin_cubes(commands, cubes);
    vkCmdBindPipeline(commands, cubes->pipeline.bind_point, cubes->pipeline.handle);
    VkDescriptorBufferBindingInfoEXT bindings[SETS] = {objects->binding, materials->binding};
    VKX_FUNCTION(job->vk, vkCmdBindDescriptorBuffersEXT)(commands, SETS, bindings);
    uint64_t seed = 1;
    for (uint32_t i = 0; i < cubes->count; i++) {
        VkDescriptorAddressInfoEXT uniforms = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL,
                                               described->uniforms + (VkDeviceSize)i * CUBE_UNIFORMS_B,
                                               CUBE_UNIFORMS_B};
        describe(job, OBJECT_SET, i, (VkDescriptorDataEXT){.pUniformBuffer = &uniforms});
        VkDeviceSize offsets_B[SETS] = {i * objects->stride_B,
                                        random_bits(&seed) % CUBE_MATERIALS * materials->stride_B};
        set_offsets(commands, cubes->pipeline.bind_point, cubes->pipeline.layout, 0, SETS,
                    (uint32_t[SETS]){OBJECT_SET, MATERIAL_SET}, offsets_B);
        vkCmdDrawIndexed(commands, cubes->shape.index_count, 1, 0, 0, 0);
    }
    vkCmdEndRendering(commands);
    vkx_finish(job->vk, commands);
}

static void prepare(struct job *job)
{
    struct described_cubes *described = vkx_calloc(1, sizeof(*described));
    job->run = record_and_run;
    job->run_data = described;
    struct cubes *cubes = &described->cubes;
    create_cubes(job, cubes, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    described->uniforms = address_of(job->vk, cubes->uniforms);
    described->get_descriptor = VKX_FUNCTION(job->vk, vkGetDescriptorEXT);
    described->heaps[OBJECT_SET] = create_heap(job->vk, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, cubes->count);
    described->heaps[MATERIAL_SET] = create_heap(job->vk, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, CUBE_MATERIALS);
    for (uint32_t i = 0; i < CUBE_MATERIALS; i++) {
        VkDescriptorImageInfo texture = {cubes->sampler, cubes->textures[i], VK_IMAGE_LAYOUT_GENERAL};
        describe(job, MATERIAL_SET, i, (VkDescriptorDataEXT){.pCombinedImageSampler = &texture});
    }
    for (uint32_t set = 0; set < SETS; set++)
        cubes->info.sets[set] = (struct vkx_set){.layout = described->heaps[set].layout};
    cubes->info.flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;
    cubes->pipeline = vkx_create_graphics(job->vk, &cubes->info);
}

const struct workload descriptor_buffers_workload = {
    .name = "descriptor-buffers",
    .kind = "extension",
    .summary = "10,000 draws, recorded and run, each with a descriptor that is written for it into a buffer",
    .extension = VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME,
    .extension_features =
        &(VkPhysicalDeviceDescriptorBufferFeaturesEXT){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT,
                                                       .descriptorBuffer = VK_TRUE},
    .needs_addresses = true,
    .tolerance = CUBES_TOLERANCE,
    .prepare = prepare,
};
