/* Image instructions, sparse or not, as the accesses of jit/access/image_op.h. */
#include "jit/spirv/families.h"
#include "jit/spirv/pointer.h"

/* The residency code. */
enum { RESIDENT = 0, NOT_RESIDENT = 1 };

enum { IMAGE, COORDINATE };

enum { PROJECTS = 1 << 0, COMPARES = 1 << 1, IMPLICIT_LOD = 1 << 2 };

static const struct texel_instruction {
    SpvOp opcode, sparse_opcode;
    enum lc_image_op_kind kind;
    uint32_t traits;
} texel_instructions[] = {
    {SpvOpImageSampleImplicitLod, SpvOpImageSparseSampleImplicitLod, LC_IMAGE_SAMPLE, IMPLICIT_LOD},
    {SpvOpImageSampleExplicitLod, SpvOpImageSparseSampleExplicitLod, LC_IMAGE_SAMPLE},
    {SpvOpImageSampleDrefImplicitLod, SpvOpImageSparseSampleDrefImplicitLod, LC_IMAGE_SAMPLE, COMPARES | IMPLICIT_LOD},
    {SpvOpImageSampleDrefExplicitLod, SpvOpImageSparseSampleDrefExplicitLod, LC_IMAGE_SAMPLE, COMPARES},
    {SpvOpImageSampleProjImplicitLod, SpvOpImageSparseSampleProjImplicitLod, LC_IMAGE_SAMPLE, PROJECTS | IMPLICIT_LOD},
    {SpvOpImageSampleProjExplicitLod, SpvOpImageSparseSampleProjExplicitLod, LC_IMAGE_SAMPLE, PROJECTS},
    {SpvOpImageSampleProjDrefImplicitLod, SpvOpImageSparseSampleProjDrefImplicitLod, LC_IMAGE_SAMPLE,
     PROJECTS | COMPARES | IMPLICIT_LOD},
    {SpvOpImageSampleProjDrefExplicitLod, SpvOpImageSparseSampleProjDrefExplicitLod, LC_IMAGE_SAMPLE,
     PROJECTS | COMPARES},
    {SpvOpImageGather, SpvOpImageSparseGather, LC_IMAGE_GATHER},
    {SpvOpImageDrefGather, SpvOpImageSparseDrefGather, LC_IMAGE_GATHER, COMPARES},
    {SpvOpImageFetch, SpvOpImageSparseFetch, LC_IMAGE_FETCH},
    {SpvOpImageRead, SpvOpImageSparseRead, LC_IMAGE_FETCH},
};

static const struct dimension {
    enum lc_image_dim dim;
    uint32_t axes;
} dimensions[] = {
    [SpvDim1D] = {LC_DIM_1D, 1},     [SpvDim2D] = {LC_DIM_2D, 2},         [SpvDim3D] = {LC_DIM_3D, 3},
    [SpvDimCube] = {LC_DIM_CUBE, 3}, [SpvDimBuffer] = {LC_DIM_BUFFER, 1}, [SpvDimSubpassData] = {LC_DIM_2D, 2},
};

/* An access, while its instruction is being read. */
struct request {
    struct lc_image_access access;
    const struct spirv_type *image_type;
    uint32_t axes;
    uint32_t mask;                  /* of the image operands */
    const lc_value *gather_offsets; /* four pairs, or NULL */
};

static bool filters(const struct request *q)
{
    uint32_t kind = q->access.op.kind;
    return kind == LC_IMAGE_SAMPLE || kind == LC_IMAGE_GATHER || kind == LC_IMAGE_QUERY_LOD;
}

