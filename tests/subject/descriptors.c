/* Descriptors that shaders use, and that are missing, stale or of another type. */
#include "tests/subject/subject.h"

enum { TEXTURES = 4, SIDE_PX = 4 };

/* Element `index` of set 1 is read. */
static const char bindless[] = GLSL_HERE(
    layout(push_constant) uniform Material { uint index; };
    layout(set = 0, binding = 0) buffer Result { vec4 color; };
    layout(set = 1, binding = 0) uniform sampler2D textures[];
    void main() { color = textureLod(textures[index], vec2(0.5), 0); });

static struct vkx_image new_texture(const char *name)
{
    enum { SIZE_B = SIDE_PX * SIDE_PX * 4 };
    struct vkx_image image = square_image(name, VK_FORMAT_R8G8B8A8_UNORM, SIDE_PX);
    vkx_write_image(vk, &image, &(struct vkx_texels){test_alloc(SIZE_B), SIZE_B});
    name_object(VK_OBJECT_TYPE_IMAGE_VIEW, image.view, name);
    return image;
}

static void set_texture(VkDescriptorSet set, uint32_t index, VkImageView view, VkSampler sampler)
{
    const VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                        .dstSet = set,
                                        .dstArrayElement = index,
                                        .descriptorCount = 1,
                                        .descriptorType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                        .pImageInfo = &(VkDescriptorImageInfo){sampler, view, VK_IMAGE_LAYOUT_GENERAL}};
    vkUpdateDescriptorSets(vk->device, 1, &write, 0, NULL);
}

static VkSampler new_sampler(void)
{
    return vkx_create_sampler(vk, &(VkSamplerCreateInfo){0});
}

/* A partially bound array, whose first `written` elements have a texture. */
static struct vkx_set texture_table(uint32_t written)
{
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, TEXTURES,
                                                  VK_SHADER_STAGE_ALL};
    struct vkx_set table = test_create_set(&binding, 1, VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT);
    VkImageView white = new_texture("white").view;
    for (uint32_t i = 0; i < written; i++)
        set_texture(table.handle, i, white, new_sampler());
    return table;
}

static struct vkx_pipeline bindless_pipeline(struct vkx_set table)
{
    struct vkx_set result =
        vkx_create_set(vk, &(struct vkx_set_info){{VKX_STORAGE_BUFFER(host_buffer("result", 16).handle)}});
    return vkx_create_compute(vk, &(struct vkx_compute_info){test_glsl("comp", bindless), {result, table}});
}

static void sample(struct vkx_pipeline pipeline, uint32_t index)
{
    VkCommandBuffer commands = vkx_begin(vk);
    PUSH_AND_DISPATCH(commands, pipeline, 1, index);
    vkx_finish(vk, commands);
}

static void texture_not_loaded(bool mended)
{
    sample(bindless_pipeline(texture_table(mended ? 3 : 2)), 2);
}

static void index_of_no_texture(bool mended)
{
    sample(bindless_pipeline(texture_table(TEXTURES)), mended ? 0 : UINT32_MAX);
}

static void set_not_bound(bool mended)
{
    struct vkx_pipeline pipeline = bindless_pipeline(texture_table(TEXTURES));
    pipeline.set_count = mended ? 2 : 1;
    sample(pipeline, 0);
}

static void evicted_texture(bool mended)
{
    struct vkx_set table = texture_table(1);
    VkImageView view = new_texture("bricks").view;
    set_texture(table.handle, 1, view, new_sampler());
    vkx_destroy(vk, view);
    if (mended)
        set_texture(table.handle, 1, new_texture("fallback").view, new_sampler());
    sample(bindless_pipeline(table), 1);
}

static void view_outlives_image(bool mended)
{
    struct vkx_set table = texture_table(1);
    struct vkx_image image = new_texture("bricks");
    set_texture(table.handle, 1, image.view, new_sampler());
    vkx_destroy(vk, image.handle);
    sample(bindless_pipeline(table), mended ? 0 : 1);
}

static void texture_without_memory(bool mended)
{
    struct vkx_set table = texture_table(1);
    struct vkx_image image = new_texture("bricks");
    set_texture(table.handle, 1, image.view, new_sampler());
    vkx_destroy(vk, image.memory);
    sample(bindless_pipeline(table), mended ? 0 : 1);
}

static void replaced_sampler(bool mended)
{
    struct vkx_set table = texture_table(0);
    VkImageView view = new_texture("floor").view;
    VkSampler old = new_sampler();
    set_texture(table.handle, 0, view, old);
    vkx_destroy(vk, old);
    if (mended)
        set_texture(table.handle, 0, view, new_sampler());
    sample(bindless_pipeline(table), 0);
}

static const char copy[] = GLSL_HERE(
    layout(binding = 0) buffer Target { uint target; };
    layout(binding = 1) uniform Source { uint source; };
    void main() { target = source; });

