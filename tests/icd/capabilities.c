/* Features, properties and extensions agree with each other and with vk.xml. */
#include "tests/support/harness.h"

#include <string.h>

struct member {
    const char *provider, *structure, *name;
    bool is_feature;
    VkStructureType type;
    size_t structure_B, offset_B, size_B;
    bool is_pointer;
};

#define MEMBER(is_feature, provider, Type, type, name) \
    {provider,                                         \
     #Type,                                            \
     #name,                                            \
     is_feature,                                       \
     type,                                             \
     sizeof(Type),                                     \
     offsetof(Type, name),                             \
     sizeof(((Type *)0)->name),                        \
     __builtin_classify_type(((Type *)0)->name) == __builtin_classify_type((void *)0)},
#define FEATURE(...) MEMBER(true, __VA_ARGS__)
#define PROPERTY(...) MEMBER(false, __VA_ARGS__)
#define CORE_FEATURE(name)                               \
    {"VK_VERSION_1_0",                                   \
     "VkPhysicalDeviceFeatures",                         \
     #name,                                              \
     true,                                               \
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,       \
     sizeof(VkPhysicalDeviceFeatures2),                  \
     offsetof(VkPhysicalDeviceFeatures2, features.name), \
     sizeof(VkBool32)},
#define IMPLIES(condition, consequence)
static const struct member members[] = {
#include "tests/icd/registry_facts.inc"
};
#undef CORE_FEATURE
#undef FEATURE
#undef PROPERTY
#undef IMPLIES

/* The member's structure starts as garbage, so a member that the driver leaves out is seen. It has no arrays. */
static const void *query(const struct member *member)
{
    VkBaseOutStructure *structure = memset(test_alloc(member->structure_B), 0xa5, member->structure_B);
    *structure = (VkBaseOutStructure){member->type};
    for (const struct member *other = members; other < members + LC_COUNT(members); other++) {
        if (other->is_pointer && other->type == member->type)
            memset((char *)structure + other->offset_B, 0, other->size_B);
    }
    if (member->type == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2)
        vkGetPhysicalDeviceFeatures2(vk->physical, (VkPhysicalDeviceFeatures2 *)structure);
    else if (member->is_feature)
        vkGetPhysicalDeviceFeatures2(
            vk->physical, &(VkPhysicalDeviceFeatures2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, structure});
    else
        vkGetPhysicalDeviceProperties2(
            vk->physical, &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, structure});
    return (const char *)structure + member->offset_B;
}

/* The instance's extensions, and then the device's. */
static struct offer {
    VkExtensionProperties extensions[512];
    uint32_t count;
} offer;

static void read_offer(void)
{
    uint32_t of_instance = LC_COUNT(offer.extensions) / 2, of_device = LC_COUNT(offer.extensions) / 2;
    VKX_CHECK(vkEnumerateInstanceExtensionProperties(NULL, &of_instance, offer.extensions));
    VKX_CHECK(vkEnumerateDeviceExtensionProperties(vk->physical, NULL, &of_device, offer.extensions + of_instance));
    offer.count = of_instance + of_device;
}

static bool has_extension(const char *name)
{
    if (!offer.count)
        read_offer();
    for (uint32_t i = 0; i < offer.count; i++) {
        if (strcmp(offer.extensions[i].extensionName, name) == 0)
            return true;
    }
    return false;
}

static bool has_interface(const char *name)
{
    const char *version = strstr(name, "_VERSION_1_");
    return version ? version[strlen("_VERSION_1_")] - '0' <= (int)VK_API_VERSION_MINOR(vk->properties.apiVersion)
                   : has_extension(name);
}

/* A version, an extension or a feature. */
static bool has(const char *name)
{
    if (strncmp(name, "VK_", 3) == 0)
        return has_interface(name);
    for (const struct member *member = members; member < members + LC_COUNT(members); member++) {
        if (member->is_feature && strcmp(member->name, name) == 0 && has_interface(member->provider))
            return *(const VkBool32 *)query(member);
    }
    return false;
}

DriverTest(capabilities, a_member_has_one_value_in_every_structure, .is_recent = true)
{
    uint32_t pairs = 0;
    for (const struct member *a = members; a < members + LC_COUNT(members); a++) {
        if (!has_interface(a->provider))
            continue;
        const void *value = query(a);
        cr_expect(!a->is_feature || *(const VkBool32 *)value <= VK_TRUE, "%s::%s is not set", a->structure, a->name);
        for (const struct member *b = members; b < a; b++) {
            if (a->type == b->type || strcmp(a->name, b->name) != 0 || !has_interface(b->provider))
                continue;
            cr_expect(memcmp(value, query(b), a->size_B) == 0, "%s differs between %s and %s", a->name, a->structure,
                      b->structure);
            pairs++;
        }
    }
    cr_assert_gt(pairs, 150);
}

