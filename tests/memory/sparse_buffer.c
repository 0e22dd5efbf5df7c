/* Every use of a buffer, with holes: they read as zeros, discard writes, and give atomics zero. */
#include "tests/support/buffer_model.h"

#include <string.h>

enum { PAGE_WORDS = TEST_PAGE_B / sizeof(uint32_t) };

/* ---- Random binds and accesses ---- */

enum { MAX_RUN_WORDS = 40000, GROUP_SIZE = 64 };

/* A shader's access to `count` words, `stride` apart. */
struct run {
    VkDeviceAddress address; /* of the buffer; 0: go through the descriptor */
    uint32_t first, stride, count, value;
    enum { LOAD, STORE, ATOMIC_ADD, STORE_THEN_LOAD, SHADER_ACCESSES } access;
};

struct subject {
    struct test_sparse_buffer *buffer;
    struct vkx_pipeline pipeline;
    struct vkx_buffer results;
    uint32_t size_pg;
};

static struct subject create_subject(struct test_pool *pool, uint32_t size_pg)
{
    struct subject subject = {test_create_sparse_buffer(pool, size_pg * TEST_PAGE_B, 0), .size_pg = size_pg};
    subject.results = test_buffer(NULL, MAX_RUN_WORDS * sizeof(uint32_t));
    const char *shader = GLSL(
        layout(local_size_x = 64) in;
        layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint words[]; };
        layout(push_constant) uniform Run { Words pointer; uint first, stride, count, value, access; };
        layout(binding = 0) buffer Data { uint words[]; };
        layout(binding = 1) buffer Out { uint results[]; };
        void run(uint i, uint at) {
            uint result = 0;
            if (uint64_t(pointer) == 0) {
                if (access == 1 || access == 3) words[at] = value + i;
                if (access == 0 || access == 3) result = words[at];
                if (access == 2) result = atomicAdd(words[at], value);
            } else {
                if (access == 1 || access == 3) pointer.words[at] = value + i;
                if (access == 0 || access == 3) result = pointer.words[at];
                if (access == 2) result = atomicAdd(pointer.words[at], value);
            }
            results[i] = result;
        }
        void main() {
            /* The compiler sees some strides, and not others. */
            uint i = gl_GlobalInvocationID.x;
            if (i >= count) return;
            if (stride == 1 && value % 3 != 0) run(i, first + i);
            else if (stride == 3) run(i, first + i * 3);
            else run(i, first + i * stride);
        });
    subject.pipeline = test_compute_pipeline(
        &(struct test_compute_info){shader, .bindings = {VKX_STORAGE_BUFFER(subject.buffer->buffer.handle),
                                                         VKX_STORAGE_BUFFER(subject.results.handle)}});
    return subject;
}

static bool is_in_use(const struct subject *subject, uint32_t pool_pg)
{
    for (uint32_t i = 0; i < subject->size_pg; i++) {
        if (subject->buffer->pages[i] == subject->buffer->pool->expected + pool_pg * TEST_PAGE_B)
            return true;
    }
    return false;
}

/* A buffer's pages never alias each other, so that the order of one command's writes does not matter. */
static void random_bind(struct subject *subject, struct test_random *random)
{
    uint32_t count_pg = test_random_between(random, 1, 3);
    uint32_t first_pg = test_random_below(random, subject->size_pg - count_pg + 1);
    int32_t pool_pg = test_random_between(random, 0, (int32_t)(subject->buffer->pool->size_pg - count_pg));
    bool taken = false;
    for (uint32_t i = 0; i < count_pg; i++)
        taken |= is_in_use(subject, pool_pg + i);
    test_bind_pages(subject->buffer, first_pg, count_pg, taken ? TEST_UNBIND : pool_pg);
}

