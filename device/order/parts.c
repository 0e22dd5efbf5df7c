#include "device/order/parts.h"

#include <stdlib.h>

void lc_coverage_add(struct lc_coverage *coverage, struct lc_side first, struct lc_side second, uint64_t tick)
{
    LC_FOREACH_BIT (stage, first.accesses)
        coverage->writes[stage] = tick;
    LC_FOREACH_BIT (stage, second.accesses)
        coverage->reads[stage] = tick;
}

static struct lc_part *add_part(struct lc_resource *resource, uint64_t first_B, uint64_t end_B)
{
    struct lc_part *part = lc_checker_alloc(resource->checker, 1, sizeof *part);
    if (!part)
        return NULL;
    *part = (struct lc_part){.first_B = first_B, .end_B = end_B};
    lc_tree_insert(&resource->parts->tree, &part->node, (struct lc_tree_key){{end_B, first_B}});
    return part;
}

static void add_subresources(struct lc_resource *resource, const struct lc_plane_layout *layout)
{
    for (const struct lc_level_layout *level = layout->levels; level < layout->levels + layout->level_count; level++) {
        for (uint64_t layer = 0; layer < layout->layer_count; layer++) {
            uint64_t first_B = level->offset_B + layer * level->layer_pitch_B;
            add_part(resource, first_B, first_B + level->size_B);
        }
    }
}

static struct lc_parts *parts_of(struct lc_resource *resource)
{
    if (resource->parts || !(resource->parts = lc_checker_alloc(resource->checker, 1, sizeof *resource->parts)))
        return resource->parts;
    const struct lc_image *image = resource->info.image;
    if (!image)
        add_part(resource, 0, resource->info.size_B);
    /* The further planes of a disjoint image start tables of their own. */
    for (uint32_t i = 0; image && i < image->format->plane_count; i++) {
        if (i == 0 || image->planes[i].layout.offset_B != image->planes[0].layout.offset_B)
            add_subresources(resource, &image->planes[i].layout);
    }
    return resource->parts;
}

struct lc_part *lc_part_after(struct lc_resource *resource, uint64_t offset_B)
{
    struct lc_parts *parts = parts_of(resource);
    if (!parts)
        return NULL;
    if (parts->recent && offset_B >= parts->recent->first_B && offset_B < parts->recent->end_B)
        return parts->recent;
    struct lc_tree_node *node =
        lc_tree_find(parts->tree, (struct lc_tree_key){{offset_B + 1}}, (struct lc_tree_key){{UINT64_MAX, UINT64_MAX}});
    return parts->recent = node ? LC_CONTAINER_OF(node, struct lc_part, node) : NULL;
}

static void split_buffer(struct lc_resource *resource, uint64_t offset_B)
{
    struct lc_part *after = lc_part_after(resource, offset_B);
    struct lc_part *before = after && after->first_B < offset_B ? add_part(resource, after->first_B, offset_B) : NULL;
    if (!before)
        return;
    after->first_B = offset_B;
    if (after->coverage && (before->coverage = lc_checker_alloc(resource->checker, 1, sizeof *before->coverage)))
        *before->coverage = *after->coverage;
}

static void cover(struct lc_checker *checker, struct lc_coverage **coverage, struct lc_side first,
                  struct lc_side second, uint64_t tick)
{
    if (*coverage || (*coverage = lc_checker_alloc(checker, 1, sizeof **coverage)))
        lc_coverage_add(*coverage, first, second, tick);
}

void lc_parts_cover(struct lc_buffer_range range, struct lc_side first, struct lc_side second, uint64_t tick)
{
    struct lc_resource *resource = range.table->watch ? lc_resource_of(range.table->watch) : NULL;
    if (!resource || !parts_of(resource) || !(first.accesses | second.accesses))
        return;
    if (range.size_B >= resource->info.size_B) {
        cover(resource->checker, &resource->parts->whole, first, second, tick);
        return;
    }
    uint64_t end_B = range.offset_B + range.size_B;
    if (!resource->info.image) {
        split_buffer(resource, range.offset_B);
        split_buffer(resource, end_B);
    }
    for (struct lc_part *part = lc_part_after(resource, range.offset_B); part && part->first_B < end_B;
         part = lc_part_after(resource, part->end_B))
        cover(resource->checker, &part->coverage, first, second, tick);
}

static void forget_latest(struct lc_part *part)
{
    while (part->latest_count)
        lc_deed_unref(part->latest[--part->latest_count]);
}

static void replace(struct lc_deed **kept, struct lc_deed *deed)
{
    lc_deed_ref(deed);
    lc_deed_unref(*kept);
    *kept = deed;
}

void lc_part_note(struct lc_part *part, struct lc_deed *deed)
{
    if (deed->effect == LC_EFFECT_TRANSITION) {
        forget_latest(part);
        replace(&part->transition, deed);
        return;
    }
    if (deed->role == LC_ROLE_OPENS)
        part->loaded_tick = deed->tick;
    for (uint32_t i = 0; i < part->latest_count; i++) {
        if (lc_deed_stands_for(deed, part->latest[i])) {
            replace(&part->latest[i], deed);
            return;
        }
    }
    struct lc_deed **latest = realloc((void *)part->latest, (part->latest_count + 1) * sizeof(void *));
    if (!lc_checker_require(deed->resource->checker, latest != NULL))
        return;
    part->latest = latest;
    part->latest[part->latest_count++] = lc_deed_ref(deed);
}

void lc_parts_destroy(struct lc_resource *resource)
{
    struct lc_parts *parts = resource->parts;
    if (!parts)
        return;
    while (parts->tree) {
        struct lc_part *part = LC_CONTAINER_OF(parts->tree, struct lc_part, node);
        lc_tree_remove(&parts->tree, &part->node);
        forget_latest(part);
        lc_deed_unref(part->transition);
        free((void *)part->latest);
        free(part->coverage);
        free(part);
    }
    free(parts->whole);
    free(parts);
    resource->parts = NULL;
}
