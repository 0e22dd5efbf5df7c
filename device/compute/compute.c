#include "device/compute/compute.h"

#include "base/util.h"
#include "device/command/indirect.h"
#include "device/command/variant.h"
#include "device/runtime/pool.h"
#include "jit/access/workgroup.h"
#include "jit/shader/stage.h"
#include "jit/shader/sums.h"

#include <string.h>

/* Enough that uneven workgroups even out, and few enough that neighbours share a cache. */
enum { TASKS_PER_THREAD = 32 };

enum { COMPUTE_INVOCATIONS_STATISTIC = 10 };
static_assert(1 << COMPUTE_INVOCATIONS_STATISTIC == VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT, "");

typedef void workgroup_function(struct lc_thread_context *context, const struct lc_bindings *bindings,
                                const uint32_t count[3], uint32_t x, uint32_t y, uint32_t z);

struct variant {
    const struct lc_shader *shader;
    uint8_t buffers; /* enum lc_buffer_variant */
};

struct stage {
    lc_value workgroup_count; /* the address of three words */
    lc_value workgroup_id[3], local_id[3], local_index, subgroup;
};

static uint32_t invocation_count(const struct lc_shader *shader)
{
    const uint32_t *size = shader->info.workgroup.size;
    return size[0] * size[1] * size[2];
}

static lc_value system_value(struct lc_builder *b, void *data, SpvBuiltIn which, uint32_t component)
{
    const struct stage *stage = data;
    switch (which) {
    case SpvBuiltInNumWorkgroups: return lc_load_field(b, LC_I32, stage->workgroup_count, component * sizeof(uint32_t));
    case SpvBuiltInWorkgroupId: return stage->workgroup_id[component];
    case SpvBuiltInLocalInvocationId: return stage->local_id[component];
    case SpvBuiltInLocalInvocationIndex: return stage->local_index;
    case SpvBuiltInSubgroupId: return stage->subgroup;
    default: return lc_i32(b, 0);
    }
}

/* The constant `lane / divisor % modulus`. */
static lc_value lane_digit(struct lc_builder *b, uint32_t divisor, uint32_t modulus)
{
    int32_t digits[LC_LANES];
    for (uint32_t lane = 0; lane < LC_LANES; lane++)
        digits[lane] = (int32_t)(lane / divisor % modulus);
    return lc_lanes(b, digits);
}

static lc_value place_in_workgroup(struct lc_builder *b, const struct stage *stage)
{
    return lc_add(b, lc_mul_imm(b, stage->subgroup, LC_LANES), lc_lane_index(b));
}

/* `place_in_workgroup / pitch % size`. Where no carry can pass from the lane's part to the subgroup's, it is written as
 * a uniform value plus a constant per lane, which is what makes vector loads of the shader's accesses. */
static lc_value local_coordinate(struct lc_builder *b, const struct stage *stage, uint32_t pitch, uint32_t size,
                                 uint32_t invocations)
{
    uint32_t period = pitch * size;
    if (size == 1)
        return lc_i32(b, 0);
    if (LC_LANES % period == 0 || invocations <= LC_LANES)
        return lane_digit(b, pitch, size);

    bool wraps = period < invocations;
    bool separable = pitch % LC_LANES == 0 || (LC_LANES % pitch == 0 && (period % LC_LANES == 0 || !wraps));
    lc_value index = separable ? lc_mul_imm(b, stage->subgroup, LC_LANES) : place_in_workgroup(b, stage);
    lc_value coordinate = lc_udiv_imm(b, index, pitch);
    if (wraps)
        coordinate = lc_urem_imm(b, coordinate, size);
    return separable && pitch < LC_LANES ? lc_add(b, coordinate, lane_digit(b, pitch, size)) : coordinate;
}

/* The subgroups take the invocations in the order of their indices, or of their 2x2 squares. */
static void place_invocations(struct lc_builder *b, struct stage *stage, const struct lc_shader *shader)
{
    const uint32_t *size = shader->info.workgroup.size, invocations = invocation_count(shader);
    stage->local_index = place_in_workgroup(b, stage);
    for (uint32_t axis = 0, pitch = 1; axis < 3; pitch *= size[axis++])
        stage->local_id[axis] = local_coordinate(b, stage, pitch, size[axis], invocations);
    if (!shader->info.workgroup.in_squares)
        return;

    for (uint32_t axis = 0, pitch = 4; axis < 2; pitch *= size[axis++] / 2) {
        lc_value square = local_coordinate(b, stage, pitch, size[axis] / 2, invocations);
        stage->local_id[axis] = lc_add(b, lc_mul_imm(b, square, 2), lane_digit(b, 1 << axis, 2));
    }
    lc_value row = lc_add(b, lc_mul_imm(b, stage->local_id[2], size[1]), stage->local_id[1]);
    stage->local_index = lc_add(b, lc_mul_imm(b, row, size[0]), stage->local_id[0]);
}