static void random_run(struct subject *subject, struct test_random *random)
{
    static const uint32_t strides[] = {1, 1, 1, 3, 1021, PAGE_WORDS + 1};
    uint32_t size = subject->size_pg * PAGE_WORDS;
    struct run run = {
        .address = test_random_one_in(random, 2) ? test_address_of(subject->buffer->buffer.handle) : 0,
        .first = test_random_below(random, size),
        .stride = strides[test_random_below(random, LC_COUNT(strides))],
        .value = test_random_u32(random),
        .access = test_random_below(random, SHADER_ACCESSES),
    };
    run.count = 1 + test_random_below(random, LC_MIN(lc_div_round_up(size - run.first, run.stride), MAX_RUN_WORDS));
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &subject->pipeline);
    vkx_push(commands, &subject->pipeline, &run, sizeof(run));
    vkCmdDispatch(commands, lc_div_round_up(run.count, GROUP_SIZE), 1, 1);
    vkx_finish(vk, commands);

    for (uint32_t i = 0; i < run.count; i++) {
        uint64_t offset_B = (run.first + i * run.stride) * sizeof(uint32_t);
        if (run.access == STORE || run.access == STORE_THEN_LOAD)
            test_write(subject->buffer, offset_B, &(uint32_t){run.value + i}, sizeof(uint32_t));
        uint32_t expected = run.access == STORE ? 0 : test_read_word(subject->buffer, offset_B);
        if (run.access == ATOMIC_ADD)
            test_write(subject->buffer, offset_B, &(uint32_t){expected + run.value}, sizeof(uint32_t));
        uint32_t actual = ((uint32_t *)subject->results.data)[i];
        TEST_CHECK(actual == expected, "access %d with stride %u through %s: byte %#lx gave %#x, not %#x", run.access,
                   run.stride, run.address ? "an address" : "a descriptor", offset_B, actual, expected);
    }
}

static void random_transfer(struct subject *subject, struct test_sparse_buffer *other, struct test_random *random)
{
    static uint32_t words[MAX_RUN_WORDS];
    enum { FILL, UPDATE, COPY_IN, COPY_OUT } kind = test_random_below(random, 4);
    uint32_t unit_B = kind == FILL || kind == UPDATE ? sizeof(uint32_t) : 1;
    size_t size_B =
        unit_B * (1 + (size_t)test_random_below(random, (kind == UPDATE ? TEST_PAGE_B : sizeof(words)) / unit_B));
    VkBuffer handle = subject->buffer->buffer.handle;
    uint64_t offset_B =
        (uint64_t)unit_B * test_random_below(random, (subject->buffer->buffer.size_B - size_B) / unit_B + 1);
    uint64_t other_B = test_random_below(random, other->buffer.size_B - size_B + 1);

    VkCommandBuffer commands = vkx_begin(vk);
    test_random_fill(random, words, size_B);
    if (kind == FILL) {
        for (size_t i = 0; i < size_B / sizeof(uint32_t); i++)
            words[i] = words[0];
        vkCmdFillBuffer(commands, handle, offset_B, size_B, words[0]);
    } else if (kind == UPDATE) {
        vkCmdUpdateBuffer(commands, handle, offset_B, size_B, words);
    } else if (kind == COPY_IN) {
        test_read(other, other_B, words, size_B);
        vkCmdCopyBuffer(commands, other->buffer.handle, handle, 1, &(VkBufferCopy){other_B, offset_B, size_B});
    } else {
        test_read(subject->buffer, offset_B, words, size_B);
        vkCmdCopyBuffer(commands, handle, other->buffer.handle, 1, &(VkBufferCopy){offset_B, other_B, size_B});
    }
    vkx_finish(vk, commands);
    test_write(kind == COPY_OUT ? other : subject->buffer, kind == COPY_OUT ? other_B : offset_B, words, size_B);
}

/* Two buffers share one pool, so each often writes what the other reads. */
DriverTest(sparse_buffer, random_binds_writes_and_reads_match_a_model)
{
    struct test_random random = {1};
    struct test_pool *pool = test_create_pool(24, &random);
    struct subject subjects[] = {create_subject(pool, 12), create_subject(pool, 5)};
    struct test_sparse_buffer *other = test_buffer_with_holes("#.##.#", 0, &random);
    for (uint32_t step = 1; step <= 600; step++) {
        struct subject *subject = &subjects[test_random_below(&random, LC_COUNT(subjects))];
        switch (test_random_below(&random, 3)) {
        case 0: random_bind(subject, &random); break;
        case 1: random_run(subject, &random); break;
        default: random_transfer(subject, other, &random);
        }
        if (step % 20 == 0) {
            test_check_buffer(subject->buffer, test_text("step %u", step));
            test_check_buffer(other, test_text("step %u, other buffer", step));
        }
    }
}

/* ---- Shaders ---- */

