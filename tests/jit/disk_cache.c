/* The disk cache, in a directory of the test's own. The linker sends its write() and rename() through this file. */
#include "jit/code/disk.h"

#include "tests/support/random.h"
#include "tests/support/shell.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CODE_B = 100000, ENTRY_B = 64, FITTING = LC_DISK_CACHE_FOLDER_B / CODE_B };

static const char *directory = "not/there/yet";

TestSuite(disk_cache, .init = scratch_enter, .fini = scratch_leave);

/* ---- What goes wrong ---- */

static enum { NOTHING, FULL_AT_ONCE, FULL_HALFWAY, FULL_AT_RENAME, KILLED_HALFWAY, KILLED_AT_RENAME } mishap;

ssize_t real_write(int fd, const void *data, size_t size_B) __asm__("__real_write");
ssize_t failing_write(int fd, const void *data, size_t size_B) __asm__("__wrap_write");
int real_rename(const char *from, const char *to) __asm__("__real_rename");
int failing_rename(const char *from, const char *to) __asm__("__wrap_rename");

ssize_t failing_write(int fd, const void *data, size_t size_B)
{
    errno = ENOSPC;
    if (mishap == FULL_AT_ONCE)
        return -1;
    ssize_t written_B = real_write(fd, data, mishap == FULL_HALFWAY || mishap == KILLED_HALFWAY ? size_B / 2 : size_B);
    if (mishap == KILLED_HALFWAY)
        raise(SIGKILL);
    return written_B;
}

int failing_rename(const char *from, const char *to)
{
    if (mishap == KILLED_AT_RENAME)
        raise(SIGKILL);
    errno = ENOSPC;
    return mishap == FULL_AT_RENAME ? -1 : real_rename(from, to);
}

/* ---- Entries. Each key has other code, and all are in one folder. ---- */

static struct lc_machine_code code_of(uint64_t key)
{
    static uint8_t bytes[CODE_B];
    test_random_fill(&(struct test_random){key}, bytes, sizeof bytes);
    return (struct lc_machine_code){bytes, sizeof bytes, ENTRY_B};
}

static void store(uint64_t key)
{
    struct lc_machine_code code = code_of(key);
    struct lc_code_record *record = lc_code_record_create((struct lc_hash){key}, (struct lc_hash){0}, &code);
    lc_disk_cache_store(directory, record);
    free(record);
}

/* Wrong code ends the process, which may be a child that Criterion knows nothing of. */
static bool holds(uint64_t key)
{
    struct lc_code_record *record = lc_disk_cache_load(directory, (struct lc_hash){key});
    if (!record)
        return false;
    if (record->code_B != CODE_B || record->entry_B != ENTRY_B || memcmp(record->code, code_of(key).bytes, CODE_B) != 0)
        abort();
    free(record);
    return true;
}

#define FOLDER "not/there/yet/00"
#define FILE_OF(digit) FOLDER "/0000000000000000000000000000000" #digit ".lacuna"

static size_t count_files(const char *pattern)
{
    glob_t files;
    size_t count = glob(pattern, 0, NULL, &files) == 0 ? files.gl_pathc : 0;
    globfree(&files);
    return count;
}

static int status_of(pid_t child)
{
    int status;
    cr_assert_eq(waitpid(child, &status, 0), child);
    return status;
}

static void be_killed_storing(uint64_t key, typeof(mishap) when)
{
    pid_t child = fork();
    if (child == 0) {
        mishap = when;
        store(key);
        _exit(EXIT_SUCCESS);
    }
    cr_assert_eq(status_of(child), W_EXITCODE(0, SIGKILL));
}

/* ---- Tests ---- */

Test(disk_cache, gives_back_what_was_stored_under_its_key_alone)
{
    cr_assert_not(holds(1));
    store(1);
    cr_assert(holds(1));
    cr_assert_not(holds(2));
    cr_assert_eq(rename(FILE_OF(1), FILE_OF(2)), 0);
    cr_assert_not(holds(2));
}

Test(disk_cache, any_changed_bit_is_a_miss)
{
    store(1);
    int fd = open(FILE_OF(1), O_RDWR);
    off_t last_B = lseek(fd, 0, SEEK_END) - 1;
    for (off_t bit = 0; bit < 8 * (off_t)sizeof(struct lc_code_record) + 100; bit++) {
        off_t at_B = bit / 8 < (off_t)sizeof(struct lc_code_record) ? bit / 8 : last_B - bit % 100 * (CODE_B / 100);
        uint8_t byte;
        cr_assert(pread(fd, &byte, 1, at_B) == 1 && pwrite(fd, &(uint8_t){byte ^ 1 << bit % 8}, 1, at_B) == 1);
        cr_assert_not(holds(1), "byte %jd", (intmax_t)at_B);
        cr_assert_eq(pwrite(fd, &byte, 1, at_B), 1);
    }
    close(fd);
    cr_assert(holds(1));
}

