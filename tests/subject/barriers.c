/* Barriers and events on one queue that are missing, or that name the wrong stage, access or range. */
#include "tests/subject/stock.h"

#define COMPUTE_WRITES SIDE(COMPUTE_SHADER, SHADER_WRITE)
#define COMPUTE_READS SIDE(COMPUTE_SHADER, SHADER_READ)
#define TRANSFER_WRITES SIDE(TRANSFER, TRANSFER_WRITE)
#define TRANSFER_READS SIDE(TRANSFER, TRANSFER_READ)

static void dispatch_after_dispatch(bool mended)
{
    VkBuffer particles = device_buffer("particles", GROUP_B).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    write_words(commands, particles, 0, 1);
    if (mended)
        barrier(commands, COMPUTE_WRITES, COMPUTE_READS);
    read_words(commands, particles, 0, GROUP_WORDS);
    vkx_finish(vk, commands);
}

static void execution_only(bool mended)
{
    VkBuffer weights = device_buffer("weights", GROUP_B).handle;
    const VkMemoryBarrier memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_TRANSFER_WRITE_BIT,
                                    VK_ACCESS_SHADER_READ_BIT};
    VkCommandBuffer commands = vkx_begin(vk);
    copy_bytes(commands, host_buffer("staging", GROUP_B).handle, weights, GROUP_B);
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, 0, mended,
                         &memory, 0, NULL, 0, NULL);
    read_words(commands, weights, 0, GROUP_WORDS);
    vkx_finish(vk, commands);
}

static void barrier_on_other_buffer(bool mended)
{
    VkBuffer ping = device_buffer("ping", GROUP_B).handle, pong = device_buffer("pong", GROUP_B).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    write_words(commands, pong, 0, 1);
    buffer_barrier(commands, COMPUTE_WRITES, COMPUTE_READS,
                   (VkDescriptorBufferInfo){mended ? pong : ping, 0, VK_WHOLE_SIZE});
    read_words(commands, pong, 0, GROUP_WORDS);
    vkx_finish(vk, commands);
}

static void barrier_in_elements(bool mended)
{
    VkBuffer ring = device_buffer("ring", BLOCK_B).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    write_words(commands, ring, 0, 1);
    buffer_barrier(commands, COMPUTE_WRITES, COMPUTE_READS,
                   (VkDescriptorBufferInfo){ring, 0, mended ? GROUP_B : GROUP_WORDS});
    read_words(commands, ring, 0, GROUP_WORDS);
    vkx_finish(vk, commands);
}

static void update_while_read(bool mended)
{
    VkBuffer constants = host_buffer("constants", GROUP_B).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    read_words(commands, constants, 0, GROUP_WORDS);
    if (mended)
        barrier(commands, ONLY(COMPUTE_SHADER), ONLY(TRANSFER));
    vkCmdUpdateBuffer(commands, constants, 16, sizeof(uint32_t), &(uint32_t){2});
    vkx_finish(vk, commands);
}

static void copy_over_fill(bool mended)
{
    VkBuffer table = device_buffer("table", BLOCK_B).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdFillBuffer(commands, table, 0, BLOCK_B, 0);
    if (mended)
        barrier(commands, TRANSFER_WRITES, TRANSFER_WRITES);
    copy_bytes(commands, host_buffer("staging", GROUP_B).handle, table, GROUP_B);
    vkx_finish(vk, commands);
}

static void arguments_as_shader_data(bool mended)
{
    VkBuffer arguments = device_buffer("arguments", GROUP_B).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    write_words(commands, arguments, 0, 1);
    barrier(commands, COMPUTE_WRITES,
            mended ? SIDE(DRAW_INDIRECT, INDIRECT_COMMAND_READ) : SIDE(VERTEX_SHADER, SHADER_READ));
    begin_painting(commands, (struct vkx_graphics_info){0});
    vkCmdDrawIndirect(commands, arguments, 0, 1, 0);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
}

static void vertices_in_shader_stage(bool mended)
{
    VkBuffer skinned = device_buffer("skinned", GROUP_B).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    write_words(commands, skinned, 0, 1);
    barrier(commands, COMPUTE_WRITES,
            mended ? SIDE(VERTEX_INPUT, VERTEX_ATTRIBUTE_READ) : SIDE(VERTEX_SHADER, SHADER_READ));
    begin_painting(commands, (struct vkx_graphics_info){.attributes = {{.format = VK_FORMAT_R32_SFLOAT}},
                                                        .vertex_buffers = {{.stride = sizeof(float)}}});
    vkCmdBindVertexBuffers(commands, 0, 1, &skinned, &(VkDeviceSize){0});
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
}

