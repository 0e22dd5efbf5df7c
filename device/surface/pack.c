#include "device/surface/pack.h"

#include "base/util.h"
#include "sampler/format/texel.h"

#include <string.h>

typedef void pack_function(struct lc_thread_context *context, const uint32_t channels[4], uint8_t *element);

static void emit_pack(struct lc_builder *b, const void *data)
{
    const struct lc_format *format = data;
    lc_value channels = lc_uniform_param(b, LC_I64), element = lc_uniform_param(b, LC_I64);
    struct lc_texel texel;
    for (uint32_t i = 0; i < LC_COUNT(texel.channels); i++)
        texel.channels[i] =
            lc_load_field(b, lc_format_is_integer(format) ? LC_I32 : LC_F32, channels, i * sizeof(uint32_t));
    struct lc_element_bits bits = lc_texel_pack(b, format, &texel);
    lc_store_many(b, &(struct lc_address){.base = element},
                  (uint32_t)lc_div_round_up(format->element_B, sizeof(uint32_t)), bits.words);
}

bool lc_pack_clear_value(const struct lc_runtime *runtime, struct lc_thread_context *context,
                         struct lc_cache_user *cache_user, const struct lc_format *format, const VkClearValue *value,
                         struct lc_packed_element *element)
{
    *element = (struct lc_packed_element){0};
    uint32_t channels[4] = {0};
    if (format->aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
        memcpy(channels, &value->depthStencil.depth, sizeof(float));
    else if (format->aspects & VK_IMAGE_ASPECT_STENCIL_BIT)
        channels[0] = value->depthStencil.stencil & UINT8_MAX;
    else
        memcpy(channels, &value->color, sizeof(channels));

    /* Channels of 32 bits hold the value as it is, and so do those of 64, each in two of its words. Zero is all zero
     * bits in every format. Neither needs the compiler, which a program that only transfers then never loads. */
    if (format->channels[0].bits >= 32 || !(channels[0] | channels[1] | channels[2] | channels[3])) {
        memcpy(element->bytes, channels, LC_MIN(format->element_B, sizeof(channels)));
        return true;
    }
    const struct lc_code_request request = {"pack", lc_hash(&format->format, sizeof(format->format)), emit_pack, format,
                                            cache_user};
    pack_function *pack = (pack_function *)lc_require_code(runtime, runtime->code, &request);
    if (pack)
        pack(context, channels, element->bytes);
    return pack;
}
