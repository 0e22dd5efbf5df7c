/* FFmpeg's Vulkan filters, against its own software filters with the same kernels. */
#include "tests/support/shell.h"

#include <stdlib.h>

TestSuite(ffmpeg, .init = scratch_enter, .fini = scratch_leave);

/* The margin is left out, because filters extend a picture's edges in different ways. */
static void expect_alike(const char *format, const char *vulkan_filter, const char *software_filter)
{
    const struct shell_result *result =
        shell("\"$LACUNA\" run timeout 100 ffmpeg -nostdin -hide_banner -init_hw_device vulkan=vk -filter_hw_device vk "
              "-f lavfi -i testsrc2=size=320x240:rate=2:duration=1 -filter_complex 'format=%s,split[a][b];"
              "[a]hwupload,%s,hwdownload,format=%s,crop=iw-16:ih-16[vulkan];"
              "[b]%s,format=%s,crop=iw-16:ih-16[software];[vulkan][software]psnr' -f null -",
              format, vulkan_filter, format, software_filter, format);
    expect_status(result, 0);
    cr_expect(!strstr(result->output, "lacuna:"), "%s", result->output);
    const char *worst = strstr(result->output, " min:");
    cr_assert(worst, "%s", result->output);
    double psnr_db = strtod(worst + strlen(" min:"), NULL);
    cr_expect_geq(psnr_db, 40, "the worst frame has a PSNR of %.1f dB", psnr_db);
}

/* Both passes sample at the corners of texels, which widens the kernel by two and moves it by one. */
#define KERNEL "1 6 15 20 15 6 1 0 0"
#define BLUR(mode)                                                                                             \
    "convolution=" KERNEL ":" KERNEL ":" KERNEL ":0rdiv=1/64:1rdiv=1/64:2rdiv=1/64:0mode=" mode ":1mode=" mode \
    ":2mode=" mode

Test(ffmpeg, gblur_vulkan_is_a_gaussian_blur)
{
    expect_alike("yuv444p", "gblur_vulkan=sigma=1:size=5", BLUR("row") "," BLUR("column"));
}

Test(ffmpeg, scale_vulkan_halves_by_averaging)
{
    expect_alike("yuv420p", "scale_vulkan=w=160:h=120", "scale=160:120:flags=area+accurate_rnd");
}

Test(ffmpeg, libplacebo_enlarges_with_a_lanczos_kernel)
{
    expect_alike("rgba", "libplacebo=w=480:h=360:upscaler=lanczos:sigmoid=0:disable_linear=1",
                 "scale=480:360:flags=lanczos+accurate_rnd+full_chroma_int+full_chroma_inp");
}
