#include "tools/compare/inflate.h"

#include <libdeflate.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

enum {
    SIGNATURE_B = 8,
    WORD_B = 4, /* a chunk's length, type and checksum are one each */
    CHUNK_EXTRA_B = 3 * WORD_B,
    BLOCK_B = UINT16_MAX, /* the most in a stored block of DEFLATE */
    BLOCK_HEADER_B = 5,
    LARGEST_B = 256 << 20, /* more is not worth holding in memory */
};

/* A file is what comes before its IDAT chunks, their data, and what comes after them. */
struct parts {
    size_t head_B, tail_start_B;
    struct lc_bytes deflated;
};

static bool split(struct lc_bytes file, struct parts *parts)
{
    for (size_t at_B = SIGNATURE_B; at_B + CHUNK_EXTRA_B <= file.size_B;) {
        const uint8_t *type = file.data + at_B + WORD_B, *data = type + WORD_B;
        size_t size_B = png_get_uint_32(file.data + at_B);
        if (size_B > file.size_B - at_B - CHUNK_EXTRA_B ||
            libdeflate_crc32(0, type, WORD_B + size_B) != png_get_uint_32(data + size_B))
            return false;
        if (memcmp(type, "IEND", WORD_B) == 0)
            return parts->head_B;
        if (memcmp(type, "IDAT", WORD_B) == 0) {
            if (parts->head_B && parts->tail_start_B != at_B)
                return false;
            parts->head_B = parts->head_B ? parts->head_B : at_B;
            parts->tail_start_B = at_B + CHUNK_EXTRA_B + size_B;
            memcpy(parts->deflated.data + parts->deflated.size_B, data, size_B);
            parts->deflated.size_B += size_B;
        }
        at_B += CHUNK_EXTRA_B + size_B;
    }
    return false;
}

/* Writes one IDAT chunk of stored blocks, and returns its end. The bytes lie further on in the same memory. */
static uint8_t *write_stored(uint8_t *chunk, struct lc_bytes inflated)
{
    static const uint8_t type_and_zlib_header[] = {'I', 'D', 'A', 'T', 0x78, 0x01};
    uint32_t checksum = libdeflate_adler32(1, inflated.data, inflated.size_B);
    uint8_t *end = mempcpy(chunk + WORD_B, type_and_zlib_header, sizeof type_and_zlib_header);
    for (size_t done_B = 0, size_B; done_B < inflated.size_B; done_B += size_B) {
        size_B = LC_MIN(inflated.size_B - done_B, (size_t)BLOCK_B);
        const uint8_t header[BLOCK_HEADER_B] = {done_B + size_B == inflated.size_B, size_B, size_B >> 8, ~size_B,
                                                ~size_B >> 8};
        end = mempcpy(end, header, sizeof header);
        end = (uint8_t *)memmove(end, inflated.data + done_B, size_B) + size_B;
    }
    png_save_uint_32(end, checksum);
    end = mempcpy(end + WORD_B, &(uint32_t){0}, WORD_B);
    png_save_uint_32(chunk, (uint32_t)(end - chunk - CHUNK_EXTRA_B));
    return end;
}

static struct lc_bytes join(struct lc_bytes file, const struct parts *parts, size_t most_B)
{
    size_t tail_B = file.size_B - parts->tail_start_B;
    size_t before_B = parts->head_B + (size_t)2 * CHUNK_EXTRA_B + (most_B / BLOCK_B + 1) * BLOCK_HEADER_B;
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    uint8_t *copy = inflater ? malloc(before_B + most_B + tail_B) : NULL;
    size_t inflated_B = 0;
    bool is_inflated = copy && libdeflate_zlib_decompress(inflater, parts->deflated.data, parts->deflated.size_B,
                                                          copy + before_B, most_B, &inflated_B) == LIBDEFLATE_SUCCESS;
    libdeflate_free_decompressor(inflater);
    if (!is_inflated || !inflated_B) {
        free(copy);
        return (struct lc_bytes){0};
    }
    uint8_t *end =
        write_stored(mempcpy(copy, file.data, parts->head_B), (struct lc_bytes){copy + before_B, inflated_B});
    end = mempcpy(end, file.data + parts->tail_start_B, tail_B);
    return (struct lc_bytes){copy, (size_t)(end - copy)};
}

struct lc_bytes lc_png_inflate(struct lc_bytes file, size_t most_B)
{
    struct parts parts = {.deflated.data = most_B <= LARGEST_B ? malloc(file.size_B) : NULL};
    struct lc_bytes copy =
        parts.deflated.data && split(file, &parts) ? join(file, &parts, most_B) : (struct lc_bytes){0};
    free(parts.deflated.data);
    return copy;
}
