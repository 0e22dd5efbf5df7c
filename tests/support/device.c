/* Opens and closes the device that a test uses. */
#include "tests/support/harness.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LAYER "VK_LAYER_KHRONOS_validation"

enum { DEFAULT_TIMEOUT_S = 120, MAX_LAYERS = 64 };

struct vkx *vk;
static struct test_info opened_with;

__attribute__((constructor)) static void choose_driver(void)
{
    const char *other = getenv("TEST_DRIVER");
    const char *manifest = other && *other ? other : TEST_MANIFEST;
    setenv("VK_ICD_FILENAMES", manifest, 1);
    setenv("VK_DRIVER_FILES", manifest, 1);
    setenv("VK_LOADER_LAYERS_DISABLE", "~implicit~", 1);
    setenv("XDG_CACHE_HOME", TEST_CACHE_DIR, 1);
    setenv("LACUNA_CACHE", "off", 0);
}

static size_t count_names(const char *const *names)
{
    size_t count = 0;
    while (names && names[count])
        count++;
    return count;
}

static bool is_listed(const char *const *names, const char *name)
{
    for (; name && names && *names; names++) {
        if (strcmp(*names, name) == 0)
            return true;
    }
    return false;
}

static VkBool32 on_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
                           const VkDebugUtilsMessengerCallbackDataEXT *message, void *data)
{
    /* The loader warns of things in the machine's set-up, which are no fault of the test or the driver. */
    bool loader_warning = severity < VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT &&
                          is_listed(VKX_NAMES("Loader Message"), message->pMessageIdName);
    if (!loader_warning && !is_listed(opened_with.waived, message->pMessageIdName))
        cr_expect_fail("%s", message->pMessage);
    return VK_FALSE;
}

static void on_failure(const char *message)
{
    cr_assert_fail("%s", message);
}

static void on_timeout(int signal_number)
{
    static const char message[] = "the test timed out\n";
    if (write(STDERR_FILENO, message, sizeof(message) - 1) < 0)
        _exit(EXIT_FAILURE);
    abort();
}

static const struct {
    const char *extension;
    VkStructureType type;
    size_t size_B;
} extension_features[] = {
#include "extension_features.h"
};

static bool is_chained(const VkBaseInStructure *chain, VkStructureType type)
{
    while (chain && chain->sType != type)
        chain = chain->pNext;
    return chain;
}

/* Links the supported features of the test's extensions in front of `next`, unless that has its own choice. */
static void *chain_extension_features(void *next)
{
    for (size_t i = 0; i < LC_COUNT(extension_features); i++) {
        if (!is_listed(opened_with.extensions, extension_features[i].extension) ||
            is_chained(next, extension_features[i].type))
            continue;
        VkBaseOutStructure *features = test_alloc(extension_features[i].size_B);
        features->sType = extension_features[i].type;
        vkGetPhysicalDeviceFeatures2(
            vk->physical, &(VkPhysicalDeviceFeatures2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, features});
        features->pNext = next;
        next = features;
    }
    return next;
}

/* On top of whatever else the user or the test asks for. */
static void ask_for_verifier(void)
{
    const char *others = getenv("LACUNA_DEBUG");
    if (!others || !strstr(others, "verify-ir"))
        setenv("LACUNA_DEBUG", test_text("verify-ir,%s", others ? others : ""), true);
}

static bool layer_is_recent(void)
{
    VkLayerProperties layers[MAX_LAYERS];
    uint32_t count = MAX_LAYERS;
    vkEnumerateInstanceLayerProperties(&count, layers);
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(layers[i].layerName, LAYER) == 0)
            return layers[i].specVersion >= VK_HEADER_VERSION_COMPLETE;
    }
    return false;
}

static void open_device(void)
{
    ask_for_verifier();
    bool validate =
        !opened_with.breaks_rules && !opened_with.measures_memory && (!opened_with.is_recent || layer_is_recent());
#ifdef __SANITIZE_THREAD__
    validate = false; /* the layer is not instrumented, so it would seem to race with itself */
#endif
    struct vkx_info info = {
        .name = "test",
        .layers = validate ? VKX_NAMES(LAYER) : NULL,
        .instance_extensions = opened_with.instance_extensions,
        .device_extensions = opened_with.extensions,
        .on_message = validate ? on_message : NULL,
    };
    vk = vkx_open_instance(&info);
    info.features = vk->supported;
    info.features.core.robustBufferAccess = info.features.v13.robustImageAccess = opened_with.robust;
    info.device_next = chain_extension_features(opened_with.device_next);
    vkx_open_device(vk, &info);
}

void test_open(const struct test_info *info)
{
    opened_with = *info;
    signal(SIGALRM, on_timeout);
    alarm(info->timeout_s ? info->timeout_s : DEFAULT_TIMEOUT_S);
    vkx_set_fail_hook(on_failure);
    test_watch_log();
    open_device();
}

void test_waive(const char *id)
{
    size_t count = count_names(opened_with.waived);
    const char **waived = test_alloc((count + 2) * sizeof(*waived));
    for (size_t i = 0; i < count; i++)
        waived[i] = opened_with.waived[i];
    waived[count] = id;
    opened_with.waived = waived;
}

void test_close(void)
{
    vkx_close(vk);
    vk = NULL;
    const char *log = test_take_log();
    const char *debug = getenv("LACUNA_DEBUG");
    bool log_was_asked_for = getenv("LACUNA_LOG") || (debug && strstr(debug, "dump"));
    cr_expect(log_was_asked_for || !strstr(log, "lacuna:"), "the driver printed: %s", log);
}

void test_reopen(const char *const *settings)
{
    static const char *const *in_force;
    test_close();
    for (; in_force && *in_force; in_force++)
        unsetenv(test_text("%.*s", (int)strcspn(*in_force, "="), *in_force));

    size_t count = count_names(settings);
    const char **copies = test_alloc((count + 1) * sizeof(*copies));
    for (size_t i = 0; i < count; i++) {
        char *copy = test_text("%s", settings[i]);
        putenv(copy);
        copies[i] = copy;
    }
    in_force = copies;
    open_device();
}
