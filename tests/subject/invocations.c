/* Races between the invocations of one draw or dispatch. A push constant tells each shader whether it is mended. */
#include "tests/subject/subject.h"

#define HEAD GLSL(layout(push_constant) uniform Twin { bool mended; }; layout(binding = 0) buffer Data { uint data[]; };)
#define HEAD_OF_64 HEAD GLSL(layout(local_size_x = 64) in; uint id = gl_LocalInvocationIndex;)

enum { WORDS = 1024 };

static void run_twin(struct vkx_pipeline pipeline, uint32_t groups, bool mended)
{
    VkCommandBuffer commands = vkx_begin(vk);
    PUSH_AND_DISPATCH(commands, pipeline, groups, mended);
    vkx_finish(vk, commands);
}

static VkBuffer counting_buffer(const char *name)
{
    struct vkx_buffer buffer = host_buffer(name, WORDS * sizeof(uint32_t));
    for (uint32_t i = 0; i < WORDS; i++)
        ((uint32_t *)buffer.data)[i] = i;
    return buffer.handle;
}

static void run_on_numbers(const char *source, uint32_t groups, bool mended)
{
    run_twin(KERNEL(source, VKX_STORAGE_BUFFER(counting_buffer("numbers"))), groups, mended);
}

static void memory_barrier_alone(bool mended)
{
    run_on_numbers(HEAD_OF_64 GLSL_HERE(
        shared uint bodies[64];
        uint neighbour() { return bodies[(id + 17) % 64]; }
        void main() {
            bodies[id] = data[id];
            memoryBarrierShared();
            if (mended)
                barrier();
            data[id] = neighbour();
        }), 1, mended);
}

static void total_cleared_late(bool mended)
{
    run_on_numbers(HEAD_OF_64 GLSL_HERE(
        shared uint total;
        void main() {
            if (id == 0)
                total = 0;
            if (mended)
                barrier();
            atomicAdd(total, data[id]);
            barrier();
            data[id] = total;
        }), 1, mended);
}

static void cleared_by_first_workgroup(bool mended)
{
    run_on_numbers(HEAD_OF_64 GLSL_HERE(
        void main() {
            uint counter = mended ? gl_WorkGroupID.x : 0;
            if (id == 0 && gl_WorkGroupID.x == counter)
                data[counter] = 0;
            groupMemoryBarrier();
            barrier();
            atomicAdd(data[counter], 1);
        }), 2, mended);
}

static void tile_overwritten(bool mended)
{
    run_on_numbers(HEAD_OF_64 GLSL_HERE(
        shared uint tile[64];
        void main() {
            uint sum = 0;
            for (uint start = 0; start < data[256]; start += 64) {
                tile[id] = data[start + id];
                barrier();
                sum += tile[63 - id];
                if (mended)
                    barrier();
            }
            data[512 + id] = sum;
        }), 1, mended);
}

static void lanes_in_step(bool mended)
{
    run_on_numbers(HEAD_OF_64 GLSL_HERE(
        shared uint sums[64];
        void main() {
            sums[id] = data[id];
            for (uint half_count = 32; half_count > 0; half_count /= 2) {
                if (half_count >= 8 || mended)
                    barrier();
                if (id < half_count)
                    sums[id] += sums[id + half_count];
            }
            if (id == 0)
                data[0] = sums[0];
        }), 1, mended);
}

static void return_before_barrier(bool mended)
{
    run_on_numbers(HEAD_OF_64 GLSL_HERE(
        shared uint values[64];
        void main() {
            bool has_work = id < 50;
            if (!has_work && !mended)
                return;
            values[id] = has_work ? data[id] : 0;
            barrier();
            if (has_work)
                data[id] = values[49 - id];
        }), 1, mended);
}

