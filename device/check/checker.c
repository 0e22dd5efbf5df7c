#include "device/check/checker.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

bool lc_checker_require(struct lc_checker *checker, bool succeeded)
{
    if (!succeeded && !checker->failed)
        checker->has_news = checker->failed = true;
    return succeeded;
}

void *lc_checker_alloc(struct lc_checker *checker, size_t count, size_t size_B)
{
    void *data = calloc(LC_MAX(count, 1), size_B);
    lc_checker_require(checker, data != NULL);
    return data;
}

const char *lc_checker_intern(struct lc_checker *checker, const char *string)
{
    struct lc_hash key = lc_hash(string, strlen(string));
    char *copy = lc_map_get(&checker->strings, key);
    if (copy)
        return copy;
    copy = strdup(string);
    if (lc_checker_require(checker, copy && lc_map_put(&checker->strings, key, copy)))
        return copy;
    free(copy);
    return NULL;
}

struct lc_checked_queue *lc_checker_queue(struct lc_checker *checker, const struct lc_queue *core)
{
    for (uint32_t i = 0; i < checker->queue_count; i++) {
        if (checker->queues[i].core == core)
            return &checker->queues[i];
    }
    return NULL;
}

/* ---- Objects ---- */

/* Below LC_OBJECT_TYPE_COUNT. A shader object takes the place of a module, which no batch needs. */
static VkObjectType index_of(VkObjectType type)
{
    return type == VK_OBJECT_TYPE_SHADER_EXT ? VK_OBJECT_TYPE_SHADER_MODULE : type;
}

struct lc_object lc_object_make(struct lc_checker *checker, VkObjectType type, const void *handle)
{
    VkObjectType series = type == VK_OBJECT_TYPE_IMAGE                                   ? VK_OBJECT_TYPE_BUFFER
                          : type == VK_OBJECT_TYPE_FENCE || type == VK_OBJECT_TYPE_EVENT ? VK_OBJECT_TYPE_SEMAPHORE
                                                                                         : type;
    return (struct lc_object){type, handle, ++checker->object_counts[index_of(series)], .references = 1};
}

bool lc_object_register(struct lc_checker *checker, struct lc_object *object)
{
    return lc_checker_require(checker, lc_map_put(&checker->objects, lc_address_key(object->handle), object));
}

struct lc_object *lc_find_object(const struct lc_checker *checker, const void *handle)
{
    return handle ? lc_map_get(&checker->objects, lc_address_key(handle)) : NULL;
}

void *lc_object_ref(void *object)
{
    if (object)
        ((struct lc_object *)object)->references++;
    return object;
}

void lc_object_unref(void *object)
{
    struct lc_object *head = object;
    if (!head || --head->references)
        return;
    free(head->name);
    free(head);
}

const char *lc_object_noun(const struct lc_object *object)
{
    static const char *const nouns[LC_OBJECT_TYPE_COUNT] = {
        [VK_OBJECT_TYPE_QUEUE] = "queue",
        [VK_OBJECT_TYPE_SEMAPHORE] = "semaphore",
        [VK_OBJECT_TYPE_COMMAND_BUFFER] = "command buffer",
        [VK_OBJECT_TYPE_FENCE] = "fence",
        [VK_OBJECT_TYPE_DEVICE_MEMORY] = "memory",
        [VK_OBJECT_TYPE_BUFFER] = "buffer",
        [VK_OBJECT_TYPE_IMAGE] = "image",
        [VK_OBJECT_TYPE_EVENT] = "event",
        [VK_OBJECT_TYPE_QUERY_POOL] = "query pool",
        [VK_OBJECT_TYPE_IMAGE_VIEW] = "image view",
        [VK_OBJECT_TYPE_SHADER_MODULE] = "shader",
        [VK_OBJECT_TYPE_RENDER_PASS] = "render pass",
        [VK_OBJECT_TYPE_PIPELINE] = "pipeline",
        [VK_OBJECT_TYPE_SAMPLER] = "sampler",
        [VK_OBJECT_TYPE_DESCRIPTOR_SET] = "descriptor set",
        [VK_OBJECT_TYPE_FRAMEBUFFER] = "framebuffer",
    };
    return nouns[index_of(object->type)];
}

void lc_describe_object(struct lc_text *text, const struct lc_object *object)
{
    if (object->name)
        lc_text_add(text, "%s \"%s\"", lc_object_noun(object), object->name);
    else
        lc_text_add(text, "%s %" PRIu64, lc_object_noun(object), object->id);
}
