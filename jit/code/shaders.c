#include "jit/code/shaders.h"

#include <stdlib.h>
#include <string.h>

static bool load_info(struct lc_caches *caches, struct lc_hash key, struct lc_shader_info *info)
{
    struct lc_code_record *record = lc_cache_find(caches, key);
    bool found = record && record->code_B == sizeof *info;
    if (found)
        memcpy(info, record->code, sizeof *info);
    free(record);
    return found;
}

/* Only if it points to nothing. */
static void store_info(struct lc_caches *caches, struct lc_hash key, struct lc_shader_info info)
{
    if (info.xfb.output_count || info.lines)
        return;
    info.xfb.outputs = NULL;
    struct lc_code_record *record =
        lc_code_record_create(key, &(struct lc_machine_code){(uint8_t *)&info, sizeof info});
    if (record)
        lc_cache_add(caches, record);
    free(record);
}

VkResult lc_shader_get(struct lc_caches *caches, const struct lc_shader_source *source, struct lc_shader **shader)
{
    struct lc_hash hash = lc_hash_shader_source(source), key;
    struct lc_shader_info info;
    bool cached = lc_cache_key(caches, &source->options, "shader", hash, &key);
    if (cached && load_info(caches, key, &info))
        return lc_shader_create(source, hash, &info, shader);
    VkResult result = lc_shader_create(source, hash, NULL, shader);
    if (cached && result == VK_SUCCESS)
        store_info(caches, key, (*shader)->info);
    return result;
}
