/* Assigns each scalar of an input or an output to a slot or a system value, and to its place in transform feedback. */
#include "jit/spirv/pointer.h"

#define NONE UINT32_MAX
#define STAGE(name) (1U << LC_STAGE_##name)
#define TESSELLATION (STAGE(TESS_CONTROL) | STAGE(TESS_EVALUATION))

enum {
    FEED_RASTERIZER = LC_STAGES_WITH(LC_FEEDS_RASTERIZER),
    READ_VERTICES = LC_STAGES_WITH(LC_ARRAYED_INPUTS),
    WRITE_VERTICES = LC_STAGES_WITH(LC_BEFORE_RASTERIZATION),
    HAVE_WORKGROUPS = LC_STAGES_WITH(LC_HAS_WORKGROUPS),
    GRAPHICS = LC_STAGES_AT(VK_PIPELINE_BIND_POINT_GRAPHICS),
    ALL_STAGES = (1 << LC_STAGE_COUNT) - 1,
};

enum { MAX_COLOR_LOCATIONS = LC_SLOT_SECOND_SOURCE / 4, MAX_XFB_STRIDE_B = 1 << 16 };

static const struct built_in {
    SpvBuiltIn which;
    uint32_t slot; /* NONE: a system value */
    uint32_t components;
    uint32_t input_stages, output_stages;
    bool per_vertex;
} built_ins[] = {
    {SpvBuiltInPosition, LC_SLOT_POSITION, 4, READ_VERTICES, WRITE_VERTICES, true},
    {SpvBuiltInPointSize, LC_SLOT_POINT_SIZE, 1, READ_VERTICES, WRITE_VERTICES, true},
    {SpvBuiltInClipDistance, LC_SLOT_CLIP_DISTANCE, LC_MAX_CLIP_DISTANCES, READ_VERTICES | STAGE(FRAGMENT),
     WRITE_VERTICES, true},
    {SpvBuiltInCullDistance, LC_SLOT_CULL_DISTANCE, LC_MAX_CLIP_DISTANCES, READ_VERTICES | STAGE(FRAGMENT),
     WRITE_VERTICES, true},
    {SpvBuiltInLayer, LC_SLOT_LAYER, 1, STAGE(FRAGMENT), FEED_RASTERIZER},
    {SpvBuiltInViewportIndex, LC_SLOT_VIEWPORT, 1, STAGE(FRAGMENT), FEED_RASTERIZER},
    {SpvBuiltInPrimitiveId, LC_SLOT_PRIMITIVE_ID, 1, STAGE(FRAGMENT), STAGE(GEOMETRY)},
    {SpvBuiltInFragDepth, LC_SLOT_DEPTH, 1, 0, STAGE(FRAGMENT)},
    {SpvBuiltInSampleMask, LC_SLOT_SAMPLE_MASK, 1, 0, STAGE(FRAGMENT)},
    {SpvBuiltInFragStencilRefEXT, LC_SLOT_STENCIL_REFERENCE, 1, 0, STAGE(FRAGMENT)},
    {SpvBuiltInTessLevelOuter, LC_SLOT_TESS_OUTER, 4, STAGE(TESS_EVALUATION), STAGE(TESS_CONTROL)},
    {SpvBuiltInTessLevelInner, LC_SLOT_TESS_INNER, 2, STAGE(TESS_EVALUATION), STAGE(TESS_CONTROL)},
    {SpvBuiltInVertexIndex, NONE, 1, STAGE(VERTEX)},
    {SpvBuiltInInstanceIndex, NONE, 1, STAGE(VERTEX)},
    {SpvBuiltInBaseVertex, NONE, 1, STAGE(VERTEX)},
    {SpvBuiltInBaseInstance, NONE, 1, STAGE(VERTEX)},
    {SpvBuiltInDrawIndex, NONE, 1, STAGE(VERTEX)},
    {SpvBuiltInPrimitiveId, NONE, 1, READ_VERTICES},
    {SpvBuiltInInvocationId, NONE, 1, STAGE(TESS_CONTROL) | STAGE(GEOMETRY)},
    {SpvBuiltInPatchVertices, NONE, 1, TESSELLATION},
    {SpvBuiltInTessCoord, NONE, 3, STAGE(TESS_EVALUATION)},
    {SpvBuiltInFragCoord, NONE, 4, STAGE(FRAGMENT)},
    {SpvBuiltInPointCoord, NONE, 2, STAGE(FRAGMENT)},
    {SpvBuiltInFrontFacing, NONE, 1, STAGE(FRAGMENT)},
    {SpvBuiltInFullyCoveredEXT, NONE, 1, STAGE(FRAGMENT)},
    {SpvBuiltInSampleId, NONE, 1, STAGE(FRAGMENT)},
    {SpvBuiltInSamplePosition, NONE, 2, STAGE(FRAGMENT)},
    {SpvBuiltInSampleMask, NONE, 1, STAGE(FRAGMENT)},
    {SpvBuiltInHelperInvocation, NONE, 1, STAGE(FRAGMENT)},
    {SpvBuiltInViewIndex, NONE, 1, GRAPHICS},
    {SpvBuiltInNumWorkgroups, NONE, 3, HAVE_WORKGROUPS},
    {SpvBuiltInWorkgroupSize, NONE, 3, HAVE_WORKGROUPS},
    {SpvBuiltInWorkgroupId, NONE, 3, HAVE_WORKGROUPS},
    {SpvBuiltInLocalInvocationId, NONE, 3, HAVE_WORKGROUPS},
    {SpvBuiltInGlobalInvocationId, NONE, 3, HAVE_WORKGROUPS},
    {SpvBuiltInLocalInvocationIndex, NONE, 1, HAVE_WORKGROUPS},
    {SpvBuiltInNumSubgroups, NONE, 1, HAVE_WORKGROUPS},
    {SpvBuiltInSubgroupId, NONE, 1, HAVE_WORKGROUPS},
    {SpvBuiltInSubgroupSize, NONE, 1, ALL_STAGES},
    {SpvBuiltInSubgroupLocalInvocationId, NONE, 1, ALL_STAGES},
    {SpvBuiltInSubgroupEqMask, NONE, 4, ALL_STAGES},
    {SpvBuiltInSubgroupGeMask, NONE, 4, ALL_STAGES},
    {SpvBuiltInSubgroupGtMask, NONE, 4, ALL_STAGES},
    {SpvBuiltInSubgroupLeMask, NONE, 4, ALL_STAGES},
    {SpvBuiltInSubgroupLtMask, NONE, 4, ALL_STAGES},
    {SpvBuiltInDeviceIndex, NONE, 1, ALL_STAGES},
};

