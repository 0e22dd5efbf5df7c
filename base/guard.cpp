#include "base/guard.h"

#include <exception>

bool lc_run_guarded(void (*run)(void *data), void *data)
{
    /* A thread's record of exceptions is allocated on first use, which must not be when memory has run out. */
    volatile int in_flight = std::uncaught_exceptions();
    (void)in_flight;
    try {
        run(data);
        return true;
    } catch (const std::exception &) {
        return false;
    }
}
