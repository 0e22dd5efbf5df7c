/* A device for each test, without the Vulkan objects above it. */
#pragma once

#include "base/settings.h"
#include "device/device.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static struct lc_device device;

static inline void create_device(void)
{
    setenv("LACUNA_THREADS", "4", true);
    setenv("LACUNA_DEBUG", "verify-ir", false);
    struct lc_settings settings;
    cr_assert(lc_settings_load(&settings) && lc_device_init(&device, &settings, false));
}

static inline void destroy_device(void)
{
    lc_device_finish(&device);
}
