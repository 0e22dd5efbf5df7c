/* Clear values, packed by the same generated code as all other texels. */
#pragma once

#include "device/runtime/runner.h"
#include "sampler/format/format.h"

struct lc_packed_element {
    uint8_t bytes[32];
};

/* One element of `format`, a colour format or one plane of a depth and stencil format. Call it on a thread that can
 * run generated code. `cache_user` is for the request of the code. False: the device has been lost. */
bool lc_pack_clear_value(const struct lc_runtime *runtime, struct lc_thread_context *context,
                         struct lc_cache_user *cache_user, const struct lc_format *format, const VkClearValue *value,
                         struct lc_packed_element *element);
