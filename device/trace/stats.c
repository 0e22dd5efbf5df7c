#include "device/trace/stats.h"

#include "base/output/run.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

struct resource {
    struct lc_json description; /* the first members of its record */
    const struct lc_page_watch *watch;
    uint64_t tallies[LC_TALLY_COUNT];
};

static struct lc_hash key_of(const struct lc_resource_info *info)
{
    return lc_hash(&info->id, sizeof info->id);
}

void lc_stats_init(struct lc_stats *stats, const struct lc_settings *settings, struct lc_tlb *tlb)
{
    *stats = (struct lc_stats){.settings = settings, .is_counting = lc_settings_count(settings)};
    stats->tlb = *settings->stats_file && lc_tlb_has_levels(tlb) ? tlb : NULL;
    lc_journal_open(&stats->journal, settings, LC_OUTPUT_STATS);
    if (lc_journal_is_open(&stats->journal))
        lc_run_note_owed(LC_OUTPUT_STATS, 1);
}

void lc_stats_add_time(struct lc_stats *stats, enum lc_activity activity, uint64_t time_ns)
{
    stats->times_ns[activity] += time_ns;
    stats->laps[activity]++;
}

void lc_stats_charge(struct lc_stats *stats, struct lc_account account, uint64_t time_ns)
{
    if (stats->settings && lc_settings_profile(stats->settings))
        lc_profile_add(&stats->profile, account, time_ns);
}

void lc_stats_follow(struct lc_stats *stats, const struct lc_resource_info *info)
{
    if (!stats->is_counting && !stats->tlb)
        return;
    struct resource *resource = lc_map_get(&stats->resources, key_of(info));
    if (!resource) {
        resource = calloc(1, sizeof *resource);
        if (!resource || !lc_map_put(&stats->resources, key_of(info), resource)) {
            stats->records.text.failed = true;
            free(resource);
            return;
        }
        resource->watch = info->watch;
        stats->sparse_resource_count += info->sparse;
    }
    lc_text_truncate(&resource->description.text, 0);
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

static void describe_tallies(struct lc_json *json, const uint64_t tallies[LC_TALLY_COUNT])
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
        lc_json_uint(json, keys[i], tallies[i]);
    uint64_t accesses = tallies[LC_COUNTER_ONE_PAGE] + tallies[LC_COUNTER_CROSSINGS];
    if (accesses) {
        uint32_t share = (uint32_t)((unsigned __int128)tallies[LC_COUNTER_ONE_PAGE] * MILLION / accesses);
        lc_json_decimal(json, "one_page_share", share, 6);
    }
}

/* A resource that was never looked up or bound by pages leaves no record. */
static void retire(struct lc_stats *stats, struct resource *resource)
{
    for (uint32_t i = 0; i < LC_COUNTER_COUNT; i++)
        resource->tallies[i] = resource->watch->counters[i];
    for (uint32_t i = 0; i < LC_TALLY_COUNT; i++)
        stats->totals[i] += resource->tallies[i];
    const struct lc_tlb_counts modelled = lc_tlb_retire(stats->tlb, resource->watch->id);
    if (resource->tallies[LC_COUNTER_LOOKUPS] || resource->tallies[LC_TALLY_BINDS] || modelled.lookups) {
        lc_json_begin_object(&stats->records, NULL);
        lc_json_splice(&stats->records, &resource->description);
        if (stats->is_counting)
            describe_tallies(&stats->records, resource->tallies);
        lc_tlb_describe_counts(stats->tlb, &stats->records, &modelled);
        lc_json_end_object(&stats->records);
    }
    lc_text_finish(&resource->description.text);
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

static void describe_activities(struct lc_json *json, const char *key, const uint64_t values[LC_ACTIVITY_COUNT])
{
    lc_json_begin_object(json, key);
    for (enum lc_activity activity = 0; activity < LC_ACTIVITY_COUNT; activity++)
        lc_json_uint(json, lc_activity_names[activity].key, values[activity]);
    lc_json_end_object(json);
}

static void write_record(struct lc_stats *stats)
{
    struct lc_json *record = lc_journal_begin_record(&stats->journal);
    lc_json_uint(record, "pid", (uint64_t)getpid());
    lc_json_uint(record, "threads", stats->settings->threads);
    lc_json_string(record, "program", program_invocation_short_name);
    lc_json_string(record, "translate", lc_translate_name(stats->settings->translate));
    describe_activities(record, "time_ns", stats->times_ns);
    describe_activities(record, "cpu_ns", stats->cpu_ns);
    describe_activities(record, "occurrences", stats->laps);
    lc_json_uint(record, "divisible_ns", stats->divisible_ns);
    if (lc_settings_profile(stats->settings))
        lc_profile_describe(&stats->profile, record);
    if (stats->is_counting) {
        lc_json_uint(record, "sparse_resources", stats->sparse_resource_count);
        describe_tallies(record, stats->totals);
    }
    lc_tlb_describe_device(stats->tlb, record);
    if (stats->is_counting || stats->tlb) {
        lc_json_begin_array(record, "resources");
        lc_json_splice(record, &stats->records);
        lc_json_end_array(record);
    }
    lc_journal_end_record(&stats->journal);
    lc_journal_flush(&stats->journal);
    lc_run_note_owed(LC_OUTPUT_STATS, -1);
}

void lc_stats_finish(struct lc_stats *stats)
{
    for (size_t i = 0; i < stats->resources.capacity; i++) {
        if (stats->resources.entries[i].value)
            retire(stats, stats->resources.entries[i].value);
    }
    if (lc_journal_is_open(&stats->journal))
        write_record(stats);
    lc_journal_close(&stats->journal);
    lc_profile_finish(&stats->profile);
    lc_map_finish(&stats->resources);
    lc_text_finish(&stats->records.text);
    *stats = (struct lc_stats){0};
}