DriverTest(sparse_buffer, pages_of_one_buffer_may_alias)
{
    struct test_sparse_buffer *buffer =
        test_create_sparse_buffer(test_create_pool(2, &(struct test_random){2}), 3 * TEST_PAGE_B, 0);
    test_bind_pages(buffer, 0, 2, 0);
    test_bind_pages(buffer, 2, 1, 0);
    const char *shader = GLSL(
        layout(binding = 0) buffer Data { uint words[]; };
        void main() { words[2 * 16384 + 5] = 77; });
    test_compute(&(struct test_compute_info){shader, .bindings = {VKX_STORAGE_BUFFER(buffer->buffer.handle)}});
    test_write(buffer, 5 * sizeof(uint32_t), &(uint32_t){77}, sizeof(uint32_t));
    test_check_buffer(buffer, "after the store");
}

/* Items are 28 bytes, so each page boundary cuts one, and with it a vector. */
DriverTest(sparse_buffer, an_element_may_straddle_a_page_and_a_hole)
{
    enum {
        ITEM_WORDS = 7,
        GROUPS = 7 * PAGE_WORDS / ITEM_WORDS / GROUP_SIZE,
        WORDS = GROUPS * GROUP_SIZE * ITEM_WORDS
    };
    struct test_sparse_buffer *buffer = test_buffer_with_holes("#.##..#", 0, &(struct test_random){3});
    struct vkx_buffer out = test_buffer(NULL, WORDS * sizeof(uint32_t));
    const char *shader = GLSL(
        layout(local_size_x = 64) in;
        struct Item { uvec4 a; uvec3 b; };
        layout(binding = 0, scalar) buffer Data { Item items[]; };
        layout(binding = 1, scalar) buffer Out { Item seen[]; };
        void main() {
            uint i = gl_GlobalInvocationID.x;
            Item item = seen[i] = items[i];
            items[i] = Item(~item.a, ~item.b);
        });
    test_compute(&(struct test_compute_info){
        shader, .bindings = {VKX_STORAGE_BUFFER(buffer->buffer.handle), VKX_STORAGE_BUFFER(out.handle)},
        .groups = {GROUPS}});

    for (size_t i = 0; i < WORDS; i++) {
        uint32_t expected = test_read_word(buffer, i * sizeof(uint32_t));
        TEST_CHECK(((uint32_t *)out.data)[i] == expected, "word %zu was loaded wrongly", i);
        test_write(buffer, i * sizeof(uint32_t), &(uint32_t){~expected}, sizeof(uint32_t));
    }
    test_check_buffer(buffer, "after the stores");
}

/* Each turn of the loop is in another page. The range starts inside a page, and some rows straddle two. */
DriverTest(sparse_buffer, a_loop_may_hop_between_pages_and_holes)
{
    enum { FIRST = 1088, ROW_WORDS = 21 * 1024 + 5, ROWS = 6, GROUPS = ROW_WORDS / GROUP_SIZE };
    struct test_sparse_buffer *buffer = test_buffer_with_holes("##.#..###", 0, &(struct test_random){12});
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t[GROUPS][GROUP_SIZE]));
    const char *shader = GLSL(
        layout(local_size_x = 64) in;
        layout(push_constant) uniform Shape { uint rows, row_words; };
        layout(binding = 0) buffer Data { uint words[]; };
        layout(binding = 1) buffer Out { uint hashes[]; };
        void main() {
            uint i = gl_GlobalInvocationID.x, hash = 0;
            for (uint row = 0; row < rows; row++)
                hash = 31 * hash + words[row * row_words + i]++;
            hashes[i] = hash;
        });
    const uint32_t shape[] = {ROWS, ROW_WORDS};
    test_compute(&(struct test_compute_info){
        shader,
        .bindings = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, buffer->buffer.handle, sizeof(uint32_t[FIRST]), VK_WHOLE_SIZE},
                     VKX_STORAGE_BUFFER(out.handle)},
        .groups = {GROUPS},
        .push = shape,
        .push_B = sizeof(shape),
    });

    for (uint32_t i = 0; i < GROUPS * GROUP_SIZE; i++) {
        uint32_t hash = 0;
        for (uint32_t row = 0; row < ROWS; row++) {
            uint64_t offset_B = (FIRST + row * ROW_WORDS + i) * sizeof(uint32_t);
            uint32_t word = test_read_word(buffer, offset_B);
            hash = 31 * hash + word;
            test_write(buffer, offset_B, &(uint32_t){word + 1}, sizeof(uint32_t));
        }
        TEST_CHECK(((uint32_t *)out.data)[i] == hash, "column %u was loaded wrongly", i);
    }
    test_check_buffer(buffer, "after the stores");
}

