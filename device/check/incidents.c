#include "device/check/incidents.h"

#include "device/check/reporter.h"
#include "jit/access/watch.h"

#include <inttypes.h>
#include <stdlib.h>

static void clear(struct lc_incident *incident)
{
    lc_object_unref(incident->object);
    lc_text_finish(&incident->detail);
}

static int compare_places(const void *first, const void *second)
{
    const struct lc_incident *x = first, *y = second;
    const union lc_site_code sites[] = {{.bits = x->work.site}, {.bits = y->work.site}};
    const int64_t differences[] = {(int)sites[0].stage - (int)sites[1].stage, (int64_t)x->work.site - y->work.site,
                                   (int)x->mistake - (int)y->mistake};
    for (size_t i = 0; i < LC_COUNT(differences); i++) {
        if (differences[i])
            return differences[i] < 0 ? -1 : 1;
    }
    return 0;
}

struct lc_incident *lc_incident_add(struct lc_node *node, const struct lc_incident *model)
{
    struct lc_incident *incident = NULL;
    for (size_t i = 0; !incident && i < node->incident_count; i++)
        incident = compare_places(&node->incidents[i], model) == 0 ? &node->incidents[i] : NULL;
    if (incident) {
        int order = lc_compare_invocations(&model->work.invocation, &incident->work.invocation);
        if (order > 0 || (order == 0 && model->rank >= incident->rank))
            return NULL;
        clear(incident);
    } else {
        struct lc_incident *incidents = reallocarray(node->incidents, node->incident_count + 1, sizeof *incidents);
        if (!lc_checker_require(node->checker, incidents != NULL))
            return NULL;
        node->incidents = incidents;
        incident = &incidents[node->incident_count++];
    }
    *incident = *model;
    return incident;
}

static struct lc_party party_of(struct lc_node *node, struct lc_action *action, const struct lc_culprit *culprit)
{
    if (!culprit->deed)
        return (struct lc_party){0};
    return (struct lc_party){action, culprit->deed, lc_resolve_site(node, culprit->site, &culprit->invocation)};
}

static void report(struct lc_node *node, struct lc_action *action, const struct lc_incident *incident)
{
    bool is_resource = incident->object && lc_is_resource(incident->object);
    lc_findings_report(node->checker, &(struct lc_finding){
                                          .mistake = incident->mistake,
                                          .resource = is_resource ? (struct lc_resource *)incident->object : NULL,
                                          .page = incident->offset_B / LC_PAGE_B,
                                          .count_pg = incident->size_B > 0,
                                          .bytes = {incident->offset_B, incident->size_B},
                                          .work = party_of(node, action, &incident->work),
                                          .other = party_of(node, action, &incident->other),
                                          .detail = incident->detail.chars,
                                          .fix = incident->fix,
                                          .object = is_resource ? NULL : incident->object,
                                      });
}

void lc_incidents_report(struct lc_node *node)
{
    struct lc_incident *end = node->incidents + node->incident_count;
    qsort(node->incidents, node->incident_count, sizeof *end, compare_places);
    /* Without its barrier, a read may just have come before the write. */
    bool lacks_barrier = false;
    for (const struct lc_incident *incident = node->incidents; incident < end; incident++)
        lacks_barrier |=
            incident->mistake == LC_MISTAKE_RACE_IN_SHARED_MEMORY || incident->mistake == LC_MISTAKE_MISSED_BARRIER;

    struct lc_action *action = lc_action_of_command(node, lc_command_name(node->command));
    for (struct lc_incident *incident = node->incidents; incident < end; incident++) {
        if (action && !(lacks_barrier && incident->mistake == LC_MISTAKE_UNWRITTEN_SHARED_MEMORY))
            report(node, action, incident);
        clear(incident);
    }
    lc_action_unref(action);
    free(node->incidents);
    node->incidents = NULL;
    node->incident_count = 0;
}

void lc_describe_bytes(struct lc_text *text, int64_t offset_B, uint64_t size_B)
{
    lc_text_add(text, "bytes %" PRId64 " to %" PRId64, offset_B, offset_B + (int64_t)size_B - 1);
}

const char *lc_variable_at(const struct lc_node *node, uint32_t code, uint32_t *start_B)
{
    uint32_t number = (union lc_site_code){.bits = code}.line;
    const struct lc_source_line *line = number ? &lc_shader_at(node, code)->info.lines[number - 1] : NULL;
    if (start_B)
        *start_B = line ? line->subject_B : 0;
    return line ? line->texts[LC_LINE_SUBJECT] : NULL;
}
