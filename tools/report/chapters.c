#include "tools/report/chapters.h"

#include <stdlib.h>
#include <zlib.h>

enum { MAX_THINNING = 32, COMPRESSION_LEVEL = 4 };

const char *const lc_unit_names[LC_UNIT_COUNT] = {"frame", "batch"};

static void add_base64(struct lc_text *text, const uint8_t *bytes, size_t size_B)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size_B; at += 3) {
        size_t count = LC_MIN(size_B - at, 3);
        uint32_t bits = 0;
        for (size_t i = 0; i < count; i++)
            bits |= (uint32_t)bytes[at + i] << (16 - 8 * i);
        char group[] = "====";
        for (size_t i = 0; i <= count; i++)
            group[i] = digits[bits >> (18 - 6 * i) & 63];
        lc_text_add_bytes(text, group, 4);
    }
}

void lc_pack_line(struct lc_text *line, const struct lc_text *contents)
{
    uLongf size_B = compressBound(contents->length);
    uint8_t *bytes = contents->failed ? NULL : malloc(size_B);
    if (bytes && compress2(bytes, &size_B, (const Bytef *)contents->chars, contents->length, COMPRESSION_LEVEL) == Z_OK)
        add_base64(line, bytes, size_B);
    else
        line->failed = true;
    lc_text_add(line, "\n");
    free(bytes);
}

static bool is_wanted(const struct lc_chapters *chapters, const struct lc_chapter *chapter)
{
    return chapter->is_needed || (chapter->number & lc_low_bits(chapters->thinning)) == 0 ||
           chapter->number == chapters->peaks[LC_UNIT_FRAME] || chapter->number == chapters->peaks[LC_UNIT_BATCH];
}

static void drop_unwanted(struct lc_chapters *chapters)
{
    size_t count = 0;
    for (struct lc_chapter *chapter = chapters->kept; chapter < chapters->kept + chapters->kept_count; chapter++) {
        if (is_wanted(chapters, chapter)) {
            chapters->kept[count++] = *chapter;
        } else {
            chapters->packed_B -= chapter->packed.length;
            lc_text_finish(&chapter->packed);
        }
    }
    chapters->kept_count = count;
}

void lc_chapters_add(struct lc_chapters *chapters, const struct lc_chapter *chapter, const struct lc_text *contents)
{
    if (!is_wanted(chapters, chapter))
        return;
    struct lc_chapter *kept = realloc(chapters->kept, (chapters->kept_count + 1) * sizeof *kept);
    if (!kept) {
        chapters->failed = true;
        return;
    }
    chapters->kept = kept;
    struct lc_chapter *added = &kept[chapters->kept_count++];
    *added = *chapter;
    lc_pack_line(&added->packed, contents);
    chapters->failed |= added->packed.failed;
    chapters->packed_B += added->packed.length;
    drop_unwanted(chapters);
    while (chapters->packed_B > chapters->budget_B && chapters->thinning < MAX_THINNING) {
        chapters->thinning++;
        drop_unwanted(chapters);
    }
}

void lc_chapters_describe(const struct lc_chapters *chapters, struct lc_json *json)
{
    lc_json_begin_array(json, "chapters");
    for (const struct lc_chapter *chapter = chapters->kept; chapter < chapters->kept + chapters->kept_count;
         chapter++) {
        lc_json_begin_object(json, NULL);
        lc_json_uint(json, "number", chapter->number);
        lc_json_uint(json, "first", chapter->first_moment);
        for (enum lc_unit unit = 0; unit < LC_UNIT_COUNT; unit++) {
            lc_json_begin_object(json, lc_unit_names[unit]);
            lc_json_uint(json, "first", chapter->first_steps[unit]);
            lc_json_uint(json, "count", chapter->step_counts[unit]);
            lc_json_end_object(json);
        }
        lc_json_end_object(json);
    }
    lc_json_end_array(json);
}

void lc_chapters_finish(struct lc_chapters *chapters)
{
    for (size_t i = 0; i < chapters->kept_count; i++)
        lc_text_finish(&chapters->kept[i].packed);
    free(chapters->kept);
}