/* `parts` are those of an image or a sampled image. */
static struct request begin(struct spirv_reader *r, enum lc_image_op_kind kind, const struct spirv_type *type,
                            const lc_value *parts)
{
    bool has_sampler = type->kind == SPIRV_SAMPLED_IMAGE;
    struct request q = {.access.op.kind = kind, .image_type = has_sampler ? type->element : type};
    SPIRV_REQUIRE(r, q.image_type->kind == SPIRV_IMAGE && (has_sampler || !filters(&q)),
                  "the image has the wrong type");
    SpvDim dim = q.image_type->image.dim;
    SPIRV_REQUIRE(r, dim < LC_COUNT(dimensions), "the image's Dim is not supported");
    SPIRV_REQUIRE(
        r, !filters(&q) || (dim != SpvDimBuffer && dim != SpvDimSubpassData && !q.image_type->image.multisampled),
        "such an image cannot be sampled");
    SPIRV_REQUIRE(r, kind != LC_IMAGE_GATHER || dim == SpvDim2D || dim == SpvDimCube,
                  "such an image cannot be gathered");

    q.axes = dimensions[dim].axes;
    q.access.op.dim = dimensions[dim].dim;
    q.access.op.arrayed = q.image_type->image.arrayed;
    q.access.op.multisampled = q.image_type->image.multisampled;
    q.access.image = parts[0];
    q.access.sampler = filters(&q) ? parts[1] : NULL;
    return q;
}

static struct request begin_with_operand(struct spirv_reader *r, enum lc_image_op_kind kind)
{
    const struct spirv_value *image = spirv_operand(r, IMAGE);
    return begin(r, kind, image->type, spirv_parts(r, image));
}

/* ---- Operands ---- */

/* Converts the first `count` components of operand `n` to `type`. Floats and integers do not mix. */
static void read_components(struct spirv_reader *r, uint32_t n, enum lc_type type, uint32_t count, lc_value *to)
{
    struct spirv_vector x = spirv_vector(r, n, type == LC_F32 ? SPIRV_FLOAT : SPIRV_INT);
    SPIRV_REQUIRE(r, x.count >= count, "%%%u has fewer than %u components", spirv_word(r, n), count);
    for (uint32_t i = 0; i < count; i++)
        to[i] = lc_convert(r->b, type, x.at[i]);
}

/* An input attachment is read where the fragment is. */
static void place_at_fragment(struct spirv_reader *r, struct request *q)
{
    struct lc_builder *b = r->b;
    lc_value *coordinate = &q->access.operands[LC_OPERAND_COORD];
    SPIRV_REQUIRE(r, lc_stage_has(r->info->stage, LC_AFTER_RASTERIZATION) && q->access.op.kind == LC_IMAGE_FETCH,
                  "input attachments can only be read, and only by fragment shaders");
    for (uint32_t i = 0; i < 2; i++) {
        lc_value position = lc_bitcast(b, LC_F32, spirv_system_value(r, SpvBuiltInFragCoord, i));
        coordinate[i] = lc_add(b, coordinate[i], lc_trunc_to_i32(b, position));
    }
    q->access.op.arrayed = q->access.op.of_attachment = true;
    if (r->source->multiview) {
        coordinate[2] = spirv_system_value(r, SpvBuiltInViewIndex, 0);
    } else {
        r->info->inputs[LC_SLOT_LAYER] |= LC_SLOT_USED | LC_SLOT_FLAT;
        coordinate[2] = lc_emit_input(b, &(struct lc_io){.slot = LC_SLOT_LAYER});
    }
}

static void read_coordinate(struct spirv_reader *r, struct request *q)
{
    union lc_image_op op = q->access.op;
    bool has_layer = op.arrayed && op.kind != LC_IMAGE_QUERY_LOD && (filters(q) || op.dim != LC_DIM_CUBE);
    read_components(r, COORDINATE, filters(q) ? LC_F32 : LC_I32, q->axes + has_layer,
                    &q->access.operands[LC_OPERAND_COORD]);
    r->info->fragment.reads_attachments |= q->image_type->image.dim == SpvDimSubpassData;
    if (q->image_type->image.dim == SpvDimSubpassData)
        place_at_fragment(r, q);
}

static void project(struct spirv_reader *r, struct request *q)
{
    lc_value *operands = q->access.operands, homogeneous[SPIRV_MAX_COMPONENTS];
    read_components(r, COORDINATE, LC_F32, q->axes + 1, homogeneous);
    for (uint32_t i = 0; i < q->axes; i++)
        operands[LC_OPERAND_COORD + i] = lc_div(r->b, homogeneous[i], homogeneous[q->axes]);
    if (q->access.op.compare)
        operands[LC_OPERAND_REFERENCE] = lc_div(r->b, operands[LC_OPERAND_REFERENCE], homogeneous[q->axes]);
}

