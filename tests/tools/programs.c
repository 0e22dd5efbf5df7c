/* Unmodified programs from Debian's vulkan-tools, on the build and on an installed copy. */
#include "tests/support/shell.h"

#include <png.h>
#include <stdio.h>

enum { CUBE_SIDE_PX = 500, CUBE_PIXELS = CUBE_SIDE_PX * CUBE_SIDE_PX };

TestSuite(programs, .init = scratch_enter, .fini = scratch_leave);

struct cube_frame {
    uint8_t rgb[CUBE_PIXELS][3];
};

static void read_cube_frame(int number, struct cube_frame *frame)
{
    char path[32];
    snprintf(path, sizeof path, "out/frame-%06d.png", number);
    png_image image = {.version = PNG_IMAGE_VERSION};
    cr_assert(png_image_begin_read_from_file(&image, path), "%s: %s", path, image.message);
    cr_assert(image.width == CUBE_SIDE_PX && image.height == CUBE_SIDE_PX);
    image.format = PNG_FORMAT_RGB;
    cr_assert(png_image_finish_read(&image, NULL, frame->rgb, 0, NULL), "%s: %s", path, image.message);
}

/* vkcube clears to a plain grey. The cube is in the middle, and its grey faces bear a blue-green logo. */
static void check_cube(const struct cube_frame *frame)
{
    const uint8_t *background = frame->rgb[0];
    cr_expect(background[0] > 0 && background[0] == background[1] && background[0] == background[2]);
    int cube_count = 0, logo_count = 0;
    for (int i = 0; i < CUBE_PIXELS; i++) {
        cube_count += memcmp(frame->rgb[i], background, 3) != 0;
        logo_count += frame->rgb[i][2] > frame->rgb[i][0] + 20;
    }
    cr_expect(cube_count > CUBE_PIXELS / 5 && cube_count < CUBE_PIXELS / 2, "the cube has %d pixels", cube_count);
    cr_expect(logo_count > cube_count / 20 && logo_count < cube_count * 9 / 10, "the logo has %d pixels", logo_count);
}

Test(programs, vkcube_shows_a_textured_cube_that_turns)
{
    const struct shell_result *result =
        shell(WITH_X "\"$LACUNA\" run --frames out -- " PROGRAM "vkcube --c 30 --validate");
    expect_status(result, 0);
    cr_expect(!strstr(result->output, "lacuna:") && !strstr(result->output, "VUID"), "%s", result->output);
    cr_assert_str_eq(shell("ls out | wc -l")->output, "30\n");

    static struct cube_frame frames[2];
    for (int number = 1; number <= 30; number++) {
        read_cube_frame(number, &frames[number % 2]);
        check_cube(&frames[number % 2]);
        cr_expect(memcmp(&frames[0], &frames[1], sizeof *frames) != 0, "frame %d repeats the one before", number);
    }
}

Test(programs, vulkaninfo_runs_to_its_end)
{
    const struct shell_result *result =
        shell(WITH_X "\"$LACUNA\" run " PROGRAM "vulkaninfo --show-formats >report 2>&1");
    expect_status(result, 0);
    expect_status(shell("grep lacuna: report"), 1);
    result = shell("grep -e deviceName -e deviceType -e sparseBinding -e VK_KHR_xcb_surface -e 'Format Properties' "
                   "report | tr -s ' '");
    expect_output(result, "deviceName = Lacuna\n");
    expect_output(result, "deviceType = PHYSICAL_DEVICE_TYPE_CPU\n");
    expect_output(result, "sparseBinding = true\n");
    expect_output(result, "Format Properties");
}

Test(programs, installed_copy_works_wherever_it_is_put)
{
    expect_status(shell("meson install -C \"$BUILD\" --no-rebuild --quiet --destdir \"$PWD/stage\" && mv stage moved"),
                  0);
    const struct shell_result *result =
        shell("LD_DEBUG=files LD_DEBUG_OUTPUT=loaded " WITH_X
              "\"$(find moved -type f -name lacuna)\" run --frames out " PROGRAM "vkcube --c 1");
    expect_status(result, 0);
    static struct cube_frame frame;
    read_cube_frame(1, &frame);
    check_cube(&frame);
    expect_status(shell("grep 'calling init: .*/moved/.*/libvulkan_lacuna.so' loaded.*"), 0);
    expect_status(shell("grep 'calling init: .*/moved/.*/liblacuna_llvm.so' loaded.*"), 0);
}