/* All invocations use one address, which a compiler may treat apart. */
DriverTest(sparse_buffer, uniform_stores_and_atomics_on_a_hole_give_zero)
{
    struct test_sparse_buffer *buffer = test_buffer_with_holes(".#", 0, &(struct test_random){4});
    struct vkx_buffer out = test_buffer(NULL, GROUP_SIZE * sizeof(uint32_t));
    const char *shader = GLSL(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Data { uint word, counter; uint64_t wide; };
        layout(binding = 1) buffer Out { uint seen[]; };
        void main() {
            word = 5;
            atomicAdd(counter, 1);
            atomicMax(wide, 9);
            seen[gl_LocalInvocationIndex] = 1 + word + atomicAdd(counter, 1) + uint(atomicAdd(wide, 1));
        });
    test_compute(&(struct test_compute_info){
        shader, .bindings = {VKX_STORAGE_BUFFER(buffer->buffer.handle), VKX_STORAGE_BUFFER(out.handle)}});
    for (uint32_t i = 0; i < GROUP_SIZE; i++)
        TEST_CHECK(((uint32_t *)out.data)[i] == 1, "invocation %u saw %u", i, ((uint32_t *)out.data)[i] - 1);
    test_check_buffer(buffer, "after the writes");
}

DriverTest(sparse_buffer, uniform_blocks_cross_into_holes)
{
    enum { VECTORS = 64, HALF_B = VECTORS * sizeof(uint32_t[4]) / 2 };
    struct test_sparse_buffer *buffer = test_buffer_with_holes("#.##", 0, &(struct test_random){5});
    struct vkx_buffer out = test_buffer(NULL, 2 * (size_t)HALF_B);
    for (uint32_t page = 1; page < 4; page++) {
        uint64_t offset_B = page * TEST_PAGE_B - HALF_B;
        const char *shader = GLSL(
            layout(local_size_x = 64) in;
            layout(binding = 0) uniform In { uvec4 vectors[64]; };
            layout(binding = 1) buffer Out { uvec4 seen[]; };
            void main() {
                uint i = gl_LocalInvocationIndex;
                seen[i] = i == 31 ? vectors[31] : i == 32 ? vectors[32] : vectors[i];
            });
        test_compute(&(struct test_compute_info){
            shader, .bindings = {{VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, buffer->buffer.handle, offset_B, out.size_B},
                                 VKX_STORAGE_BUFFER(out.handle)}});
        uint8_t expected[2 * HALF_B];
        test_read(buffer, offset_B, expected, sizeof(expected));
        test_check_bytes(out.data, expected, sizeof(expected), test_text("around page %u", page));
    }
}

DriverTest(sparse_buffer, a_captured_address_comes_back_on_replay)
{
    VkBufferOpaqueCaptureAddressCreateInfo capture = {VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO};
    const VkBufferCreateInfo create = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &capture,
                                       TEST_SPARSE_BUFFER | VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT,
                                       2 * TEST_PAGE_B, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO};
    for (uint32_t i = 0; i < 2; i++) {
        VKX_CHECK(vkCreateBuffer(vk->device, &create, NULL, &info.buffer));
        VKX_OWN(vk, BUFFER, info.buffer);
    }
    VkDeviceAddress address = vkGetBufferDeviceAddress(vk->device, &info);
    capture.opaqueCaptureAddress = vkGetBufferOpaqueCaptureAddress(vk->device, &info);

    test_reopen(NULL);
    struct test_sparse_buffer *alias = test_buffer_with_holes("#", 0, &(struct test_random){6});
    VKX_CHECK(vkCreateBuffer(vk->device, &create, NULL, &info.buffer));
    VKX_OWN(vk, BUFFER, info.buffer);
    cr_assert_eq(vkGetBufferDeviceAddress(vk->device, &info), address);

    VkSparseMemoryBind bind = {TEST_PAGE_B, TEST_PAGE_B, alias->pool->memory.handle,
                               alias->pages[0] - alias->pool->expected};
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {info.buffer, 1, &bind}}, NULL);
    const char *shader =
        GLSL(
        layout(buffer_reference) buffer Words { uint words[]; };
        layout(push_constant) uniform Push { Words pointer; };
        void main() { pointer.words[16384] = pointer.words[0] + 42; });
    test_compute(&(struct test_compute_info){shader, .push = &address, .push_B = sizeof(address)});
    test_write(alias, 0, &(uint32_t){42}, sizeof(uint32_t));
    test_check_buffer(alias, "after the store");
}