DriverTest(capabilities, subgroup_properties_agree_under_both_their_names)
{
    VkPhysicalDeviceSubgroupProperties own = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    VkPhysicalDeviceVulkan11Properties summary = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES, &own};
    vkGetPhysicalDeviceProperties2(
        vk->physical, &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &summary});
    cr_assert(own.supportedStages & VK_SHADER_STAGE_COMPUTE_BIT);
    cr_assert_eq(own.supportedStages, summary.subgroupSupportedStages);
    cr_assert_eq(own.supportedOperations, summary.subgroupSupportedOperations);
    cr_assert_eq(own.quadOperationsInAllStages, summary.subgroupQuadOperationsInAllStages);
}

static void expect_conformance_version(VkConformanceVersion expected)
{
    VkPhysicalDeviceDriverProperties own = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceVulkan12Properties summary = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES, &own};
    vkGetPhysicalDeviceProperties2(
        vk->physical, &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &summary});
    cr_expect_arr_eq(&own.conformanceVersion, &expected, sizeof expected);
    cr_expect_arr_eq(&summary.conformanceVersion, &expected, sizeof expected);
}

DriverTest(capabilities, only_the_user_sets_a_conformance_version)
{
    expect_conformance_version((VkConformanceVersion){0});
    test_reopen(VKX_NAMES("LACUNA_CONFORMANCE_VERSION=1.4.3.2"));
    expect_conformance_version((VkConformanceVersion){1, 4, 3, 2});
}

static void check_features_have_interfaces(const char *hidden)
{
    for (const struct member *member = members; member < members + LC_COUNT(members); member++) {
        if (member->is_feature && *(const VkBool32 *)query(member) == VK_TRUE)
            TEST_CHECK(has(member->name), "with %s hidden, %s is on without %s", hidden, member->name,
                       member->provider);
    }
}

