#include "tests/support/random.h"
#include "tests/tools/subject.h"

#include <png.h>

TestSuite(compare, .init = enter_with_subjects, .fini = scratch_leave);

enum { WIDTH_PX = 11, HEIGHT_PX = 9, PIXELS = WIDTH_PX * HEIGHT_PX, WHITE = 65535 };

struct kind {
    int color_type, bits;
    bool has_transparency, is_interlaced;
};

/* Samples as they are stored. A palette's entry N is (N, 255 - N, 7), with an alpha of N if it has transparency; in
 * other kinds, the colour whose samples are all 1 is then transparent. The gamma is one that no viewer would ignore. */
static void write_png(const char *path, struct kind kind, uint32_t width_px, const uint16_t (*samples)[4])
{
    write_file(path, "");
    FILE *file = fopen(path, "wb");
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, file);
    png_set_IHDR(png, info, width_px, PIXELS / width_px, kind.bits, kind.color_type, kind.is_interlaced, 0, 0);
    png_color palette[256];
    png_byte alphas[256];
    for (int i = 0; i < 256; i++) {
        palette[i] = (png_color){i, 255 - i, 7};
        alphas[i] = (png_byte)i;
    }
    bool has_palette = kind.color_type == PNG_COLOR_TYPE_PALETTE;
    if (has_palette)
        png_set_PLTE(png, info, palette, 1 << kind.bits);
    if (kind.has_transparency)
        png_set_tRNS(png, info, alphas, has_palette ? 1 << kind.bits : 0, &(png_color_16){0, 1, 1, 1, 1});
    png_set_gAMA(png, info, 0.2 + kind.bits / 8.0);
    png_write_info(png, info);
    png_set_packing(png);

    uint8_t bytes[PIXELS * 8], *end = bytes, *rows[PIXELS];
    for (uint32_t i = 0; i < PIXELS; i++) {
        if (i % width_px == 0)
            rows[i / width_px] = end;
        for (int c = 0; c < png_get_channels(png, info); c++) {
            if (kind.bits == 16)
                *end++ = samples[i][c] >> 8;
            *end++ = (uint8_t)samples[i][c];
        }
    }
    png_write_image(png, rows);
    png_write_end(png, info);
    png_destroy_write_struct(&png, &info);
    fclose(file);
}

static void expand(struct kind kind, const uint16_t stored[4], uint16_t rgba[4])
{
    if (kind.color_type == PNG_COLOR_TYPE_PALETTE) {
        int index = stored[0];
        memcpy(rgba,
               (uint16_t[]){index * 257, (255 - index) * 257, 7 * 257, kind.has_transparency ? index * 257 : WHITE}, 8);
        return;
    }
    int scale = WHITE / ((1 << kind.bits) - 1), color_count = kind.color_type & PNG_COLOR_MASK_COLOR ? 3 : 1;
    bool is_transparent = kind.has_transparency;
    for (int c = 0; c < 3; c++) {
        rgba[c] = stored[c % color_count] * scale;
        is_transparent &= stored[c % color_count] == 1;
    }
    rgba[3] = kind.color_type & PNG_COLOR_MASK_ALPHA ? stored[color_count] * scale : is_transparent ? 0 : WHITE;
}

static const struct kind rgb8 = {PNG_COLOR_TYPE_RGB, 8}, rgba16 = {PNG_COLOR_TYPE_RGBA, 16};

/* Writes a random image of the kind, its twin with 16 bits of RGBA, and another that is off by 1 in one sample. */
static void write_three(struct kind kind, uint32_t number)
{
    struct test_random random = {number};
    uint16_t stored[PIXELS][4], rgba[PIXELS][4];
    for (int i = 0; i < PIXELS; i++) {
        for (int c = 0; c < 4; c++)
            stored[i][c] = i ? test_random_below(&random, 1 << kind.bits) : 1;
        expand(kind, stored[i], rgba[i]);
    }
    char path[32];
    snprintf(path, sizeof path, "kinds/%u.png", number);
    write_png(path, kind, WIDTH_PX, stored);
    snprintf(path, sizeof path, "same/%u.png", number);
    write_png(path, rgba16, WIDTH_PX, rgba);
    rgba[7 * WIDTH_PX + 10][number % 4] ^= 1;
    snprintf(path, sizeof path, "off/%u.png", number);
    write_png(path, rgba16, WIDTH_PX, rgba);
}

