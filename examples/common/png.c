/* Pictures as files. */
#include "examples/common/vkx.h"

#include <png.h>

void vkx_write_png(const char *path, const void *rgba, VkExtent2D extent_px)
{
    png_image image = {
        .version = PNG_IMAGE_VERSION,
        .width = extent_px.width,
        .height = extent_px.height,
        .format = PNG_FORMAT_RGBA,
        .flags = PNG_IMAGE_FLAG_FAST,
    };
    if (!png_image_write_to_file(&image, path, 0, rgba, 0, NULL))
        vkx_fail("cannot write %s: %s", path, image.message);
}
