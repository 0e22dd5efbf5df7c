/* Measures what the machine can do without any driver, on all the CPUs that the process may use, and prints it as JSON:
 * fused multiply-adds in registers, and the bytes that a native saxpy of the benchmark's size reads and writes. */
#include "examples/common/vkx.h"

#include <immintrin.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

enum { ROUNDS = 25, CHAINS = 12, STEPS = 1 << 22, VALUES = 1 << 23, HUGE_PAGE_B = 2 << 20 };

struct share {
    pthread_t thread;
    double (*work)(const struct share *share); /* returns how much it did */
    float *x, *y, *result;
    size_t count;
    pthread_barrier_t *barrier;
    double done, began_s[ROUNDS], ended_s[ROUNDS];
};

/* The chains do not wait for each other, so they keep every unit busy. */
#define DEFINE_ARITHMETIC(name, instructions, lanes)                                                          \
    __attribute__((target(instructions))) static double name(const struct share *share)                       \
    {                                                                                                         \
        float __attribute__((vector_size((lanes) * sizeof(float)))) chains[CHAINS];                           \
        memcpy(chains, share->x, sizeof(chains));                                                             \
        for (uint32_t step = 0; step < STEPS; step++) {                                                       \
            _Pragma("GCC unroll 12") for (uint32_t i = 0; i < CHAINS; i++) chains[i] = chains[i] * 0.75F + 1; \
        }                                                                                                     \
        memcpy(share->result, chains, sizeof(chains));                                                        \
        return 2.0 * (lanes) * CHAINS * STEPS;                                                                \
    }

DEFINE_ARITHMETIC(arithmetic_avx512, "avx512f", 16)
DEFINE_ARITHMETIC(arithmetic_fma, "fma", 8)
DEFINE_ARITHMETIC(arithmetic_sse, "sse2", 4)

static inline double saxpy(const struct share *share, bool past_caches)
{
    const struct share local = *share;
    for (size_t i = 0; i < local.count; i += 4) {
        __m128 sum = _mm_load_ps(&local.x[i]) * 0.7F + _mm_load_ps(&local.y[i]);
        if (past_caches)
            _mm_stream_ps(&local.result[i], sum);
        else
            _mm_store_ps(&local.result[i], sum);
    }
    _mm_sfence();
    return 3.0 * sizeof(float) * (double)local.count;
}

static double saxpy_cached(const struct share *share)
{
    return saxpy(share, false);
}

static double saxpy_streamed(const struct share *share)
{
    return saxpy(share, true);
}

static double now_s(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static void *run_share(void *data)
{
    struct share *share = data;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        pthread_barrier_wait(share->barrier);
        share->began_s[round] = now_s();
        share->done = share->work(share);
        share->ended_s[round] = now_s();
    }
    return NULL;
}

/* The work per second of the best round, from its first thread's start to its last thread's end. */
static double best_rate(struct share *shares, uint32_t count, double (*work)(const struct share *share))
{
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, count);
    for (uint32_t i = 0; i < count; i++) {
        shares[i].work = work;
        shares[i].barrier = &barrier;
        if (pthread_create(&shares[i].thread, NULL, run_share, &shares[i]) != 0)
            vkx_fail("cannot start %u threads", count);
    }
    for (uint32_t i = 0; i < count; i++)
        pthread_join(shares[i].thread, NULL);
    pthread_barrier_destroy(&barrier);

    double best = 0;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        double began_s = INFINITY;
        double ended_s = 0;
        for (uint32_t i = 0; i < count; i++) {
            began_s = fmin(began_s, shares[i].began_s[round]);
            ended_s = fmax(ended_s, shares[i].ended_s[round]);
        }
        best = fmax(best, count * shares[0].done / (ended_s - began_s));
    }
    return best;
}

int main(void)
{
    cpu_set_t cpus;
    uint32_t count = sched_getaffinity(0, sizeof(cpus), &cpus) == 0 ? (uint32_t)CPU_COUNT(&cpus) : 1;
    size_t size_B = sizeof(float) * 3 * VALUES;
    float *values = aligned_alloc(HUGE_PAGE_B, size_B);
    if (!values)
        vkx_fail("out of memory");
    madvise(values, size_B, MADV_HUGEPAGE);
    for (size_t i = 0; i < size_B / sizeof(float); i++)
        values[i] = 1;

    struct share *shares = vkx_calloc(count, sizeof(*shares));
    size_t each = (size_t)VALUES / count / 16 * 16;
    for (uint32_t i = 0; i < count; i++) {
        float *x = &values[i * each];
        shares[i] = (struct share){.x = x, .y = x + VALUES, .result = x + VALUES + VALUES, .count = each};
    }
    double (*arithmetic)(const struct share *) = __builtin_cpu_supports("fma") ? arithmetic_fma : arithmetic_sse;
    double operations = best_rate(shares, count, __builtin_cpu_supports("avx512f") ? arithmetic_avx512 : arithmetic);
    double traffic_B = fmax(best_rate(shares, count, saxpy_cached), best_rate(shares, count, saxpy_streamed));
    printf("{\"operations\": %g, \"traffic_B\": %g}\n", operations, traffic_B);
    free(shares);
    free(values);
    return EXIT_SUCCESS;
}
