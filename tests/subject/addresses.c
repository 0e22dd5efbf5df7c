/* Accesses that leave their buffers, ranges or arrays. */
#include "tests/subject/subject.h"

#define WITH_ADDRESS \
    GLSL(layout(local_size_x = 64) in; layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint at[]; }; \
         layout(push_constant) uniform Push { Words words; uint count; }; uint id = gl_GlobalInvocationID.x;)
#define WITH_COUNT \
    GLSL(layout(local_size_x = 64) in; layout(push_constant) uniform Push { uint count; }; \
         layout(binding = 0) buffer Data { uint data[]; }; uint id = gl_GlobalInvocationID.x;)

/* The device may be lost. */
static void run_at(const char *source, VkDeviceAddress address, uint32_t count)
{
    struct vkx_pipeline pipeline = test_compute_pipeline(&(struct test_compute_info){source});
    VkCommandBuffer commands = vkx_begin(vk);
    PUSH_AND_DISPATCH(commands, pipeline, 1, (uint32_t)address, (uint32_t)(address >> 32), count);
    submit(commands, &(struct vkx_sync){0});
    vk->is_lost = vkDeviceWaitIdle(vk->device) == VK_ERROR_DEVICE_LOST;
}

static void run_with_count(struct vkx_pipeline pipeline, uint32_t count)
{
    VkCommandBuffer commands = vkx_begin(vk);
    PUSH_AND_DISPATCH(commands, pipeline, 1, count);
    vkx_finish(vk, commands);
}

static const char fill[] = WITH_ADDRESS GLSL_HERE(void main() { if (id < count) words.at[id] = id; });

static void address_past_end(bool mended)
{
    run_at(fill, address_of(host_buffer("particles", 50 * sizeof(uint32_t)).handle), mended ? 50 : 64);
}

static void address_after_growth(bool mended)
{
    struct vkx_buffer small = host_buffer("instances", 128);
    VkDeviceAddress address = address_of(small.handle);
    vkx_destroy_buffer(vk, &small);
    VkBuffer large = host_buffer("more instances", 256).handle;
    run_at(fill, mended ? address_of(large) : address, 32);
}

static void destroyed_while_read(bool mended)
{
    struct vkx_pipeline pipeline =
        KERNEL(WITH_ADDRESS GLSL_HERE(
        layout(binding = 0) buffer Copy { uint copy[]; };
        void main() { copy[id] = words.at[id]; }),
                                             VKX_STORAGE_BUFFER(host_buffer("copy", 256).handle));
    VkBuffer constants = host_buffer("constants", 256).handle;
    VkDeviceAddress address = address_of(constants);
    VkCommandBuffer commands = vkx_begin(vk);
    PUSH_AND_DISPATCH(commands, pipeline, 1, (uint32_t)address, (uint32_t)(address >> 32));
    submit(commands, &(struct vkx_sync){0});
    if (mended)
        VKX_CHECK(vkDeviceWaitIdle(vk->device));
    vkx_destroy(vk, constants);
}

static void address_cut_short(bool mended)
{
    VkDeviceAddress address = address_of(host_buffer("vertices", 512).handle) + 256;
    run_at(fill, mended ? address : (uint32_t)address, 64);
}

static void address_misaligned(bool mended)
{
    run_at(GLSL_HERE(
        layout(buffer_reference) buffer Light { vec4 color; };
        layout(push_constant) uniform Push { Light light; };
        void main() { light.color = vec4(1); }),
                     address_of(host_buffer("lights", 64).handle) + (mended ? 16 : 12), 0);
}

/* The walk ends at a node that is marked as the last, and a null pointer's never is. */
static void list_without_end(bool mended)
{
    struct vkx_buffer nodes = host_buffer("nodes", 32);
    uint64_t *words = nodes.data;
    words[0] = address_of(nodes.handle) + 16;
    words[3] = mended;
    run_at(GLSL_HERE(
        layout(buffer_reference) buffer Node;
        layout(buffer_reference) buffer Node { Node next; uint is_last, visits; };
        layout(push_constant) uniform Push { Node first; };
        void main() {
            Node node = first;
            while (node.is_last == 0)
                node = node.next;
            node.visits++;
        }), address_of(nodes.handle), 0);
}

