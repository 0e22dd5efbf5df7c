/* Descriptors are bytes that may be copied. These tests look into sets, so no layer may wrap the handles. */
#include "icd/descriptor/set.h"
#include "tests/support/harness.h"

#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { COUNT = 6, SET_B = COUNT * sizeof(struct lc_descriptor) };

static struct lc_descriptor *bytes_of(struct vkx_set set)
{
    return lc_vk_set(set.handle)->array;
}

static const VkDescriptorSetLayoutBinding bindings[COUNT] = {
    {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL},
    {1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, VK_SHADER_STAGE_ALL},
    {2, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 1, VK_SHADER_STAGE_ALL},
    {3, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_ALL},
    {4, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1, VK_SHADER_STAGE_ALL},
    {5, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 4, VK_SHADER_STAGE_ALL},
};

static const char gather[] = GLSL(
    layout(binding = 0) buffer Results { uint results[]; };
    layout(binding = 1) uniform Uniform { uint word; };
    layout(binding = 2) uniform utextureBuffer texels;
    layout(binding = 3) uniform usampler2D picture;
    layout(binding = 4, r32ui) uniform uimage2D image;
    layout(binding = 5) uniform Inline { uint inline_word; };
    void main() {
        results[0] = word;
        results[1] = texelFetch(texels, 1).x;
        results[2] = textureLod(picture, vec2(0), 0).x;
        results[3] = imageLoad(image, ivec2(0)).x;
        results[4] = inline_word;
    });

struct subject {
    struct vkx_set set;
    struct vkx_buffer results;
    VkBufferView texels;
    VkImageView view;
};

/* The shader finds 1 in the uniform buffer, 2 in the texel buffer, 3 in the image and 4 in the inline block. */
static struct subject create_subject(void)
{
    enum { OFFSET_B = 256 };
    struct subject s = {test_create_set(bindings, COUNT, 0), test_buffer(NULL, 5 * sizeof(uint32_t))};
    const uint32_t words[OFFSET_B / 4 + 2] = {[OFFSET_B / 4] = 1, 2};
    VkBuffer source = test_buffer(words, sizeof words).handle;
    VkBufferViewCreateInfo texels = {
        VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, NULL, 0, source, VK_FORMAT_R32_UINT, OFFSET_B, VK_WHOLE_SIZE};
    VKX_CHECK(vkCreateBufferView(vk->device, &texels, NULL, &s.texels));
    VKX_OWN(vk, BUFFER_VIEW, s.texels);
    struct vkx_image image = vkx_create_image(
        vk,
        &(struct vkx_image_info){VK_FORMAT_R32_UINT, {1, 1}, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT});
    vkx_write_image(vk, &image, &(struct vkx_texels){&(uint32_t){3}, 4});
    s.view = image.view;

    const VkDescriptorImageInfo picture = {vkx_create_sampler(vk, &(VkSamplerCreateInfo){0}), image.view,
                                           VK_IMAGE_LAYOUT_GENERAL};
    const VkDescriptorBufferInfo buffers[] = {{s.results.handle, 0, VK_WHOLE_SIZE}, {source, OFFSET_B, 4}};
    const VkWriteDescriptorSetInlineUniformBlock block = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK,
                                                          NULL, 4, &(uint32_t){4}};
    for (uint32_t i = 0; i < COUNT; i++) {
        VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                      &block,
                                      s.set.handle,
                                      i,
                                      0,
                                      bindings[i].descriptorCount,
                                      bindings[i].descriptorType,
                                      &picture,
                                      &buffers[i % 2],
                                      &s.texels};
        vkUpdateDescriptorSets(vk->device, 1, &write, 0, NULL);
    }
    return s;
}

static void expect_results(const struct subject *s, struct vkx_set set, const uint32_t expected[5])
{
    struct vkx_pipeline pipeline = vkx_create_compute(vk, &(struct vkx_compute_info){test_glsl("comp", gather), {set}});
    test_dispatch(&pipeline);
    test_check_words(s->results.data, expected, 5, "results");
}

DriverTest(descriptor_bytes, work_in_a_copy_without_the_set_or_the_buffer_view, .breaks_rules = true)
{
    struct subject s = create_subject();
    struct vkx_set copy = test_create_set(bindings, COUNT, 0);
    memcpy(bytes_of(copy), bytes_of(s.set), SET_B);
    memset(bytes_of(s.set), 0xff, SET_B);
    vkx_destroy(vk, s.texels);
    expect_results(&s, copy, (uint32_t[]){1, 2, 3, 3, 4});
}

DriverTest(descriptor_bytes, of_a_destroyed_view_read_as_zero, .breaks_rules = true)
{
    struct subject s = create_subject();
    vkx_destroy(vk, s.view);
    create_subject();
    expect_results(&s, s.set, (uint32_t[]){1, 2, 0, 0, 4});
}

/* Moves what the heap and the kernel hand out next by about `shift_B`. */
static void describe_in_child(void *bytes, size_t shift_B)
{
    pid_t child = fork();
    if (child == 0) {
        for (size_t size_B = 16; size_B <= shift_B; size_B += size_B / 8)
            test_alloc(size_B);
        test_open(&(struct test_info){.breaks_rules = true});
        memcpy(bytes, bytes_of(create_subject().set), SET_B);
        _exit(0);
    }
    int status;
    cr_assert(waitpid(child, &status, 0) == child && status == 0);
}

Test(descriptor_bytes, are_the_same_in_two_processes)
{
    uint8_t *bytes = mmap(NULL, 2 * SET_B, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    describe_in_child(bytes, 0);
    describe_in_child(bytes + SET_B, 1 << 20);
    cr_assert_neq(((struct lc_descriptor *)bytes)->resource.index, 0);
    test_check_bytes(bytes + SET_B, bytes, SET_B, "the second process's descriptors");
}

DriverTest(descriptor_bytes, name_the_same_classes_whatever_was_created_before, .breaks_rules = true)
{
    struct lc_descriptor first[COUNT];
    memcpy(first, bytes_of(create_subject().set), SET_B);
    test_reopen(NULL);
    vkx_create_sampler(vk, &(VkSamplerCreateInfo){.magFilter = VK_FILTER_LINEAR});
    vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R8_UNORM, {1, 1}, VK_IMAGE_USAGE_SAMPLED_BIT});
    const struct lc_descriptor *second = bytes_of(create_subject().set);
    cr_expect(first[2].view_class && second[2].view_class == first[2].view_class);
    cr_expect(first[3].view_class && second[3].view_class == first[3].view_class);
    cr_expect(first[3].sampler.class && second[3].sampler.class == first[3].sampler.class);
}

DriverTest(descriptor_bytes, a_set_that_a_shader_never_gets_to_need_not_be_bound, .breaks_rules = true)
{
    struct subject s = create_subject();
    const char *glsl = GLSL(
        layout(binding = 0) buffer Results { uint results[]; };
        layout(set = 1, binding = 1) uniform Uniform { uint word; };
        layout(set = 1, binding = 3) uniform usampler2D picture;
        void main() {
            if (results[1] != 0) results[2] = word + textureLod(picture, vec2(0), 0).x;
            results[0] = 9;
        });
    struct vkx_pipeline pipeline =
        vkx_create_compute(vk, &(struct vkx_compute_info){test_glsl("comp", glsl), {s.set, s.set}});
    pipeline.set_count = 1;
    test_dispatch(&pipeline);
    test_check_words(s.results.data, (uint32_t[]){9, 0, 0}, 3, "results");
}
