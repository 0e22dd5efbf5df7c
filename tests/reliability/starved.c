/* Usage: starved callbacks|driver|c++ once|lasting [SPREAD]
 *
 * Runs the program again and again, each time in a process of its own, and refuses the first request of the one that is
 * named, then the second, and so on until there are no more. With SPREAD, each step is longer than the last by that
 * many percent of the way so far. Prints how the runs ended.
 *
 * After one refusal the program repeats the call that failed, and must then draw the right frames. After a lasting one
 * it gives up, and must be able to destroy everything. */
#include "tests/reliability/footprint.h"
#include "tests/reliability/program.h"
#include "tests/reliability/scarcity.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* The status of a run's process. */
enum outcome { UNNOTICED = 10, REPORTED, DEVICE_LOST, NOTHING_REFUSED, OUTCOME_END };

enum { TIMEOUT_S = 60 };

static struct scarcity scarcity;
static pthread_t program_thread;
static uint32_t error_count;
static int64_t callback_blocks;

static void *allocate(void *data, size_t size_B, size_t alignment_B, VkSystemAllocationScope scope)
{
    require(pthread_equal(pthread_self(), program_thread), "a callback runs on a thread of the driver");
    void *memory = scarcity_refuses(BY_CALLBACKS) ? NULL : aligned_alloc(alignment_B, lc_round_up(size_B, alignment_B));
    callback_blocks += memory != NULL;
    return memory ? memset(memory, 0xa5, size_B) : NULL;
}

static void *reallocate(void *data, void *old, size_t size_B, size_t alignment_B, VkSystemAllocationScope scope)
{
    require(!old, "the test cannot reallocate");
    return allocate(data, size_B, alignment_B, scope);
}

static void release(void *data, void *memory)
{
    require(pthread_equal(pthread_self(), program_thread), "a callback runs on a thread of the driver");
    callback_blocks -= memory != NULL;
    free(memory);
}

static bool takes_device_memory(const char *call)
{
    static const char *const calls[] = {"(AllocateMemory)", "(CreateBuffer)", "(CreateImage)", "(CreateSwapchainKHR)"};
    for (size_t i = 0; i < LC_COUNT(calls); i++) {
        if (strstr(call, calls[i]))
            return true;
    }
    return false;
}

/* Only work that a queue has accepted has no call to report its failure, and so may lose the device. */
static bool is_right(const char *call, VkResult error)
{
    struct refusals refusals = scarcity_refusals();
    switch (error) {
    case VK_ERROR_OUT_OF_HOST_MEMORY: return refusals.on_program_thread;
    case VK_ERROR_OUT_OF_DEVICE_MEMORY: return refusals.on_program_thread && takes_device_memory(call);
    case VK_ERROR_DEVICE_LOST: return refusals.on_driver_thread;
    case VK_ERROR_INITIALIZATION_FAILED:
        return getenv("LACUNA_TRACE") && strstr(call, "(CreateInstance)"); /* its file cannot be opened */
    default: return false;
    }
}

static bool judge(const char *call, VkResult error)
{
    require(is_right(call, error), "%.40s gave %d", call, error);
    error_count++;
    return !scarcity.lasts && error != VK_ERROR_DEVICE_LOST;
}

static enum outcome run_starved(struct program *p)
{
    uint64_t right_digest = p->digest;
    struct footprint before = footprint_now();
    alarm(TIMEOUT_S);
    scarcity_set(&scarcity);
    VkResult result = program_run(p);
    scarcity_set(NULL);

    require(!scarcity_loan_count() && !callback_blocks,
            "%zu blocks and mappings have leaked, and %" PRId64 " of the callbacks'", scarcity_loan_count(),
            callback_blocks);
    require_nothing_left(&before);
    if (result == VK_ERROR_DEVICE_LOST)
        return DEVICE_LOST;
    require(result == VK_SUCCESS || scarcity.lasts, "a call failed again, with %d", result);
    require(result != VK_SUCCESS || p->digest == right_digest, "the last frame is wrong");
    struct refusals refusals = scarcity_refusals();
    return error_count                                               ? REPORTED
           : refusals.on_program_thread || refusals.on_driver_thread ? UNNOTICED
                                                                     : NOTHING_REFUSED;
}

static enum outcome run_in_child(struct program *p)
{
    pid_t child = fork();
    if (child == 0)
        _exit(run_starved(p));
    int status = 0;
    require(child > 0 && waitpid(child, &status, 0) == child, "cannot start a process");
    require(WIFEXITED(status) && WEXITSTATUS(status) >= UNNOTICED && WEXITSTATUS(status) < OUTCOME_END,
            "the run that refuses request %" PRIu64 " ended with status %#x", scarcity.granted + 1, status);
    return WEXITSTATUS(status);
}

int main(int count, char **arguments)
{
    require(count >= 3, "usage: starved callbacks|driver|c++ once|lasting [SPREAD]");
    scarcity.requester = strcmp(arguments[1], "callbacks") == 0 ? BY_CALLBACKS
                         : strcmp(arguments[1], "driver") == 0  ? BY_DRIVER
                                                                : BY_CXX;
    scarcity.lasts = strcmp(arguments[2], "lasting") == 0;
    uint64_t spread = count > 3 ? strtoull(arguments[3], NULL, 10) : 0;
    program_thread = pthread_self();

    /* The loader has no part in this. A first run loads the libraries, and fills the cache if there is one. */
    const VkAllocationCallbacks callbacks = {NULL, allocate, reallocate, release};
    struct program program = {true, scarcity.requester == BY_CALLBACKS ? &callbacks : NULL, judge};
    REQUIRE_SUCCESS(program_run(&program));

    uint32_t runs[OUTCOME_END] = {0};
    for (; !runs[NOTHING_REFUSED]; scarcity.granted += 1 + scarcity.granted * spread / 100)
        runs[run_in_child(&program)]++;
    printf("%u reported, %u lost, %u unnoticed\n", runs[REPORTED], runs[DEVICE_LOST], runs[UNNOTICED]);
    return 0;
}
