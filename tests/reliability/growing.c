/* Usage: growing frames|devices|pipelines COUNT
 *
 * Repeats one part of the program's life. Prints what the process holds after a tenth of the rounds and after all, and
 * fails if that has grown. */
#include "tests/reliability/footprint.h"
#include "tests/reliability/program.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void draw_frame(struct program *p, uint32_t round)
{
    REQUIRE_SUCCESS(program_submit_frame(p));
    REQUIRE_SUCCESS(program_finish_frame(p));
}

/* No shader has been seen before, so LLVM runs every time. */
static void renew_pipelines(struct program *p, uint32_t round)
{
    REQUIRE_SUCCESS(program_create_pipelines(p, round));
    draw_frame(p, round);
}

static void renew_device(struct program *p, uint32_t round)
{
    program_close_device(p);
    program_close_instance(p);
    REQUIRE_SUCCESS(program_open_instance(p));
    REQUIRE_SUCCESS(program_open_device(p));
    renew_pipelines(p, 0);
}

static struct footprint report(struct program *p, uint32_t rounds)
{
    REQUIRE_SUCCESS(VK(DeviceWaitIdle)(p->device));
    struct footprint now = footprint_now();
    printf("after %u: %" PRId64 " KiB resident, %" PRId64 " KiB from malloc, %" PRId64 " KiB of code, %" PRId64
           " mappings, %" PRId64 " threads, %" PRId64 " descriptors\n",
           rounds, now.resident_B >> 10, now.malloc_B >> 10, now.code_B >> 10, now.mappings, now.threads,
           now.descriptors);
    return now;
}

/* The slack is for what depends on the order of threads: which worker has had which job, and where malloc put it. */
static void require_flat(const struct footprint *early, const struct footprint *late)
{
    enum { RESIDENT_SLACK_B = 4 << 20, MALLOC_SLACK_B = 64 << 10, MAPPING_SLACK = 8 };
    require(early->code_B > 0 && early->resident_B > 0 && early->malloc_B > 0, "the measures see nothing");
    require(late->resident_B <= early->resident_B + RESIDENT_SLACK_B, "resident memory grows");
    require(late->malloc_B <= early->malloc_B + MALLOC_SLACK_B, "memory from malloc grows");
    require(late->code_B <= early->code_B, "generated code grows");
    require(late->mappings <= early->mappings + MAPPING_SLACK, "mappings grow");
    require(late->threads <= early->threads && late->descriptors <= early->descriptors, "threads or descriptors grow");
}

int main(int count, char **arguments)
{
    require(count == 3, "usage: growing frames|devices|pipelines COUNT");
    void (*repeat)(struct program *, uint32_t) = strcmp(arguments[1], "frames") == 0    ? draw_frame
                                                 : strcmp(arguments[1], "devices") == 0 ? renew_device
                                                                                        : renew_pipelines;
    uint32_t rounds = (uint32_t)strtoul(arguments[2], NULL, 10);
    const struct footprint start = footprint_now();
    struct program program = {0};
    renew_device(&program, 0);

    struct footprint early = {0};
    for (uint32_t round = 1; round <= rounds; round++) {
        repeat(&program, round);
        if (round == rounds / 10)
            early = report(&program, round);
    }
    const struct footprint late = report(&program, rounds);
    require_flat(&early, &late);
    program_close_device(&program);
    program_close_instance(&program);
    require_nothing_left(&start);
    return 0;
}
