/* For arithmetic on the program's threads, whose rounding mode, traps and exception flags are its own business. */
#pragma once

#include <fenv.h>

/* Sets the default mode, and returns the state to go back to. */
static inline fenv_t lc_float_mode_enter(void)
{
    fenv_t callers;
    fegetenv(&callers);
    fesetenv(FE_DFL_ENV);
    return callers;
}

static inline void lc_float_mode_leave(const fenv_t *callers)
{
    fesetenv(callers);
}
