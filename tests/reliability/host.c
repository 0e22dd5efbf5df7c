/* Usage: host HABIT [ARGUMENT]
 *
 * Runs the program in a process that has one of the habits in the table at the end, and prints a digest of its frame.
 */
#include "tests/reliability/footprint.h"
#include "tests/reliability/program.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <fenv.h>
#include <inttypes.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __x86_64__
#include <pmmintrin.h>
#endif

static struct program program;

static void open_all(struct program *p)
{
    REQUIRE_SUCCESS(program_open_instance(p));
    REQUIRE_SUCCESS(program_open_device(p));
    REQUIRE_SUCCESS(program_create_pipelines(p, 0));
}

static void draw_frame(struct program *p)
{
    REQUIRE_SUCCESS(program_submit_frame(p));
    REQUIRE_SUCCESS(program_finish_frame(p));
}

static void close_all(struct program *p)
{
    program_close_device(p);
    program_close_instance(p);
}

static void run_plainly(const char *unused)
{
    REQUIRE_SUCCESS(program_run(&program));
}

static void *do_nothing(void *unused)
{
    return NULL;
}

/* Each run opens the loader, or the driver itself, and closes it. */
static void reload(const char *unused)
{
    /* With a process's first thread, ThreadSanitizer starts one of its own. */
    pthread_t first;
    require(pthread_create(&first, NULL, do_nothing, NULL) == 0 && pthread_join(first, NULL) == 0,
            "cannot start a thread");
    const struct footprint before = footprint_now();
    for (int i = 0; i < 4; i++) {
        program.skips_loader = i % 2;
        run_plainly(NULL);
        require_nothing_left(&before);
    }
}

#define LLVM(Result, name, ...) ((Result(*)(__VA_ARGS__))dlsym(RTLD_DEFAULT, "LLVM" #name))

static void compile_with_own_llvm(void)
{
    static const char source[] = "define i32 @f(i32 %x) { %y = mul i32 %x, 77\n ret i32 %y }";
    LLVM(void, InitializeX86TargetInfo, void)();
    LLVM(void, InitializeX86Target, void)();
    LLVM(void, InitializeX86TargetMC, void)();
    LLVM(void, InitializeX86AsmPrinter, void)();
    void *context = LLVM(void *, ContextCreate, void)(), *module = NULL, *assembly = NULL;
    void *text = LLVM(void *, CreateMemoryBufferWithMemoryRangeCopy, const char *, size_t,
                      const char *)(source, strlen(source), "");
    char *message = NULL;
    require(!LLVM(int, ParseIRInContext, void *, void *, void **, char **)(context, text, &module, &message),
            "LLVM cannot parse");
    void *target = LLVM(void *, GetTargetFromName, const char *)("x86-64");
    void *machine = LLVM(void *, CreateTargetMachine, void *, const char *, const char *, const char *, int, int,
                         int)(target, "x86_64", "", "", 0, 0, 0);
    require(!LLVM(int, TargetMachineEmitToMemoryBuffer, void *, void *, int, char **, void **)(machine, module, 0,
                                                                                               &message, &assembly) &&
                strstr(LLVM(const char *, GetBufferStart, void *)(assembly), "$77"),
            "LLVM cannot compile");
}

static void use_llvm(const char *library)
{
    require(dlopen(library, RTLD_LAZY | RTLD_GLOBAL), "cannot open %s", library);
    compile_with_own_llvm();
    run_plainly(NULL);
    compile_with_own_llvm();
}

static void *run_on_thread(void *data)
{
    struct program *p = data;
    for (int i = 0; i < 3; i++)
        REQUIRE_SUCCESS(p->instance ? program_run_device(p) : program_run(p));
    return NULL;
}

/* Half of the threads make instances of their own, and the others share one. */
static void use_threads(const char *unused)
{
    enum { THREADS = 8 };
    struct program programs[THREADS];
    pthread_t threads[THREADS];
    program.skips_loader = true;
    REQUIRE_SUCCESS(program_open_instance(&program));
    for (int i = 0; i < THREADS; i++) {
        programs[i] = i % 2 ? program : (struct program){.skips_loader = true};
        require(pthread_create(&threads[i], NULL, run_on_thread, &programs[i]) == 0, "cannot start a thread");
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        require(programs[i].digest == programs[0].digest, "the threads' frames differ");
    }
    program.digest = programs[0].digest;
    program_close_instance(&program);
}

