/* Direct3D 12, through vkd3d. */
#include "tests/support/shell.h"

#include <png.h>
#include <stdlib.h>

TestSuite(vkd3d, .init = scratch_enter, .fini = scratch_leave);

/* A red, a green and a blue gear, on black. */
static void check_gears(const char *path)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    cr_assert(png_image_begin_read_from_file(&image, path), "%s: %s", path, image.message);
    image.format = PNG_FORMAT_RGB;
    uint8_t(*rgb)[3] = malloc(PNG_IMAGE_SIZE(image));
    cr_assert(rgb && png_image_finish_read(&image, NULL, rgb, 0, NULL), "%s: %s", path, image.message);

    uint32_t pixel_count = image.width * image.height, black_count = 0, gear_counts[3] = {0};
    for (uint32_t i = 0; i < pixel_count; i++) {
        black_count += !(rgb[i][0] | rgb[i][1] | rgb[i][2]);
        for (int gear = 0; gear < 3; gear++)
            gear_counts[gear] += rgb[i][gear] > rgb[i][(gear + 1) % 3] + rgb[i][(gear + 2) % 3];
    }
    free(rgb);
    cr_expect_gt(black_count, pixel_count / 3, "%s has %u black pixels", path, black_count);
    for (int gear = 0; gear < 3; gear++)
        cr_expect_gt(gear_counts[gear], pixel_count / 50, "%s: gear %d has %u pixels", path, gear, gear_counts[gear]);
}

/* The program has no last frame, so it is stopped. The gears turn with the clock. */
Test(vkd3d, three_gears_turn)
{
    const struct shell_result *result =
        shell(WITH_X "\"$LACUNA\" run --frames out --stop-after 20 timeout 100 vkd3d-gears");
    expect_status(result, 0);
    cr_expect(!strstr(result->output, "lacuna:"), "%s", result->output);
    check_gears("out/frame-000001.png");
    check_gears("out/frame-000020.png");
    expect_status(shell("cmp out/frame-000001.png out/frame-000020.png"), 1);
}
