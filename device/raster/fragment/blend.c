/* Blending, logic operations and write masks. docs/arithmetic.md defines the results. */
#include "device/raster/fragment/advanced_blend.h"
#include "device/raster/fragment/emitter.h"

enum operand { ZERO, SOURCE, SECOND_SOURCE, DESTINATION, CONSTANT, OPERAND_COUNT };
enum { ALPHA = 3 };

/* Every factor but SRC_ALPHA_SATURATE is a channel of an operand, or one minus that. */
static const struct factor {
    enum operand operand;
    bool alpha, inverted;
} factors[] = {
    [VK_BLEND_FACTOR_ZERO] = {ZERO},
    [VK_BLEND_FACTOR_ONE] = {ZERO, .inverted = true},
    [VK_BLEND_FACTOR_SRC_COLOR] = {SOURCE},
    [VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR] = {SOURCE, .inverted = true},
    [VK_BLEND_FACTOR_DST_COLOR] = {DESTINATION},
    [VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR] = {DESTINATION, .inverted = true},
    [VK_BLEND_FACTOR_SRC_ALPHA] = {SOURCE, .alpha = true},
    [VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA] = {SOURCE, .alpha = true, .inverted = true},
    [VK_BLEND_FACTOR_DST_ALPHA] = {DESTINATION, .alpha = true},
    [VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA] = {DESTINATION, .alpha = true, .inverted = true},
    [VK_BLEND_FACTOR_CONSTANT_COLOR] = {CONSTANT},
    [VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_COLOR] = {CONSTANT, .inverted = true},
    [VK_BLEND_FACTOR_CONSTANT_ALPHA] = {CONSTANT, .alpha = true},
    [VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA] = {CONSTANT, .alpha = true, .inverted = true},
    [VK_BLEND_FACTOR_SRC1_COLOR] = {SECOND_SOURCE},
    [VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR] = {SECOND_SOURCE, .inverted = true},
    [VK_BLEND_FACTOR_SRC1_ALPHA] = {SECOND_SOURCE, .alpha = true},
    [VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA] = {SECOND_SOURCE, .alpha = true, .inverted = true},
};

struct equation {
    VkBlendFactor source, destination;
    VkBlendOp op;
};

