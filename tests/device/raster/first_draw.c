/* What a first draw compiles, as the log tells. */
#include "tests/support/harness.h"

#include <string.h>

static uint32_t count_lines(const char *log, const char *text)
{
    uint32_t count = 0;
    for (; (log = strstr(log, text)); log++)
        count++;
    return count;
}

/* The triangle has no area, so the shader never asks for a routine. */
DriverTest(first_draw, compiles_the_routines_that_it_foresees_and_no_kernel)
{
    test_mute_log();
    test_reopen(VKX_NAMES("LACUNA_THREADS=2", "LACUNA_CACHE=off", "LACUNA_LOG=debug", "LACUNA_DEBUG="));
    struct vkx_image_info info = {VK_FORMAT_R8G8B8A8_UNORM, {4, 4}, VK_IMAGE_USAGE_SAMPLED_BIT};
    struct vkx_binding texture =
        VKX_TEXTURE(vkx_create_image(vk, &info).view, vkx_create_sampler(vk, &(VkSamplerCreateInfo){0}));
    const char *vertex = GLSL(void main() { gl_Position = vec4(0, 0, 0, 1); });
    const char *fragment = GLSL(
        layout(binding = 0) uniform sampler2D first;
        layout(binding = 1) uniform sampler2D second;
        layout(location = 0) out vec4 color;
        void main() { color = texture(first, gl_FragCoord.xy) + texture(second, gl_FragCoord.xy);
        });
    test_render(VK_FORMAT_R8G8B8A8_UNORM, (VkExtent2D){8, 8},
                &(struct test_draw_info){
                    .vertex = vertex,
                    .fragment = fragment,
                    .bindings = {texture, texture},
                });
    const char *log = test_take_log();
    cr_expect_eq(count_lines(log, "compiled fragment"), 1, "%s", log);
    cr_expect_eq(count_lines(log, "compiled image_sample"), 1, "%s", log);
    cr_expect_eq(count_lines(log, "compiled setup") + count_lines(log, "compiled cull"), 0, "%s", log);
}
