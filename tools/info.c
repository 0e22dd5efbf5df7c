/* `lacuna info`: asks the driver through the loader, as any program would. */
#include "base/settings.h"
#include "tools/commands.h"
#include "tools/environment.h"
#include "tools/options.h"

#include <dlfcn.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan_core.h>

/* The loader is opened at run time, so that its absence can be explained and `lacuna run` does not need it. */
#define LOADER_NAME "libvulkan.so.1"
#define LOADER_FUNCTION(loader, name) ((PFN_##name)dlsym(loader, #name))

#define PRINT_FLAG(structure, member) printf("  %-42s %s\n", #member, (structure).member ? "yes" : "no")

static VkBool32 VKAPI_CALL print_loader_error(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                              VkDebugUtilsMessageTypeFlagsEXT types,
                                              const VkDebugUtilsMessengerCallbackDataEXT *data, void *context)
{
    lc_log_error("the Vulkan loader says: %s", data->pMessage);
    return VK_FALSE;
}

static VkResult create_instance(void *loader, VkInstance *instance)
{
    const VkDebugUtilsMessengerCreateInfoEXT messenger = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
        .pfnUserCallback = print_loader_error,
    };
    const VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
        .pApplicationName = "lacuna info",
        .apiVersion = VK_API_VERSION_1_1,
    };
    const char *extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    const VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pNext = &messenger,
        .pApplicationInfo = &application,
        .enabledExtensionCount = 1,
        .ppEnabledExtensionNames = &extension,
    };
    return LOADER_FUNCTION(loader, vkCreateInstance)(&info, NULL, instance);
}

static void print_settings(void)
{
    puts("\nSettings");
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++) {
        struct lc_setting_text value = lc_setting_format(setting, lc_command_settings());
        printf("  %-26s %s\n", setting->variable, *value.chars ? value.chars : "(none)");
    }
}

static void print_sparse_features(void *loader, VkPhysicalDevice device)
{
    VkPhysicalDeviceShaderImageAtomicInt64FeaturesEXT int64 = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_IMAGE_ATOMIC_INT64_FEATURES_EXT};
    VkPhysicalDeviceShaderAtomicFloatFeaturesEXT float1 = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_FEATURES_EXT, .pNext = &int64};
    VkPhysicalDeviceShaderAtomicFloat2FeaturesEXT float2 = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_2_FEATURES_EXT, .pNext = &float1};
    VkPhysicalDeviceFeatures2 core = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &float2};
    LOADER_FUNCTION(loader, vkGetPhysicalDeviceFeatures2)(device, &core);

    puts("\nSparse features");
    PRINT_FLAG(core.features, sparseBinding);
    PRINT_FLAG(core.features, sparseResidencyBuffer);
    PRINT_FLAG(core.features, sparseResidencyImage2D);
    PRINT_FLAG(core.features, sparseResidencyImage3D);
    PRINT_FLAG(core.features, sparseResidency2Samples);
    PRINT_FLAG(core.features, sparseResidency4Samples);
    PRINT_FLAG(core.features, sparseResidency8Samples);
    PRINT_FLAG(core.features, sparseResidency16Samples);
    PRINT_FLAG(core.features, sparseResidencyAliased);
    PRINT_FLAG(core.features, shaderResourceResidency);
    PRINT_FLAG(core.features, shaderResourceMinLod);
    PRINT_FLAG(int64, sparseImageInt64Atomics);
    PRINT_FLAG(float1, sparseImageFloat32Atomics);
    PRINT_FLAG(float1, sparseImageFloat32AtomicAdd);
    PRINT_FLAG(float2, sparseImageFloat32AtomicMinMax);
}

static void print_sparse_properties(const VkPhysicalDeviceProperties *properties)
{
    puts("\nSparse properties");
    PRINT_FLAG(properties->sparseProperties, residencyStandard2DBlockShape);
    PRINT_FLAG(properties->sparseProperties, residencyStandard2DMultisampleBlockShape);
    PRINT_FLAG(properties->sparseProperties, residencyStandard3DBlockShape);
    PRINT_FLAG(properties->sparseProperties, residencyAlignedMipSize);
    PRINT_FLAG(properties->sparseProperties, residencyNonResidentStrict);
    printf("  %-42s %" PRIu64 " GiB\n", "sparseAddressSpaceSize", properties->limits.sparseAddressSpaceSize >> 30);
}

static bool print_device(void *loader, VkInstance instance)
{
    uint32_t count = 1;
    VkPhysicalDevice device;
    VkResult result = LOADER_FUNCTION(loader, vkEnumeratePhysicalDevices)(instance, &count, &device);
    if (result < 0 || count == 0) {
        lc_log_error("the driver loads, but the Vulkan loader lists no device (VkResult %d); a layer may hide it",
                     result);
        return false;
    }
    VkPhysicalDeviceProperties properties;
    LOADER_FUNCTION(loader, vkGetPhysicalDeviceProperties)(device, &properties);
    printf("  %-16s %s, Vulkan %u.%u.%u\n", "Device", properties.deviceName,
           VK_API_VERSION_MAJOR(properties.apiVersion), VK_API_VERSION_MINOR(properties.apiVersion),
           VK_API_VERSION_PATCH(properties.apiVersion));
    print_settings();
    print_sparse_features(loader, device);
    print_sparse_properties(&properties);
    return true;
}

int lc_command_info(char **program)
{
    if (!lc_environment_prepare(program_invocation_name))
        return EXIT_FAILURE;
    puts("Lacuna " LC_VERSION);
    printf("  %-16s %s\n", "Manifest", lc_environment_manifest());
    printf("  %-16s %s (this CPU has %s)\n", "CPU level", lc_cpu_level_name(lc_command_settings()->cpu),
           lc_cpu_level_name(lc_cpu_host_level()));
    printf("  %-16s %u (this process may use %u CPUs)\n", "Threads", lc_command_settings()->threads, lc_cpu_count());
    fflush(stdout);

    void *loader = dlopen(LOADER_NAME, RTLD_NOW);
    if (!loader) {
        lc_log_error("cannot open the Vulkan loader (Debian's package is libvulkan1): %s", dlerror());
        return EXIT_FAILURE;
    }
    VkInstance instance;
    VkResult result = create_instance(loader, &instance);
    if (result != VK_SUCCESS) {
        lc_log_error("the Vulkan loader cannot use the driver that %s names (VkResult %d)", lc_environment_manifest(),
                     result);
        return EXIT_FAILURE;
    }
    bool usable = print_device(loader, instance);
    LOADER_FUNCTION(loader, vkDestroyInstance)(instance, NULL);
    return usable ? EXIT_SUCCESS : EXIT_FAILURE;
}
