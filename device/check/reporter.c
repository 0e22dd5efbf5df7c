#include "device/check/reporter.h"

#include "base/log.h"
#include "base/output/findings_file.h"
#include "base/output/run.h"
#include "device/check/suppress.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct messenger {
    void (*send)(void *data, const struct lc_message *message); /* or NULL */
    void *data;
};

/* A message that waits for one of the program's threads. */
struct letter {
    STAILQ_ENTRY(letter) link;
    struct lc_message message;
    VkDebugUtilsObjectNameInfoEXT object;
    char strings[];
};

struct lc_reporter {
    const struct lc_settings *settings;
    struct messenger messenger;
    STAILQ_HEAD(, letter) letters;
    bool has_given_up;

    struct lc_finding held[LC_MISTAKE_COUNT]; /* with references; no resource: none is held */
    uint64_t held_end_pg[LC_MISTAKE_COUNT];   /* where the blocks that were counted last end */
    struct lc_map seen;
    struct lc_suppressions suppressions;
    uint64_t error_count, warning_count, repeat_count, suppressed_count;
};

struct lc_reporter *lc_reporter_create(const struct lc_settings *settings)
{
    struct lc_reporter *reporter = calloc(1, sizeof *reporter);
    if (!reporter || !lc_suppressions_load(&reporter->suppressions, settings->suppress_file)) {
        free(reporter);
        return NULL;
    }
    reporter->settings = settings;
    STAILQ_INIT(&reporter->letters);
    return reporter;
}

static void print_counts(const struct lc_reporter *reporter)
{
    char suppressed[48] = "";
    if (reporter->suppressed_count)
        snprintf(suppressed, sizeof suppressed, ", suppressed %" PRIu64, reporter->suppressed_count);
    fprintf(stderr, "lacuna: findings: errors %" PRIu64 ", warnings %" PRIu64 ", repeats not shown %" PRIu64 "%s\n",
            reporter->error_count, reporter->warning_count, reporter->repeat_count, suppressed);
}

void lc_reporter_destroy(struct lc_reporter *reporter)
{
    if (!reporter)
        return;
    if ((reporter->repeat_count || reporter->suppressed_count) && lc_settings_judge(reporter->settings))
        print_counts(reporter);
    lc_log_unused_suppressions(&reporter->suppressions, reporter->settings->suppress_file);
    lc_suppressions_finish(&reporter->suppressions);
    lc_map_finish(&reporter->seen);
    free(reporter);
}

void lc_checker_set_messenger(struct lc_checker *checker, void (*send)(void *data, const struct lc_message *message),
                              void *data)
{
    pthread_mutex_lock(&checker->mutex);
    checker->reporter->messenger = (struct messenger){send, data};
    pthread_mutex_unlock(&checker->mutex);
}

static void post(struct lc_checker *checker, struct lc_message message, const struct lc_object *object)
{
    const char *name = object && object->name ? object->name : "";
    size_t text_B = strlen(message.text) + 1, name_B = strlen(name) + 1;
    struct letter *letter = lc_checker_alloc(checker, 1, sizeof *letter + text_B + name_B);
    if (!letter)
        return;
    letter->message = message;
    letter->message.text = memcpy(letter->strings, message.text, text_B);
    if (object && object->handle) {
        letter->message.object = &letter->object;
        letter->object = (VkDebugUtilsObjectNameInfoEXT){
            .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
            .objectType = object->type,
            .objectHandle = (uintptr_t)object->handle,
            .pObjectName = *name ? memcpy(letter->strings + text_B, name, name_B) : NULL,
        };
    }
    STAILQ_INSERT_TAIL(&checker->reporter->letters, letter, link);
    checker->has_news = true;
}

/* The program's exit handlers might wait for this very thread, so none runs. */
static void act_on_error(struct lc_checker *checker)
{
    enum lc_on_error action = checker->settings->on_error;
    if (action == LC_ON_ERROR_TRAP) {
        raise(SIGTRAP);
    } else if (action == LC_ON_ERROR_EXIT) {
        if (checker->observer.process_ends)
            checker->observer.process_ends();
        fflush(stdout);
        _exit(LC_EXIT_ERRORS_FOUND);
    }
}

static void publish(struct lc_checker *checker, const struct lc_finding *finding)
{
    struct lc_reporter *reporter = checker->reporter;
    const struct lc_mistake_facts *facts = lc_mistake_facts(finding->mistake);
    const char *severity = facts->is_error ? "error" : "warning";
    struct lc_text message = {0};
    struct lc_json record = lc_findings_file_begin_record();
    lc_write_message(&message, finding);
    lc_write_record(&record, finding, lc_text_chars(&message));

    const struct lc_finding_info info = {
        .kind = facts->kind,
        .severity = severity,
        .message = lc_text_chars(&message),
        .resource = finding->resource ? &finding->resource->info : NULL,
        .page = finding->count_pg ? finding->page : UINT64_MAX,
    };
    LC_TELL(checker, found, &info);
    lc_findings_file_append(reporter->settings, &record);
    if (facts->is_error)
        lc_run_note_error();
    else
        lc_run_note_warning();
    reporter->error_count += facts->is_error;
    reporter->warning_count += !facts->is_error;
    fprintf(stderr, "lacuna: %s: %s: %s\n", severity, facts->kind, info.message);
    fflush(stderr);
    post(checker, (struct lc_message){facts->kind, info.message, facts->is_error}, lc_finding_subject(finding));
    lc_text_finish(&message);
    if (facts->is_error)
        act_on_error(checker);
}