static void indices_as_attributes(bool mended)
{
    VkBuffer indices = device_buffer("indices", GROUP_B).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    copy_bytes(commands, host_buffer("staging", GROUP_B).handle, indices, GROUP_B);
    barrier(commands, TRANSFER_WRITES,
            mended ? SIDE(VERTEX_INPUT, INDEX_READ) : SIDE(VERTEX_INPUT, VERTEX_ATTRIBUTE_READ));
    begin_painting(commands, (struct vkx_graphics_info){0});
    vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(commands, 3, 1, 0, 0, 0);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
}

static void barrier_on_other_level(bool mended)
{
    const struct vkx_image mips = vkx_create_image(vk, &(struct vkx_image_info){RGBA, {SIDE_PX, SIDE_PX}, .levels = 2});
    const VkImageBlit halve = {{mips.aspects, 0, 0, 1},
                               {{0}, {SIDE_PX, SIDE_PX, 1}},
                               {mips.aspects, 1, 0, 1},
                               {{0}, {SIDE_PX / 2, SIDE_PX / 2, 1}}};
    VkCommandBuffer commands = vkx_begin(vk);
    upload(commands, &mips, 0, (VkExtent2D){SIDE_PX, SIDE_PX});
    image_barrier(commands, TRANSFER_WRITES, TRANSFER_READS, &mips,
                  (struct layouts){LAYOUT(GENERAL), LAYOUT(GENERAL), !mended});
    vkCmdBlitImage(commands, mips.handle, LAYOUT(GENERAL), mips.handle, LAYOUT(GENERAL), 1, &halve, VK_FILTER_LINEAR);
    vkx_finish(vk, commands);
}

static void transition_from_top(bool mended)
{
    const struct vkx_image texture = square_image("texture", RGBA, SIDE_PX);
    VkCommandBuffer commands = vkx_begin(vk);
    clear_image(commands, &texture);
    image_barrier(commands, mended ? TRANSFER_WRITES : ONLY(TOP_OF_PIPE), COMPUTE_READS, &texture,
                  (struct layouts){LAYOUT(GENERAL), LAYOUT(SHADER_READ_ONLY_OPTIMAL)});
    vkx_finish(vk, commands);
}

static void broken_chain(bool mended)
{
    VkBuffer sums = device_buffer("sums", GROUP_B).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    write_words(commands, sums, 0, 1);
    barrier(commands, COMPUTE_WRITES, ONLY(FRAGMENT_SHADER));
    barrier(commands, mended ? ONLY(FRAGMENT_SHADER) : ONLY(VERTEX_SHADER), TRANSFER_READS);
    copy_bytes(commands, sums, host_buffer("readback", GROUP_B).handle, GROUP_B);
    vkx_finish(vk, commands);
}

static void event_set_too_early(bool mended)
{
    VkBuffer light = device_buffer("light", GROUP_B).handle;
    VkEvent event;
    VKX_CHECK(vkCreateEvent(vk->device, &(VkEventCreateInfo){VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}, NULL, &event));
    VKX_OWN(vk, EVENT, event);
    const VkPipelineStageFlags compute = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
    const VkMemoryBarrier memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_SHADER_WRITE_BIT,
                                    VK_ACCESS_SHADER_READ_BIT};
    VkCommandBuffer commands = vkx_begin(vk);
    for (int step = 0; step < 2; step++) {
        if (step == mended)
            vkCmdSetEvent(commands, event, compute);
        else
            write_words(commands, light, 0, 1);
    }
    vkCmdWaitEvents(commands, 1, &event, compute, compute, 1, &memory, 0, NULL, 0, NULL);
    read_words(commands, light, 0, GROUP_WORDS);
    vkx_finish(vk, commands);
}

static void read_through_address(bool mended)
{
    VkBuffer nodes = device_buffer("nodes", GROUP_B).handle, results = device_buffer("results", GROUP_B).handle;
    struct vkx_pipeline follow = KERNEL(GLSL_HERE(
        layout(buffer_reference) buffer Nodes { uint next; };
        layout(binding = 0) buffer Results { uint result; };
        layout(push_constant) uniform Push { Nodes nodes; };
        void main() { result = nodes.next; }), VKX_STORAGE_BUFFER(results));
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdFillBuffer(commands, nodes, 0, GROUP_B, 0);
    if (mended)
        barrier(commands, TRANSFER_WRITES, COMPUTE_READS);
    PUSH_AND_DISPATCH(commands, follow, 1, (uint32_t)address_of(nodes), (uint32_t)(address_of(nodes) >> 32));
    vkx_finish(vk, commands);
}

