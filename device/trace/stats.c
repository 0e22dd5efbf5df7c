#include "device/trace/stats.h"

#include "base/settings.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

struct resource {
    struct lc_text description; /* the start of its record */
    const struct lc_page_watch *watch;
    uint64_t tallies[LC_TALLY_COUNT];
};

static struct lc_hash key_of(const struct lc_resource_info *info)
{
    return lc_hash(&info->id, sizeof info->id);
}

void lc_stats_init(struct lc_stats *stats, const struct lc_settings *settings)
{
    *stats = (struct lc_stats){.settings = settings, .is_counting = lc_settings_count(settings)};
    lc_journal_open(&stats->journal, settings, LC_JOURNAL_STATS);
}

void lc_stats_add_time(struct lc_stats *stats, enum lc_activity activity, uint64_t time_ns)
{
    stats->times_ns[activity] += time_ns;
    stats->laps[activity]++;
}

void lc_stats_follow(struct lc_stats *stats, const struct lc_resource_info *info)
{
    if (!stats->is_counting)
        return;
    struct resource *resource = lc_map_get(&stats->resources, key_of(info));
    if (!resource) {
        resource = calloc(1, sizeof *resource);
        if (!resource || !lc_map_put(&stats->resources, key_of(info), resource)) {
            stats->records.failed = true;
            free(resource);
            return;
        }
        resource->watch = info->watch;
        stats->sparse_resource_count += info->sparse;
    }
    lc_text_truncate(&resource->description, 0);
    lc_text_add(&resource->description, "{\"resource\":%" PRIu64, info->id);
    lc_describe_resource(&resource->description, info);
}

void lc_stats_add_bind(struct lc_stats *stats, const struct lc_resource_info *info, const struct lc_page_bind *bind)
{
    struct resource *resource = lc_map_get(&stats->resources, key_of(info));
    if (!resource)
        return;
    resource->tallies[LC_TALLY_BINDS]++;
    resource->tallies[bind->allocation ? LC_TALLY_BOUND_PG : LC_TALLY_UNBOUND_PG] += bind->count_pg;
}

/* The share is printed as integers, since the program's locale may have a decimal comma. */
static void describe_tallies(struct lc_text *text, const uint64_t tallies[LC_TALLY_COUNT])
{
    static const char *const keys[LC_TALLY_COUNT] = {
        [LC_COUNTER_LOOKUPS] = "lookups",
        [LC_COUNTER_HOLES] = "holes_hit",
        [LC_COUNTER_ONE_PAGE] = "one_page_accesses",
        [LC_COUNTER_CROSSINGS] = "page_crossings",
        [LC_TALLY_BINDS] = "binds",
        [LC_TALLY_BOUND_PG] = "pages_bound",
        [LC_TALLY_UNBOUND_PG] = "pages_unbound",
    };
    enum { MILLION = 1000000 };
    for (uint32_t i = 0; i < LC_TALLY_COUNT; i++)
        lc_text_add(text, ",\"%s\":%" PRIu64, keys[i], tallies[i]);
    uint64_t accesses = tallies[LC_COUNTER_ONE_PAGE] + tallies[LC_COUNTER_CROSSINGS];
    if (accesses) {
        uint32_t share = (uint32_t)((unsigned __int128)tallies[LC_COUNTER_ONE_PAGE] * MILLION / accesses);
        lc_text_add(text, ",\"one_page_share\":%u.%06u", share / MILLION, share % MILLION);
    }
}

/* A resource that was never looked up or bound by pages leaves no record. */
static void retire(struct lc_stats *stats, struct resource *resource)
{
    for (uint32_t i = 0; i < LC_COUNTER_COUNT; i++)
        resource->tallies[i] = resource->watch->counters[i];
    for (uint32_t i = 0; i < LC_TALLY_COUNT; i++)
        stats->totals[i] += resource->tallies[i];
    if (resource->tallies[LC_COUNTER_LOOKUPS] || resource->tallies[LC_TALLY_BINDS]) {
        stats->records.failed |= resource->description.failed;
        lc_text_add(&stats->records, "%s%s", stats->records.length ? "," : "", lc_text_chars(&resource->description));
        describe_tallies(&stats->records, resource->tallies);
        lc_text_add(&stats->records, "}");
    }
    lc_text_finish(&resource->description);
    free(resource);
}

void lc_stats_retire(struct lc_stats *stats, const struct lc_resource_info *info)
{
    struct resource *resource = lc_map_get(&stats->resources, key_of(info));
    if (!resource)
        return;
    lc_map_remove(&stats->resources, key_of(info));
    retire(stats, resource);
}

static void describe_activities(struct lc_text *text, const char *key, const uint64_t values[LC_ACTIVITY_COUNT])
{
    lc_text_add(text, ",\"%s\":", key);
    for (enum lc_activity activity = 0; activity < LC_ACTIVITY_COUNT; activity++)
        lc_text_add(text, "%c\"%s\":%" PRIu64, activity ? ',' : '{', lc_activity_names[activity].key, values[activity]);
    lc_text_add(text, "}");
}

static void write_record(struct lc_stats *stats)
{
    struct lc_text record = {.failed = stats->records.failed};
    lc_text_add(&record, ",{\"pid\":%d,\"threads\":%u", getpid(), stats->settings->threads);
    lc_describe_string(&record, "program", program_invocation_short_name);
    lc_describe_string(&record, "translate", lc_translate_name(stats->settings->translate));
    describe_activities(&record, "time_ns", stats->times_ns);
    describe_activities(&record, "occurrences", stats->laps);
    lc_text_add(&record, ",\"divisible_ns\":%" PRIu64, stats->divisible_ns);
    if (stats->is_counting) {
        lc_text_add(&record, ",\"sparse_resources\":%" PRIu64, stats->sparse_resource_count);
        describe_tallies(&record, stats->totals);
        lc_text_add(&record, ",\"resources\":[%s]", lc_text_chars(&stats->records));
    }
    lc_text_add(&record, "}\n");
    lc_journal_append(&stats->journal, &record);
    lc_text_finish(&record);
}

void lc_stats_finish(struct lc_stats *stats)
{
    for (size_t i = 0; i < stats->resources.capacity; i++) {
        if (stats->resources.entries[i].value)
            retire(stats, stats->resources.entries[i].value);
    }
    if (stats->journal.path)
        write_record(stats);
    lc_journal_close(&stats->journal);
    lc_map_finish(&stats->resources);
    lc_text_finish(&stats->records);
    *stats = (struct lc_stats){0};
}
