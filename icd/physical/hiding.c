#include "icd/physical/hiding.h"

#include "base/log.h"

#include <string.h>

enum { FEATURE_COUNT = sizeof(struct lc_vk_features) / sizeof(VkBool32) };

/* The rules that the specification has only in its text; lc_vk_registry_dependencies has those in vk.xml. */
static const struct lc_vk_dependency written_dependencies[] = {
    {"sparseResidencyBuffer", "sparseBinding"},
    {"sparseResidencyImage2D", "sparseBinding"},
    {"sparseResidencyImage3D", "sparseBinding"},
    {"sparseResidencyAliased", "sparseBinding"},
    {"shaderResourceResidency", "sparseBinding"},
    {"sparseResidency2Samples", "sparseResidencyImage2D"},
    {"sparseResidency4Samples", "sparseResidencyImage2D"},
    {"sparseResidency8Samples", "sparseResidencyImage2D"},
    {"sparseResidency16Samples", "sparseResidencyImage2D"},
    {"sparseImageInt64Atomics", "sparseBinding"},
    {"sparseImageInt64Atomics", "shaderImageInt64Atomics"},
    {"sparseImageFloat32Atomics", "sparseBinding"},
    {"sparseImageFloat32Atomics", "shaderImageFloat32Atomics"},
    {"sparseImageFloat32AtomicAdd", "sparseBinding"},
    {"sparseImageFloat32AtomicAdd", "shaderImageFloat32AtomicAdd"},
    {"sparseImageFloat32AtomicMinMax", "sparseBinding"},
    {"sparseImageFloat32AtomicMinMax", "shaderImageFloat32AtomicMinMax"},
    {"shaderImageInt64Atomics", "shaderInt64"},
    {"shaderBufferInt64Atomics", "shaderInt64"},
    {"shaderSharedInt64Atomics", "shaderInt64"},
    {"robustBufferAccess2", "robustBufferAccess"},
    {"variablePointers", "variablePointersStorageBuffer"},
    {"uniformAndStorageBuffer8BitAccess", "storageBuffer8BitAccess"},
    {"uniformAndStorageBuffer16BitAccess", "storageBuffer16BitAccess"},
    {"bufferDeviceAddressCaptureReplay", "bufferDeviceAddress"},
    {"vulkanMemoryModelDeviceScope", "vulkanMemoryModel"},
    {"vulkanMemoryModelAvailabilityVisibilityChains", "vulkanMemoryModel"},
    {"multiviewGeometryShader", "multiview"},
    {"multiviewGeometryShader", "geometryShader"},
    {"multiviewTessellationShader", "multiview"},
    {"multiviewTessellationShader", "tessellationShader"},
    {"nestedCommandBufferRendering", "nestedCommandBuffer"},
    {"nestedCommandBufferSimultaneousUse", "nestedCommandBuffer"},
    {"geometryStreams", "geometryShader"},
    {"VK_KHR_draw_indirect_count", "drawIndirectCount"},
    {"VK_KHR_push_descriptor", "pushDescriptor"},
    {"VK_KHR_sampler_mirror_clamp_to_edge", "samplerMirrorClampToEdge"},
    {"VK_KHR_shader_draw_parameters", "shaderDrawParameters"},
    {"VK_EXT_descriptor_indexing", "descriptorIndexing"},
    {"VK_EXT_sampler_filter_minmax", "samplerFilterMinmax"},
    {"VK_EXT_shader_viewport_index_layer", "shaderOutputLayer"},
    {"VK_EXT_shader_viewport_index_layer", "shaderOutputViewportIndex"},
    {"VK_NV_compute_shader_derivatives", "VK_KHR_compute_shader_derivatives"}, /* whose features it shares */
    {NULL},
};

struct hiding {
    bool *extensions;
    VkBool32 *features;
    uint32_t *minor_version;
    bool hidden[LC_VK_EXTENSION_COUNT + FEATURE_COUNT];
};

/* Extensions are numbered first, then features. */
static const char *name_of(size_t id)
{
    return id < LC_VK_EXTENSION_COUNT ? lc_vk_extensions[id].properties.extensionName
                                      : lc_vk_feature_names[id - LC_VK_EXTENSION_COUNT];
}

static bool hide(struct hiding *hiding, const char *name, size_t length);

static void hide_dependents(struct hiding *hiding, const struct lc_vk_dependency *table, const char *name)
{
    for (; table->dependent; table++)
        if (strcmp(table->needed, name) == 0)
            hide(hiding, table->dependent, strlen(table->dependent));
}

/* Many extensions require Vulkan 1.1, so that stays. */
static bool hide_version(struct hiding *hiding, const char *name, size_t length)
{
    static const char prefix[] = "VK_VERSION_1_";
    if (length != sizeof prefix || strncasecmp(name, prefix, length - 1) != 0)
        return false;
    int minor = name[length - 1] - '0';
    if (minor < 2 || minor > LC_VK_MINOR_VERSION)
        return false;
    *hiding->minor_version = LC_MIN(*hiding->minor_version, (uint32_t)minor - 1);
    return true;
}

static bool hide(struct hiding *hiding, const char *name, size_t length)
{
    size_t id = 0;
    while (id < LC_COUNT(hiding->hidden) && (strncasecmp(name_of(id), name, length) != 0 || name_of(id)[length]))
        id++;
    if (id == LC_COUNT(hiding->hidden))
        return hide_version(hiding, name, length);
    if (hiding->hidden[id])
        return true;
    hiding->hidden[id] = true;
    if (id < LC_VK_EXTENSION_COUNT)
        hiding->extensions[id] = false;
    else
        hiding->features[id - LC_VK_EXTENSION_COUNT] = VK_FALSE;
    hide_dependents(hiding, written_dependencies, name_of(id));
    hide_dependents(hiding, lc_vk_registry_dependencies, name_of(id));
    return true;
}

bool lc_vk_hide(const char *names, bool quiet, bool extensions[LC_VK_EXTENSION_COUNT], struct lc_vk_features *features,
                uint32_t *minor_version)
{
    static const char separators[] = ", \t\r\n";
    struct hiding hiding = {.extensions = extensions, .features = (VkBool32 *)features, .minor_version = minor_version};
    for (size_t length; names += strspn(names, separators), (length = strcspn(names, separators)); names += length) {
        if (!hide(&hiding, names, length) && !quiet) {
            lc_log_error("LACUNA_DISABLE cannot have \"%.*s\": it takes the names of Vulkan's features and of Lacuna's "
                         "extensions, as vulkaninfo lists them, and VK_VERSION_1_2 to VK_VERSION_1_%d",
                         (int)length, names, LC_VK_MINOR_VERSION);
            return false;
        }
    }
    return true;
}
