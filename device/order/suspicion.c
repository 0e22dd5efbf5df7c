#include "device/order/suspicion.h"

#include "device/check/reporter.h"

static struct lc_party party_of(const struct lc_deed *deed)
{
    static const char *const words[LC_EFFECT_COUNT] = {
        [LC_EFFECT_LOAD] = "loaded",  [LC_EFFECT_READ] = "read",         [LC_EFFECT_WRITE] = "written",
        [LC_EFFECT_STORE] = "stored", [LC_EFFECT_DISCARD] = "discarded", [LC_EFFECT_TRANSITION] = "transitioned",
    };
    struct lc_party party = {deed->action, words[deed->effect], deed->site};
    party.site.invocation_words = NULL;
    return party;
}

static void name_invocation(struct lc_party *party, const struct lc_stretch *stretch, struct lc_overlap run)
{
    for (int i = 0; i < LC_EXAMPLE_COUNT && !party->site.invocation_words; i++) {
        if (stretch->examples[i].offset_B >= run.first_B && stretch->examples[i].offset_B < run.end_B) {
            party->site.invocation_words = stretch->deed->site.invocation_words;
            party->site.invocation = stretch->examples[i].invocation;
        }
    }
}

static void open_suspicion(struct lc_suspicion *suspicion, const struct lc_evidence *evidence, uint32_t first_B)
{
    const struct lc_stretch *own = evidence->own, *other = evidence->other;
    uint64_t offset_B = own->start_B + first_B;
    *suspicion = (struct lc_suspicion){
        .finding = {evidence->mistake, own->deed->resource, offset_B / LC_PAGE_B, 1, party_of(own->deed),
                    .memory = evidence->memory, .bytes = {offset_B}},
        .lack = evidence->lack,
        .own = lc_deed_ref(own->deed),
        .other = other ? lc_deed_ref(other->deed) : NULL,
    };
    if (!other)
        return;
    suspicion->finding.other = party_of(other->deed);
    if (evidence->mistake == LC_MISTAKE_DISCARDED_READ)
        suspicion->finding.other.deed = "discarded";
    if (other->deed->resource != own->deed->resource || other->start_B != own->start_B) {
        suspicion->finding.other.resource = other->deed->resource;
        suspicion->finding.other.page = (other->start_B + first_B) / LC_PAGE_B;
    }
}

void lc_suspect(struct lc_suspicions *suspicions, const struct lc_evidence *evidence)
{
    const struct lc_stretch *own = evidence->own, *other = evidence->other;
    struct lc_overlap overlap = lc_byte_set_overlap(&own->bytes, other ? &other->bytes : &own->bytes);
    struct lc_suspicion *suspicion = suspicions->held, *end = suspicions->held + suspicions->count;
    while (suspicion < end && suspicion->finding.mistake != evidence->mistake)
        suspicion++;
    if (suspicion == suspicions->held + LC_COUNT(suspicions->held))
        return;
    if (suspicion == end) {
        open_suspicion(suspicion, evidence, overlap.first_B);
        suspicions->count++;
    }
    struct lc_finding *finding = &suspicion->finding;
    uint64_t page = (own->start_B + overlap.first_B) / LC_PAGE_B;
    if (finding->bytes.size_B && page > suspicion->last_page)
        finding->count_pg++;
    suspicion->last_page = LC_MAX(suspicion->last_page, page);
    finding->bytes.more_B += overlap.size_B;
    if (own->start_B + overlap.first_B != finding->bytes.offset_B + finding->bytes.size_B ||
        (other && other->deed != suspicion->other))
        return;
    finding->bytes.size_B += overlap.end_B - overlap.first_B;
    finding->bytes.more_B -= overlap.end_B - overlap.first_B;
    name_invocation(&finding->work, own, overlap);
    if (other)
        name_invocation(&finding->other, other, overlap);
}

/* ---- The mending of a missing barrier ---- */

static const char *const lacks[] = {
    [LC_LACK_SEMAPHORE] = "they are on different queues, and no semaphore or wait of the host has both in its stages",
    [LC_LACK_EXECUTION] = "no dependency has the earlier stage in its source and the later one in its destination",
    [LC_LACK_AVAILABILITY] = "the stages are ordered, but no source stage and access make the write available",
    [LC_LACK_VISIBILITY] = "the write is available, but no destination stage and access make it visible to the read",
    [LC_LACK_RANGE] = "the barriers with the right stages and accesses name other resources or ranges",
};

static const char *stage_name(const struct lc_deed *deed, enum lc_pipe_stage stage)
{
    return deed->effect == LC_EFFECT_TRANSITION ? "ALL_COMMANDS" : lc_pipe_stage_name(stage);
}

static void describe_source(struct lc_text *text, const struct lc_deed *deed)
{
    lc_text_add(text, "source stage %s", lc_pipe_stage_name(lc_deed_source_stage(deed)));
    if (lc_effect_writes(deed->effect))
        lc_text_add(text, " and access %s", lc_pipe_access_name(deed->stage, true));
}

static void describe_destination(struct lc_text *text, const struct lc_deed *deed, const struct lc_deed *earlier)
{
    lc_text_add(text, "destination stage %s", lc_pipe_stage_name(deed->stage));
    bool writes = lc_effect_writes(deed->effect);
    if (!lc_effect_writes(earlier->effect))
        return;
    if (!writes && deed->stage == LC_PIPE_FRAGMENT && deed->resource->info.image)
        lc_text_add(text, " and access SHADER_READ (INPUT_ATTACHMENT_READ for an input attachment)");
    else if (!writes && deed->site.stage && !deed->resource->info.image)
        lc_text_add(text, " and access SHADER_READ (UNIFORM_READ for a uniform buffer)");
    else
        lc_text_add(text, " and access %s", lc_pipe_access_name(deed->stage, writes));
}

static void describe_fix(struct lc_text *text, const struct lc_suspicion *suspicion)
{
    const struct lc_deed *earlier = suspicion->other, *later = suspicion->own;
    if (suspicion->lack == LC_LACK_SEMAPHORE) {
        lc_text_add(text,
                    "let the batch of the other command signal a semaphore in stage %s, and this one wait for it "
                    "in stage %s",
                    stage_name(earlier, earlier->stage), stage_name(later, later->stage));
        if (later->effect == LC_EFFECT_TRANSITION)
            lc_text_add(text, ", or in a source stage of the transition");
    } else if (later->effect == LC_EFFECT_TRANSITION) {
        lc_text_add(text, "give the transition's barrier or subpass dependency the ");
        describe_source(text, earlier);
    } else if (earlier->effect == LC_EFFECT_TRANSITION) {
        lc_text_add(text, "give the transition's barrier or subpass dependency the ");
        describe_destination(text, later, earlier);
    } else {
        lc_text_add(text, "put a barrier or a subpass dependency between them, with ");
        describe_source(text, earlier);
        lc_text_add(text, ", and ");
        describe_destination(text, later, earlier);
    }
}

void lc_report_suspicions(struct lc_suspicions *suspicions)
{
    for (struct lc_suspicion *held = suspicions->held; held < suspicions->held + suspicions->count; held++) {
        struct lc_text fix = {0};
        if (held->lack)
            describe_fix(&fix, held);
        held->finding.detail = lacks[held->lack];
        held->finding.fix = fix.chars;
        lc_findings_report(held->own->resource->checker, &held->finding);
        lc_text_finish(&fix);
        lc_deed_unref(held->own);
        lc_deed_unref(held->other);
    }
    suspicions->count = 0;
}