/* What a variable's or a member's decorations say of all that is inside it. */
struct qualifiers {
    uint32_t built_in; /* or NONE */
    uint32_t component, index, stream;
    uint32_t flags; /* enum lc_slot_flag */
    bool is_patch, is_accessed;
    bool is_captured;
    uint32_t xfb_buffer;
};

struct walk {
    struct spirv_reader *r;
    bool is_output;
    uint32_t accessed_members; /* of the outermost structure */
    struct spirv_io_part *next;
    uint32_t location; /* or NONE */
    uint32_t xfb_offset_B;
};

static const struct built_in *find_built_in(const struct walk *w, SpvBuiltIn which)
{
    for (size_t i = 0; i < LC_COUNT(built_ins); i++) {
        const struct built_in *row = &built_ins[i];
        if (row->which == which && ((w->is_output ? row->output_stages : row->input_stages) >> w->r->info->stage & 1))
            return row;
    }
    return NULL;
}

static void apply_decorations(struct walk *w, uint32_t id, uint32_t member, struct qualifiers *q)
{
    struct spirv_reader *r = w->r;
    uint32_t xfb_stride_B = NONE;
    for (const struct spirv_decoration *d = spirv_id(r, id)->decorations; d; d = d->next) {
        spirv_spend(r, 1);
        if (d->member != member)
            continue;
        switch (d->kind) {
        case SpvDecorationBuiltIn: q->built_in = d->literal; break;
        case SpvDecorationLocation: w->location = d->literal; break;
        case SpvDecorationComponent: q->component = d->literal; break;
        case SpvDecorationIndex: q->index = d->literal; break;
        case SpvDecorationStream: q->stream = d->literal; break;
        case SpvDecorationPatch: q->is_patch = true; break;
        case SpvDecorationFlat: q->flags |= LC_SLOT_FLAT; break;
        case SpvDecorationNoPerspective: q->flags |= LC_SLOT_NO_PERSPECTIVE; break;
        case SpvDecorationCentroid: q->flags |= LC_SLOT_CENTROID; break;
        case SpvDecorationSample: q->flags |= LC_SLOT_PER_SAMPLE; break;
        case SpvDecorationInvariant: r->has_invariant |= w->is_output; break;
        case SpvDecorationXfbBuffer: q->xfb_buffer = d->literal; break;
        case SpvDecorationXfbStride: xfb_stride_B = d->literal; break;
        case SpvDecorationOffset:
            q->is_captured = r->has_xfb && w->is_output;
            w->xfb_offset_B = d->literal;
            break;
        default: break;
        }
    }
    SPIRV_REQUIRE(r, q->component < 4 && q->stream < LC_MAX_STREAMS && q->xfb_buffer < LC_MAX_XFB_BUFFERS,
                  "its Component, Stream or XfbBuffer is out of range");
    if (xfb_stride_B != NONE && r->has_xfb && w->is_output)
        r->info->xfb.stride_B[q->xfb_buffer] = xfb_stride_B;
}