Test(compare, reads_the_stored_samples_of_every_kind_of_png)
{
    static const int kinds[][3] = {{PNG_COLOR_TYPE_GRAY, 1, 16},
                                   {PNG_COLOR_TYPE_PALETTE, 1, 8},
                                   {PNG_COLOR_TYPE_RGB, 8, 16},
                                   {PNG_COLOR_TYPE_GA, 8, 16},
                                   {PNG_COLOR_TYPE_RGBA, 8, 16}};
    uint32_t count = 0;
    for (size_t i = 0; i < LC_COUNT(kinds); i++) {
        for (int bits = kinds[i][1]; bits <= kinds[i][2]; bits *= 2) {
            for (int flags = 0; flags < (kinds[i][0] & PNG_COLOR_MASK_ALPHA ? 2 : 4); flags++)
                write_three((struct kind){kinds[i][0], bits, flags & 2, flags & 1}, count++);
        }
    }
    expect_printed("$LACUNA compare kinds same", "52 images: 52 same\n");
    expect_printed("$LACUNA compare off kinds | grep -c ': 1 pixel differs by 1 of 255, at (10, 7)$'", "52\n");
    expect_printed("$LACUNA compare off kinds --tolerance 1", "52 images: 52 same\n");
}

/* Black, but for the green of the first `count` pixels of its second row. */
static void write_plain(const char *path, int count, uint16_t green)
{
    uint16_t samples[PIXELS][4] = {0};
    for (int i = 0; i < count; i++)
        samples[WIDTH_PX + i][1] = green;
    write_png(path, rgb8, WIDTH_PX, samples);
}

Test(compare, tolerance_and_max_pixels_are_the_most_that_passes)
{
    write_plain("a.png", 0, 0);
    write_plain("b.png", 3, 5);
    expect_failure("$LACUNA compare a.png b.png --tolerance 4 --max-pixels 2", 1,
                   "different: b.png: 3 pixels differ by up to 5 of 255, the first at (0, 1)\n");
    expect_printed("$LACUNA compare --tolerance=' 5 ' a.png b.png", "1 image: 1 same\n");
    expect_printed("cat b.png | $LACUNA compare a.png --max-pixels 3 -- /dev/stdin", "1 image: 1 same\n");

    static const uint16_t black[PIXELS][4];
    write_png("turned.png", rgb8, HEIGHT_PX, black);
    expect_failure("$LACUNA compare --max-pixels 1000 a.png turned.png", 1, "size is 11x9, and the actual one 9x11");
}

Test(compare, refuses_bad_usage)
{
    write_plain("a.png", 0, 0);
    expect_failure("$LACUNA compare a.png", 2, "EXPECTED and ACTUAL");
    expect_failure("$LACUNA compare a.png .", 2, "two files, or two folders");
    expect_failure("$LACUNA compare x y", 2, "neither x nor y exists");
    expect_failure("$LACUNA compare --tolerance 256 a.png a.png", 2, "from 0 to 255");
    expect_failure("$LACUNA compare --accept=no a.png a.png", 2, "--accept takes no value");
    expect_failure("$LACUNA compare --seed 1 a.png a.png", 2, "--seed is no option of \"compare\"");
}

