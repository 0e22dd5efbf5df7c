/* The one way out when something goes wrong. */
#include "examples/common/vkx.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static vkx_fail_hook *fail_hook;

void vkx_set_fail_hook(vkx_fail_hook *hook)
{
    fail_hook = hook;
}

void vkx_fail(const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);

    if (fail_hook)
        fail_hook(message);
    fprintf(stderr, "%s: %s\n", program_invocation_short_name, message);
    exit(EXIT_FAILURE);
}

static const char *result_name(VkResult result)
{
#define NAMED(name) {name, #name}
    static const struct {
        VkResult result;
        const char *name;
    } names[] = {
        NAMED(VK_TIMEOUT),
        NAMED(VK_ERROR_OUT_OF_HOST_MEMORY),
        NAMED(VK_ERROR_OUT_OF_DEVICE_MEMORY),
        NAMED(VK_ERROR_INITIALIZATION_FAILED),
        NAMED(VK_ERROR_DEVICE_LOST),
        NAMED(VK_ERROR_LAYER_NOT_PRESENT),
        NAMED(VK_ERROR_EXTENSION_NOT_PRESENT),
        NAMED(VK_ERROR_FEATURE_NOT_PRESENT),
        NAMED(VK_ERROR_INCOMPATIBLE_DRIVER),
        NAMED(VK_ERROR_FORMAT_NOT_SUPPORTED),
        NAMED(VK_ERROR_UNKNOWN),
    };
    for (size_t i = 0; i < VKX_COUNT(names); i++) {
        if (names[i].result == result)
            return names[i].name;
    }
    return "an error";
}

void vkx_check(VkResult result, const char *call, const char *file, int line)
{
    if (result < VK_SUCCESS || result == VK_TIMEOUT)
        vkx_fail("%s:%d: %s returned %s (%d)", file, line, call, result_name(result), result);
}

void *vkx_calloc(size_t count, size_t size_B)
{
    void *memory = calloc(count ? count : 1, size_B);
    if (!memory)
        vkx_fail("out of host memory");
    return memory;
}
