/* Surfaces that another driver has made, as the loader passes them on. The test stands in for the loader. */
#include "tests/support/shell.h"

#include <dlfcn.h>
#include <vulkan/vk_icd.h>

#define FUNCTION(name) ((PFN_##name)find(instance, #name))

Test(foreign, surface_of_another_platform_or_none_is_unsupported_and_has_nothing)
{
    void *driver = dlopen(TEST_LACUNA, RTLD_NOW | RTLD_LOCAL);
    cr_assert(driver);
    PFN_vkGetInstanceProcAddr find = dlsym(driver, "vk_icdGetInstanceProcAddr");
    VkInstance instance = VK_NULL_HANDLE;
    const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       .enabledExtensionCount = 1,
                                       .ppEnabledExtensionNames = (const char *[]){"VK_KHR_surface"}};
    cr_assert_eq(FUNCTION(vkCreateInstance)(&info, NULL, &instance), VK_SUCCESS);
    VkPhysicalDevice physical;
    cr_assert_eq(FUNCTION(vkEnumeratePhysicalDevices)(instance, &(uint32_t){1}, &physical), VK_SUCCESS);

    VkIcdSurfaceBase directfb = {VK_ICD_WSI_PLATFORM_DIRECTFB}, display = {VK_ICD_WSI_PLATFORM_DISPLAY};
    const VkSurfaceKHR surfaces[] = {(VkSurfaceKHR)&directfb, (VkSurfaceKHR)&display, VK_NULL_HANDLE};
    for (size_t i = 0; i < 3; i++) {
        VkBool32 supported = true;
        uint32_t formats = 1, modes = 1;
        VkSurfaceCapabilitiesKHR capabilities = {.minImageCount = 1};
        cr_expect_eq(FUNCTION(vkGetPhysicalDeviceSurfaceSupportKHR)(physical, 0, surfaces[i], &supported), VK_SUCCESS);
        FUNCTION(vkGetPhysicalDeviceSurfaceFormatsKHR)(physical, surfaces[i], &formats, NULL);
        FUNCTION(vkGetPhysicalDeviceSurfacePresentModesKHR)(physical, surfaces[i], &modes, NULL);
        FUNCTION(vkGetPhysicalDeviceSurfaceCapabilitiesKHR)(physical, surfaces[i], &capabilities);
        cr_expect(!supported && !formats && !modes && !capabilities.minImageCount, "surface %zu", i);
    }
    FUNCTION(vkDestroyInstance)(instance, NULL);
}
