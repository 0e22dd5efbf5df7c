#include "device/raster/common/pending_code.h"

#include <string.h>

struct lc_pending_request {
    struct lc_pending_request *next;
    struct lc_code_set *set;
    struct lc_code_request request;
    void *function;
};

static void set_function(void *function, const void *code)
{
    if (function)
        memcpy(function, (const void *)&code, sizeof code);
}

/* A worker that took a repeated request would only wait for another. */
static void note_if_distinct(struct lc_pending_code *pending, struct lc_pending_request *entry)
{
    for (uint32_t i = 0; i < pending->distinct_count; i++) {
        const struct lc_code_request *known = &pending->distinct[i]->request;
        if (lc_hash_equal(known->key, entry->request.key) && strcmp(known->name, entry->request.name) == 0)
            return;
    }
    if (pending->distinct_count == LC_MAX_DISTINCT_REQUESTS)
        return;
    /* The newest comes first, as that is a fragment function, which tends to take longest. Routines are short. */
    uint32_t place = entry->function ? 0 : pending->distinct_count;
    for (uint32_t i = pending->distinct_count++; i > place; i--)
        pending->distinct[i] = pending->distinct[i - 1];
    pending->distinct[place] = entry;
}

void lc_request_code(struct lc_pending_code *pending, struct lc_code_set *set, const struct lc_code_request *request,
                     size_t data_B, void *function)
{
    const void *code = lc_code_find(set, request);
    if (code) {
        set_function(function, code);
        return;
    }
    struct lc_pending_request *entry = LC_ARENA_NEW(&pending->arena, struct lc_pending_request, 1);
    const void *copy = lc_arena_copy(&pending->arena, request->data, data_B);
    if (!entry || !copy) {
        pending->failed = true;
        return;
    }
    *entry = (struct lc_pending_request){pending->all, set, *request, function};
    if (data_B)
        entry->request.data = copy;
    pending->all = entry;
    note_if_distinct(pending, entry);
}

static bool has_class(const struct lc_directory *directory, struct lc_slot_name name, uint64_t class_name)
{
    const struct lc_address_slot *slot = lc_directory_find(directory, name);
    return slot && !slot->entries && slot->class_name == class_name;
}

/* The shader may never get to a sampling, and then its descriptors may hold any bytes. */
static bool names_objects(const struct lc_directory *directory, const struct lc_sampling *sampling,
                          const struct lc_bindings *bindings)
{
    const struct lc_descriptor *image = lc_bound_descriptor(bindings, sampling->image);
    const struct lc_sampler_descriptor *sampler = &lc_bound_descriptor(bindings, sampling->sampler)->sampler;
    return has_class(directory, image->resource, image->view_class) &&
           has_class(directory, sampler->name, sampler->class);
}

void lc_request_routines(struct lc_pending_code *pending, const struct lc_shader *shader,
                         const struct lc_bindings *bindings)
{
    for (uint32_t i = 0; i < shader->info.sampling_count; i++) {
        if (!names_objects(*pending->runtime->directory, &shader->info.samplings[i], bindings))
            continue;
        struct lc_routine_key key;
        struct lc_code_request request;
        struct lc_code_set *set =
            lc_foresee_routine(pending->runtime->routines, &shader->info.samplings[i], bindings, &key, &request);
        request.cache_user = bindings->cache_users[shader->info.stage];
        if (set)
            lc_request_code(pending, set, &request, sizeof key, NULL);
    }
}

void lc_pending_code_compile(const struct lc_pending_code *pending, uint32_t index)
{
    const struct lc_pending_request *entry = pending->distinct[index];
    lc_code_get(entry->set, &entry->request);
}

bool lc_pending_code_deliver(struct lc_pending_code *pending)
{
    bool complete = !pending->failed;
    for (const struct lc_pending_request *entry = pending->all; entry && complete; entry = entry->next) {
        const void *code = lc_code_get(entry->set, &entry->request);
        set_function(entry->function, code);
        complete = code;
    }
    lc_arena_finish(&pending->arena);
    pending->all = NULL;
    pending->distinct_count = 0;
    pending->failed = false;
    return complete;
}
