/* A shader object's binary: all of its source that the program gave, in one block. It is the same on every device of
 * one build. It holds no machine code, which depends on the state of each draw, and is in the disk cache. */
#pragma once

#include "base/hash.h"
#include "jit/spirv/source.h"

struct lc_vk_shader_binary {
    uint8_t uuid[VK_UUID_SIZE]; /* shaderBinaryUUID */
    uint64_t size_B;            /* of the block */
    struct lc_hash checksum;    /* of all that follows */
    uint64_t stage;             /* an enum lc_stage */
    uint64_t entry_count, word_count, binding_count, constants_B, name_B;
    /* Then the arrays of these lengths, in this order, which keeps each aligned. */
    VkSpecializationMapEntry entries[];
};

size_t lc_vk_shader_binary_measure(const struct lc_shader_source *source);
void lc_vk_shader_binary_write(struct lc_vk_shader_binary *binary, const struct lc_shader_source *source,
                               const uint8_t uuid[VK_UUID_SIZE]);

/* Why the `size_B` bytes at `binary` cannot be used for `stage`, or NULL if they can. */
const char *lc_vk_shader_binary_fault(const struct lc_vk_shader_binary *binary, size_t size_B, enum lc_stage stage,
                                      const uint8_t uuid[VK_UUID_SIZE]);

/* The source points into the binary, and to `constants`. */
struct lc_shader_source lc_vk_shader_binary_read(const struct lc_vk_shader_binary *binary,
                                                 VkSpecializationInfo *constants);