static void emit_workgroup(struct lc_builder *b, const void *data)
{
    static const struct lc_stage_ops ops = {.system_value = system_value};
    const struct variant *variant = data;
    const struct lc_shader *shader = variant->shader;
    uint32_t invocations = invocation_count(shader);

    lc_value bindings = lc_uniform_param(b, LC_I64);
    struct stage stage = {.workgroup_count = lc_uniform_param(b, LC_I64)};
    for (int axis = 0; axis < 3; axis++)
        stage.workgroup_id[axis] = lc_uniform_param(b, LC_I32);
    stage.subgroup = lc_run_per_subgroup(b, (uint32_t)lc_div_round_up(invocations, LC_LANES));
    place_invocations(b, &stage, shader);

    lc_shader_read_descriptors(b, shader, bindings, variant->buffers);
    const struct lc_shader_environment environment = {
        .ops = &ops,
        .stage = &stage,
        .images = &lc_routine_emitters,
        .bindings = bindings,
        .shared_memory = lc_workgroup_memory(b, stage.subgroup, shader->info.workgroup.shared_B),
        .buffer_variant = variant->buffers,
        .keeps_pages = true,
    };
    bool has_partial_subgroup = invocations % LC_LANES;
    if (has_partial_subgroup)
        lc_if(b, lc_ult_imm(b, place_in_workgroup(b, &stage), invocations));
    lc_shader_inline(b, shader, &environment);
    if (has_partial_subgroup)
        lc_end(b);
}

static workgroup_function *get_function(const struct lc_runtime *runtime, const struct lc_dispatch *dispatch)
{
    const struct lc_program *program = dispatch->program;
    const struct variant variant = {
        program->shaders[LC_STAGE_COMPUTE],
        lc_choose_variants(runtime, program, dispatch->bindings).of_stage[LC_STAGE_COMPUTE]};
    const struct lc_code_request request = {
        .name = lc_stages[LC_STAGE_COMPUTE].code_name,
        .key = lc_hash_more(variant.shader->hash, &variant.buffers, sizeof(variant.buffers)),
        .emit = emit_workgroup,
        .data = &variant,
        .cache_user = program->cache_users[LC_STAGE_COMPUTE],
    };
    return (workgroup_function *)lc_require_code(runtime, variant.shader->code, &request);
}

struct job {
    const struct lc_dispatch *dispatch;
    workgroup_function *function;
    uint32_t count[3];
    uint64_t total, per_task;
};

static void run_workgroups(void *data, uint32_t task, const struct lc_worker *worker)
{
    const struct job *job = data;
    const uint32_t *base = job->dispatch->base, *count = job->count;
    uint64_t first = task * job->per_task, row = first / count[0];
    uint32_t x = (uint32_t)(first % count[0]), y = (uint32_t)(row % count[1]), z = (uint32_t)(row / count[1]);
    memset(worker->context->recent_pages, 0, sizeof worker->context->recent_pages);
    for (uint64_t left = LC_MIN(job->per_task, job->total - first); left && !*worker->context->device_is_lost; left--) {
        job->function(worker->context, job->dispatch->bindings, count, base[0] + x, base[1] + y, base[2] + z);
        if (++x < count[0])
            continue;
        x = 0;
        if (++y < count[1])
            continue;
        y = 0;
        z++;
    }
    if (job->dispatch->program->shaders[LC_STAGE_COMPUTE]->info.workgroup.defers_sums)
        lc_flush_sums(&worker->context->pending_sums);
}

void lc_run_dispatch(struct lc_runner *runner, const struct lc_dispatch *dispatch, struct lc_counters *counters)
{
    const struct lc_runtime *runtime = runner->runtime;
    struct job job = {.dispatch = dispatch};
    lc_dispatch_count(dispatch, job.count);
    job.total = (uint64_t)job.count[0] * job.count[1] * job.count[2];
    if (job.total == 0 || !(job.function = get_function(runtime, dispatch)))
        return;
    /* A seed orders each workgroup. */
    uint64_t most_tasks =
        lc_pool_shuffles(runtime->pool) ? UINT32_MAX : (uint64_t)lc_pool_width(runtime->pool) * TASKS_PER_THREAD;
    job.per_task = lc_div_round_up(job.total, most_tasks);
    lc_pool_run(runtime->pool, &runner->context, (uint32_t)lc_div_round_up(job.total, job.per_task), run_workgroups,
                &job);
    counters->statistics[COMPUTE_INVOCATIONS_STATISTIC] +=
        job.total * invocation_count(dispatch->program->shaders[LC_STAGE_COMPUTE]);
}