Test(compare, names_the_file_that_cannot_be_read_and_the_cause)
{
    write_plain("a.png", 0, 0);
    expect_failure("head -c 70 a.png >cut.png && $LACUNA compare cut.png cut.png", 2,
                   "cut.png: it is damaged: its end is cut");
    expect_failure("(head -c 68 a.png; printf X; tail -c +70 a.png) >hit.png && $LACUNA compare a.png hit.png", 2,
                   "hit.png: it is damaged: IDAT");
    expect_failure("echo text >b.png && $LACUNA compare a.png b.png", 2, "cannot read b.png: it is not a PNG file");
    expect_failure("$LACUNA compare /dev/zero /dev/null", 2, "/dev/null: it is empty");
    /* The header of 100000x100000 pixels, and the start of its data. */
    expect_failure("env printf '\\x89PNG\\r\\n\\x1a\\n\\0\\0\\0\\rIHDR\\0\\1\\x86\\xa0\\0\\1\\x86\\xa0\\10\\2\\0\\0\\0"
                   "\\x27\\x30\\x9c\\x9f\\0\\0\\0\\1IDAT' >huge.png && $LACUNA compare a.png huge.png",
                   2, "huge.png: it is too large: 100000x100000");
}

static void write_folders(void)
{
    static const char *const black[] = {"old/same.png", "new/same.png",    "old/in/side.PNG",
                                        "old/gone.png", "new/new/one.png", "new/.hidden.png"};
    for (size_t i = 0; i < LC_COUNT(black); i++)
        write_plain(black[i], 0, 0);
    write_plain("new/in/side.PNG", 1, 9);
    write_file("old/notes.txt", "old");
    write_file("new/log.txt", "new");
}

Test(compare, goes_through_folders_and_accepts_only_images)
{
    write_folders();
    expect_failure("$LACUNA compare old/ new", 1,
                   "missing: gone.png\ndifferent: in/side.PNG: 1 pixel differs by 9 of 255, at (0, 1)\n"
                   "extra: new/one.png\n4 images: 1 same, 1 different, 1 missing, 1 extra\n");
    expect_failure("$LACUNA compare --accept old nwe", 2, "has changed nothing");
    expect_failure("$LACUNA compare --accept old/notes.txt new/same.png", 2, "it is not a PNG file");
    expect_failure("$LACUNA compare --accept old/same.png new/log.txt", 2, "it is not a PNG file");

    /* Another link to a file sees whether that is written in place. */
    expect_status(shell("ln old/in/side.PNG link.png && chmod 640 link.png && $LACUNA compare --accept old new"), 0);
    expect_printed("$LACUNA compare old new && cmp link.png old/same.png && stat -c %a old/in/* && cat old/notes.txt",
                   "3 images: 3 same\n640\nold");
    expect_printed("find old -type f | sort | xargs", "old/in/side.PNG old/new/one.png old/notes.txt old/same.png\n");
    expect_printed("$LACUNA compare --accept first new | tail -1 && diff -r first/in new/in",
                   "3 images: 3 extra; 3 accepted\n");
}

Test(compare, differences_get_a_folder_that_holds_only_the_latest)
{
    write_folders();
    write_plain("new/<img src=x>#.png", 0, 0);
    write_file("new/diff/mine.txt", "");
    expect_status(shell("$LACUNA compare --diff new/diff old new"), 1);
    expect_printed(
        "cd new/diff && ! grep '<img src=x' index.html && cmp *side.actual.png ../in/* && LC_ALL=C ls | xargs",
        "0001-_img src=x_#.actual.png 0002-gone.expected.png 0003-in_side.actual.png "
        "0003-in_side.difference.png 0003-in_side.expected.png 0004-new_one.actual.png index.html mine.txt\n");

    uint16_t drawn[PIXELS][4];
    for (int i = 0; i < PIXELS; i++)
        memcpy(drawn[i], i == WIDTH_PX ? (uint16_t[4]){255, 0, 0} : (uint16_t[4]){176, 176, 176}, sizeof drawn[i]);
    write_png("drawn.png", rgb8, WIDTH_PX, drawn);
    expect_printed("$LACUNA compare drawn.png new/diff/*.difference.png", "1 image: 1 same\n");

    expect_failure("$LACUNA compare old new", 1, "5 images");
    expect_printed("$LACUNA compare --diff new/diff old old && ls new/diff",
                   "3 images: 3 same\nindex.html\nmine.txt\n");
    expect_failure("$LACUNA compare --diff old old new", 2, "a folder of its own");
    write_file("site/index.html", "mine");
    expect_failure("$LACUNA compare --diff site old new", 2, "index.html: it holds something else");
}
