/* Loads and stores of attachments, in place: a whole micro-tile, or four quads that lie anywhere. */
#include "device/raster/fragment/emitter.h"

/* How the elements of one attachment are accessed. */
struct access {
    const struct lc_fragment_emitter *e;
    lc_value table, sample;
    uint32_t element_B, word_count;
    enum lc_type type;
};

static struct access describe(const struct lc_fragment_emitter *e, uint32_t target, lc_value sample, bool writes)
{
    uint32_t element_B = lc_format(e->key->formats[target])->element_B;
    return (struct access){
        .e = e,
        .table = writes ? LC_FIELD(e->b, LC_I64, e->job, struct lc_tile_job, targets[target].writes)
                        : LC_FIELD(e->b, LC_I64, e->job, struct lc_tile_job, targets[target].reads),
        .sample = sample,
        .element_B = element_B,
        .word_count = LC_MAX(element_B / 4, 1U),
        .type = lc_int_type(8 * LC_MIN(element_B, 4U)),
    };
}

static lc_value place_byte(const struct access *access, uint32_t index)
{
    struct lc_builder *b = access->e->b;
    return lc_uconvert(b, LC_I32, lc_load_field(b, LC_I8, access->e->stamp, offsetof(struct lc_stamp, places) + index));
}

static lc_value micro_tile(const struct access *access, uint32_t quad)
{
    struct lc_builder *b = access->e->b;
    lc_value entry = lc_element_at(b, access->table, place_byte(access, 2 * quad), sizeof(uint8_t *));
    return lc_element_at(b, lc_load_field(b, LC_I64, entry, 0), access->sample,
                         (size_t)LC_MICRO_TILE_EL * access->element_B);
}

/* Every quad of lanes gets this one quad of the stamp. */
static struct lc_address quad_address(const struct access *access, uint32_t quad)
{
    struct lc_builder *b = access->e->b;
    return (struct lc_address){
        .base = lc_element_at(b, micro_tile(access, quad), place_byte(access, 2 * quad + 1), access->element_B),
        .offset = lc_mul_imm(b, lc_and_imm(b, lc_lane_index(b), 3), access->element_B),
        .flags = LC_ACCESS_ALL_LANES,
    };
}

static void load_stamp(const struct access *access, lc_value *words)
{
    struct lc_address at = lc_row_at(access->e->b, micro_tile(access, 0), 0, access->element_B);
    lc_load_many(access->e->b, &at, access->type, access->word_count, words);
}

/* `x`, with one of its quads taken from `y`. */
static lc_value replace_quad(struct lc_builder *b, lc_value x, lc_value y, uint32_t quad)
{
    int32_t sources[LC_LANES];
    for (uint32_t lane = 0; lane < LC_LANES; lane++)
        sources[lane] = (int32_t)(lane / 4 == quad ? LC_LANES + lane : lane);
    return lc_shuffle(b, x, y, sources);
}

static lc_value repeat_quad(struct lc_builder *b, lc_value x, uint32_t quad)
{
    int32_t sources[LC_LANES];
    for (uint32_t lane = 0; lane < LC_LANES; lane++)
        sources[lane] = (int32_t)(4 * quad + lane % 4);
    return lc_shuffle(b, x, NULL, sources);
}

static void load_quads(const struct access *access, lc_value *words)
{
    struct lc_builder *b = access->e->b;
    for (uint32_t quad = 0; quad < LC_STAMP_QUADS; quad++) {
        struct lc_address at = quad_address(access, quad);
        lc_value loaded[LC_MAX_ACCESS_COUNT];
        lc_load_many(b, &at, access->type, access->word_count, loaded);
        for (uint32_t i = 0; i < access->word_count; i++)
            words[i] = quad ? replace_quad(b, words[i], loaded[i], quad) : loaded[i];
    }
}

/* Two quads may share a place, so each is merged with what the one before it has left. */
static void store_quads(const struct access *access, const lc_value *words, lc_value mask)
{
    struct lc_builder *b = access->e->b;
    for (uint32_t quad = 0; quad < LC_STAMP_QUADS; quad++) {
        struct lc_address at = quad_address(access, quad);
        lc_value merged[LC_MAX_ACCESS_COUNT];
        lc_load_many(b, &at, access->type, access->word_count, merged);
        for (uint32_t i = 0; i < access->word_count; i++)
            merged[i] = repeat_quad(b, lc_select(b, mask, words[i], merged[i]), quad);
        lc_store_many(b, &at, access->word_count, merged);
    }
}

static void store_stamp(const struct access *access, const lc_value *words, lc_value mask)
{
    struct lc_builder *b = access->e->b;
    lc_value merged[LC_MAX_ACCESS_COUNT];
    load_stamp(access, merged);
    for (uint32_t i = 0; i < access->word_count; i++)
        merged[i] = lc_select(b, mask, words[i], merged[i]);
    struct lc_address at = lc_row_at(b, micro_tile(access, 0), 0, access->element_B);
    lc_store_many(b, &at, access->word_count, merged);
}

struct lc_element_bits lc_target_load(const struct lc_fragment_emitter *e, uint32_t target, lc_value sample)
{
    struct lc_builder *b = e->b;
    struct access access = describe(e, target, sample, false);
    struct lc_local *results[LC_MAX_ACCESS_COUNT];
    lc_value words[LC_MAX_ACCESS_COUNT];
    for (uint32_t i = 0; i < access.word_count; i++)
        results[i] = lc_variable(b, lc_const(b, access.type, 0));

    lc_if(b, e->packed);
    load_quads(&access, words);
    for (uint32_t i = 0; i < access.word_count; i++)
        lc_set(b, results[i], words[i]);
    lc_else(b);
    load_stamp(&access, words);
    for (uint32_t i = 0; i < access.word_count; i++)
        lc_set(b, results[i], words[i]);
    lc_end(b);

    struct lc_element_bits bits = {0};
    for (uint32_t i = 0; i < access.word_count; i++)
        bits.words[i] = lc_uconvert(b, LC_I32, lc_get(b, results[i]));
    return bits;
}

void lc_target_store(const struct lc_fragment_emitter *e, uint32_t target, lc_value sample,
                     const struct lc_element_bits *bits, lc_value mask)
{
    struct lc_builder *b = e->b;
    struct access access = describe(e, target, sample, true);
    lc_value words[LC_MAX_ACCESS_COUNT];
    for (uint32_t i = 0; i < access.word_count; i++)
        words[i] = lc_uconvert(b, access.type, bits->words[i]);

    lc_if(b, e->packed);
    store_quads(&access, words, mask);
    lc_else(b);
    store_stamp(&access, words, mask);
    lc_end(b);
}

void lc_emit_by_packing(const struct lc_fragment_emitter *e,
                        void (*emit)(const struct lc_fragment_emitter *e, uint32_t argument), uint32_t argument)
{
    if (e->key->samples == 1 || e->key->per_sample) {
        emit(e, argument);
        return;
    }
    struct lc_fragment_emitter known = *e;
    lc_if(e->b, e->packed);
    known.packed = lc_bool(e->b, true);
    emit(&known, argument);
    lc_else(e->b);
    known.packed = lc_bool(e->b, false);
    emit(&known, argument);
    lc_end(e->b);
}