/* A repeat is the same mistake with the same object, by the same kind of command or the same line of a shader. */
static struct lc_hash identify(const struct lc_finding *finding)
{
    const struct lc_party *work = &finding->work;
    const struct lc_object *subject = lc_finding_subject(finding);
    const uint64_t facts[] = {
        finding->mistake,
        subject ? subject->type : 0,
        subject ? subject->id : 0,
        work->action ? (uintptr_t)work->action->info.command : 0,
        (uintptr_t)work->site.file,
        work->site.line,
        work->site.shader,
        (uintptr_t)finding->rule,
        finding->cause ? lc_hash(finding->cause, strlen(finding->cause)).low : 0,
    };
    return lc_hash(facts, sizeof facts);
}

static bool is_on(const struct lc_checker *checker)
{
    return checker->reporter->settings->check && !checker->failed;
}

void lc_findings_force(struct lc_checker *checker, const struct lc_finding *finding)
{
    struct lc_reporter *reporter = checker->reporter;
    struct lc_hash identity = identify(finding);
    if (lc_is_suppressed(&reporter->suppressions, finding))
        reporter->suppressed_count++;
    else if (lc_map_get(&reporter->seen, identity))
        reporter->repeat_count++;
    else if (lc_checker_require(checker, lc_map_put(&reporter->seen, identity, reporter)))
        publish(checker, finding);
}

bool lc_findings_report(struct lc_checker *checker, const struct lc_finding *finding)
{
    if (!is_on(checker))
        return false;
    lc_findings_force(checker, finding);
    return true;
}

static void release_held(struct lc_checker *checker, struct lc_finding *held)
{
    if (!held->resource)
        return;
    lc_findings_report(checker, held);
    lc_object_unref(held->resource);
    lc_object_unref(held->other.resource);
    lc_action_unref(held->work.action);
    lc_action_unref(held->other.action);
    lc_object_unref(held->memory);
    held->resource = NULL;
}

void lc_findings_add(struct lc_checker *checker, const struct lc_finding *finding)
{
    if (!is_on(checker))
        return;
    struct lc_finding *held = &checker->reporter->held[finding->mistake];
    uint64_t *end_pg = &checker->reporter->held_end_pg[finding->mistake];
    if (held->resource == finding->resource && held->work.action == finding->work.action) {
        if (finding->page >= *end_pg || finding->page < held->page)
            held->count_pg += finding->count_pg;
        *end_pg = LC_MAX(*end_pg, finding->page + finding->count_pg);
        return;
    }
    release_held(checker, held);
    *held = *finding;
    *end_pg = finding->page + finding->count_pg;
    lc_object_ref(held->resource);
    lc_object_ref(held->other.resource);
    lc_action_ref(held->work.action);
    lc_action_ref(held->other.action);
    lc_object_ref(held->memory);
}

void lc_findings_add_use(const struct lc_use *use, uint64_t count_pg, enum lc_mistake mistake, struct lc_party other,
                         struct lc_memory *memory)
{
    lc_findings_add(use->resource->checker,
                    &(struct lc_finding){mistake, use->resource, use->page, count_pg, lc_user(use), other, memory});
}

static void admit_failure(struct lc_checker *checker)
{
    if (!checker->failed || checker->reporter->has_given_up)
        return;
    checker->reporter->has_given_up = true;
    if (checker->settings->check)
        publish(checker, &(struct lc_finding){LC_MISTAKE_CHECKER_GAVE_UP});
    else
        lc_log_error("there is no memory to follow the device's accesses, so some are left out");
}

void lc_findings_flush(struct lc_checker *checker)
{
    admit_failure(checker);
    for (int mistake = 0; mistake < LC_MISTAKE_COUNT; mistake++)
        release_held(checker, &checker->reporter->held[mistake]);
}

void lc_findings_remark(struct lc_checker *checker, const char *text)
{
    fprintf(stderr, "lacuna: note: %s\n", text);
    fflush(stderr);
    post(checker, (struct lc_message){"long-wait", text}, NULL);
}

static struct letter *take_letter(struct lc_checker *checker, struct messenger *messenger)
{
    pthread_mutex_lock(&checker->mutex);
    *messenger = checker->reporter->messenger;
    admit_failure(checker);
    struct letter *letter = STAILQ_FIRST(&checker->reporter->letters);
    if (letter)
        STAILQ_REMOVE_HEAD(&checker->reporter->letters, link);
    checker->has_news = !STAILQ_EMPTY(&checker->reporter->letters);
    pthread_mutex_unlock(&checker->mutex);
    return letter;
}

void lc_findings_deliver(struct lc_checker *checker)
{
    struct messenger messenger;
    for (struct letter *letter; checker->has_news && (letter = take_letter(checker, &messenger)); free(letter)) {
        if (messenger.send)
            messenger.send(messenger.data, &letter->message);
    }
}
