/* A SPIR-V module is refused, or goes through the reader, the passes and a stage to LLVM IR. Our verifier accepts each
 * step, and LLVM's the last. The first entry point is taken, and the header's generator word chooses the options. */
#include "base/settings.h"
#include "jit/code/libraries.h"
#include "jit/lower/lower.h"
#include "jit/shader/stage.h"
#include "sampler/routines/routines.h"
#include "tests/fuzz/fuzz.h"

#include <time.h>

enum {
    GENERATOR_WORD = 2,
    HEADER_WORDS = 5,
    SETS = 2,
    BINDINGS_PER_SET = 16,
    /* Machine code takes most of the time, and its generator is not ours. */
    INPUTS_PER_MACHINE_CODE = 64,
    /* Inputs near the limits are tried, but variations of them would take all the time. */
    SLOWEST_KEPT_CLOCKS = CLOCKS_PER_SEC / 4,
};

union options {
    uint32_t word;
    struct {
        uint32_t robust : 1, multiview : 1, paged : 1, specialized : 1, cpu : 2, generic : 1, watched : 1;
    };
};

/* ---- A stage that keeps all that passes to and from the shader in memory ---- */

struct stage {
    lc_value memory;
    enum lc_stage kind;
};

static struct lc_address place_of(struct lc_builder *b, const struct stage *stage, const struct lc_io *io)
{
    FUZZ_CHECK(io->slot < LC_SLOT_COUNT);
    lc_value index = lc_add_imm(b, lc_lane_index(b), io->slot * LC_LANES);
    if (io->vertex || io->slot_offset) {
        FUZZ_CHECK(lc_stage_has(stage->kind, LC_ARRAYED_INPUTS));
        index = io->vertex ? lc_add(b, index, io->vertex) : index;
        index = io->slot_offset ? lc_add(b, index, io->slot_offset) : index;
    }
    return (struct lc_address){stage->memory, lc_mul_imm(b, index, sizeof(uint32_t))};
}

static lc_value input(struct lc_builder *b, void *stage, const struct lc_io *io)
{
    struct lc_address at = place_of(b, stage, io);
    return lc_load(b, &at, LC_I32);
}

static void output(struct lc_builder *b, void *stage, const struct lc_io *io, lc_value bits)
{
    struct lc_address at = place_of(b, stage, io);
    FUZZ_CHECK(lc_type_of(bits) == LC_I32);
    lc_store(b, &at, bits);
}

/* Each shape is among them: uniform, a pattern, and varying. */
static lc_value system_value(struct lc_builder *b, void *stage, SpvBuiltIn which, uint32_t component)
{
    FUZZ_CHECK(component < 4);
    lc_value uniform = lc_load_field(b, LC_I32, ((struct stage *)stage)->memory, component * sizeof(uint32_t));
    switch (which) {
    case SpvBuiltInNumWorkgroups:
    case SpvBuiltInWorkgroupId:
    case SpvBuiltInInstanceIndex: return uniform;
    case SpvBuiltInLocalInvocationId:
    case SpvBuiltInLocalInvocationIndex: return lc_add(b, uniform, lc_lane_index(b));
    default: return input(b, stage, &(struct lc_io){component});
    }
}

static lc_value interpolate(struct lc_builder *b, void *stage, uint32_t slot, enum lc_interpolation at,
                            const lc_value where[2])
{
    FUZZ_CHECK(at != LC_AT_SAMPLE || lc_type_of(where[0]) == LC_I32);
    FUZZ_CHECK(at != LC_AT_OFFSET || (lc_type_of(where[0]) == LC_F32 && lc_type_of(where[1]) == LC_F32));
    return input(b, stage, &(struct lc_io){slot});
}

static void mark_stream(struct lc_builder *b, void *stage, uint32_t stream)
{
    FUZZ_CHECK(stream < LC_MAX_STREAMS);
    output(b, stage, &(struct lc_io){stream}, lc_i32(b, 1));
}

static void demote(struct lc_builder *b, void *stage)
{
    mark_stream(b, stage, 0);
}

static struct lc_image_object input_attachment(struct lc_builder *b, void *stage, struct lc_image_access *access,
                                               struct lc_image_object view)
{
    return view;
}

/* As in the real stages, what a stage cannot do is NULL. */
static const struct lc_stage_ops stage_ops[LC_STAGE_COUNT] = {
    [LC_STAGE_VERTEX] = {input, output, .system_value = system_value},
    [LC_STAGE_TESS_CONTROL] = {input, output, .read_output = input, .system_value = system_value},
    [LC_STAGE_TESS_EVALUATION] = {input, output, .system_value = system_value},
    [LC_STAGE_GEOMETRY] = {input, output, .system_value = system_value, .emit_vertex = mark_stream,
                           .end_primitive = mark_stream},
    [LC_STAGE_FRAGMENT] = {input, output, .system_value = system_value, .interpolate = interpolate, .demote = demote,
                           .input_attachment = input_attachment},
    [LC_STAGE_COMPUTE] = {.system_value = system_value},
};