Test(disk_cache, a_damaged_or_shared_file_is_a_miss_until_it_is_stored_again)
{
    static const char *const damages[] = {
        "truncate --size 0 $f",
        "truncate --size 20 $f",
        "truncate --size -1 $f",
        "truncate --size 100G $f",
        "truncate --size 0 $f && truncate --size 100048 $f", /* what a power failure leaves */
        "rm $f && mkfifo $f",
        "mv $f elsewhere && ln --symbolic $PWD/elsewhere $f",
        "chmod g+w $f",
        "chmod o+w $f",
        "chown 65534 $f || chmod 0 $f", /* only root can give a file away */
    };
    store(1);
    for (size_t i = 0; i < LC_COUNT(damages); i++) {
        expect_status(shell("f=" FILE_OF(1) "; %s", damages[i]), 0);
        cr_assert_not(holds(1), "after %s", damages[i]);
        store(1);
        cr_assert(holds(1), "after %s", damages[i]);
    }
}

Test(disk_cache, nobody_else_can_read_or_write_what_it_makes)
{
    umask(0);
    store(1);
    cr_assert_str_eq(shell("find not -printf '%%m '")->output, "700 700 700 700 600 ");
}

Test(disk_cache, a_full_folder_drops_what_was_used_longest_ago)
{
    for (uint64_t key = 0; key < FITTING; key++)
        store(key);
    write_file(FOLDER "/notes.lacuna", "not the cache's");
    expect_status(shell("touch --date '-2 days' " FOLDER "/* && touch --date '-3 days' " FILE_OF(1) " " FILE_OF(2)), 0);
    cr_assert(holds(1));
    store(FITTING);
    cr_assert(holds(1) && !holds(2) && holds(FITTING));

    /* Even if the others come from a machine whose clock is ahead, the new entry stays. */
    for (uint64_t key = 100; key < 100 + 2 * FITTING; key++) {
        expect_status(shell("touch --date tomorrow " FOLDER "/0*"), 0);
        store(key);
        cr_assert(holds(key));
        cr_assert_eq(count_files(FOLDER "/0*"), FITTING);
    }
    cr_assert_eq(count_files(FOLDER "/notes.lacuna"), 1);
}

Test(disk_cache, a_full_disk_leaves_no_file_and_loses_none)
{
    store(1);
    for (mishap = FULL_AT_ONCE; mishap <= FULL_AT_RENAME; mishap++) {
        store(1);
        store(2);
        cr_assert(holds(1) && !holds(2));
        cr_assert_eq(count_files(FOLDER "/*"), 1);
    }
    mishap = NOTHING;
}

Test(disk_cache, a_writer_that_is_killed_loses_only_its_own_entry)
{
    store(1);
    for (typeof(mishap) when = KILLED_HALFWAY; when <= KILLED_AT_RENAME; when++) {
        be_killed_storing(1, when);
        be_killed_storing(2, when);
        cr_assert(holds(1) && !holds(2));
    }
    store(2);
    cr_assert(holds(2));
}

Test(disk_cache, drafts_of_killed_writers_count_towards_the_bound_and_go_after_an_hour)
{
    for (uint64_t key = 0; key < 2 * FITTING; key++)
        be_killed_storing(key, KILLED_AT_RENAME);
    store(1);
    cr_assert_eq(count_files(FOLDER "/*.lacuna.*"), FITTING - 1);
    expect_status(shell("touch --date '-61 minutes' " FOLDER "/*"), 0);
    store(2);
    cr_assert_eq(count_files(FOLDER "/*"), 2);
    cr_assert(holds(1) && holds(2));
}

/* Returns an exit status. While all keys fit, an entry that has once been there never goes. */
static int use_at_random(uint64_t seed, uint32_t key_count, bool all_fit)
{
    struct test_random random = {seed};
    for (int round = 0; round < 60; round++) {
        store(test_random_below(&random, key_count));
        if (!holds(test_random_below(&random, key_count)) && all_fit)
            return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}

enum { PROCESSES = 8 };

static void use_in_many_processes(uint32_t key_count, bool all_fit)
{
    pid_t children[PROCESSES];
    for (size_t i = 0; i < PROCESSES; i++)
        if ((children[i] = fork()) == 0)
            _exit(use_at_random(i, key_count, all_fit));
    for (size_t i = 0; i < PROCESSES; i++)
        cr_expect_eq(status_of(children[i]), 0);
    cr_assert_eq(count_files(FOLDER "/*.lacuna.*"), 0);
}

Test(disk_cache, an_entry_that_many_processes_replace_is_always_whole)
{
    store(0);
    use_in_many_processes(1, true);
}

Test(disk_cache, many_processes_that_evict_each_others_entries_keep_the_bound)
{
    use_in_many_processes(3 * FITTING, false);
    cr_assert_leq(count_files(FOLDER "/*"), FITTING);
}

Test(disk_cache, a_directory_that_cannot_be_made_holds_nothing)
{
    write_file("not", "a directory");
    store(1);
    cr_assert_not(holds(1));
}