static void linger(void)
{
    usleep(50 * 1000);
}

/* The first handler to be registered runs last, so the queue goes on after all that the libraries do at exit. */
static void exit_while_busy(const char *delay_ms)
{
    atexit(linger);
    open_all(&program);
    REQUIRE_SUCCESS(program_submit_frame(&program));
    usleep((useconds_t)strtoul(delay_ms, NULL, 10) * 1000);
    exit(0);
}

/* The queue is loading LLVM at the first fork, and compiling or drawing at the later ones. */
static void fork_while_busy(const char *unused)
{
    enum { FORKS = 4, PATIENCE_S = 200 };
    open_all(&program);
    REQUIRE_SUCCESS(program_submit_frame(&program));
    pid_t children[FORKS];
    for (int i = 0; i < FORKS; i++) {
        usleep(2000 << i);
        if ((children[i] = fork()) == 0) {
            alarm(PATIENCE_S);
            _exit(program_run(&(struct program){0}) != VK_SUCCESS);
        }
    }
    for (int i = 0, status; i < FORKS; i++)
        require(children[i] > 0 && waitpid(children[i], &status, 0) > 0 && status == 0, "child %d has failed", i);
    REQUIRE_SUCCESS(program_finish_frame(&program));
    close_all(&program);
    program = (struct program){0};
    run_plainly(NULL);
}

static void print_digest(void)
{
    printf("%016" PRIx64 "\n", program.digest);
}

static void run_and_print(void)
{
    run_plainly(NULL);
    print_digest();
}

static void draw_at_exit(const char *unused)
{
    atexit(run_and_print);
    run_plainly(NULL);
    exit(0);
}

struct signal_state {
    void (*handlers[NSIG])(int);
    bool blocked[NSIG];
    void *stack;
};

static void read_signal_state(struct signal_state *state)
{
    sigset_t mask;
    stack_t stack;
    memset(state, 0, sizeof *state);
    pthread_sigmask(SIG_BLOCK, NULL, &mask);
    for (int number = 1; number < NSIG; number++) {
        struct sigaction action = {0};
        sigaction(number, NULL, &action);
        state->handlers[number] = action.sa_handler;
        state->blocked[number] = sigismember(&mask, number) == 1;
    }
    sigaltstack(NULL, &stack);
    state->stack = stack.ss_sp;
}

static void watch_signals(const char *unused)
{
    struct signal_state before, during;
    read_signal_state(&before);
    open_all(&program);
    draw_frame(&program);
    draw_frame(&program);
    read_signal_state(&during);
    require(memcmp(before.handlers, during.handlers, sizeof before.handlers) == 0, "a signal has a new handler");
    require(memcmp(before.blocked, during.blocked, sizeof before.blocked) == 0 && before.stack == during.stack,
            "the signal mask or stack has changed");

    /* A thread of the driver that took this signal would end the process. */
    sigset_t awaited;
    sigemptyset(&awaited);
    sigaddset(&awaited, SIGUSR1);
    pthread_sigmask(SIG_BLOCK, &awaited, NULL);
    kill(getpid(), SIGUSR1);
    require(sigwaitinfo(&awaited, NULL) == SIGUSR1, "the signal did not arrive");
    close_all(&program);
}

static uint64_t float_state(void)
{
    uint64_t state =
        (uint64_t)fegetround() ^ (uint64_t)fegetexcept() << 32 ^ (uint64_t)fetestexcept(FE_ALL_EXCEPT) << 48;
#ifdef __x86_64__
    state ^= (uint64_t)_mm_getcsr() << 16;
#endif
    return state;
}

