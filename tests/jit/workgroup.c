/* Invocation ids, shared memory, barriers and atomics in compute shaders. */
#include "tests/support/harness.h"

DriverTest(workgroup, every_invocation_gets_its_own_ids)
{
    static const uint32_t sizes[][3] = {{1, 1, 1}, {16, 1, 1}, {5, 3, 2}, {8, 8, 1}, {2, 2, 17}, {100, 1, 1}};
    static const char source[] = GLSL(
        layout(local_size_x_id = 0, local_size_y_id = 1, local_size_z_id = 2) in;
        layout(binding = 0) buffer Out { uvec4 ids[]; };
        uint pack(uvec3 v) { return v.x | v.y << 10 | v.z << 20; }
        void main() {
            uvec3 size = gl_NumWorkGroups * gl_WorkGroupSize, at = gl_GlobalInvocationID;
            ids[(at.z * size.y + at.y) * size.x + at.x] +=
                uvec4(pack(gl_LocalInvocationID), pack(gl_WorkGroupID), gl_LocalInvocationIndex, 1);
        });

    for (size_t i = 0; i < LC_COUNT(sizes); i++) {
        const uint32_t *size = sizes[i];
        uint32_t width = 3 * size[0], height = 2 * size[1], count = width * height * 4 * size[2];
        struct vkx_buffer out = test_buffer(NULL, count * sizeof(uint32_t[4]));
        test_compute(&(struct test_compute_info){
            source, {.constants = size, .constant_count = 3}, {VKX_STORAGE_BUFFER(out.handle)}, .groups = {3, 2, 4}});

        for (uint32_t n = 0; n < count; n++) {
            uint32_t x = n % width, y = n / width % height, z = n / width / height;
            uint32_t expected[4] = {
                x % size[0] | y % size[1] << 10 | z % size[2] << 20,
                x / size[0] | y / size[1] << 10 | z / size[2] << 20,
                (z % size[2] * size[1] + y % size[1]) * size[0] + x % size[0],
                1,
            };
            test_check_words((uint32_t *)out.data + 4 * n, expected, 4, test_text("size %zu, invocation %u", i, n));
        }
    }
}
