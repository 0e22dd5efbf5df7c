/* A flight over an island whose texture is far larger than the memory that it gets.
 *
 * Each frame's fragment shader notes the blocks that it would like to read, and falls back to coarser levels where
 * the residency code says that they are missing (shaders/ground.frag). The host picks blocks to load and to evict
 * (cache.c), binds them (texture.c) and has them painted and uploaded (landscape.c). */
#include "examples/common/program.h"
#include "examples/virtual_texture/flight.h"
#include "examples/virtual_texture/screen.h"
#include "examples/virtual_texture/view.h"

#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

static const char usage[] = "Usage: virtual_texture [OPTION]...\n"
                            "Flies over a sparse texture, and presents to a headless surface.\n"
                            "  --count N   divide the flight into N frames (default: 90)\n"
                            "  --width N   in pixels, at 16:9 (default: 960)\n"
                            "  --save DIR  also write the frames as PNG files, for drivers that cannot\n";

struct options {
    uint32_t frame_count;
    VkExtent2D frame_px;
    const char *save_dir;
};

static struct options parse_options(int argc, char **argv)
{
    static const struct option known[] = {
        {"count", required_argument, NULL, 'c'},
        {"width", required_argument, NULL, 'w'},
        {"save", required_argument, NULL, 's'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    struct options options = {.frame_count = 90, .frame_px.width = 960};
    for (int option; (option = getopt_long(argc, argv, "h", known, NULL)) != -1;) {
        switch (option) {
        case 'c': options.frame_count = vkx_parse_count("--count", optarg, 999999); break;
        case 'w': options.frame_px.width = vkx_parse_count("--width", optarg, 4096); break;
        case 's': options.save_dir = optarg; break;
        case 'h': fputs(usage, stdout); exit(EXIT_SUCCESS);
        default: fputs(usage, stderr); exit(2);
        }
    }
    if (optind < argc)
        vkx_fail("unexpected argument \"%s\"; see --help", argv[optind]);
    if (options.frame_px.width < 16)
        vkx_fail("--width must be at least 16");
    options.frame_px.height = options.frame_px.width * 9 / 16;
    return options;
}

static struct vkx *open_vulkan(void)
{
    struct vkx_info info = {
        .name = "virtual_texture",
        .instance_extensions = VKX_NAMES(SCREEN_INSTANCE_EXTENSIONS, VK_EXT_DEBUG_UTILS_EXTENSION_NAME),
        .device_extensions = VKX_NAMES(SCREEN_DEVICE_EXTENSIONS),
        .features.core.sparseBinding = VK_TRUE,
        .features.core.sparseResidencyImage2D = VK_TRUE,
        .features.core.shaderResourceResidency = VK_TRUE,
        .features.core.fragmentStoresAndAtomics = VK_TRUE,
    };
    struct vkx *vk = vkx_open_instance(&info);
    if (!vk->supported.core.sparseResidencyImage2D || !vk->supported.core.shaderResourceResidency)
        vkx_fail("%s lacks sparseResidencyImage2D or shaderResourceResidency", vk->properties.deviceName);
    if (vk->properties.limits.maxImageDimension2D < TEXTURE_PX)
        vkx_fail("%s cannot make an image %d texels wide", vk->properties.deviceName, TEXTURE_PX);
    vkx_open_device(vk, &info);
    return vk;
}

static void save_frame(struct vkx *vk, const struct vkx_image *picture, const struct options *options, uint32_t frame)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof(path), "%s/frame-%06u.png", options->save_dir, frame + 1) >= PATH_MAX)
        vkx_fail("the path %s is too long", options->save_dir);
    size_t size_B = (size_t)options->frame_px.width * options->frame_px.height * 4;
    void *rgba = vkx_calloc(size_B, 1);
    vkx_read_image(vk, picture, &(struct vkx_texels){rgba, size_B});
    vkx_write_png(path, rgba, options->frame_px);
    free(rgba);
}

static void fly(struct texture *texture, const struct options *options)
{
    struct view view = view_create(texture, options->frame_px);
    struct screen screen = screen_create(texture->vk, &view.picture);

    /* Unseen frames load the first view, as behind a game's loading screen. */
    struct vkx_camera camera = flight_camera(0, options->frame_px);
    do
        view_draw(&view, &camera);
    while (texture_update(texture));

    for (uint32_t frame = 0; frame < options->frame_count; frame++) {
        camera = flight_camera((float)frame / (float)options->frame_count, options->frame_px);
        view_draw(&view, &camera);
        screen_present(&screen);
        if (options->save_dir)
            save_frame(texture->vk, &view.picture, options, frame);
        texture_update(texture);
    }
}

static double mib(uint64_t size_B)
{
    return (double)size_B / (1 << 20);
}

static void print_summary(const struct texture *texture, const struct options *options)
{
    struct rusage usage_now;
    getrusage(RUSAGE_SELF, &usage_now);
    VkDeviceSize held_B = texture->tails_B + (texture->bound_count - texture->evicted_count) * texture->block_B;
    printf("%u frames of %ux%u on %s\n", options->frame_count, options->frame_px.width, options->frame_px.height,
           texture->vk->properties.deviceName);
    printf("texture: %dx%d, %.0f MiB if it were all bound\n", TEXTURE_PX, TEXTURE_PX,
           mib(texture->image.requirements.size));
    printf("blocks:  %ux%u texels each; %u bound, %u evicted\n", texture->block_px.width, texture->block_px.height,
           texture->bound_count, texture->evicted_count);
    printf("peak:    %.1f MiB bound to the texture, of a budget of %.0f MiB; %.0f MiB resident in the process\n",
           mib(held_B), mib(TEXTURE_BUDGET_B), mib((uint64_t)usage_now.ru_maxrss << 10));
}

int main(int argc, char **argv)
{
    struct options options = parse_options(argc, argv);
    if (options.save_dir)
        vkx_make_directory(options.save_dir);

    struct vkx *vk = open_vulkan();
    struct landscape landscape = landscape_create(vk, TEXTURE_STAGING_B);
    struct texture texture = texture_create(vk, &landscape);
    fly(&texture, &options);
    VKX_CHECK(vkDeviceWaitIdle(vk->device));
    print_summary(&texture, &options);

    texture_destroy(&texture);
    vkx_close(vk);
    return EXIT_SUCCESS;
}
