#include "bench/measure.h"

#include <stdlib.h>
#include <time.h>

static double now_ms(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec * 1e3 + (double)time.tv_nsec * 1e-6;
}

static int compare_doubles(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

static double median(double *values, uint32_t count)
{
    qsort(values, count, sizeof(*values), compare_doubles);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

static void run_once(const struct job *job)
{
    if (job->run) {
        job->run(job);
        return;
    }
    vkx_submit(job->vk, job->commands, &(struct vkx_sync){0});
    VKX_CHECK(vkQueueWaitIdle(job->vk->queue->handle));
}

struct timing measure(const struct job *job, uint32_t repeats)
{
    double *wall_ms = vkx_calloc(repeats, sizeof(double));
    double *cpu_ms = vkx_calloc(repeats, sizeof(double));
    run_once(job);
    for (uint32_t i = 0; i < repeats; i++) {
        double cpu_start_ms = now_ms(CLOCK_PROCESS_CPUTIME_ID);
        double wall_start_ms = now_ms(CLOCK_MONOTONIC);
        run_once(job);
        wall_ms[i] = now_ms(CLOCK_MONOTONIC) - wall_start_ms;
        cpu_ms[i] = now_ms(CLOCK_PROCESS_CPUTIME_ID) - cpu_start_ms;
    }
    struct timing timing = {median(wall_ms, repeats), median(cpu_ms, repeats)};
    free(wall_ms);
    free(cpu_ms);
    return timing;
}