/* ---- Draws ---- */

static void bind_at(VkCommandBuffer commands, const struct test_sparse_buffer *buffer, VkDeviceSize offset_B)
{
    vkCmdBindVertexBuffers(commands, 0, 1, &buffer->buffer.handle, &offset_B);
}

enum { VERTEX_WORDS = 5, VERTICES = 5 * PAGE_WORDS / VERTEX_WORDS / 3 * 3 - 3 };

static void draw_vertices(VkCommandBuffer commands, const void *buffer)
{
    bind_at(commands, buffer, sizeof(uint32_t));
    vkCmdDraw(commands, VERTICES, 1, 0, 0);
}

DriverTest(sparse_buffer, attributes_in_holes_are_zero_before_conversion)
{
    struct test_sparse_buffer *buffer = test_buffer_with_holes("#.##.", 0, &(struct test_random){7});
    struct vkx_buffer out = test_buffer(NULL, VERTICES * sizeof(uint32_t[8]));
    const char *vertex = GLSL(
        layout(location = 0) in uvec4 wide;
        layout(location = 1) in uvec4 narrow;
        layout(binding = 0) buffer Out { uvec4 seen[][2]; };
        void main() { seen[gl_VertexIndex] = uvec4[](wide, narrow); gl_Position = vec4(0); });
    test_draw(&(struct test_draw_info){
        .vertex = vertex,
        .bindings = {VKX_STORAGE_BUFFER(out.handle)},
        .state.attributes = {{0, 0, VK_FORMAT_R32G32B32A32_UINT}, {1, 0, VK_FORMAT_R16G16_UINT, sizeof(uint32_t[4])}},
        .state.vertex_buffers = {{0, sizeof(uint32_t[VERTEX_WORDS])}},
        .targets.extent_px = {1, 1},
        .record = draw_vertices,
        .data = buffer});
    for (size_t i = 0; i < VERTICES; i++) {
        uint32_t in[VERTEX_WORDS];
        test_read(buffer, sizeof(uint32_t) + i * sizeof(in), in, sizeof(in));
        uint32_t expected[] = {in[0], in[1], in[2], in[3], in[4] & UINT16_MAX, in[4] >> 16, 0, 1};
        TEST_CHECK(memcmp((uint32_t *)out.data + 8 * i, expected, sizeof(expected)) == 0, "vertex %zu is wrong", i);
    }
}

enum { TALLY_SIZE = 64 };

/* Counts the points that are drawn for each vertex index. */
static const uint32_t *tally_points(void (*record)(VkCommandBuffer, const void *),
                                    const struct test_sparse_buffer *buffer)
{
    struct vkx_buffer tally = test_buffer(NULL, TALLY_SIZE * sizeof(uint32_t));
    const char *vertex = GLSL(
        void main() {
            gl_Position = vec4((gl_VertexIndex + 0.5) / 32 - 1, 0, 0, 1);
            gl_PointSize = 1;
        });
    const char *fragment =
        GLSL(
        layout(binding = 0) buffer Tally { uint tally[]; };
        void main() { atomicAdd(tally[int(gl_FragCoord.x)], 1); });
    test_draw(&(struct test_draw_info){
        .vertex = vertex,
        .fragment = fragment,
        .bindings = {VKX_STORAGE_BUFFER(tally.handle)},
        .state.assembly = &(VkPipelineInputAssemblyStateCreateInfo){.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST},
        .targets.extent_px = {TALLY_SIZE, 1},
        .record = record,
        .data = buffer});
    return tally.data;
}

enum { FIRST_INDEX = 101, INDICES = 4 * TEST_PAGE_B / sizeof(uint16_t) - 2 * FIRST_INDEX, VERTEX_OFFSET = 3 };