static void use_implicit_lod(struct spirv_reader *r, struct request *q)
{
    spirv_use_derivatives(r);
    q->access.op.lod_mode = LC_LOD_IMPLICIT;
}

/* The level of a fetch, a write or a query. */
static void read_level(struct spirv_reader *r, struct request *q, uint32_t n)
{
    uint64_t constant;
    lc_value level = spirv_index(r, n);
    if ((lc_is_const(level, &constant) && constant == 0) || q->access.op.dim == LC_DIM_BUFFER ||
        q->access.op.multisampled)
        return;
    q->access.op.lod_mode = LC_LOD_EXPLICIT;
    q->access.operands[LC_OPERAND_LOD] = level;
}

static void read_offset(struct spirv_reader *r, struct request *q, uint32_t n)
{
    lc_value *operands = q->access.operands, offset[3];
    SPIRV_REQUIRE(r, q->access.op.dim != LC_DIM_CUBE, "a cube takes no offset");
    read_components(r, n, LC_I32, q->axes, offset);
    q->access.op.has_offset = filters(q);
    for (uint32_t i = 0; i < q->axes; i++) {
        if (filters(q))
            operands[LC_OPERAND_OFFSET + i] = offset[i];
        else
            operands[LC_OPERAND_COORD + i] = lc_add(r->b, operands[LC_OPERAND_COORD + i], offset[i]);
    }
}

static void read_gather_offsets(struct spirv_reader *r, struct request *q, uint32_t n)
{
    const struct spirv_value *offsets = spirv_operand(r, n);
    const struct spirv_type *type = offsets->type;
    SPIRV_REQUIRE(r,
                  q->access.op.kind == LC_IMAGE_GATHER && q->axes == 2 && type->kind == SPIRV_ARRAY &&
                      type->part_count == 8 && type->element->kind == SPIRV_VECTOR && type->element->scalar != LC_BOOL,
                  "only a gather in two dimensions takes offsets, and it takes four pairs");
    q->access.op.has_offset = true;
    q->gather_offsets = offsets->parts;
}

/* The one whose words begin at operand `n`. Returns how many it has. */
static uint32_t read_image_operand(struct spirv_reader *r, struct request *q, SpvImageOperandsShift which, uint32_t n)
{
    union lc_image_op *op = &q->access.op;
    lc_value *operands = q->access.operands;
    bool lod_is_open = op->kind == LC_IMAGE_SAMPLE && op->lod_mode == LC_LOD_NONE;
    switch (which) {
    case SpvImageOperandsBiasShift:
        SPIRV_REQUIRE(r, op->lod_mode == LC_LOD_IMPLICIT, "it takes no Bias");
        op->lod_mode = LC_LOD_BIAS;
        read_components(r, n, LC_F32, 1, &operands[LC_OPERAND_LOD]);
        return 1;
    case SpvImageOperandsLodShift:
        if (!filters(q)) {
            read_level(r, q, n);
            return 1;
        }
        SPIRV_REQUIRE(r, lod_is_open, "it takes no Lod");
        op->lod_mode = LC_LOD_EXPLICIT;
        read_components(r, n, LC_F32, 1, &operands[LC_OPERAND_LOD]);
        return 1;
    case SpvImageOperandsGradShift:
        SPIRV_REQUIRE(r, lod_is_open, "it takes no Grad");
        op->lod_mode = LC_LOD_GRADIENT;
        read_components(r, n, LC_F32, q->axes, &operands[LC_OPERAND_DDX]);
        read_components(r, n + 1, LC_F32, q->axes, &operands[LC_OPERAND_DDY]);
        return 2;
    case SpvImageOperandsMinLodShift:
        SPIRV_REQUIRE(r, op->kind == LC_IMAGE_SAMPLE, "it takes no MinLod");
        op->has_min_lod = true;
        read_components(r, n, LC_F32, 1, &operands[LC_OPERAND_MIN_LOD]);
        return 1;
    case SpvImageOperandsConstOffsetShift:
    case SpvImageOperandsOffsetShift: read_offset(r, q, n); return 1;
    case SpvImageOperandsConstOffsetsShift:
    case SpvImageOperandsOffsetsShift: read_gather_offsets(r, q, n); return 1;
    case SpvImageOperandsSampleShift: operands[LC_OPERAND_SAMPLE] = spirv_index(r, n); return 1;
    case SpvImageOperandsMakeTexelAvailableShift:
    case SpvImageOperandsMakeTexelVisibleShift: op->is_volatile = true; return 1;
    case SpvImageOperandsVolatileTexelShift: op->is_volatile = true; return 0;
    default: return 0;
    }
}