static struct vkx_set copy_layout(VkDescriptorSetLayoutCreateFlags flags)
{
    const VkDescriptorSetLayoutBinding bindings[] = {{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL},
                                                     {1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, VK_SHADER_STAGE_ALL}};
    const VkDescriptorSetLayoutCreateInfo create = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, flags,
                                                    LC_COUNT(bindings), bindings};
    struct vkx_set set = {0};
    VKX_CHECK(vkCreateDescriptorSetLayout(vk->device, &create, NULL, &set.layout));
    VKX_OWN(vk, DESCRIPTOR_SET_LAYOUT, set.layout);
    return set;
}

static void push_too_few(bool mended)
{
    struct vkx_pipeline pipeline = vkx_create_compute(
        vk, &(struct vkx_compute_info){test_glsl("comp", copy),
                                       {copy_layout(VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR)}});
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBindPipeline(commands, pipeline.bind_point, pipeline.handle);
    for (uint32_t binding = 0; binding < (mended ? 2 : 1); binding++) {
        const VkWriteDescriptorSet write = {
            VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstBinding = binding, .descriptorCount = 1,
            .descriptorType = binding ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
            .pBufferInfo = &(VkDescriptorBufferInfo){host_buffer("operand", 16).handle, .range = VK_WHOLE_SIZE}};
        TEST_FUNCTION(vkCmdPushDescriptorSetKHR)(commands, pipeline.bind_point, pipeline.layout, 0, 1, &write);
    }
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_finish(vk, commands);
}

static void put_descriptor(struct vkx_buffer heap, struct vkx_set set, uint32_t binding, VkDescriptorType type,
                           const char *name)
{
    VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    vkGetPhysicalDeviceProperties2(
        vk->physical, &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes});
    const VkDescriptorAddressInfoEXT range = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL,
                                              address_of(host_buffer(name, 16).handle), 16};
    VkDeviceSize offset_B;
    TEST_FUNCTION(vkGetDescriptorSetLayoutBindingOffsetEXT)(vk->device, set.layout, binding, &offset_B);
    TEST_FUNCTION(vkGetDescriptorEXT)(
        vk->device,
        &(VkDescriptorGetInfoEXT){VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, NULL, type, {.pUniformBuffer = &range}},
        type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER ? sizes.uniformBufferDescriptorSize
                                                  : sizes.storageBufferDescriptorSize,
        (char *)heap.data + offset_B);
}

static void swapped_in_heap(bool mended)
{
    const VkBufferUsageFlags usage =
        VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    struct vkx_buffer heap = vkx_create_buffer(vk, &(struct vkx_buffer_info){1024, usage});
    struct vkx_set set = copy_layout(VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT);
    put_descriptor(heap, set, mended ? 0 : 1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, "target");
    put_descriptor(heap, set, mended ? 1 : 0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, "source");
    struct vkx_pipeline pipeline = vkx_create_compute(
        vk, &(struct vkx_compute_info){
                test_glsl("comp", copy), {set}, .flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT});

    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBindPipeline(commands, pipeline.bind_point, pipeline.handle);
    TEST_FUNCTION(vkCmdBindDescriptorBuffersEXT)(
        commands, 1,
        &(VkDescriptorBufferBindingInfoEXT){VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, NULL,
                                            address_of(heap.handle), usage});
    TEST_FUNCTION(vkCmdSetDescriptorBufferOffsetsEXT)(commands, pipeline.bind_point, pipeline.layout, 0, 1,
                                                      &(uint32_t){0}, &(VkDeviceSize){0});
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_finish(vk, commands);
}

static VkPhysicalDeviceDescriptorBufferFeaturesEXT descriptor_buffers = {
    VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT, .descriptorBuffer = true};

const struct mistake descriptor_mistakes[] = {
    {"texture-not-loaded", "bad-descriptor", texture_not_loaded,
     "a material names a bindless slot that is still empty"},
    {"index-of-no-texture", "bad-descriptor", index_of_no_texture,
     "the index -1, which stands for no texture, is used"},
    {"set-not-bound", "bad-descriptor", set_not_bound, "the second of two sets is not bound"},
    {"evicted-texture", "bad-descriptor", evicted_texture,
     "a view is destroyed, and its bindless slot is still sampled"},
    {"view-outlives-image", "bad-descriptor", view_outlives_image,
     "an image is destroyed, and its view's bindless slot is still sampled"},
    {"texture-without-memory", "freed-memory", texture_without_memory,
     "an image's memory is freed, and its bindless slot is still sampled"},
    {"replaced-sampler", "bad-descriptor", replaced_sampler,
     "a sampler is made anew, and the descriptors keep the old one"},
    {"push-too-few", "bad-descriptor", push_too_few, "one of two descriptors is pushed",
     .extensions = VKX_NAMES("VK_KHR_push_descriptor")},
    {"swapped-in-heap", "bad-descriptor", swapped_in_heap,
     "two descriptors lie at each other's offsets in a descriptor buffer",
     .extensions = VKX_NAMES("VK_EXT_descriptor_buffer"), .device_next = &descriptor_buffers},
    {0},
};
