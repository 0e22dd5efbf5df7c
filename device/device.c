#include "device/device.h"

#include "base/settings.h"
#include "device/check/check.h"
#include "device/queue/schedule.h"
#include "device/runtime/pool.h"
#include "device/trace/recorder.h"

static bool init_debugging(struct lc_device *device)
{
    const struct lc_seed *seed = &lc_settings()->seed;
    if (lc_settings_watch() && !(device->sync.checker = device->checker = lc_checker_create(device)))
        return false;
    if (!lc_recorder_attach(device))
        return false;
    return !seed->given || (device->sync.schedule = device->schedule = lc_schedule_create(device, seed->value));
}

bool lc_device_init(struct lc_device *device, bool robust_buffers)
{
    *device = (struct lc_device){.robust_buffers = robust_buffers};
    if (!lc_sync_init(&device->sync))
        return false;
    device->heap = lc_heap_create();
    device->address_space = lc_address_space_create();
    device->pool = lc_pool_create(device, lc_settings()->seed.given ? 1 : lc_settings()->threads);
    device->jit = lc_jit_create();
    if (device->jit) {
        device->code = lc_code_set_create(device->jit);
        device->routines = lc_routine_library_create(device->jit);
    }
    if (device->heap && device->address_space && device->pool && device->code && device->routines &&
        init_debugging(device))
        return true;
    lc_device_finish(device);
    return false;
}

void lc_device_finish(struct lc_device *device)
{
    lc_pool_destroy(device->pool);
    lc_schedule_destroy(device->schedule);
    lc_checker_destroy(device->checker);
    lc_recorder_detach(device);
    if (device->routines)
        lc_routine_library_destroy(device->routines);
    if (device->code)
        lc_code_set_destroy(device->code);
    if (device->jit)
        lc_jit_destroy(device->jit);
    lc_address_space_destroy(device->address_space);
    lc_heap_destroy(device->heap);
    lc_sync_finish(&device->sync);
}

void lc_device_lose(struct lc_device *device, const char *why)
{
    if (lc_sync_lose(&device->sync))
        lc_log_error("the device is lost: %s", why);
}

bool lc_device_needs_paged_buffers(const struct lc_device *device)
{
    return device->sparse_buffer_count > 0 || lc_settings()->translate == LC_TRANSLATE_ALL ||
           lc_debug(LC_DEBUG_NO_FAST_PATHS);
}

const void *lc_device_get_code(struct lc_device *device, struct lc_code_set *set, const struct lc_code_request *request)
{
    const void *code = lc_code_get(set, request);
    if (!code)
        lc_device_lose(device, "code for a command could not be compiled");
    return code;
}