static void draw_indices(VkCommandBuffer commands, const void *buffer)
{
    vkCmdBindIndexBuffer(commands, ((const struct test_sparse_buffer *)buffer)->buffer.handle, 0, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(commands, INDICES, 1, FIRST_INDEX, VERTEX_OFFSET, 0);
}

DriverTest(sparse_buffer, indices_in_holes_are_zero)
{
    struct test_random random = {8};
    struct test_sparse_buffer *buffer = test_buffer_with_holes("#.##", 0, &random);
    uint32_t expected[TALLY_SIZE] = {0};
    for (size_t i = FIRST_INDEX; i < FIRST_INDEX + INDICES; i++) {
        uint16_t index = test_random_between(&random, 1, TALLY_SIZE - VERTEX_OFFSET - 1);
        test_host_write(buffer, i * sizeof(index), &index, sizeof(index));
        expected[VERTEX_OFFSET + (test_is_bound(buffer, i * sizeof(index)) ? index : 0)]++;
    }
    test_check_words(tally_points(draw_indices, buffer), expected, TALLY_SIZE, "points by vertex");
}

/* Commands are so far apart that the page boundaries cut them after 2, 1 and 0 words. */
enum { COMMANDS = 4, FIRST_COMMAND_B = TEST_PAGE_B - 8, COMMAND_STRIDE_B = TEST_PAGE_B + 4 };

static void draw_indirectly(VkCommandBuffer commands, const void *buffer)
{
    VkBuffer handle = ((const struct test_sparse_buffer *)buffer)->buffer.handle;
    vkCmdDrawIndirect(commands, handle, FIRST_COMMAND_B, COMMANDS, COMMAND_STRIDE_B);
    /* The first count lies in a hole, and the second is 1. */
    vkCmdDrawIndirectCount(commands, handle, FIRST_COMMAND_B, handle, TEST_PAGE_B + 64, COMMANDS, COMMAND_STRIDE_B);
    vkCmdDrawIndirectCount(commands, handle, FIRST_COMMAND_B, handle, 0, COMMANDS, COMMAND_STRIDE_B);
}

DriverTest(sparse_buffer, indirect_draws_read_zeros_from_holes)
{
    struct test_sparse_buffer *buffer = test_buffer_with_holes("#.###", 0, &(struct test_random){9});
    uint32_t expected[TALLY_SIZE] = {0};
    test_host_write(buffer, 0, &(uint32_t){1}, sizeof(uint32_t));
    for (uint32_t i = 0; i < COMMANDS; i++) {
        VkDrawIndirectCommand draw = {5 + i, 2, 10 + 10 * i, 0};
        test_host_write(buffer, FIRST_COMMAND_B + i * COMMAND_STRIDE_B, &draw, sizeof(draw));
        test_read(buffer, FIRST_COMMAND_B + i * COMMAND_STRIDE_B, &draw, sizeof(draw));
        for (uint32_t vertex = 0; vertex < draw.vertexCount; vertex++)
            expected[draw.firstVertex + vertex] += draw.instanceCount * (i ? 1 : 2);
    }
    test_check_words(tally_points(draw_indirectly, buffer), expected, TALLY_SIZE, "points by vertex");
}

DriverTest(sparse_buffer, indirect_dispatches_read_zeros_from_holes)
{
    struct test_sparse_buffer *buffer = test_buffer_with_holes("##.", 0, &(struct test_random){10});
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t));
    const char *shader = GLSL(layout(binding = 0) buffer Out { uint groups; }; void main() { atomicAdd(groups, 1); });
    struct vkx_pipeline pipeline =
        test_compute_pipeline(&(struct test_compute_info){shader, .bindings = {VKX_STORAGE_BUFFER(out.handle)}});
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &pipeline);
    for (uint64_t page = 1; page <= 2; page++) {
        test_host_write(buffer, page * TEST_PAGE_B - 8, &(VkDispatchIndirectCommand){2, 3, 5},
                        sizeof(VkDispatchIndirectCommand));
        vkCmdDispatchIndirect(commands, buffer->buffer.handle, page * TEST_PAGE_B - 8);
    }
    vkx_finish(vk, commands);
    cr_assert_eq(*(uint32_t *)out.data, 30);
}

enum { CAPTURED = 4 * PAGE_WORDS / 3 / 3 * 3 - 3, CAPTURE_OFFSET_B = 8 };

static void draw_with_feedback(VkCommandBuffer commands, const void *data)
{
    const struct test_sparse_buffer *buffer = data;
    TEST_FUNCTION(vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &buffer->buffer.handle,
                                                        &(VkDeviceSize){CAPTURE_OFFSET_B}, NULL);
    TEST_FUNCTION(vkCmdBeginTransformFeedbackEXT)(commands, 0, 0, NULL, NULL);
    vkCmdDraw(commands, CAPTURED, 1, 0, 0);
    TEST_FUNCTION(vkCmdEndTransformFeedbackEXT)(commands, 0, 1, &buffer->buffer.handle, &(VkDeviceSize){0});
}

