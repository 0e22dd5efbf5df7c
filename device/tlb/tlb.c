#include "device/tlb/tlb.h"

#include "base/map.h"
#include "device/tlb/access_file.h"
#include "device/tlb/lru.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct label {
    struct label *next; /* in the order of their first commands */
    struct lc_tlb_counts counts;
    char text[]; /* empty: commands under no label */
};

struct queue {
    struct lc_tlb *tlb;
    struct queue *next;
    char name[24];
    struct label *label; /* of the command that runs */
    struct lc_lru levels[LC_MAX_TLB_LEVELS];
    struct lc_lru stack; /* as large as any TLB, for the curve */
    struct lc_page_log log;
};

enum { RECENT_RESOURCES = 256 };

struct lc_tlb {
    const struct lc_tlb_levels *levels;
    uint32_t page_B;

    pthread_mutex_t mutex;
    bool failed; /* memory has run out */
    struct lc_access_file file;
    struct queue *queues;

    struct lc_tlb_counts totals;
    uint64_t hits_by_depth[LC_DEPTH_BANDS];
    struct lc_map labels_by_text;
    struct label *labels, **labels_end;
    struct lc_map resources; /* the counts of each, by its number */
    struct recent_resource {
        uint32_t id;
        struct lc_tlb_counts *counts;
    } recent[RECENT_RESOURCES];
    struct lc_tlb_counts homeless; /* of resources for which there was no memory */
};

static void fail(struct lc_tlb *tlb)
{
    tlb->failed = tlb->file.content.failed = true;
}

/* ---- Resources ---- */

static struct lc_hash key_of(uint32_t resource)
{
    return lc_hash(&resource, sizeof resource);
}

static struct lc_tlb_counts *find_counts(struct lc_tlb *tlb, uint32_t resource)
{
    struct lc_tlb_counts *counts = lc_map_get(&tlb->resources, key_of(resource));
    if (counts || ((counts = calloc(1, sizeof *counts)) && lc_map_put(&tlb->resources, key_of(resource), counts)))
        return counts;
    free(counts);
    fail(tlb);
    return &tlb->homeless;
}

static inline struct lc_tlb_counts *counts_of(struct lc_tlb *tlb, uint32_t resource)
{
    struct recent_resource *recent = &tlb->recent[resource % RECENT_RESOURCES];
    if (recent->id != resource || !recent->counts)
        *recent = (struct recent_resource){resource, find_counts(tlb, resource)};
    return recent->counts;
}

struct lc_tlb_counts lc_tlb_retire(struct lc_tlb *tlb, uint64_t resource)
{
    struct lc_tlb_counts last = {0};
    if (!tlb)
        return last;
    pthread_mutex_lock(&tlb->mutex);
    struct lc_tlb_counts *counts = lc_map_get(&tlb->resources, key_of((uint32_t)resource));
    if (counts) {
        last = *counts;
        lc_map_remove(&tlb->resources, key_of((uint32_t)resource));
        tlb->recent[resource % RECENT_RESOURCES].counts = NULL;
        free(counts);
    }
    pthread_mutex_unlock(&tlb->mutex);
    return last;
}

/* ---- Lookups ---- */

/* At most a log's capacity. */
static void look_up(struct queue *queue, const struct lc_page_use *uses, size_t count)
{
    struct lc_tlb *tlb = queue->tlb;
    uint64_t lookups = 0;
    for (size_t i = 0; i < count; i++) {
        lookups += uses[i].count;
        counts_of(tlb, uses[i].resource)->lookups += uses[i].count;
    }
    tlb->totals.lookups += lookups;
    queue->label->counts.lookups += lookups;
    lc_lru_measure(&queue->stack, uses, count, tlb->hits_by_depth);

    struct lc_page_use missed[LC_PAGE_LOG_CAPACITY];
    for (uint32_t level = 0; level < tlb->levels->count; level++) {
        count = lc_lru_filter(&queue->levels[level], level ? missed : uses, count, missed);
        for (size_t i = 0; i < count; i++)
            counts_of(tlb, missed[i].resource)->misses[level]++;
        tlb->totals.misses[level] += count;
        queue->label->counts.misses[level] += count;
    }
}

static const char *text_of(const struct label *label)
{
    return *label->text ? label->text : NULL;
}

