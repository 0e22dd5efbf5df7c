/* From execution modes and decorations to the builder's float modes. Of all that fast math allows, Lacuna only fuses
 * products with sums, lets minima and maxima ignore the sign of zero, and takes the sign of NaN to be NaN. */
#include "jit/spirv/families.h"

static uint8_t *mode_of_width(struct spirv_reader *r, struct lc_float_modes *modes)
{
    uint32_t bits = spirv_word(r, 2);
    SPIRV_REQUIRE(r, bits == 16 || bits == 32 || bits == 64, "no float has %u bits", bits);
    return lc_float_mode_of(modes, lc_float_type(bits));
}

static void choose(struct spirv_reader *r, uint8_t chosen, uint8_t alternative)
{
    uint8_t *mode = mode_of_width(r, &r->floats.modes);
    *mode = (*mode & ~alternative) | chosen;
}

bool spirv_read_float_mode(struct spirv_reader *r)
{
    switch (spirv_word(r, 1)) {
    case SpvExecutionModeDenormPreserve: choose(r, LC_FLOAT_PRESERVE, LC_FLOAT_FLUSH); return true;
    case SpvExecutionModeDenormFlushToZero: choose(r, LC_FLOAT_FLUSH, LC_FLOAT_PRESERVE); return true;
    case SpvExecutionModeRoundingModeRTE: choose(r, 0, LC_FLOAT_TOWARD_ZERO); return true;
    case SpvExecutionModeRoundingModeRTZ: choose(r, LC_FLOAT_TOWARD_ZERO, 0); return true;
    case SpvExecutionModeSignedZeroInfNanPreserve:
        *mode_of_width(r, &r->floats.of_reductions) = LC_FLOAT_SIGNED_ZEROS;
        return true;
    default: return false;
    }
}

/* What must be kept under an SpvFPFastMathModeMask. */
static uint8_t kept_by(uint32_t fast_math)
{
    return (fast_math & SpvFPFastMathModeNSZMask ? 0 : LC_FLOAT_SIGNED_ZEROS) |
           (fast_math & SpvFPFastMathModeNotNaNMask ? 0 : LC_FLOAT_NANS);
}

void spirv_read_fast_math_default(struct spirv_reader *r)
{
    const struct spirv_type *type = spirv_type(r, spirv_word(r, 2));
    SPIRV_REQUIRE(r, type->kind == SPIRV_SCALAR && lc_type_is_float(type->scalar), "the type is not a float");
    uint32_t fast_math = spirv_constant(r, 3);
    /* With one default, the other types are allowed nothing. */
    if (!r->floats.has_fast_math_default) {
        r->floats.modes = lc_float_modes_with(r->floats.modes, kept_by(0), 0);
        r->floats.has_fast_math_default = r->floats.forbids_contraction = true;
    }
    uint8_t *mode = lc_float_mode_of(&r->floats.modes, type->scalar);
    *mode = (*mode & ~kept_by(0)) | kept_by(fast_math);
    if (type->scalar == LC_F32)
        r->floats.forbids_contraction = !(fast_math & SpvFPFastMathModeAllowContractMask);
}

static bool is_decorated(struct spirv_reader *r, SpvDecoration kind, uint32_t *literal)
{
    return r->at->result_id && spirv_decoration(r, r->at->result_id, kind, literal);
}

void spirv_apply_float_controls(struct spirv_reader *r)
{
    struct lc_float_modes modes = r->floats.modes;
    bool contracts = !r->floats.forbids_contraction;
    uint32_t fast_math, rounding;
    if (is_decorated(r, SpvDecorationFPFastMathMode, &fast_math)) {
        modes = lc_float_modes_with(modes, kept_by(fast_math), kept_by(0));
        contracts = fast_math & SpvFPFastMathModeAllowContractMask;
    } else if (r->at->opcode == SpvOpGroupNonUniformFMin || r->at->opcode == SpvOpGroupNonUniformFMax) {
        for (size_t i = 0; i < LC_COUNT(modes.of); i++)
            modes.of[i] |= r->floats.of_reductions.of[i];
    }
    if (is_decorated(r, SpvDecorationFPRoundingMode, &rounding)) {
        SPIRV_REQUIRE(r, rounding == SpvFPRoundingModeRTE || rounding == SpvFPRoundingModeRTZ,
                      "its FPRoundingMode is not supported");
        modes = lc_float_modes_with(modes, rounding == SpvFPRoundingModeRTZ ? LC_FLOAT_TOWARD_ZERO : 0,
                                    LC_FLOAT_TOWARD_ZERO);
    }
    lc_set_float_modes(r->b, modes);
    lc_allow_contraction(r->b, contracts && !r->has_invariant && !is_decorated(r, SpvDecorationNoContraction, NULL));
}

void spirv_round_halves_plainly(struct lc_builder *b)
{
    struct lc_float_modes modes = lc_float_modes(b);
    *lc_float_mode_of(&modes, LC_F16) = 0;
    lc_set_float_modes(b, modes);
}