static void emit_stage(struct lc_builder *b, const struct lc_shader *shader, union options options)
{
    const struct lc_shader_info *info = &shader->info;
    struct stage stage = {lc_uniform_param(b, LC_I64), info->stage};
    struct lc_shader_environment environment = {
        .ops = &stage_ops[info->stage],
        .stage = &stage,
        .images = &lc_routine_emitters,
        .bindings = lc_uniform_param(b, LC_I64),
        .buffer_variant = options.paged ? LC_BUFFERS_PAGED | LC_BUFFERS_MAY_BE_NULL : 0,
        .keeps_pages = lc_stage_has(info->stage, LC_HAS_WORKGROUPS),
    };
    if (lc_stage_has(info->stage, LC_HAS_WORKGROUPS)) {
        uint64_t invocations = (uint64_t)info->workgroup.size[0] * info->workgroup.size[1] * info->workgroup.size[2];
        FUZZ_CHECK(invocations >= 1 && invocations <= LC_MAX_WORKGROUP_INVOCATIONS);
        FUZZ_CHECK(info->workgroup.shared_B <= LC_MAX_SHARED_B);
        lc_run_per_subgroup(b, (uint32_t)lc_div_round_up(invocations, LC_LANES));
        environment.shared_memory = lc_stack_memory(b, LC_MAX_SHARED_B);
    } else if (lc_stage_has(info->stage, LC_HAS_BARRIERS)) {
        lc_run_per_subgroup(b, 2);
    }
    lc_shader_read_descriptors(b, shader, environment.bindings, environment.buffer_variant);
    lc_shader_inline(b, shader, &environment);
}

/* ---- From the module to LLVM ---- */

static void compile(const struct lc_shader *shader, const struct lc_code_options *code_options, union options options)
{
    struct lc_arena arena = {0};
    struct lc_builder *b = lc_builder_create(&arena, code_options);
    emit_stage(b, shader, options);
    struct lc_backend_request request = {
        .name = "fuzz",
        .function = lc_lower(lc_optimise(b->function)),
        .max_frame_B = UINT32_MAX,
        .only_verify = shader->hash.low % INPUTS_PER_MACHINE_CODE != 0,
    };

    struct lc_machine_code code = {0};
    struct lc_backend_error error;
    FUZZ_CHECK(lc_load_backend());
    if (!lc_load_backend()->compile(&request, &code, &error)) {
        fprintf(stderr, "the back end refuses what the reader has accepted: %s\n", error.message);
        abort();
    }
    free(code.bytes);
    lc_arena_finish(&arena);
}

/* The module is followed by zeros, which end the name. */
static void find_entry_point(struct lc_shader_source *source)
{
    const uint32_t *words = source->words;
    for (size_t at = HEADER_WORDS; at + 3 < source->word_count; at += LC_MAX(words[at] >> SpvWordCountShift, 1U)) {
        if ((words[at] & SpvOpCodeMask) == SpvOpEntryPoint) {
            for (enum lc_stage stage = 0; stage < LC_STAGE_COUNT; stage++)
                if (lc_stages[stage].model == words[at + 1])
                    source->stage = stage;
            source->entry_point = (const char *)&words[at + 3];
            return;
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    struct lc_binding_layout bindings[SETS * BINDINGS_PER_SET];
    for (uint32_t i = 0; i < LC_COUNT(bindings); i++)
        bindings[i] = (struct lc_binding_layout){i / BINDINGS_PER_SET, i % BINDINGS_PER_SET, 4 * i, i % 2 ? 1 : 4,
                                                 .is_dynamic = i % 3 == 2};
    static const uint32_t constants[] = {1, 7, 0, UINT32_MAX};
    static const VkSpecializationMapEntry entries[] = {{0, 4, 4}, {1, 0, 4}, {2, 8, 8}, {3, 12, 2}};
    static const VkSpecializationInfo specialization = {LC_COUNT(entries), entries, sizeof constants, constants};

    uint32_t *padded = fuzz_copy(data, size_B, HEADER_WORDS * sizeof(uint32_t)), *words = fuzz_copy(data, size_B, 0);
    union options options = {padded[GENERATOR_WORD]};
    struct lc_shader_source source = {
        .words = padded,
        .word_count = size_B / sizeof(uint32_t),
        .entry_point = "main",
        .specialization = options.specialized ? &specialization : NULL,
        .bindings = bindings,
        .binding_count = LC_COUNT(bindings),
        .robust_buffers = options.robust,
        .multiview = options.multiview,
        .options.cpu = lc_cpu_traits((enum lc_cpu_level)LC_MIN(LC_CPU_FIRST + (int)options.cpu, LC_CPU_LAST)),
        .options.fast_paths = !options.generic,
        .options.watch = options.watched,
        .options.verify = true,
    };
    find_entry_point(&source);
    source.words = words;

    clock_t start = clock();
    struct lc_shader *shader = NULL;
    VkResult result = lc_shader_create(&source, lc_hash_shader_source(&source), NULL, &shader);
    free(words);
    free(padded);
    FUZZ_CHECK(result == VK_SUCCESS || result == VK_ERROR_UNKNOWN);
    if (result == VK_SUCCESS)
        compile(shader, &source.options, options);
    lc_shader_destroy(shader);
    return clock() - start > SLOWEST_KEPT_CLOCKS ? -1 : 0;
}
