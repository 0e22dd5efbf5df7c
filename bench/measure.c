#include "bench/measure.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double now_ms(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec * 1e3 + (double)time.tv_nsec * 1e-6;
}

struct timing timing_now(void)
{
    double cpu_ms = now_ms(CLOCK_PROCESS_CPUTIME_ID);
    return (struct timing){now_ms(CLOCK_MONOTONIC), cpu_ms};
}

struct timing timing_since(struct timing start)
{
    double wall_ms = now_ms(CLOCK_MONOTONIC) - start.wall_ms;
    return (struct timing){wall_ms, now_ms(CLOCK_PROCESS_CPUTIME_ID) - start.cpu_ms};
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

static struct timing run_once(const struct job *job)
{
    struct timing start = timing_now();
    if (job->run) {
        job->run(job);
    } else {
        vkx_submit(job->vk, job->commands, &(struct vkx_sync){0});
        VKX_CHECK(vkQueueWaitIdle(job->vk->queue->handle));
    }
    return timing_since(start);
}

struct timing measure(const struct job *job, uint32_t repeats)
{
    double *wall_ms = vkx_calloc(repeats, sizeof(double));
    double *cpu_ms = vkx_calloc(repeats, sizeof(double));
    run_once(job);
    for (uint32_t i = 0; i < repeats; i++) {
        struct timing timing = run_once(job);
        wall_ms[i] = timing.wall_ms;
        cpu_ms[i] = timing.cpu_ms;
    }
    struct timing timing = {median(wall_ms, repeats), median(cpu_ms, repeats)};
    free(wall_ms);
    free(cpu_ms);
    return timing;
}

struct timing measure_paced(const struct job *job)
{
    struct timing timing = run_once(job);
    puts("ready");
    for (char line[16]; fflush(stdout) == 0 && fgets(line, sizeof(line), stdin);) {
        timing = run_once(job);
        printf("run %.6g %.6g\n", timing.wall_ms, timing.cpu_ms);
    }
    return timing;
}

double process_memory_MiB(const char *field)
{
    FILE *status = fopen("/proc/self/status", "r");
    if (!status)
        return 0;
    double size_KiB = 0;
    for (char line[256]; fgets(line, sizeof(line), status);) {
        if (strncmp(line, field, strlen(field)) == 0)
            size_KiB = strtod(line + strlen(field), NULL);
    }
    fclose(status);
    return size_KiB / 1024;
}
