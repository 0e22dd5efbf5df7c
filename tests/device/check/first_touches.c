/* Generated code tells the checker only of first touches. Here one lane makes one, after its command has marked the
 * pages of all other lanes. */
#include "tests/device/check/fixture.h"

static VkDeviceMemory exposed_memory(uint32_t blocks)
{
    return vkx_allocate(vk, &(struct vkx_memory_info){(VkDeviceSize)blocks * BLOCK_B, .properties = VKX_HOST_MEMORY})
        .handle;
}

/* Only its first block is bound. */
static struct vkx_image image_with_one_block(void)
{
    struct vkx_image image = new_image(VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT);
    bind_block(&image, 0, exposed_memory(1), NULL);
    use_block(WRITE_BY_COPY, &image, 0);
    return image;
}

/* The samples lie `step` texels apart, so that each way of loading taps gets its turn. */
static void sample_up_to(const struct vkx_image *image, float last_px, float step_px)
{
    const char *source = GLSL(
        layout(local_size_x = 4, local_size_y = 4) in;
        layout(binding = 0) uniform sampler2D sampled;
        layout(binding = 1) buffer Out { vec4 sum; };
        layout(push_constant) uniform Push { float last, step; };
        void main() {
            vec2 at = vec2(last, 100) - step * (3 - vec2(gl_LocalInvocationID.xy));
            sum = textureLod(sampled, (at - 8) / 256, 0) + textureLod(sampled, at / 256, 0);
        });
    VkSampler bilinear =
        vkx_create_sampler(vk, &(VkSamplerCreateInfo){.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR});
    test_compute(&(struct test_compute_info){
        source,
        .bindings = {VKX_TEXTURE(image->view, bilinear), VKX_STORAGE_BUFFER(test_buffer(NULL, 16).handle)},
        .push = (float[]){last_px, step_px},
        .push_B = 2 * sizeof(float),
    });
}

CheckTest(first_touch, by_one_tap_of_a_filter)
{
    static const float steps_px[] = {1, 2, 20};
    for (size_t i = 0; i < LC_COUNT(steps_px); i++) {
        struct vkx_image image = image_with_one_block();
        sample_up_to(&image, BLOCK_PX - 0.75F, steps_px[i]);
        expect_findings(NULL, "taps in the block");
        sample_up_to(&image, BLOCK_PX - 0.25F, steps_px[i]);
        expect_findings("unbound-read", "a tap past the block");
    }
}

/* Each lane stores three words at the start, and then three more, of which the last lane's are the element `last`. */
static void store_up_to(VkBuffer buffer, uint32_t last)
{
    const char *source = GLSL(
        layout(local_size_x = 16) in;
        layout(binding = 0, scalar) buffer Triples { uvec3 triples[]; };
        layout(push_constant) uniform Push { uint last; };
        void main() {
            triples[gl_LocalInvocationIndex] = uvec3(1);
            triples[last - 15 + gl_LocalInvocationIndex] = uvec3(2);
        });
    test_compute(&(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(buffer)}, .push = &last,
                                             .push_B = sizeof last});
}

enum { TRIPLE_B = 12 };

CheckTest(first_touch, by_the_end_of_a_vector)
{
    const struct vkx_buffer_info info = {2 * BLOCK_B, TEST_BUFFER_USAGE,
                                         VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT};
    VkBuffer buffer = vkx_create_buffer(vk, &info).handle;
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer, 1, &(VkSparseMemoryBind){0, BLOCK_B, new_memory(1)}}},
                    NULL);
    store_up_to(buffer, BLOCK_B / TRIPLE_B - 1);
    expect_findings(NULL, "stores in the block");
    store_up_to(buffer, BLOCK_B / TRIPLE_B);
    expect_findings("unbound-write", "a store past the block");
}

/* The buffer starts just before the image's memory, so its own first 64 KiB lie in two pages. */
CheckTest(first_touch, by_the_last_lane_in_an_ordinary_buffer)
{
    enum { MARGIN_B = 3072 };
    VkDeviceMemory memory = exposed_memory(2);
    struct vkx_image image = new_image(VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT);
    VkSparseImageMemoryBind bind = vkx_block_bind(&image, (VkExtent3D){BLOCK_PX, BLOCK_PX, 1}, 0, (VkOffset3D){0});
    bind.memory = memory;
    bind.memoryOffset = BLOCK_B;
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image.handle, 1, &bind}}, NULL);
    use_block(WRITE_BY_COPY, &image, 0);

    VkBuffer buffer;
    const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = BLOCK_B,
                                     .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    VKX_CHECK(vkCreateBuffer(vk->device, &info, NULL, &buffer));
    VKX_OWN(vk, BUFFER, buffer);
    VKX_CHECK(vkBindBufferMemory(vk->device, buffer, memory, BLOCK_B - MARGIN_B));

    store_up_to(buffer, MARGIN_B / TRIPLE_B - 1);
    use_block(READ_BY_SAMPLING, &image, 0);
    expect_findings(NULL, "stores before the image's memory");
    store_up_to(buffer, MARGIN_B / TRIPLE_B);
    use_block(READ_BY_SAMPLING, &image, 0);
    expect_findings("unflagged-alias", "a store in the image's memory");
}