static struct equation equation_of(const VkPipelineColorBlendAttachmentState *state, bool alpha)
{
    if (!alpha)
        return (struct equation){state->srcColorBlendFactor, state->dstColorBlendFactor, state->colorBlendOp};
    struct equation equation = {state->srcAlphaBlendFactor, state->dstAlphaBlendFactor, state->alphaBlendOp};
    if (equation.source == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
        equation.source = VK_BLEND_FACTOR_ONE;
    if (equation.destination == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
        equation.destination = VK_BLEND_FACTOR_ONE;
    return equation;
}

static bool takes_logic_op(const struct lc_fragment_key *key, const struct lc_format *format)
{
    enum lc_numeric numeric = format->channels[0].numeric;
    return key->has_logic_op && numeric != LC_SFLOAT && numeric != LC_UFLOAT && numeric != LC_SRGB;
}

static bool equation_uses_destination(struct equation equation, bool has_alpha)
{
    if (equation.op == VK_BLEND_OP_MIN || equation.op == VK_BLEND_OP_MAX ||
        equation.destination != VK_BLEND_FACTOR_ZERO)
        return true;
    if (equation.source == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
        return has_alpha;
    const struct factor *factor = &factors[equation.source];
    return factor->operand == DESTINATION && (has_alpha || !factor->alpha);
}

bool lc_uses_destination(const struct lc_fragment_key *key, uint32_t target)
{
    if (key->formats[target] == VK_FORMAT_UNDEFINED)
        return false;
    const struct lc_format *format = lc_format(key->formats[target]);
    if (takes_logic_op(key, format))
        return key->logic_op != VK_LOGIC_OP_CLEAR && key->logic_op != VK_LOGIC_OP_SET &&
               key->logic_op != VK_LOGIC_OP_COPY && key->logic_op != VK_LOGIC_OP_COPY_INVERTED;
    const VkPipelineColorBlendAttachmentState *state = &key->blends[target];
    if (lc_is_advanced_blend(state->colorBlendOp))
        return true;
    for (uint32_t channel = 0; state->blendEnable && channel <= ALPHA; channel++) {
        if (state->colorWriteMask >> channel & 1 && format->channels[channel].bits &&
            equation_uses_destination(equation_of(state, channel == ALPHA), format->channels[ALPHA].bits))
            return true;
    }
    return false;
}

struct blender {
    struct lc_builder *b;
    const struct lc_format *format;
    const VkPipelineColorBlendAttachmentState *state;
    const struct lc_advanced_blend *advanced;
    struct lc_texel texels[OPERAND_COUNT];
    struct lc_element_bits bits[OPERAND_COUNT];
};

/* ---- In floating point, a channel at a time ---- */

static lc_value clamp_to_format(const struct blender *blender, lc_value value)
{
    enum lc_numeric numeric = blender->format->channels[0].numeric;
    if (numeric == LC_SFLOAT || numeric == LC_UFLOAT)
        return value;
    return lc_clamp(blender->b, value, lc_f32(blender->b, numeric == LC_SNORM ? -1 : 0), lc_f32(blender->b, 1));
}

static lc_value float_operand(const struct blender *blender, enum operand operand, uint32_t channel)
{
    lc_value value = blender->texels[operand].channels[channel];
    return operand == DESTINATION ? value : clamp_to_format(blender, value);
}

static lc_value float_factor(const struct blender *blender, VkBlendFactor which, uint32_t channel)
{
    struct lc_builder *b = blender->b;
    if (which == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
        return lc_min(b, float_factor(blender, VK_BLEND_FACTOR_SRC_ALPHA, channel),
                      float_factor(blender, VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA, channel));
    const struct factor *factor = &factors[which];
    lc_value value = float_operand(blender, factor->operand, factor->alpha ? ALPHA : channel);
    return factor->inverted ? lc_sub(b, lc_f32(b, 1), value) : value;
}

static lc_value float_term(const struct blender *blender, enum operand operand, VkBlendFactor factor, uint32_t channel)
{
    if (factor == VK_BLEND_FACTOR_ZERO)
        return lc_f32(blender->b, 0);
    return lc_mul(blender->b, float_operand(blender, operand, channel), float_factor(blender, factor, channel));
}

static lc_value blend_float_channel(const struct blender *blender, uint32_t channel)
{
    struct lc_builder *b = blender->b;
    struct equation equation = equation_of(blender->state, channel == ALPHA);
    lc_value source = float_term(blender, SOURCE, equation.source, channel);
    lc_value destination = float_term(blender, DESTINATION, equation.destination, channel);
    switch (equation.op) {
    case VK_BLEND_OP_SUBTRACT: return lc_sub(b, source, destination);
    case VK_BLEND_OP_REVERSE_SUBTRACT: return lc_sub(b, destination, source);
    case VK_BLEND_OP_MIN:
        return lc_min(b, float_operand(blender, SOURCE, channel), float_operand(blender, DESTINATION, channel));
    case VK_BLEND_OP_MAX:
        return lc_max(b, float_operand(blender, SOURCE, channel), float_operand(blender, DESTINATION, channel));
    default: return lc_add(b, source, destination);
    }
}

static struct lc_element_bits blend_floats(struct blender *blender)
{
    blender->texels[DESTINATION] = lc_texel_unpack(blender->b, blender->format, &blender->bits[DESTINATION]);
    struct lc_texel result;
    for (uint32_t channel = 0; channel < 4; channel++)
        result.channels[channel] = blend_float_channel(blender, channel);
    return lc_texel_pack(blender->b, blender->format, &result);
}

static struct lc_element_bits blend_advanced(const struct blender *blender)
{
    struct lc_texel source;
    for (uint32_t channel = 0; channel < 4; channel++)
        source.channels[channel] = float_operand(blender, SOURCE, channel);
    struct lc_texel destination = lc_texel_unpack(blender->b, blender->format, &blender->bits[DESTINATION]);
    struct lc_texel result =
        lc_emit_advanced_blend(blender->b, blender->state->colorBlendOp, blender->advanced, source, destination);
    return lc_texel_pack(blender->b, blender->format, &result);
}

/* ---- In 16-bit fixed point, two bytes at a time: pair 0 is bytes 0 and 2, and pair 1 is byte 1 and alpha ---- */

static bool is_four_unorm_bytes(const struct lc_format *format)
{
    const struct lc_channel *alpha = &format->channels[ALPHA];
    return format->channels[0].numeric == LC_UNORM && format->element_B == 4 && alpha->bits == 8 &&
           alpha->first_bit == 24;
}

static lc_value byte_pair(const struct blender *blender, enum operand operand, int8_t low, int8_t high)
{
    struct lc_builder *b = blender->b;
    return lc_bitcast(b, LC_I16X2, lc_shuffle_bytes(b, blender->bits[operand].words[0], (int8_t[]){low, -1, high, -1}));
}

static lc_value fixed_operand(const struct blender *blender, enum operand operand, uint32_t pair)
{
    return byte_pair(blender, operand, (int8_t)pair, (int8_t)(pair + 2));
}

static lc_value fixed_factor(const struct blender *blender, VkBlendFactor which, uint32_t pair)
{
    struct lc_builder *b = blender->b;
    if (which == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
        return lc_umin(b, fixed_factor(blender, VK_BLEND_FACTOR_SRC_ALPHA, pair),
                       fixed_factor(blender, VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA, pair));
    const struct factor *factor = &factors[which];
    lc_value value = factor->alpha ? byte_pair(blender, factor->operand, ALPHA, ALPHA)
                                   : fixed_operand(blender, factor->operand, pair);
    return factor->inverted ? lc_sub(b, lc_like(b, value, UINT8_MAX), value) : value;
}

static lc_value join_halves(struct lc_builder *b, lc_value low, lc_value high)
{
    if (low == high)
        return low;
    return lc_bitcast(b, LC_I16X2,
                      lc_or(b, lc_and_imm(b, lc_bitcast(b, LC_I32, low), 0xffff),
                            lc_and_imm(b, lc_bitcast(b, LC_I32, high), 0xffff0000)));
}

/* Rounds to the nearest, and saturates. */
static lc_value divide_by_255(struct lc_builder *b, lc_value value)
{
    return lc_umul_high_imm(b, lc_add_imm(b, lc_umin_imm(b, value, UINT8_MAX * UINT8_MAX), 128), 257);
}

static lc_value apply_fixed_op(const struct blender *blender, VkBlendOp op, uint32_t pair, const lc_value weights[2])
{
    struct lc_builder *b = blender->b;
    lc_value source = fixed_operand(blender, SOURCE, pair), destination = fixed_operand(blender, DESTINATION, pair);
    if (op == VK_BLEND_OP_MIN || op == VK_BLEND_OP_MAX)
        return lc_binary(b, op == VK_BLEND_OP_MIN ? LC_OP_UMIN : LC_OP_UMAX, source, destination);
    source = lc_mul(b, source, weights[0]);
    destination = lc_mul(b, destination, weights[1]);
    switch (op) {
    case VK_BLEND_OP_SUBTRACT: return divide_by_255(b, lc_usub_sat(b, source, destination));
    case VK_BLEND_OP_REVERSE_SUBTRACT: return divide_by_255(b, lc_usub_sat(b, destination, source));
    default: return divide_by_255(b, lc_uadd_sat(b, source, destination));
    }
}

static struct lc_element_bits blend_bytes(const struct blender *blender)
{
    struct lc_builder *b = blender->b;
    lc_value pairs[2];
    for (uint32_t pair = 0; pair < 2; pair++) {
        struct equation low = equation_of(blender->state, false), high = equation_of(blender->state, pair == 1);
        lc_value weights[2] = {
            join_halves(b, fixed_factor(blender, low.source, pair), fixed_factor(blender, high.source, pair)),
            join_halves(b, fixed_factor(blender, low.destination, pair), fixed_factor(blender, high.destination, pair)),
        };
        lc_value result = apply_fixed_op(blender, low.op, pair, weights);
        if (high.op != low.op)
            result = join_halves(b, result, apply_fixed_op(blender, high.op, pair, weights));
        pairs[pair] = lc_bitcast(b, LC_I32, result);
    }
    return (struct lc_element_bits){{lc_or(b, pairs[0], lc_shl_imm(b, pairs[1], 8))}};
}

/* ---- On an element's bits ---- */

/* A VkLogicOp is its own truth table: bit 0 for a set source and destination, up to bit 3 for neither. */
static struct lc_element_bits apply_logic_op(const struct blender *blender, VkLogicOp op)
{
    struct lc_builder *b = blender->b;
    struct lc_element_bits result = {0};
    for (uint32_t i = 0; i < lc_element_words(blender->format); i++) {
        lc_value source = blender->bits[SOURCE].words[i], destination = blender->bits[DESTINATION].words[i];
        result.words[i] = lc_i32(b, 0);
        LC_FOREACH_BIT (row, op & 0xf) {
            lc_value term =
                lc_and(b, row & 2 ? lc_not(b, source) : source, row & 1 ? lc_not(b, destination) : destination);
            result.words[i] = lc_or(b, result.words[i], term);
        }
    }
    return result;
}

/* The bits of one word that belong to channels which are not written. */
static uint32_t kept_bits(const struct blender *blender, uint32_t word)
{
    uint32_t kept = 0;
    LC_FOREACH_BIT (index, ~blender->state->colorWriteMask & 0xf) {
        const struct lc_channel *channel = &blender->format->channels[index];
        for (uint32_t bit = channel->first_bit; bit < (uint32_t)channel->first_bit + channel->bits; bit++)
            kept |= (uint32_t)(bit / 32 == word) << bit % 32;
    }
    return kept;
}

static void apply_write_mask(const struct blender *blender, struct lc_element_bits *bits)
{
    struct lc_builder *b = blender->b;
    for (uint32_t i = 0; i < lc_element_words(blender->format); i++) {
        uint32_t kept = kept_bits(blender, i);
        if (kept)
            bits->words[i] = lc_or(b, lc_and_imm(b, bits->words[i], ~kept),
                                   lc_and_imm(b, blender->bits[DESTINATION].words[i], kept));
    }
}

static struct lc_texel shader_color(const struct lc_fragment_emitter *e, const struct lc_format *format, uint32_t slot)
{
    struct lc_builder *b = e->b;
    bool integer = lc_format_is_integer(format);
    struct lc_texel texel;
    for (uint32_t channel = 0; channel < 4; channel++) {
        struct lc_local *output = e->outputs[slot + channel];
        if (integer)
            texel.channels[channel] = output ? lc_get(b, output) : lc_i32(b, channel == ALPHA);
        else if (output && !(channel == ALPHA && e->key->alpha_to_one))
            texel.channels[channel] = lc_bitcast(b, LC_F32, lc_get(b, output));
        else
            texel.channels[channel] = lc_f32(b, channel == ALPHA);
    }
    return texel;
}

static void set_operands(struct blender *blender, const struct lc_fragment_emitter *e, uint32_t target)
{
    struct lc_builder *b = e->b;
    uint32_t location = lc_output_location(&e->key->locations, target);
    blender->texels[SOURCE] = shader_color(e, blender->format, LC_SLOT_LOCATION + 4 * location);
    blender->bits[SOURCE] = lc_texel_pack(b, blender->format, &blender->texels[SOURCE]);
    if (!blender->state->blendEnable)
        return;
    blender->texels[SECOND_SOURCE] = shader_color(e, blender->format, LC_SLOT_SECOND_SOURCE);
    for (uint32_t channel = 0; channel < 4; channel++) {
        blender->texels[ZERO].channels[channel] = lc_f32(b, 0);
        blender->texels[CONSTANT].channels[channel] =
            LC_FIELD(b, LC_F32, e->render, struct lc_render_state, blend.constants[channel]);
    }
    blender->bits[ZERO].words[0] = lc_i32(b, 0);
    blender->bits[SECOND_SOURCE] = lc_texel_pack(b, blender->format, &blender->texels[SECOND_SOURCE]);
    blender->bits[CONSTANT] = lc_texel_pack(b, blender->format, &blender->texels[CONSTANT]);
}

/* What a sample becomes that holds the blender's destination. */
static struct lc_element_bits combine(struct blender *blender, const struct lc_fragment_key *key, bool logic)
{
    struct lc_element_bits result = blender->bits[SOURCE];
    if (logic)
        result = apply_logic_op(blender, key->logic_op);
    else if (lc_is_advanced_blend(blender->state->colorBlendOp))
        result = blend_advanced(blender);
    else if (blender->state->blendEnable)
        result = is_four_unorm_bytes(blender->format) ? blend_bytes(blender) : blend_floats(blender);
    apply_write_mask(blender, &result);
    return result;
}

/* Of the sample before. Away from edges all samples of a pixel are equal, so one blend serves them all. */
struct last_blend {
    struct lc_local *destination[LC_MAX_ACCESS_COUNT], *result[LC_MAX_ACCESS_COUNT];
};

static struct lc_element_bits combine_unless_same(struct blender *blender, const struct lc_fragment_key *key,
                                                  const struct last_blend *last, lc_value is_first)
{
    struct lc_builder *b = blender->b;
    const lc_value *destination = blender->bits[DESTINATION].words;
    uint32_t word_count = lc_element_words(blender->format);
    lc_value differs = lc_bool(b, false);
    for (uint32_t i = 0; i < word_count; i++)
        differs = lc_or(b, differs, lc_ne(b, destination[i], lc_get(b, last->destination[i])));
    lc_if(b, lc_or(b, is_first, lc_any(b, differs)));
    struct lc_element_bits result = combine(blender, key, false);
    for (uint32_t i = 0; i < word_count; i++) {
        lc_set(b, last->destination[i], destination[i]);
        lc_set(b, last->result[i], result.words[i]);
    }
    lc_end(b);
    for (uint32_t i = 0; i < word_count; i++)
        result.words[i] = lc_get(b, last->result[i]);
    return result;
}

void lc_emit_color_output(const struct lc_fragment_emitter *e, uint32_t target)
{
    struct lc_builder *b = e->b;
    const struct lc_fragment_key *key = e->key;
    struct blender blender = {
        .b = b,
        .format = lc_format(key->formats[target]),
        .state = &key->blends[target],
        .advanced = &key->advanced_blends[target],
    };
    set_operands(&blender, e, target);
    bool logic = takes_logic_op(key, blender.format);
    bool reuses = blender.state->blendEnable && key->samples > 1 && !key->per_sample && !key->no_shortcuts;
    struct last_blend last;
    for (uint32_t i = 0; i < LC_MAX_ACCESS_COUNT; i++) {
        last.destination[i] = lc_variable(b, lc_i32(b, 0));
        last.result[i] = lc_variable(b, lc_i32(b, 0));
    }

    struct lc_for loop = lc_for_each_sample(e);
    if (logic || blender.state->blendEnable || blender.state->colorWriteMask != 0xf)
        blender.bits[DESTINATION] = lc_target_load(e, target, loop.index);
    struct lc_element_bits result =
        reuses ? combine_unless_same(&blender, key, &last, lc_eq_imm(b, loop.index, 0)) : combine(&blender, key, logic);
    lc_target_store(e, target, loop.index, &result, lc_bit_is_set(b, lc_get(b, e->coverage), loop.index));
    lc_end_for(b, &loop);
}