static void capture(struct walk *w, const struct qualifiers *q, uint32_t slot)
{
    struct spirv_reader *r = w->r;
    SPIRV_REQUIRE(r, w->xfb_offset_B < MAX_XFB_STRIDE_B, "its transform feedback Offset is too large");
    LC_ARENA_PUSH(r->arena, r->xfb_outputs, r->info->xfb.output_count,
                  (struct lc_xfb_output){(uint16_t)slot, (uint16_t)q->xfb_buffer, w->xfb_offset_B});
    r->info->xfb.stream[q->xfb_buffer] = q->stream;
    w->xfb_offset_B += 4;
}

static void mark_slot(struct walk *w, const struct qualifiers *q, uint32_t slot, bool is_interpolated)
{
    struct lc_shader_info *info = w->r->info;
    if (w->is_output) {
        info->outputs[slot] |= LC_SLOT_USED;
        info->output_streams[slot] = lc_stage_has(info->stage, LC_EMITS_VERTICES) ? (uint8_t)q->stream : 0;
    } else if (lc_stage_has(info->stage, LC_AFTER_RASTERIZATION)) {
        info->inputs[slot] |= (uint8_t)(LC_SLOT_USED | q->flags | (is_interpolated ? 0 : LC_SLOT_FLAT));
    } else {
        info->inputs[slot] |= LC_SLOT_USED;
    }
    if (q->is_captured)
        capture(w, q, slot);
}

/* Returns how many slots the scalar takes. */
static uint32_t assign_slot(struct walk *w, const struct qualifiers *q, const struct spirv_type *type, uint32_t slot)
{
    bool is_used = q->is_accessed || q->is_captured;
    uint32_t count = type->has_wide_parts ? 2 : 1;
    *w->next++ = (struct spirv_io_part){is_used ? SPIRV_IO_SLOT : SPIRV_IO_UNUSED, type->scalar, type->is_signed, slot};
    for (uint32_t i = 0; is_used && i < count; i++)
        mark_slot(w, q, slot + i, type->scalar == LC_F32 || type->scalar == LC_F16);
    return count;
}

static void assign_built_in(struct walk *w, const struct qualifiers *q, const struct spirv_type *type)
{
    struct spirv_reader *r = w->r;
    const struct built_in *row = find_built_in(w, q->built_in);
    const struct spirv_type *inner = spirv_innermost(type);
    const char *name = spirv_find_form(SPIRV_KIND_BUILT_IN, q->built_in)->name;
    SPIRV_REQUIRE(r, row || !q->is_accessed, "the built-in %s is not supported as an %s of this stage", name,
                  w->is_output ? "output" : "input");
    SPIRV_REQUIRE(r, (inner->kind == SPIRV_SCALAR || inner->kind == SPIRV_VECTOR) && !inner->has_wide_parts,
                  "the built-in %s has the wrong type", name);
    r->info->fragment.per_sample |= row && (row->which == SpvBuiltInSampleId || row->which == SpvBuiltInSamplePosition);

    for (uint32_t i = 0; i < type->part_count; i++) {
        if (!row || i >= row->components)
            *w->next++ = (struct spirv_io_part){.type = inner->scalar, .slot = row ? row->slot + i : 0};
        else if (row->slot == NONE)
            *w->next++ = (struct spirv_io_part){SPIRV_IO_SYSTEM_VALUE, inner->scalar, false, i, row->which};
        else
            assign_slot(w, q, inner, row->slot + i);
    }
}

static void assign_vector(struct walk *w, const struct qualifiers *q, const struct spirv_type *type)
{
    struct spirv_reader *r = w->r;
    bool is_color = w->is_output && lc_stage_has(r->info->stage, LC_AFTER_RASTERIZATION);
    uint32_t slot_count = q->component + type->part_count * (type->has_wide_parts ? 2 : 1);
    uint64_t end = w->location + lc_div_round_up(slot_count, 4);
    SPIRV_REQUIRE(r, w->location != NONE, "it has no Location");
    SPIRV_REQUIRE(r,
                  end <= (!is_color  ? LC_MAX_LOCATIONS
                          : q->index ? 1
                                     : MAX_COLOR_LOCATIONS),
                  "it goes beyond the last location");

    bool is_patch = q->is_patch && (TESSELLATION >> r->info->stage & 1);
    uint32_t slot = is_patch ? LC_SLOT_PATCH : is_color && q->index ? LC_SLOT_SECOND_SOURCE : LC_SLOT_LOCATION;
    slot += 4 * w->location + q->component;
    for (uint32_t i = 0; i < type->part_count; i++)
        slot += assign_slot(w, q, type, slot);
    w->location = (uint32_t)end;
    if (!w->is_output && lc_stage_has(r->info->stage, LC_AFTER_RASTERIZATION) && (q->flags & LC_SLOT_PER_SAMPLE))
        r->info->fragment.per_sample = true;
}