/* Both bind the whole array, and only the index says whether they meet. */
static void bindless_slot_in_flux(bool mended)
{
    const VkDescriptorBufferInfo slots[] = {{host_buffer("material 0", GROUP_B).handle, 0, VK_WHOLE_SIZE},
                                            {host_buffer("material 1", GROUP_B).handle, 0, VK_WHOLE_SIZE},
                                            {host_buffer("results", GROUP_B).handle, 0, VK_WHOLE_SIZE}};
    const VkDescriptorSetLayoutBinding heap = {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 16, VK_SHADER_STAGE_ALL};
    struct vkx_set set = test_create_set(&heap, 1, VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT);
    vkUpdateDescriptorSets(vk->device, 1,
                           &(VkWriteDescriptorSet){VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, set.handle, 0, 0,
                                                   LC_COUNT(slots), heap.descriptorType, NULL, slots},
                           0, NULL);
    struct vkx_pipeline shade = vkx_create_compute(
        vk, &(struct vkx_compute_info) {
            test_glsl("comp", GLSL_HERE(
        layout(binding = 0) buffer Slot { uint word; } slots[];
        layout(push_constant) uniform Push { uint material; };
        void main() { slots[2].word = slots[material].word; })),
            {
                set
            }
        });
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdFillBuffer(commands, slots[1].buffer, 0, GROUP_B, 7);
    PUSH_AND_DISPATCH(commands, shade, 1, mended ? 0 : 1);
    vkx_finish(vk, commands);
}

static void transient_memory_reused(bool mended)
{
    VkDeviceMemory heap = page_pool("transient heap", 1);
    VkBuffer bloom = sparse_buffer("bloom", 1, VK_BUFFER_CREATE_SPARSE_ALIASED_BIT).handle;
    VkBuffer fog = sparse_buffer("fog", 1, VK_BUFFER_CREATE_SPARSE_ALIASED_BIT).handle;
    bind_page(bloom, 0, heap, 0, NULL);
    bind_page(fog, 0, heap, 0, NULL);
    VkCommandBuffer commands = vkx_begin(vk);
    write_words(commands, bloom, 0, 1);
    if (mended)
        barrier(commands, COMPUTE_WRITES, TRANSFER_WRITES);
    vkCmdFillBuffer(commands, fog, 0, BLOCK_B, 0);
    vkx_finish(vk, commands);
}

#define KIND "missing-barrier"

const struct mistake barrier_mistakes[] = {
    {"dispatch-after-dispatch", KIND, dispatch_after_dispatch, "a dispatch reads what the one before it writes"},
    {"execution-only", KIND, execution_only, "a barrier after an upload has stages, but no accesses"},
    {"barrier-on-other-buffer", KIND, barrier_on_other_buffer, "a barrier names the wrong one of two buffers"},
    {"barrier-in-elements", KIND, barrier_in_elements, "a barrier's size is in elements, not bytes"},
    {"update-while-read", KIND, update_while_read, "constants are updated while an earlier dispatch reads them"},
    {"copy-over-fill", KIND, copy_over_fill, "a copy follows a fill of the same buffer"},
    {"arguments-as-shader-data", KIND, arguments_as_shader_data, "a barrier for indirect arguments names a shader"},
    {"vertices-in-shader-stage", KIND, vertices_in_shader_stage, "a barrier for vertices names the vertex shader"},
    {"indices-as-attributes", KIND, indices_as_attributes, "a barrier for indices names the access of attributes"},
    {"barrier-on-other-level", KIND, barrier_on_other_level, "a loop that makes mip levels is off by one"},
    {"transition-from-top", KIND, transition_from_top, "a transition waits for nothing, though the image is written"},
    {"broken-chain", KIND, broken_chain, "two barriers have no stage in common"},
    {"event-set-too-early", KIND, event_set_too_early, "an event is set before the work that it stands for"},
    {"read-through-address", KIND, read_through_address, "a tracker of barriers misses a read by device address"},
    {"bindless-slot-in-flux", KIND, bindless_slot_in_flux,
     "a shader indexes a descriptor whose buffer is being filled"},
    {"transient-memory-reused", KIND, transient_memory_reused, "two buffers take turns in one page with no barrier"},
    {0},
};
