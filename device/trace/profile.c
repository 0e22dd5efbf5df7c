#include "device/trace/profile.h"

#include <stdlib.h>
#include <string.h>

struct row {
    struct lc_account account; /* in `strings` */
    uint64_t time_ns, count;
    char strings[];
};

static size_t size_of(const char *string)
{
    return string ? strlen(string) + 1 : 0;
}

static const char *keep(char **end, const char *string)
{
    char *copy = string ? memcpy(*end, string, size_of(string)) : NULL;
    *end += size_of(string);
    return copy;
}

static struct row *create_row(const struct lc_account *account)
{
    struct row *row =
        calloc(1, sizeof *row + size_of(account->label) + size_of(account->pipeline) + size_of(account->command));
    if (!row)
        return NULL;
    char *end = row->strings;
    row->account.label = keep(&end, account->label);
    row->account.pipeline = keep(&end, account->pipeline);
    row->account.command = keep(&end, account->command);
    return row;
}

static struct lc_hash key_of(const struct lc_account *account)
{
    struct lc_hash key = lc_hash(account->command, size_of(account->command));
    key = lc_hash_more(key, account->pipeline ? account->pipeline : "", size_of(account->pipeline));
    return lc_hash_more(key, account->label ? account->label : "", size_of(account->label));
}

static void charge(struct lc_profile *profile, struct lc_account account, uint64_t time_ns, uint64_t count)
{
    if (account.label && !(account.label = lc_label_group(&profile->labels, account.label)))
        profile->failed = true;
    struct lc_hash key = key_of(&account);
    struct row *row = lc_map_get(&profile->rows, key);
    if (!row && !((row = create_row(&account)) && lc_map_put(&profile->rows, key, row))) {
        profile->failed = true;
        free(row);
        return;
    }
    row->time_ns += time_ns;
    row->count += count;
}

void lc_profile_add(struct lc_profile *profile, struct lc_account account, uint64_t time_ns)
{
    charge(profile, account, time_ns, 1);
}

static void free_rows(struct lc_map *rows)
{
    for (size_t i = 0; i < rows->capacity; i++)
        free(rows->entries[i].value);
    lc_map_finish(rows);
}

/* The first labels of a long series got rows of their own, before it showed that they are one. */
static void regroup(struct lc_profile *profile)
{
    struct lc_map before = profile->rows;
    profile->rows = (struct lc_map){0};
    for (size_t i = 0; i < before.capacity; i++) {
        const struct row *row = before.entries[i].value;
        if (row)
            charge(profile, row->account, row->time_ns, row->count);
    }
    free_rows(&before);
}

void lc_profile_describe(struct lc_profile *profile, struct lc_json *json)
{
    regroup(profile);
    json->text.failed |= profile->failed;
    lc_json_begin_array(json, "profile");
    for (size_t i = 0; i < profile->rows.capacity; i++) {
        const struct row *row = profile->rows.entries[i].value;
        if (!row)
            continue;
        lc_json_begin_object(json, NULL);
        lc_json_string(json, "label", row->account.label);
        lc_json_string(json, "pipeline", row->account.pipeline);
        lc_json_string(json, "command", row->account.command);
        lc_json_uint(json, "time_ns", row->time_ns);
        lc_json_uint(json, "count", row->count);
        lc_json_end_object(json);
    }
    lc_json_end_array(json);
}

void lc_profile_finish(struct lc_profile *profile)
{
    free_rows(&profile->rows);
    lc_label_groups_finish(&profile->labels);
}
