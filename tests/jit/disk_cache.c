#include "jit/cache/disk.h"

#include "base/directory.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char root[] = "/tmp/lacuna-cache-XXXXXX", directory[64];
static uint8_t bytes[100000];
static const struct lc_machine_code code = {bytes, sizeof bytes, 64};

static void set_up(void)
{
    cr_assert_not_null(mkdtemp(root));
    snprintf(directory, sizeof directory, "%s/not/there/yet", root);
    test_random_fill(&(struct test_random){1}, bytes, sizeof bytes);
}

static void tear_down(void)
{
    lc_directory_remove(root);
}

TestSuite(disk_cache, .init = set_up, .fini = tear_down);

static void store(uint64_t key)
{
    struct lc_code_record *record = lc_code_record_create((struct lc_hash){key}, &code);
    lc_disk_cache_store(directory, record);
    free(record);
}

static bool holds(uint64_t key)
{
    struct lc_code_record *record = lc_disk_cache_load(directory, (struct lc_hash){key});
    if (!record)
        return false;
    cr_assert(record->code_B == code.size_B && record->entry_B == code.entry_B);
    cr_assert_arr_eq(record->code, bytes, sizeof bytes);
    free(record);
    return true;
}

static glob_t list_files(void)
{
    char pattern[80];
    snprintf(pattern, sizeof pattern, "%s/*/*", directory);
    glob_t files;
    cr_assert_eq(glob(pattern, 0, NULL, &files), 0);
    return files;
}

Test(disk_cache, gives_back_what_was_stored_under_its_key_alone)
{
    cr_assert_not(holds(1));
    store(1);
    cr_assert(holds(1));
    cr_assert_not(holds(2));
}

Test(disk_cache, a_damaged_cut_or_shared_file_is_a_miss_until_it_is_stored_again)
{
    for (int damage = 0; damage < 4; damage++) {
        store(1);
        cr_assert(holds(1));
        glob_t files = list_files();
        int fd = open(files.gl_pathv[0], O_WRONLY);
        bool done = damage < 2    ? pwrite(fd, "junk", 4, damage ? 5000 : 16) == 4
                    : damage == 2 ? ftruncate(fd, 300) == 0
                                  : fchmod(fd, 0666) == 0;
        cr_assert(done);
        close(fd);
        globfree(&files);
        cr_assert_not(holds(1), "damage %d", damage);
    }
}

Test(disk_cache, a_full_folder_drops_entries_to_stay_within_its_bound)
{
    for (uint64_t key = 0; key < 30; key++) {
        store(key);
        cr_assert(holds(key));
    }
    glob_t files = list_files();
    cr_assert_eq(files.gl_pathc, LC_DISK_CACHE_FOLDER_B / sizeof bytes);
    globfree(&files);
}

Test(disk_cache, a_directory_that_cannot_be_made_holds_nothing)
{
    strcpy(directory, "/dev/null/cache");
    store(1);
    cr_assert_not(holds(1));
}
