/* A driver that passes for an integrated GPU. It is Lacuna under another name and type. */
#include "base/util.h"

#include <dlfcn.h>
#include <string.h>

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan_core.h>

LC_EXPORT VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version);
LC_EXPORT PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name);

static PFN_vkGetInstanceProcAddr find_real;
static PFN_vkGetPhysicalDeviceProperties2 get_real_properties;

static void get_properties2(VkPhysicalDevice device, VkPhysicalDeviceProperties2 *properties)
{
    get_real_properties(device, properties);
    properties->properties.deviceType = VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU;
    memcpy(properties->properties.deviceName, "Mock GPU", sizeof "Mock GPU");
}

static void get_properties(VkPhysicalDevice device, VkPhysicalDeviceProperties *properties)
{
    VkPhysicalDeviceProperties2 wide = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
    get_properties2(device, &wide);
    *properties = wide.properties;
}

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version)
{
    void *lacuna = dlopen(TEST_LACUNA, RTLD_NOW | RTLD_LOCAL);
    if (!lacuna)
        return VK_ERROR_INCOMPATIBLE_DRIVER;
    find_real = dlsym(lacuna, "vk_icdGetInstanceProcAddr");
    VkResult (*negotiate)(uint32_t *) = dlsym(lacuna, "vk_icdNegotiateLoaderICDInterfaceVersion");
    return negotiate(version);
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name)
{
    PFN_vkVoidFunction real = find_real(instance, name);
    if (real && strcmp(name, "vkGetPhysicalDeviceProperties") == 0)
        return (PFN_vkVoidFunction)get_properties;
    if (real && strstr(name, "vkGetPhysicalDeviceProperties2")) {
        get_real_properties = (PFN_vkGetPhysicalDeviceProperties2)real;
        return (PFN_vkVoidFunction)get_properties2;
    }
    return real;
}