/* Their mask, if there is one, is operand `n`. */
static void read_image_operands(struct spirv_reader *r, struct request *q, uint32_t n)
{
    q->mask = n < r->at->operand_count ? spirv_word(r, n++) : 0;
    LC_FOREACH_BIT (which, q->mask)
        n += read_image_operand(r, q, (SpvImageOperandsShift)which, n);
    SPIRV_REQUIRE(r, q->access.op.multisampled == (q->access.operands[LC_OPERAND_SAMPLE] != NULL),
                  "a multisampled image, and no other, needs a Sample");
}

/* Whether the variable that the image was loaded from is Coherent or Volatile. */
static bool is_shared_image(struct spirv_reader *r)
{
    const struct spirv_instruction *origin = spirv_id(r, spirv_word(r, IMAGE))->definition;
    while (origin->opcode == SpvOpCopyObject)
        origin = spirv_id(r, origin->operands[0])->definition;
    if (origin->opcode != SpvOpLoad)
        return false;
    const struct spirv_value *source = spirv_id(r, origin->operands[0])->value;
    return source && source->pointer && (source->pointer->memory.flags & LC_ACCESS_VOLATILE);
}

/* ---- Texels, as 32-bit words ---- */

static lc_value from_words(struct spirv_reader *r, enum lc_type type, const lc_value *words, uint32_t component)
{
    struct lc_builder *b = r->b;
    if (lc_type_bits(type) < 64)
        return lc_convert(b, type, lc_type_is_float(type) ? lc_bitcast(b, LC_F32, words[component]) : words[component]);
    if (component > 0)
        return component == 3 ? lc_uconvert(b, type, words[3]) : lc_const(b, type, 0);
    return spirv_repack(r, &(struct spirv_vector){2, LC_I32, {words[0], words[1]}}, type).at[0];
}

/* Fills one word, or two. */
static void to_words(struct spirv_reader *r, lc_value x, bool is_signed, lc_value *words)
{
    struct lc_builder *b = r->b;
    enum lc_type type = lc_type_of(x);
    if (lc_type_bits(type) == 64) {
        struct spirv_vector halves = spirv_repack(r, &(struct spirv_vector){1, type, {x}}, LC_I32);
        words[0] = halves.at[0];
        words[1] = halves.at[1];
    } else if (lc_type_is_float(type)) {
        words[0] = lc_bitcast(b, LC_I32, lc_convert(b, LC_F32, x));
    } else {
        words[0] = is_signed ? lc_convert(b, LC_I32, x) : lc_uconvert(b, LC_I32, x);
    }
}

static lc_value *clear_texel_operands(struct lc_builder *b, struct lc_image_access *access)
{
    lc_value *words = &access->operands[LC_OPERAND_TEXEL];
    for (uint32_t i = 0; i < 4; i++)
        words[i] = lc_i32(b, 0);
    return words;
}

/* ---- Instructions ---- */

/* Each offset picks the texel (i0, j0) of a gather of its own. */
static struct lc_image_result gather_four_times(struct lc_builder *b, struct request *q)
{
    struct lc_image_result result = {.resident = lc_bool(b, true)};
    q->access.op.variant |= LC_GATHER_FIRST_TEXEL;
    for (uint32_t i = 0; i < 4; i++) {
        for (uint32_t axis = 0; axis < 2; axis++)
            q->access.operands[LC_OPERAND_OFFSET + axis] = lc_convert(b, LC_I32, q->gather_offsets[2 * i + axis]);
        struct lc_image_result gathered = lc_emit_image(b, &q->access);
        result.texel[i] = gathered.texel[3];
        if (q->access.op.wants_residency)
            result.resident = lc_and(b, result.resident, gathered.resident);
    }
    return result;
}

