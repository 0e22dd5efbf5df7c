#include "icd/core/capabilities.h"

#include "base/log.h"

#include <string.h>

/* The row for a type, or the one that ends the table. */
static const struct lc_vk_structure *find_structure(const struct lc_vk_structure *table, VkStructureType type)
{
    while (table->member_count && table->type != type)
        table++;
    return table;
}

void lc_vk_fill_chain(const struct lc_vk_structure *table, const void *flat, void *chain)
{
    LC_FOREACH_STRUCT (item, chain) {
        const struct lc_vk_structure *structure = find_structure(table, item->sType);
        for (uint32_t i = 0; i < structure->member_count; i++) {
            const struct lc_vk_member *member = &structure->members[i];
            memcpy((char *)item + member->offset_B, (const char *)flat + member->flat_offset_B, member->size_B);
        }
    }
}

static bool flag_at(const void *structure, size_t offset_B)
{
    return *(const VkBool32 *)((const char *)structure + offset_B);
}

VkResult lc_vk_enable_features(const struct lc_vk_features *offered, const void *chain, struct lc_vk_features *enabled)
{
    VkResult result = VK_SUCCESS;
    LC_FOREACH_STRUCT (item, chain) {
        const struct lc_vk_structure *structure = find_structure(lc_vk_feature_structures, item->sType);
        for (uint32_t i = 0; i < structure->member_count; i++) {
            const struct lc_vk_member *member = &structure->members[i];
            if (!flag_at(item, member->offset_B))
                continue;
            *(VkBool32 *)((char *)enabled + member->flat_offset_B) = VK_TRUE;
            if (!flag_at(offered, member->flat_offset_B)) {
                lc_log_error("the feature %s is not supported",
                             lc_vk_feature_names[member->flat_offset_B / sizeof(VkBool32)]);
                result = VK_ERROR_FEATURE_NOT_PRESENT;
            }
        }
    }
    return result;
}

void lc_vk_offer_extensions(bool of_device, bool offered[LC_VK_EXTENSION_COUNT])
{
    for (uint32_t id = 0; id < LC_VK_EXTENSION_COUNT; id++)
        offered[id] = lc_vk_extensions[id].advertised && lc_vk_extensions[id].of_device == of_device;
}

VkResult lc_vk_enumerate_extensions(const bool offered[LC_VK_EXTENSION_COUNT], uint32_t *count,
                                    VkExtensionProperties *properties)
{
    uint32_t available = 0;
    for (uint32_t id = 0; id < LC_VK_EXTENSION_COUNT; id++) {
        if (offered[id] && properties && available < *count)
            properties[available] = lc_vk_extensions[id].properties;
        available += offered[id];
    }
    return lc_vk_enumerate(available, count, properties);
}

VkResult lc_vk_enable_extensions(const bool offered[LC_VK_EXTENSION_COUNT], const char *const *names, uint32_t count,
                                 bool enabled[LC_VK_EXTENSION_COUNT])
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t id = 0;
        while (id < LC_VK_EXTENSION_COUNT && strcmp(names[i], lc_vk_extensions[id].properties.extensionName) != 0)
            id++;
        if (id < LC_VK_EXTENSION_COUNT && offered[id]) {
            enabled[id] = true;
        } else {
            lc_log_error("the extension %s is not supported", names[i]);
            result = VK_ERROR_EXTENSION_NOT_PRESENT;
        }
    }
    return result;
}
