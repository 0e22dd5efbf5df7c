/* Extensions, features and properties. Each feature and property has one value, in a flat structure, from which every
 * Vulkan structure that holds it is filled. icd/advertised.txt says what is offered. */
#pragma once

#include "icd/capability_tables.h"
#include "icd/core/object.h"

struct lc_vk_extension {
    VkExtensionProperties properties;
    bool of_device, advertised;
};

/* Where a member of a Vulkan structure is in the flat one. */
struct lc_vk_member {
    uint16_t offset_B, flat_offset_B, size_B;
};

struct lc_vk_structure {
    VkStructureType type;
    uint32_t member_count; /* 0 ends a table */
    const struct lc_vk_member *members;
};

/* By the names of features and extensions. */
struct lc_vk_dependency {
    const char *dependent; /* NULL ends a table */
    const char *needed;
};

/* Generated. */
extern const struct lc_vk_dependency lc_vk_registry_dependencies[];
extern const struct lc_vk_extension lc_vk_extensions[LC_VK_EXTENSION_COUNT];
extern const struct lc_vk_features lc_vk_advertised_features;
extern const char *const lc_vk_feature_names[];
extern const struct lc_vk_structure lc_vk_feature_structures[], lc_vk_property_structures[];

/* Fills the structures of `chain` that `table` knows. */
void lc_vk_fill_chain(const struct lc_vk_structure *table, const void *flat, void *chain);

/* Adds the features that `chain` asks for to `enabled`, logging each that is not offered. */
VkResult lc_vk_enable_features(const struct lc_vk_features *offered, const void *chain, struct lc_vk_features *enabled);

/* Marks the advertised extensions of the instance, or those of the device. */
void lc_vk_offer_extensions(bool of_device, bool offered[LC_VK_EXTENSION_COUNT]);

VkResult lc_vk_enumerate_extensions(const bool offered[LC_VK_EXTENSION_COUNT], uint32_t *count,
                                    VkExtensionProperties *properties);

/* Marks the named extensions in `enabled`, logging each that is not offered. */
VkResult lc_vk_enable_extensions(const bool offered[LC_VK_EXTENSION_COUNT], const char *const *names, uint32_t count,
                                 bool enabled[LC_VK_EXTENSION_COUNT]);