static void define_texel(struct spirv_reader *r, const struct lc_image_result *result, bool is_sparse)
{
    struct lc_builder *b = r->b;
    const struct spirv_type *type = spirv_result_type(r);
    struct spirv_vector code = {0};
    if (is_sparse) {
        uint32_t first_part = 0;
        enum lc_type code_type = spirv_child(r, type, 0, &first_part)->scalar;
        SPIRV_REQUIRE(r, code_type != LC_VOID, "the residency code is not a scalar");
        code.at[code.count++] =
            lc_select(b, result->resident, lc_const(b, code_type, RESIDENT), lc_const(b, code_type, NOT_RESIDENT));
        type = spirv_child(r, type, 1, &first_part);
    }
    SPIRV_REQUIRE(r, (type->kind == SPIRV_SCALAR || type->kind == SPIRV_VECTOR) && type->scalar != LC_BOOL,
                  "the texel is not a number or a vector of numbers");

    struct spirv_vector texel = {type->part_count, type->scalar};
    SPIRV_EACH (i, texel)
        texel.at[i] = from_words(r, texel.type, result->texel, i);
    spirv_define_pair(r, &code, &texel);
}

static void read_texel(struct spirv_reader *r, const struct texel_instruction *instruction)
{
    struct request q = begin_with_operand(r, instruction->kind);
    union lc_image_op *op = &q.access.op;
    op->wants_residency = r->at->opcode == instruction->sparse_opcode;
    op->is_volatile = instruction->opcode == SpvOpImageRead && is_shared_image(r);
    read_coordinate(r, &q);

    uint32_t n = COORDINATE + 1;
    if (instruction->traits & COMPARES) {
        op->compare = true;
        read_components(r, n++, LC_F32, 1, &q.access.operands[LC_OPERAND_REFERENCE]);
    } else if (instruction->kind == LC_IMAGE_GATHER) {
        op->variant = spirv_constant(r, n++) % 4;
    }
    if (instruction->traits & PROJECTS)
        project(r, &q);
    if (instruction->traits & IMPLICIT_LOD)
        use_implicit_lod(r, &q);
    read_image_operands(r, &q, n);

    struct lc_image_result result = q.gather_offsets ? gather_four_times(r->b, &q) : lc_emit_image(r->b, &q.access);
    define_texel(r, &result, op->wants_residency);
}

static void read_write(struct spirv_reader *r)
{
    enum { TEXEL = COORDINATE + 1 };
    struct request q = begin_with_operand(r, LC_IMAGE_WRITE);
    q.access.op.is_volatile = is_shared_image(r);
    read_coordinate(r, &q);
    read_image_operands(r, &q, TEXEL + 1);

    struct spirv_vector texel = spirv_vector(r, TEXEL, SPIRV_NUMBER);
    bool is_signed = (q.mask & SpvImageOperandsSignExtendMask) ||
                     (!(q.mask & SpvImageOperandsZeroExtendMask) && spirv_operand(r, TEXEL)->type->is_signed);
    lc_value *words = clear_texel_operands(r->b, &q.access);
    for (uint32_t i = 0; i < (lc_type_bits(texel.type) == 64 ? 1 : texel.count); i++)
        to_words(r, texel.at[i], is_signed, &words[i]);
    r->info->writes_memory = true;
    lc_emit_image(r->b, &q.access);
}

static void read_texel_pointer(struct spirv_reader *r)
{
    struct spirv_pointer image = spirv_pointer(r, IMAGE);
    struct request q = begin(r, LC_IMAGE_ATOMIC, image.pointee, spirv_load(r, &image));
    read_coordinate(r, &q);
    if (q.access.op.multisampled)
        q.access.operands[LC_OPERAND_SAMPLE] = spirv_index(r, COORDINATE + 1);

    struct spirv_pointer pointer = {
        .kind = SPIRV_TO_TEXEL,
        .pointee = spirv_result_type(r)->element,
        .texel = lc_arena_copy(r->arena, &q.access, sizeof q.access),
    };
    SPIRV_REQUIRE(r, pointer.pointee && pointer.pointee->kind == SPIRV_SCALAR, "the result does not point to a scalar");
    spirv_define_pointer(r, &pointer);
}