static void set_float_mode(const char *mode)
{
    feclearexcept(FE_ALL_EXCEPT);
    if (strcmp(mode, "traps") == 0)
        feenableexcept(FE_ALL_EXCEPT);
    else if (strcmp(mode, "flags") == 0)
        feraiseexcept(FE_INVALID | FE_OVERFLOW);
    else if (strcmp(mode, "default") != 0)
        fesetround(strcmp(mode, "up") == 0 ? FE_UPWARD : FE_TOWARDZERO);
#ifdef __x86_64__
    if (strcmp(mode, "flush") == 0)
        _mm_setcsr(_mm_getcsr() | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
#endif
    uint64_t before = float_state();
    run_plainly(NULL);
    require(float_state() == before, "the floating-point state went from %#" PRIx64 " to %#" PRIx64, before,
            float_state());
}

/* Other libraries' files would count too, so there is no loader. */
static void close_standard_files(const char *unused)
{
    enum { STANDARD = 3 };
    int saved[STANDARD], taken = 0;
    for (int fd = 0; fd < STANDARD; fd++) {
        saved[fd] = fcntl(fd, F_DUPFD_CLOEXEC, STANDARD);
        close(fd);
    }
    program.skips_loader = true;
    open_all(&program);
    draw_frame(&program);
    draw_frame(&program);
    for (int fd = 0; fd < STANDARD; fd++)
        taken += fcntl(fd, F_GETFD) >= 0;
    close_all(&program);
    for (int fd = 0; fd < STANDARD; fd++)
        dup2(saved[fd], fd);
    require(!taken, "%d of the standard descriptors were taken", taken);
}

static void *submit_while_pinned(void *unused)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    require(sched_setaffinity(0, sizeof one, &one) == 0 &&
                sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0}) == 0,
            "cannot pin the thread");
    draw_frame(&program);
    draw_frame(&program);
    return NULL;
}

static bool is_drivers_thread(const char *id)
{
    char path[NAME_MAX + 32], name[16] = "";
    snprintf(path, sizeof path, "/proc/self/task/%s/comm", id);
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    bool named = fgets(name, sizeof name, file);
    fclose(file);
    return named && strncmp(name, "lacuna-", strlen("lacuna-")) == 0;
}

/* `submitter` is "main" or "other". */
static void pin_submitter(const char *submitter)
{
    cpu_set_t process_cpus;
    sched_getaffinity(0, sizeof process_cpus, &process_cpus);
    int policy = sched_getscheduler(0), count = 0;
    open_all(&program);
    pthread_t other;
    if (strcmp(submitter, "main") == 0)
        submit_while_pinned(NULL);
    else
        require(pthread_create(&other, NULL, submit_while_pinned, NULL) == 0 && pthread_join(other, NULL) == 0,
                "cannot start a thread");

    DIR *threads = opendir("/proc/self/task");
    require(threads, "cannot list the threads");
    for (struct dirent *entry; (entry = readdir(threads));) {
        if (!is_drivers_thread(entry->d_name))
            continue;
        cpu_set_t cpus;
        pid_t id = (pid_t)strtol(entry->d_name, NULL, 10);
        require(sched_getaffinity(id, sizeof cpus, &cpus) == 0 && CPU_EQUAL(&cpus, &process_cpus),
                "a thread has other CPUs than the process");
        require(sched_getscheduler(id) == policy, "a thread has another policy than the process");
        count++;
    }
    closedir(threads);
    require(count > 1, "there is no worker");
    close_all(&program);
}

/* The kernel refuses the driver's requests, at limits that rise until the program fits. */
static void limit_address_space(const char *unused)
{
    enum { STEP_B = 12 << 20 };
    program.skips_loader = true;
    uint32_t failures = 0;
    struct rlimit limit;
    getrlimit(RLIMIT_AS, &limit);
    REQUIRE_SUCCESS(program_open_instance(&program));
    for (limit.rlim_cur = STEP_B; setrlimit(RLIMIT_AS, &limit) == 0; limit.rlim_cur += STEP_B, failures++) {
        VkResult result = program_run_device(&program);
        if (result == VK_SUCCESS)
            break;
        require(result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY ||
                    result == VK_ERROR_DEVICE_LOST,
                "the program got %d", result);
        require(failures < 200, "the program never fits");
    }
    require(failures, "nothing was refused");
    program_close_instance(&program);
}

int main(int count, char **arguments)
{
    static const struct {
        const char *name;
        void (*run)(const char *argument);
    } habits[] = {
        {"plain", run_plainly},    {"reload", reload},         {"llvm", use_llvm},
        {"threads", use_threads},  {"exit", exit_while_busy},  {"atexit", draw_at_exit},
        {"float", set_float_mode}, {"signals", watch_signals}, {"ulimit", limit_address_space},
        {"fork", fork_while_busy}, {"pin", pin_submitter},     {"closed", close_standard_files},
    };
    size_t habit = 0;
    while (count > 1 && habit < LC_COUNT(habits) && strcmp(habits[habit].name, arguments[1]) != 0)
        habit++;
    require(count > 1 && habit < LC_COUNT(habits), "usage: host HABIT [ARGUMENT]");
    habits[habit].run(count > 2 ? arguments[2] : "");
    print_digest();
    return 0;
}
