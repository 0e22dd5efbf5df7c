/* Bytes as a file of the disk cache, and as the records of VkPipelineCache data: first as they are, then with their
 * checksums made right. What is accepted must be sound, and must survive being written and read again. */
#include "base/directory.h"
#include "jit/code/archive.h"
#include "jit/code/disk.h"
#include "tests/fuzz/fuzz.h"

#include <glob.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

static const struct lc_hash file_key = {0};
static char directory[] = P_tmpdir "/lacuna-fuzz-XXXXXX", file[PATH_MAX];

static void remove_directory(void)
{
    lc_directory_remove(directory);
}

/* The cache itself shows where the file of a key is. */
static void find_file(void)
{
    FUZZ_CHECK(mkdtemp(directory));
    struct lc_code_record *record =
        lc_code_record_create(file_key, file_key, &(struct lc_machine_code){(uint8_t[1]){0}, 1});
    lc_disk_cache_store(directory, record);
    free(record);
    glob_t found;
    snprintf(file, sizeof file, "%s/*/*", directory);
    FUZZ_CHECK(glob(file, 0, NULL, &found) == 0 && found.gl_pathc == 1);
    snprintf(file, sizeof file, "%s", found.gl_pathv[0]);
    globfree(&found);
    atexit(remove_directory);
}

static void check_record(const struct lc_code_record *record, const uint8_t *data, size_t size_B)
{
    FUZZ_CHECK(record->entry_B < record->code_B && memmem(data, size_B, record, lc_code_record_size_B(record)));
}

static void try_as_file(const uint8_t *data, size_t size_B)
{
    /* Some file systems flush a file that is emptied and written again. */
    fuzz_write_file(file, "r+be", data, size_B);
    FUZZ_CHECK(truncate(file, (off_t)size_B) == 0);
    struct lc_code_record *record = lc_disk_cache_load(directory, file_key);
    if (record) {
        FUZZ_CHECK(lc_hash_equal(record->key, file_key));
        check_record(record, data, size_B);
    }
    free(record);
}

static void try_as_archive(const uint8_t *data, size_t size_B)
{
    struct lc_archive first = {0}, second = {0};
    lc_archive_read(&first, data, size_B);
    for (size_t i = 0; i < first.count; i++) {
        FUZZ_CHECK(lc_archive_find(&first, first.records[i]->key) == first.records[i]);
        check_record(first.records[i], data, size_B);
    }
    FUZZ_CHECK(first.size_B <= size_B);

    uint8_t *part = fuzz_copy("", 0, first.size_B / 2);
    size_t part_B = lc_archive_write(&first, part, first.size_B / 2);
    FUZZ_CHECK(part_B <= first.size_B / 2);
    lc_archive_read(&second, part, part_B);
    FUZZ_CHECK(second.size_B == part_B);
    FUZZ_CHECK(lc_archive_merge(&second, &first) && second.size_B == first.size_B);
    free(part);
    lc_archive_finish(&first);
    lc_archive_finish(&second);
}

/* The first record also gets the file's key. */
static void mend_checksums(uint8_t *data, size_t size_B)
{
    struct lc_code_record header;
    for (size_t at_B = 0; size_B - at_B >= sizeof header; at_B += lc_code_record_size_B(&header)) {
        memcpy(&header, data + at_B, sizeof header);
        if (header.code_B > size_B - at_B - sizeof header)
            return;
        struct lc_machine_code code = {data + at_B + sizeof header, header.code_B, header.entry_B};
        struct lc_code_record *mended = lc_code_record_create(at_B ? header.key : file_key, header.owner, &code);
        memcpy(data + at_B, mended, sizeof header);
        free(mended);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    if (!file[0])
        find_file();
    uint8_t *copy = fuzz_copy(data, size_B, 0);
    for (int round = 0; round < 2; round++) {
        try_as_file(copy, size_B);
        try_as_archive(copy, size_B);
        mend_checksums(copy, size_B);
    }
    free(copy);
    return 0;
}