lc_value spirv_texel_atomic(struct spirv_reader *r, const struct lc_image_access *texel, enum lc_type type,
                            enum lc_atomic_op op, lc_value value, lc_value comparator)
{
    struct lc_image_access access = *texel;
    if (value) {
        access.op.variant = op;
        access.op.is_float = lc_type_is_float(type);
        lc_value *words = clear_texel_operands(r->b, &access);
        to_words(r, value, false, words);
        if (comparator)
            to_words(r, comparator, false, words + 2);
    } else {
        access.op.kind = LC_IMAGE_FETCH;
        access.op.is_volatile = true;
    }
    struct lc_image_result result = lc_emit_image(r->b, &access);
    return from_words(r, type, result.texel, 0);
}

static void read_query(struct spirv_reader *r, enum lc_image_op_kind kind)
{
    struct request q = begin_with_operand(r, kind);
    if (kind == LC_IMAGE_QUERY_LOD) {
        read_coordinate(r, &q);
        use_implicit_lod(r, &q);
    } else if (r->at->opcode == SpvOpImageQuerySizeLod) {
        read_level(r, &q, 1);
    }
    struct lc_image_result result = lc_emit_image(r->b, &q.access);

    struct spirv_vector answer = spirv_result_vector(r, kind == LC_IMAGE_QUERY_LOD ? SPIRV_FLOAT : SPIRV_INT);
    SPIRV_EACH (i, answer) {
        lc_value word = result.texel[i];
        answer.at[i] =
            lc_convert(r->b, answer.type, kind == LC_IMAGE_QUERY_LOD ? lc_bitcast(r->b, LC_F32, word) : word);
    }
    spirv_define_vector(r, &answer);
}

/* The address of a descriptor: the image's of a sampled image, or the only one of anything else. */
static struct spirv_vector descriptor_operand(struct spirv_reader *r, uint32_t n, enum spirv_type_kind kind)
{
    const struct spirv_value *value = spirv_operand(r, n);
    SPIRV_REQUIRE(r, value->type->kind == kind, "%%%u has the wrong type", spirv_word(r, n));
    return (struct spirv_vector){1, LC_I64, {value->parts[0]}};
}

static void read_sampled_image(struct spirv_reader *r)
{
    struct spirv_vector image = descriptor_operand(r, 0, SPIRV_IMAGE),
                        sampler = descriptor_operand(r, 1, SPIRV_SAMPLER);
    spirv_define_pair(r, &image, &sampler);
}

bool spirv_read_image(struct spirv_reader *r)
{
    SpvOp opcode = r->at->opcode;
    for (size_t i = 0; i < LC_COUNT(texel_instructions); i++) {
        if (opcode == texel_instructions[i].opcode || opcode == texel_instructions[i].sparse_opcode) {
            read_texel(r, &texel_instructions[i]);
            return true;
        }
    }
    switch (opcode) {
    case SpvOpSampledImage: read_sampled_image(r); return true;
    case SpvOpImage: spirv_define_scalar(r, descriptor_operand(r, 0, SPIRV_SAMPLED_IMAGE).at[0]); return true;
    case SpvOpImageWrite: read_write(r); return true;
    case SpvOpImageTexelPointer: read_texel_pointer(r); return true;
    case SpvOpImageQuerySize:
    case SpvOpImageQuerySizeLod: read_query(r, LC_IMAGE_QUERY_SIZE); return true;
    case SpvOpImageQueryLevels: read_query(r, LC_IMAGE_QUERY_LEVELS); return true;
    case SpvOpImageQuerySamples: read_query(r, LC_IMAGE_QUERY_SAMPLES); return true;
    case SpvOpImageQueryLod: read_query(r, LC_IMAGE_QUERY_LOD); return true;
    case SpvOpImageSparseTexelsResident:
        spirv_define_scalar(r, lc_eq_imm(r->b, spirv_scalar(r, 0, SPIRV_INT), RESIDENT));
        return true;
    default: return false;
    }
}