static void assign(struct walk *w, const struct qualifiers *q, const struct spirv_type *type);

static void assign_members(struct walk *w, const struct qualifiers *q, const struct spirv_type *type)
{
    uint32_t accessed = w->accessed_members;
    w->accessed_members = UINT32_MAX;
    for (uint32_t i = 0; i < type->length; i++) {
        struct qualifiers member = *q;
        apply_decorations(w, type->id, i, &member);
        /* gl_PerVertex declares a point size and distances that most shaders leave alone. */
        if (member.built_in != NONE && !(accessed >> LC_MIN(i, 31U) & 1))
            member.is_accessed = false;
        assign(w, &member, type->members[i].type);
    }
}

/* Each block of an array is captured in a buffer of its own. */
static void assign_elements(struct walk *w, const struct qualifiers *q, const struct spirv_type *type)
{
    struct spirv_reader *r = w->r;
    const struct spirv_type *inner = spirv_innermost(type);
    bool spreads = r->has_xfb && w->is_output && inner->part_count && r->info->xfb.stride_B[q->xfb_buffer] &&
                   spirv_decoration(r, inner->id, SpvDecorationBlock, NULL);
    w->accessed_members = UINT32_MAX;
    for (uint32_t i = 0; i < type->length; i++) {
        struct qualifiers element = *q;
        if (spreads) {
            element.xfb_buffer += i * (type->element->part_count / inner->part_count);
            SPIRV_REQUIRE(r, element.xfb_buffer < LC_MAX_XFB_BUFFERS, "it needs too many transform feedback buffers");
            r->info->xfb.stride_B[element.xfb_buffer] = r->info->xfb.stride_B[q->xfb_buffer];
        }
        assign(w, &element, type->element);
    }
}

static void assign(struct walk *w, const struct qualifiers *q, const struct spirv_type *type)
{
    uint32_t xfb_alignment_B = type->has_wide_parts ? 8 : 4;
    spirv_spend(w->r, 1);
    w->xfb_offset_B = (uint32_t)lc_round_up(w->xfb_offset_B, xfb_alignment_B);
    if (q->built_in != NONE)
        assign_built_in(w, q, type);
    else if (type->kind == SPIRV_SCALAR || type->kind == SPIRV_VECTOR)
        assign_vector(w, q, type);
    else if (type->kind == SPIRV_STRUCT)
        assign_members(w, q, type);
    else if (spirv_has_elements(type))
        assign_elements(w, q, type);
    else
        spirv_fail(w->r, "type %%%u cannot be an input or an output", type->id);
    w->xfb_offset_B = (uint32_t)lc_round_up(w->xfb_offset_B, xfb_alignment_B);
}

static bool is_per_vertex(const struct walk *w, const struct qualifiers *q, const struct spirv_type *type)
{
    struct spirv_reader *r = w->r;
    if (!lc_stage_has(r->info->stage, w->is_output ? LC_SHARED_OUTPUTS : LC_ARRAYED_INPUTS) || q->is_patch)
        return false;
    if (q->built_in != NONE) {
        const struct built_in *row = find_built_in(w, q->built_in);
        return row && row->per_vertex;
    }
    return !spirv_member_decoration(r, spirv_innermost(type)->id, 0, SpvDecorationPatch, NULL);
}

void spirv_assign_slots(struct spirv_reader *r, struct spirv_variable *variable)
{
    const struct spirv_uses *uses = &spirv_id(r, variable->id)->uses;
    bool is_initialized = r->at->operand_count > 1;
    struct walk w = {.r = r, .is_output = variable->storage == SpvStorageClassOutput, .location = NONE};
    struct qualifiers q = {.built_in = NONE, .is_accessed = uses->any || is_initialized};
    apply_decorations(&w, variable->id, SPIRV_WHOLE, &q);

    const struct spirv_type *type = variable->type;
    spirv_part_count(r, type);
    variable->per_vertex = is_per_vertex(&w, &q, type);
    if (variable->per_vertex) {
        SPIRV_REQUIRE(r, type->kind == SPIRV_ARRAY, "it is not an array, with an element for each vertex");
        type = type->element;
    }
    w.accessed_members = is_initialized ? UINT32_MAX : uses->members[variable->per_vertex];
    variable->io_count = type->part_count;
    variable->io = w.next = LC_ARENA_NEW(r->arena, struct spirv_io_part, type->part_count + 1);
    spirv_spend(r, type->part_count);
    assign(&w, &q, type);
}