static void check_registry_implications(const char *hidden)
{
#define IMPLIES(condition, consequence) \
    TEST_CHECK(!(condition) || (consequence), "with %s hidden, %s needs %s", hidden, #condition, #consequence);
#define CORE_FEATURE(name)
#define FEATURE(...)
#define PROPERTY(...)
#include "tests/icd/registry_facts.inc"
}

DriverTest(capabilities, a_feature_comes_with_an_interface_that_has_it, .is_recent = true)
{
    check_features_have_interfaces("nothing");
}

DriverTest(capabilities, the_implications_of_the_registry_hold, .is_recent = true)
{
    check_registry_implications("nothing");
}

DriverTest(capabilities, any_extension_can_be_hidden_and_the_rest_still_agree, .breaks_rules = true)
{
    uint32_t of_instance;
    VKX_CHECK(vkEnumerateInstanceExtensionProperties(NULL, &of_instance, NULL));
    read_offer();
    const struct offer *whole = memcpy(test_alloc(sizeof offer), &offer, sizeof offer);
    for (uint32_t i = of_instance; i < whole->count; i++) {
        const char *name = whole->extensions[i].extensionName;
        test_reopen(VKX_NAMES(test_text("LACUNA_DISABLE=%s", name)));
        read_offer();
        cr_assert_not(has_extension(name), "%s stays", name);
        check_features_have_interfaces(name);
        check_registry_implications(name);
    }
}

/* The Features and Sparse Resources chapters; older registries do not hold these. */
DriverTest(capabilities, the_implications_of_the_specification_hold)
{
    static const char *const pairs[][2] = {
        {"sparseResidencyBuffer", "sparseBinding"},
        {"sparseResidencyImage2D", "sparseBinding"},
        {"sparseResidencyImage3D", "sparseBinding"},
        {"sparseResidency2Samples", "sparseResidencyImage2D"},
        {"sparseResidency4Samples", "sparseResidencyImage2D"},
        {"sparseResidency8Samples", "sparseResidencyImage2D"},
        {"sparseResidency16Samples", "sparseResidencyImage2D"},
        {"sparseImageInt64Atomics", "shaderImageInt64Atomics"},
        {"sparseImageFloat32Atomics", "shaderImageFloat32Atomics"},
        {"sparseImageFloat32AtomicAdd", "shaderImageFloat32AtomicAdd"},
        {"sparseImageFloat32AtomicMinMax", "shaderImageFloat32AtomicMinMax"},
        {"shaderImageInt64Atomics", "shaderInt64"},
        {"shaderBufferInt64Atomics", "shaderInt64"},
        {"shaderSharedInt64Atomics", "shaderInt64"},
        {"bufferDeviceAddressCaptureReplay", "bufferDeviceAddress"},
        {"robustBufferAccess2", "robustBufferAccess"},
        {"variablePointers", "variablePointersStorageBuffer"},
        {"uniformAndStorageBuffer8BitAccess", "storageBuffer8BitAccess"},
        {"uniformAndStorageBuffer16BitAccess", "storageBuffer16BitAccess"},
        {"multiviewGeometryShader", "geometryShader"},
        {"multiviewTessellationShader", "tessellationShader"},
        {"descriptorIndexing", "runtimeDescriptorArray"},
        {"VK_EXT_descriptor_indexing", "descriptorIndexing"},
        {"VK_EXT_sampler_filter_minmax", "samplerFilterMinmax"},
        {"VK_EXT_shader_viewport_index_layer", "shaderOutputLayer"},
        {"VK_EXT_shader_viewport_index_layer", "shaderOutputViewportIndex"},
        {"VK_KHR_draw_indirect_count", "drawIndirectCount"},
        {"VK_KHR_sampler_mirror_clamp_to_edge", "samplerMirrorClampToEdge"},
    };
    for (size_t i = 0; i < LC_COUNT(pairs); i++)
        cr_expect(!has(pairs[i][0]) || has(pairs[i][1]), "%s needs %s", pairs[i][0], pairs[i][1]);
}

DriverTest(capabilities, every_sparse_feature_is_there)
{
    uint32_t count = 0;
    for (const struct member *member = members; member < members + LC_COUNT(members); member++) {
        if (member->is_feature && strncmp(member->name, "sparse", strlen("sparse")) == 0) {
            cr_expect(has(member->name), "%s is missing", member->name);
            count++;
        }
    }
    cr_assert_geq(count, 13);
    const VkPhysicalDeviceSparseProperties *sparse = &vk->properties.sparseProperties;
    cr_assert(sparse->residencyStandard2DBlockShape && sparse->residencyStandard2DMultisampleBlockShape &&
              sparse->residencyStandard3DBlockShape && sparse->residencyNonResidentStrict);
    cr_assert_not(sparse->residencyAlignedMipSize);
    cr_assert_geq(vk->properties.limits.sparseAddressSpaceSize, UINT64_C(16) << 40);
}

static VkResult try_device(const VkDeviceCreateInfo *base)
{
    VkDeviceCreateInfo info = *base;
    info.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO;
    info.queueCreateInfoCount = 1;
    info.pQueueCreateInfos = &(VkDeviceQueueCreateInfo){VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                                        .pQueuePriorities = &(float){1}};
    VkDevice device = VK_NULL_HANDLE;
    VkResult result = vkCreateDevice(vk->physical, &info, NULL, &device);
    vkDestroyDevice(device, NULL);
    return result;
}

DriverTest(capabilities, a_missing_feature_is_refused_by_name, .breaks_rules = true)
{
    test_mute_log();
    for (const struct member *member = members; member < members + LC_COUNT(members); member++) {
        if (!member->is_feature)
            continue;
        VkBaseOutStructure *structure = test_alloc(member->structure_B);
        structure->sType = member->type;
        *(VkBool32 *)((char *)structure + member->offset_B) = VK_TRUE;
        bool offered = *(const VkBool32 *)query(member);
        cr_assert_eq(try_device(&(VkDeviceCreateInfo){.pNext = structure}),
                     offered ? VK_SUCCESS : VK_ERROR_FEATURE_NOT_PRESENT, "%s", member->name);
        if (!offered)
            test_expect_log(member->name);
    }
}

DriverTest(capabilities, a_missing_extension_is_refused, .breaks_rules = true)
{
    VkDeviceCreateInfo info = {.enabledExtensionCount = 1, .ppEnabledExtensionNames = VKX_NAMES("VK_NV_mesh_shader")};
    cr_assert_eq(try_device(&info), VK_ERROR_EXTENSION_NOT_PRESENT);
    test_take_log();
}

DriverTest(capabilities, only_enabled_extensions_have_commands, .breaks_rules = true,
           .extensions = VKX_NAMES("VK_KHR_external_memory_fd"))
{
    cr_assert_not_null(TEST_FUNCTION(vkCmdBeginRendering));
    cr_assert_not_null(TEST_FUNCTION(vkGetMemoryFdKHR));
    cr_assert_null(TEST_FUNCTION(vkCmdBeginRenderingKHR));
    cr_assert_null(TEST_FUNCTION(vkCmdTraceRaysKHR));
    cr_assert_null(TEST_FUNCTION(vkGetPhysicalDeviceFeatures));
}
