#include "jit/lower/lower.h"

const struct lc_function *lc_lower(const struct lc_function *function)
{
    static struct lc_function *(*const steps[])(const struct lc_function *) = {
        lc_spell_out_flushes,
        lc_emulate_missing_instructions,
        lc_switch_float_modes,
    };
    for (size_t i = 0; i < LC_COUNT(steps); i++) {
        const struct lc_function *lowered = steps[i](function);
        if (lowered)
            function = lc_optimise(lowered);
    }
    return function;
}