static void range_in_elements(bool mended)
{
    const struct vkx_binding range = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, host_buffer("results", 1024).handle,
                                      .range_B = mended ? 64 * sizeof(uint32_t) : 64};
    run_with_count(KERNEL(WITH_COUNT GLSL_HERE(void main() { data[id] = count; }), range), 1);
}

static void memory_not_bound(bool mended)
{
    const VkBufferCreateInfo create = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 256, .usage = TEST_BUFFER_USAGE};
    VkBuffer buffer;
    VKX_CHECK(vkCreateBuffer(vk->device, &create, NULL, &buffer));
    VKX_OWN(vk, BUFFER, buffer);
    if (mended)
        VKX_CHECK(vkBindBufferMemory(vk->device, buffer, page_pool("pool", 1), 0));
    run_with_count(KERNEL(WITH_COUNT GLSL_HERE(void main() { data[id] = count; }), VKX_STORAGE_BUFFER(buffer)), 1);
}

static void left_of_first(bool mended)
{
    run_with_count(
        KERNEL(WITH_COUNT GLSL_HERE(
        layout(binding = 1) readonly buffer Samples { uint samples[]; };
        void main() { data[id] = samples[id] - samples[max(id, count) - 1]; }),
                                                    VKX_STORAGE_BUFFER(host_buffer("differences", 256).handle),
                                                    VKX_STORAGE_BUFFER(host_buffer("samples", 256).handle)),
                                    mended);
}

static void shared_array_short(bool mended)
{
    run_with_count(KERNEL(WITH_COUNT GLSL_HERE(
        shared uint partial_sums[2];
        void main() {
            if (id % count == 0)
                partial_sums[id / count] = id;
            barrier();
            data[id] = partial_sums[0];
        }), VKX_STORAGE_BUFFER(host_buffer("sums", 256).handle)), mended ? 32 : 16);
}

static void stack_overflows(bool mended)
{
    run_with_count(KERNEL(WITH_COUNT GLSL_HERE(
        void main() {
            uint stack[8], depth = 0;
            for (uint node = id; node > 0 && depth < count; node -= min(node, 5))
                stack[depth++] = node;
            data[id] = depth > 0 ? stack[0] : 0;
        }), VKX_STORAGE_BUFFER(host_buffer("hits", 256).handle)), mended ? 8 : 32);
}

const struct mistake address_mistakes[] = {
    {"address-past-end", "bad-address", address_past_end,
     "the last workgroup writes past a buffer, through its address"},
    {"address-after-growth", "bad-address", address_after_growth,
     "a buffer is replaced by a larger one, and its address is kept"},
    {"destroyed-while-read", "destroyed-in-use", destroyed_while_read,
     "a buffer is destroyed while pending work reads it through its address"},
    {"address-cut-short", "bad-address", address_cut_short, "an address passes through 32 bits"},
    {"address-misaligned", "bad-address", address_misaligned,
     "a reference with the default alignment of 16 follows 12 bytes"},
    {"list-without-end", "bad-address", list_without_end, "a shader follows a null pointer for ever", "skipped-work"},
    {"range-in-elements", "bad-address", range_in_elements, "a descriptor's range is given in elements, not bytes"},
    {"memory-not-bound", "bad-address", memory_not_bound, "a buffer is used that was never given memory"},
    {"left-of-first", "bad-address", left_of_first, "the first invocation reads the element before it"},
    {"shared-array-short", "bad-address", shared_array_short, "a shared array has room for subgroups of 32 alone"},
    {"stack-overflows", "bad-address", stack_overflows, "a traversal goes deeper than its private stack"},
    {0},
};