static void take(struct lc_page_log *log, const struct lc_page_use *uses, size_t count)
{
    struct queue *queue = LC_CONTAINER_OF(log, struct queue, log);
    struct lc_tlb *tlb = queue->tlb;
    pthread_mutex_lock(&tlb->mutex);
    lc_access_file_add(&tlb->file, (struct lc_access_source){queue->name, text_of(queue->label)}, uses, count);
    for (size_t done = 0; tlb->levels->count && done < count; done += LC_PAGE_LOG_CAPACITY)
        look_up(queue, uses + done, LC_MIN(count - done, (size_t)LC_PAGE_LOG_CAPACITY));
    pthread_mutex_unlock(&tlb->mutex);
}

/* ---- Queues and labels ---- */

static void destroy_queue(struct queue *queue)
{
    for (uint32_t level = 0; level < LC_MAX_TLB_LEVELS; level++)
        lc_lru_finish(&queue->levels[level]);
    lc_lru_finish(&queue->stack);
    free(queue);
}

static struct queue *add_queue(struct lc_tlb *tlb, const char *name)
{
    struct queue *queue = calloc(1, sizeof *queue);
    if (!queue)
        return NULL;
    const struct lc_tlb_level largest = {LC_MAX_TLB_ENTRIES, LC_MAX_TLB_ENTRIES};
    bool has_memory = !tlb->levels->count || lc_lru_init(&queue->stack, largest);
    for (uint32_t level = 0; level < tlb->levels->count; level++)
        has_memory &= lc_lru_init(&queue->levels[level], tlb->levels->each[level]);
    if (!has_memory) {
        destroy_queue(queue);
        return NULL;
    }
    queue->tlb = tlb;
    snprintf(queue->name, sizeof queue->name, "%s", name);
    queue->log.take = take;
    queue->log.page_shift = lc_log2(tlb->page_B);
    queue->next = tlb->queues;
    return tlb->queues = queue;
}

static struct queue *find_queue(struct lc_tlb *tlb, const struct lc_action_info *command)
{
    char name[sizeof tlb->queues->name] = "host";
    if (!command->is_host)
        snprintf(name, sizeof name, "%u.%u", command->family, command->queue);
    struct queue *queue = tlb->queues;
    while (queue && strcmp(queue->name, name) != 0)
        queue = queue->next;
    return queue ? queue : add_queue(tlb, name);
}

static struct label *find_label(struct lc_tlb *tlb, const char *text)
{
    size_t size_B = strlen(text) + 1;
    struct lc_hash key = lc_hash(text, size_B);
    struct label *label = lc_map_get(&tlb->labels_by_text, key);
    if (label)
        return label;
    if (!(label = calloc(1, sizeof *label + size_B)) || !lc_map_put(&tlb->labels_by_text, key, label)) {
        free(label);
        return NULL;
    }
    memcpy(label->text, text, size_B);
    *tlb->labels_end = label;
    tlb->labels_end = &label->next;
    return label;
}

struct lc_page_log *lc_tlb_log_of(struct lc_tlb *tlb, const struct lc_action_info *command)
{
    if (!tlb)
        return NULL;
    pthread_mutex_lock(&tlb->mutex);
    struct queue *queue = find_queue(tlb, command);
    struct label *label = queue ? find_label(tlb, command->label ? command->label : "") : NULL;
    if (label)
        queue->label = label;
    else
        fail(tlb);
    pthread_mutex_unlock(&tlb->mutex);
    return label ? &queue->log : NULL;
}

/* ---- Descriptions ---- */

bool lc_tlb_has_levels(const struct lc_tlb *tlb)
{
    return tlb && tlb->levels->count;
}

static uint64_t final_misses(const struct lc_tlb *tlb, const struct lc_tlb_counts *counts)
{
    return counts->misses[tlb->levels->count - 1];
}

static void describe_outcome(struct lc_json *json, uint64_t lookups, uint64_t misses)
{
    lc_json_uint(json, "tlb_hits", lookups - misses);
    lc_json_uint(json, "tlb_misses", misses);
}

void lc_tlb_describe_counts(const struct lc_tlb *tlb, struct lc_json *json, const struct lc_tlb_counts *counts)
{
    if (!lc_tlb_has_levels(tlb))
        return;
    describe_outcome(json, counts->lookups, final_misses(tlb, counts));
    lc_json_begin_array(json, "tlb_levels");
    for (uint32_t level = 0; level < tlb->levels->count; level++) {
        lc_json_begin_object(json, NULL);
        lc_json_uint(json, "entries", tlb->levels->each[level].entries);
        lc_json_uint(json, "ways", tlb->levels->each[level].ways);
        describe_outcome(json, level ? counts->misses[level - 1] : counts->lookups, counts->misses[level]);
        lc_json_end_object(json);
    }
    lc_json_end_array(json);
}

