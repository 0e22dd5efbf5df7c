#include "sampler/blocks/cache.h"

#include "base/util.h"
#include "sampler/blocks/decode.h"

#include <string.h>

/* The address only picks the slot. The entry is right if it was decoded from the same bits. */
static inline const struct lc_block_cache_entry *decoded(struct lc_thread_context *context,
                                                         const struct lc_format *format, const uint8_t *data,
                                                         uint32_t first_x, uint32_t first_y)
{
    uint64_t bits[2] = {0, 0}, place = first_x | first_y << 2;
    memcpy(&bits[0], data, sizeof bits[0]);
    if (format->element_B == sizeof bits)
        memcpy(&bits[1], data + sizeof bits[0], sizeof bits[1]);
    uint64_t tag = format->format | place << 32;
    uint64_t hash = ((uintptr_t)data / sizeof bits[0] + (place << 20)) * UINT64_C(0x9e3779b97f4a7c15);
    struct lc_block_cache_entry *entry = &context->block_cache[hash >> (64 - lc_log2(LC_BLOCK_CACHE_SIZE))];
    if ((entry->bits[0] ^ bits[0]) | (entry->bits[1] ^ bits[1]) | (entry->tag ^ tag)) {
        memcpy(entry->bits, bits, sizeof bits);
        entry->tag = tag;
        lc_decode_block(&(struct lc_block){format, {bits[0], bits[1]}, first_x, first_y}, entry->texels);
    }
    return entry;
}

void lc_decode_blocks(struct lc_thread_context *context, void *request, VkFormat format, uint32_t extent)
{
    struct lc_block_request *blocks = request;
    const struct lc_format *stored = lc_format(format);
    bool has_second_word = lc_decoded_format(stored)->element_B > sizeof(uint32_t);
    for (uint32_t i = 0; i < extent; i++) {
        const struct lc_block_cache_entry *entry = decoded(context, stored, blocks->blocks[i], 0, 0);
        memcpy(blocks->texels[i][0], entry->texels[0], sizeof entry->texels[0]);
        if (has_second_word)
            memcpy(blocks->texels[i][1], entry->texels[1], sizeof entry->texels[1]);
    }
}

void lc_decode_texels(struct lc_thread_context *context, void *request, VkFormat format, uint32_t extent)
{
    struct lc_texel_request *texels = request;
    const struct lc_format *stored = lc_format(format);
    LC_FOREACH_BIT (lane, extent) {
        uint32_t x = texels->position_px[0][lane], y = texels->position_px[1][lane];
        const struct lc_block_cache_entry *entry = decoded(context, stored, texels->blocks[lane], x & ~3U, y & ~3U);
        for (uint32_t word = 0; word < 2; word++)
            texels->texels[word][lane] = entry->texels[word][(x & 3) + (y & 3) * 4];
    }
}