DriverTest(sparse_buffer, transform_feedback_skips_holes_and_counts_them,
           .extensions = VKX_NAMES("VK_EXT_transform_feedback"))
{
    struct test_sparse_buffer *buffer = test_buffer_with_holes(
        "#.##",
        VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT | VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT,
        &(struct test_random){11});
    const char *vertex = GLSL(
        layout(location = 0, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 12) out uvec3 captured;
        void main() { captured = 3 * gl_VertexIndex + uvec3(0, 1, 2); gl_Position = vec4(0); });
    test_draw(&(struct test_draw_info){.vertex = vertex,
                                       .state.raster.rasterizerDiscardEnable = VK_TRUE,
                                       .targets.extent_px = {1, 1},
                                       .record = draw_with_feedback,
                                       .data = buffer});
    for (uint32_t i = 0; i < 3 * CAPTURED; i++)
        test_write(buffer, CAPTURE_OFFSET_B + i * sizeof(i), &i, sizeof(i));
    test_write(buffer, 0, &(uint32_t){CAPTURED * sizeof(uint32_t[3])}, sizeof(uint32_t));
    test_check_buffer(buffer, "after the draw");
}

DriverTest(sparse_buffer, query_results_skip_holes)
{
    enum { QUERIES = 4 };
    struct test_sparse_buffer *buffer = test_buffer_with_holes("#.#", 0, &(struct test_random){12});
    VkQueryPool pool = test_query_pool(VK_QUERY_TYPE_OCCLUSION, QUERIES, 0);
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdResetQueryPool(commands, pool, 0, QUERIES);
    for (uint32_t i = 0; i < QUERIES; i++) {
        vkCmdBeginQuery(commands, pool, i, 0);
        vkCmdEndQuery(commands, pool, i);
    }
    const uint64_t first_B = TEST_PAGE_B - sizeof(uint64_t), stride_B = TEST_PAGE_B / 2;
    vkCmdCopyQueryPoolResults(commands, pool, 0, QUERIES, buffer->buffer.handle, first_B, stride_B,
                              VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT |
                                  VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
    vkx_finish(vk, commands);
    for (uint32_t i = 0; i < QUERIES; i++)
        test_write(buffer, first_B + i * stride_B, (uint64_t[]){0, 1}, sizeof(uint64_t[2]));
    test_check_buffer(buffer, "after the copy");
}

/* The range starts one word before the end of a page, so the first value of each page is split. */
DriverTest(sparse_buffer, wide_values_in_a_range_that_starts_at_any_word)
{
    enum { LANES = 16, PAGES = 3, START_B = TEST_PAGE_B - sizeof(uint32_t) };
    const char *shader = GLSL(
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer Data { uint64_t values[]; };
        layout(binding = 1) buffer Out { uint64_t first, results[]; };
        void main() {
            uint i = gl_LocalInvocationIndex, at = gl_WorkGroupID.x * 8192 + i;
            if (at == 0) first = values[0];
            results[gl_GlobalInvocationID.x] = values[at];
            values[at] = 0x0123456789abcdefUL * (at + 1);
        });
    struct test_sparse_buffer *buffer = test_buffer_with_holes("##.#", 0, &(struct test_random){13});
    struct vkx_buffer results = test_buffer(NULL, (1 + PAGES * LANES) * sizeof(uint64_t));
    test_compute(&(struct test_compute_info){
        shader,
        .bindings = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, buffer->buffer.handle, START_B},
                     VKX_STORAGE_BUFFER(results.handle)},
        .groups = {PAGES},
    });

    uint64_t expected[1 + PAGES * LANES];
    test_read(buffer, START_B, &expected[0], sizeof(uint64_t));
    for (uint32_t i = 0; i < PAGES * LANES; i++) {
        uint64_t at = i / LANES * (TEST_PAGE_B / sizeof(uint64_t)) + i % LANES;
        test_read(buffer, START_B + at * sizeof at, &expected[1 + i], sizeof at);
        test_write(buffer, START_B + at * sizeof at, &(uint64_t){0x0123456789abcdef * (at + 1)}, sizeof at);
    }
    test_check_bytes(results.data, expected, sizeof expected, "the values that were read");
    test_check_buffer(buffer, "after the stores");
}
