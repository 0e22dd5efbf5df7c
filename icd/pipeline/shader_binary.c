#include "icd/pipeline/shader_binary.h"

#include "base/util.h"

#include <string.h>

enum array { ENTRIES, WORDS, BINDINGS, CONSTANTS, NAME, END };

static uint64_t offset_B(const struct lc_vk_shader_binary *binary, enum array array)
{
    const uint64_t arrays[END][2] = {
        [ENTRIES] = {binary->entry_count, sizeof binary->entries[0]},
        [WORDS] = {binary->word_count, sizeof(uint32_t)},
        [BINDINGS] = {binary->binding_count, sizeof(struct lc_binding_layout)},
        [CONSTANTS] = {binary->constants_B, 1},
        [NAME] = {binary->name_B, 1},
    };
    uint64_t sum_B = sizeof *binary;
    for (enum array before = 0; before < array; before++)
        sum_B += arrays[before][0] * arrays[before][1];
    return sum_B;
}

static const void *find(const struct lc_vk_shader_binary *binary, enum array array)
{
    return (const char *)binary + offset_B(binary, array);
}

static void fill(struct lc_vk_shader_binary *binary, enum array array, const void *data)
{
    uint64_t start_B = offset_B(binary, array), end_B = offset_B(binary, array + 1);
    if (end_B > start_B)
        memcpy((char *)binary + start_B, data, end_B - start_B);
}

static struct lc_hash checksum(const struct lc_vk_shader_binary *binary)
{
    size_t start_B = offsetof(struct lc_vk_shader_binary, stage);
    return lc_hash((const char *)binary + start_B, binary->size_B - start_B);
}

static VkSpecializationInfo constants_of(const struct lc_shader_source *source)
{
    const VkSpecializationInfo *given = source->specialization;
    return given && given->mapEntryCount ? *given : (VkSpecializationInfo){0};
}

static struct lc_vk_shader_binary header_of(const struct lc_shader_source *source)
{
    struct lc_vk_shader_binary header = {
        .stage = source->stage,
        .entry_count = constants_of(source).mapEntryCount,
        .word_count = source->word_count,
        .binding_count = source->binding_count,
        .constants_B = constants_of(source).dataSize,
        .name_B = strlen(source->entry_point) + 1,
    };
    header.size_B = offset_B(&header, END);
    return header;
}

size_t lc_vk_shader_binary_measure(const struct lc_shader_source *source)
{
    return header_of(source).size_B;
}

void lc_vk_shader_binary_write(struct lc_vk_shader_binary *binary, const struct lc_shader_source *source,
                               const uint8_t uuid[VK_UUID_SIZE])
{
    *binary = header_of(source);
    memcpy(binary->uuid, uuid, VK_UUID_SIZE);
    fill(binary, ENTRIES, constants_of(source).pMapEntries);
    fill(binary, WORDS, source->words);
    fill(binary, BINDINGS, source->bindings);
    fill(binary, CONSTANTS, constants_of(source).pData);
    fill(binary, NAME, source->entry_point);
    binary->checksum = checksum(binary);
}

/* Bytes after the end are ignored, since a program may pad what it stores. */
const char *lc_vk_shader_binary_fault(const struct lc_vk_shader_binary *binary, size_t size_B, enum lc_stage stage,
                                      const uint8_t uuid[VK_UUID_SIZE])
{
    if (size_B >= VK_UUID_SIZE && memcmp(binary, uuid, VK_UUID_SIZE) != 0)
        return "it is not from this build of Lacuna";
    if (size_B < sizeof *binary || size_B < binary->size_B)
        return "it is cut short";
    if (binary->size_B != offset_B(binary, END) || binary->size_B < sizeof *binary ||
        !lc_hash_equal(binary->checksum, checksum(binary)))
        return "it is damaged";
    return binary->stage == stage ? NULL : "it is of another stage";
}

struct lc_shader_source lc_vk_shader_binary_read(const struct lc_vk_shader_binary *binary,
                                                 VkSpecializationInfo *constants)
{
    *constants = (VkSpecializationInfo){(uint32_t)binary->entry_count, binary->entries, binary->constants_B,
                                        find(binary, CONSTANTS)};
    return (struct lc_shader_source){
        .words = find(binary, WORDS),
        .word_count = binary->word_count,
        .entry_point = find(binary, NAME),
        .stage = (enum lc_stage)binary->stage,
        .specialization = constants,
        .bindings = find(binary, BINDINGS),
        .binding_count = (uint32_t)binary->binding_count,
    };
}