static void bins_not_cleared(bool mended)
{
    run_on_numbers(HEAD_OF_64 GLSL_HERE(
        shared uint bins[128];
        void main() {
            for (uint bin = id; bin < (mended ? 128 : 64); bin += 64)
                bins[bin] = 0;
            barrier();
            atomicAdd(bins[data[id] * 2], 1);
            barrier();
            data[id] = bins[id * 2];
        }), 1, mended);
}

static void total_read_early(bool mended)
{
    run_on_numbers(HEAD_OF_64 GLSL_HERE(
        shared uint total;
        void main() {
            if (id == 0)
                total = 0;
            barrier();
            atomicAdd(total, data[id]);
            if (mended)
                barrier();
            if (id == 0)
                data[0] = total;
        }), 1, mended);
}

static void plain_counter(bool mended)
{
    run_on_numbers(HEAD_OF_64 GLSL_HERE(
        void main() {
            uint slot = mended ? atomicAdd(data[0], 1) : data[0]++;
            data[1 + gl_GlobalInvocationID.x] = slot;
        }), 4, mended);
}

static void sum_across_workgroups(bool mended)
{
    struct vkx_pipeline halve = KERNEL(GLSL_HERE(
        layout(local_size_x = 64) in;
        layout(push_constant) uniform Steps { uint first, last; };
        layout(binding = 0) buffer Data { uint data[]; };
        void main() {
            for (uint count = first; count >= last; count /= 2) {
                if (gl_GlobalInvocationID.x < count)
                    data[gl_GlobalInvocationID.x] += data[gl_GlobalInvocationID.x + count];
                memoryBarrierBuffer();
                barrier();
            }
        }), VKX_STORAGE_BUFFER(counting_buffer("sums")));
    VkCommandBuffer commands = vkx_begin(vk);
    for (uint32_t count = 256; count >= (mended ? 64 : 256); count /= 2) {
        PUSH_AND_DISPATCH(commands, halve, 4, count, mended ? count : 64);
        vkx_barrier(commands);
    }
    vkx_finish(vk, commands);
}

static void flag_without_release(bool mended)
{
    run_twin(KERNEL(GLSL_HERE(
        layout(local_size_x = 1) in;
        layout(push_constant) uniform Twin { bool mended; };
        layout(binding = 0) coherent buffer Scan { uint next; uint ready[8]; uint prefix[8]; };
        void main() {
            uint part = atomicAdd(next, 1), sum = part;
            if (part > 0) {
                while (atomicOr(ready[part - 1], 0) == 0) {}
                memoryBarrierBuffer();
                sum += prefix[part - 1];
            }
            prefix[part] = sum;
            if (mended)
                memoryBarrierBuffer();
            atomicExchange(ready[part], 1);
        }), VKX_STORAGE_BUFFER(host_buffer("scan", 128).handle)), 8, mended);
}

static void blur_in_place(bool mended)
{
    struct vkx_image picture = square_image("picture", VK_FORMAT_R32_UINT, 32);
    struct vkx_image blurred = mended ? square_image("blurred", VK_FORMAT_R32_UINT, 32) : picture;
    vkx_write_image(vk, &picture, &(struct vkx_texels){test_alloc(32 * 32 * 4), 32 * 32 * 4});
    run_kernel(KERNEL(GLSL_HERE(
        layout(local_size_x = 8, local_size_y = 8) in;
        layout(binding = 0, r32ui) readonly uniform uimage2D source;
        layout(binding = 1, r32ui) writeonly uniform uimage2D target;
        void main() {
            ivec2 at = ivec2(gl_GlobalInvocationID.xy);
            imageStore(target, at, (imageLoad(source, at) + imageLoad(source, at + ivec2(0, 1))) / 2);
        }), VKX_STORAGE_IMAGE(picture.view), VKX_STORAGE_IMAGE(blurred.view)), 4);
}