/* It goes on to the first size that holds all pages of any queue, and is no smaller than the last level. */
static void describe_curve(const struct lc_tlb *tlb, struct lc_json *json)
{
    uint32_t largest = tlb->levels->each[tlb->levels->count - 1].entries;
    for (const struct queue *queue = tlb->queues; queue; queue = queue->next)
        largest = LC_MAX(largest, queue->stack.page_count);
    lc_json_uint(json, "page_B", tlb->page_B);
    lc_json_begin_array(json, "sizes");
    uint64_t misses = tlb->totals.lookups;
    for (uint32_t band = 0; (1U << band) / 2 < largest; band++) {
        misses -= tlb->hits_by_depth[band];
        lc_json_begin_array(json, NULL);
        lc_json_uint(json, NULL, 1U << band);
        lc_json_uint(json, NULL, misses);
        lc_json_end_array(json);
    }
    lc_json_end_array(json);
}

static void describe_device(const struct lc_tlb *tlb, struct lc_json *json)
{
    lc_tlb_describe_counts(tlb, json, &tlb->totals);
    lc_json_begin_object(json, "tlb_curve");
    describe_curve(tlb, json);
    lc_json_end_object(json);
    lc_json_begin_array(json, "labels");
    for (const struct label *label = tlb->labels; label; label = label->next) {
        if (!label->counts.lookups)
            continue;
        lc_json_begin_object(json, NULL);
        lc_json_string(json, "label", text_of(label));
        lc_tlb_describe_counts(tlb, json, &label->counts);
        lc_json_end_object(json);
    }
    lc_json_end_array(json);
}

static void describe_progress(const struct lc_tlb *tlb, struct lc_json *json)
{
    lc_json_uint(json, "hits", tlb->totals.lookups - final_misses(tlb, &tlb->totals));
    lc_json_uint(json, "misses", final_misses(tlb, &tlb->totals));
}

static void describe_in_turn(struct lc_tlb *tlb, struct lc_json *json,
                             void (*describe)(const struct lc_tlb *tlb, struct lc_json *json))
{
    if (!lc_tlb_has_levels(tlb))
        return;
    pthread_mutex_lock(&tlb->mutex);
    describe(tlb, json);
    json->text.failed |= tlb->failed;
    pthread_mutex_unlock(&tlb->mutex);
}

void lc_tlb_describe_device(struct lc_tlb *tlb, struct lc_json *json)
{
    describe_in_turn(tlb, json, describe_device);
}

void lc_tlb_describe_progress(struct lc_tlb *tlb, struct lc_json *json)
{
    describe_in_turn(tlb, json, describe_progress);
}

void lc_tlb_describe_curve(struct lc_tlb *tlb, struct lc_json *json)
{
    describe_in_turn(tlb, json, describe_curve);
}

/* ---- The model's life ---- */

struct lc_tlb *lc_tlb_create(const struct lc_settings *settings, uint64_t device_id)
{
    struct lc_tlb *tlb = malloc(sizeof *tlb);
    if (!tlb)
        return NULL;
    *tlb = (struct lc_tlb){&settings->tlb, settings->tlb_page_B, PTHREAD_MUTEX_INITIALIZER, .labels_end = &tlb->labels};
    lc_access_file_init(&tlb->file, settings, device_id);
    return tlb;
}

void lc_tlb_note(struct lc_tlb *tlb, const struct lc_json *description)
{
    if (!tlb)
        return;
    pthread_mutex_lock(&tlb->mutex);
    lc_access_file_add_line(&tlb->file, description);
    pthread_mutex_unlock(&tlb->mutex);
}

void lc_tlb_end_file(struct lc_tlb *tlb)
{
    if (!tlb)
        return;
    pthread_mutex_lock(&tlb->mutex);
    lc_access_file_finish(&tlb->file);
    pthread_mutex_unlock(&tlb->mutex);
}

static void free_values(struct lc_map *map)
{
    for (size_t i = 0; i < map->capacity; i++)
        free(map->entries[i].value);
    lc_map_finish(map);
}

void lc_tlb_destroy(struct lc_tlb *tlb)
{
    if (!tlb)
        return;
    lc_access_file_finish(&tlb->file);
    for (struct queue *queue; (queue = tlb->queues); destroy_queue(queue))
        tlb->queues = queue->next;
    free_values(&tlb->labels_by_text);
    free_values(&tlb->resources);
    free(tlb);
}
