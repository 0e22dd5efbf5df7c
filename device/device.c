#include "device/device.h"

#include "device/order/order.h"
#include "device/queue/host.h"
#include "device/queue/schedule.h"
#include "device/trace/listeners.h"
#include "device/trace/recorder.h"

static const uint8_t *hole_page(const struct lc_settings *settings)
{
    switch (settings->unbound) {
    case LC_UNBOUND_POISON: return lc_poison_page();
    case LC_UNBOUND_GREY: return lc_grey_page();
    default: return lc_zero_page();
    }
}

static bool init_observers(struct lc_device *device)
{
    const struct lc_settings *settings = &device->settings;
    if (lc_settings_watch(settings) || lc_settings_profile(settings)) {
        if (!(device->checker = lc_checker_create(settings, &device->sync)))
            return false;
        device->sync.hooks = lc_checker_hooks(device->checker);
        if (settings->sanitize && !lc_order_attach(device->checker))
            return false;
    }
    if (!*settings->trace_file && !*settings->stats_file && !lc_settings_log_pages(settings))
        return true;
    device->sync.stopwatch = device->stopwatch = lc_recorder_create(settings, device->heap, device->checker);
    return device->stopwatch;
}

static bool init_schedule(struct lc_device *device)
{
    const struct lc_seed *seed = &device->settings.seed;
    if (!seed->given)
        return true;
    device->random = lc_random_from(seed->value);
    device->sync.schedule = device->schedule = lc_schedule_create(&device->sync, seed->value, &device->random);
    device->sync.run_held_batch = lc_schedule_step;
    device->sync.tell_schedule = lc_schedule_note_signals;
    return device->schedule;
}

static struct lc_watcher idle_watcher(const struct lc_device *device, const struct lc_code_options *options)
{
    bool dumps = device->settings.debug & LC_DEBUG_DUMP_ACCESSES;
    return (struct lc_watcher){
        .listeners = {options->count ? lc_count_access : NULL, dumps ? lc_dump_access : NULL,
                      options->sanitize ? lc_order_access : NULL},
        .hears_all = options->watch_all,
        .first_touches = lc_settings_follow_touches(&device->settings) ? device->sync.hooks->first_touches : NULL,
    };
}

static bool init_runtime(struct lc_device *device)
{
    const struct lc_settings *settings = &device->settings;
    if (!(device->jit = lc_jit_create(settings, device->stopwatch)))
        return false;
    lc_shader_table_init(&device->shaders, device->jit);
    struct lc_runtime *runtime = &device->runtime;
    runtime->settings = settings;
    runtime->options = lc_jit_options(device->jit);
    runtime->sync = &device->sync;
    runtime->directory = lc_address_space_directory(device->address_space);
    runtime->code = lc_code_set_create(device->jit);
    runtime->routines = lc_routine_library_create(device->jit);
    const struct lc_context_model contexts = {
        .hole_page = hole_page(settings),
        .directory = runtime->directory,
        .routines = runtime->routines,
        .sync = &device->sync,
        .watcher = idle_watcher(device, runtime->options),
        .fast_paths = runtime->options->fast_paths,
    };
    runtime->pool = lc_pool_create(&(struct lc_pool_info){
        .width = device->schedule ? 1 : settings->threads,
        .placement = &settings->placement,
        .contexts = contexts,
        .random = device->schedule ? &device->random : NULL,
        .stopwatch = device->stopwatch,
    });
    return runtime->code && runtime->routines && runtime->pool;
}

static struct lc_queue_parts queue_parts(const struct lc_device *device)
{
    return (struct lc_queue_parts){&device->runtime, device->heap, device->schedule};
}

static bool init_host(struct lc_device *device)
{
    const struct lc_queue_parts parts = queue_parts(device);
    return (device->host = lc_host_create(&parts));
}

bool lc_device_init(struct lc_device *device, const struct lc_settings *settings, bool robust_buffers)
{
    *device = (struct lc_device){.settings = *settings, .robust_buffers = robust_buffers};
    lc_sync_init(&device->sync, settings->threads > 1);
    device->heap = lc_heap_create(hole_page(settings));
    bool uses_mmu = settings->translate == LC_TRANSLATE_MMU;
    if (device->heap && (uses_mmu || settings->debug & LC_DEBUG_SHARED_MEMORY))
        lc_heap_share_memory(device->heap, uses_mmu);
    device->address_space = lc_address_space_create();
    if (device->heap && device->address_space && init_observers(device) && init_schedule(device) &&
        init_runtime(device) && init_host(device))
        return true;
    lc_device_finish(device);
    return false;
}

void lc_device_finish(struct lc_device *device)
{
    if (device->checker)
        lc_check_catch_up(device->checker);
    lc_host_destroy(device->host);
    lc_pool_destroy(device->runtime.pool);
    lc_schedule_destroy(device->schedule);
    lc_checker_destroy(device->checker);
    lc_recorder_destroy(device->stopwatch);
    if (device->runtime.routines)
        lc_routine_library_destroy(device->runtime.routines);
    lc_code_set_destroy(device->runtime.code);
    lc_shader_table_finish(&device->shaders);
    lc_jit_destroy(device->jit);
    lc_address_space_destroy(device->address_space);
    lc_heap_destroy(device->heap);
}

struct lc_queue *lc_device_create_queue(struct lc_device *device)
{
    const struct lc_queue_parts parts = queue_parts(device);
    return lc_queue_create(&parts);
}