static void bytes_through_words(bool mended)
{
    VkBuffer flags = host_buffer("flags", 64).handle;
    run_twin(KERNEL(HEAD_OF_64 GLSL_HERE(
        layout(binding = 1) buffer Bytes { uint8_t bytes[]; };
        void main() {
            if (mended)
                bytes[id] = uint8_t(id);
            else
                data[id / 4] |= id << id % 4 * 8;
        }), VKX_STORAGE_BUFFER(flags), VKX_STORAGE_BUFFER(flags)), 1, mended);
}

static void page_in_two_sequences(bool mended)
{
    VkBuffer cache = sparse_buffer("cache", 2, VK_BUFFER_CREATE_SPARSE_ALIASED_BIT).handle;
    VkDeviceMemory pool = page_pool("pool", 2);
    for (uint32_t sequence = 0; sequence < 2; sequence++)
        bind_page(cache, sequence, pool, mended ? sequence : 0, NULL);
    run_twin(KERNEL(HEAD_OF_64 GLSL_HERE(
        void main() { data[gl_WorkGroupID.x * 16384 + id] = gl_GlobalInvocationID.x; }),
                                                  VKX_STORAGE_BUFFER(cache)),
                    2, mended);
}

static void blend_without_interlock(bool mended)
{
    static const char head[] = "#extension GL_ARB_fragment_shader_interlock : require\n" HEAD;
    static const char blend[] = GLSL_HERE(
        void blend() {
            uint pixel = uint(gl_FragCoord.y) * 8 + uint(gl_FragCoord.x);
            data[pixel] = data[pixel] * 3 + 1;
        });
    test_draw(&(struct test_draw_info){
        .fragment = test_text("%s%s%s", head, blend,
                              mended ? GLSL(void main() { beginInvocationInterlockARB(); blend(); endInvocationInterlockARB(); })
                                     : GLSL(void main() { blend(); })),
        .bindings = {VKX_STORAGE_BUFFER(counting_buffer("layers"))},
        .targets.extent_px = {8, 8},
        .instance_count = 2,
    });
}

static VkPhysicalDeviceFragmentShaderInterlockFeaturesEXT interlock = {
    VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADER_INTERLOCK_FEATURES_EXT, .fragmentShaderPixelInterlock = true};

const struct mistake invocation_mistakes[] = {
    {"memory-barrier-alone", "data-race", memory_barrier_alone, "memoryBarrierShared() stands where barrier() should"},
    {"tile-overwritten", "data-race", tile_overwritten, "a loop loads the next tile while the last is still read"},
    {"lanes-in-step", "data-race", lanes_in_step, "the last steps of a reduction rely on lanes running in step"},
    {"return-before-barrier", "data-race", return_before_barrier, "invocations without work return before a barrier"},
    {"bins-not-cleared", "uninitialized-read", bins_not_cleared,
     "there are more shared bins than invocations to clear them"},
    {"total-read-early", "data-race", total_read_early, "a shared total is read while others still add to it"},
    {"total-cleared-late", "data-race", total_cleared_late, "a shared total is cleared while others add to it"},
    {"cleared-by-first-workgroup", "data-race", cleared_by_first_workgroup,
     "one workgroup clears a counter to which all of them add"},
    {"plain-counter", "data-race", plain_counter, "a counter is incremented without an atomic"},
    {"sum-across-workgroups", "data-race", sum_across_workgroups, "barrier() is taken to hold all workgroups"},
    {"flag-without-release", "data-race", flag_without_release,
     "a single-pass prefix sum sets its flag without a memory barrier"},
    {"blur-in-place", "data-race", blur_in_place, "a filter reads its neighbours from the image that it writes"},
    {"bytes-through-words", "data-race", bytes_through_words,
     "invocations update their own bytes of a word as the whole word"},
    {"page-in-two-sequences", "data-race", page_in_two_sequences,
     "one dispatch writes two blocks that have the same page"},
    {"blend-without-interlock", "data-race", blend_without_interlock,
     "overlapping fragments update a pixel's word without interlock",
     .extensions = VKX_NAMES("VK_EXT_fragment_shader_interlock"), .device_next = &interlock},
    {0},
};
