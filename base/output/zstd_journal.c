#include "base/output/zstd_journal.h"

#include "base/hash.h"
#include "base/output/shared_file.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

struct header {
    uint32_t magic, rest_B; /* RFC 8878, "Skippable Frames" */
    char name[16];
    uint64_t version;
    uint64_t run; /* the hash of its name */
    uint64_t end_B;
};

static struct header first_header(const char *run)
{
    return (struct header){
        .magic = 0x184d2a50,
        .rest_B = sizeof(struct header) - offsetof(struct header, name),
        .name = "lacuna accesses",
        .version = LC_ACCESSES_VERSION,
        .run = lc_hash(run, strlen(run)).low,
        .end_B = sizeof(struct header),
    };
}

static bool read_header(int file, struct header *header)
{
    const struct header expected = first_header("");
    errno = LC_ERRNO_FOREIGN;
    return pread(file, header, sizeof *header, 0) == sizeof *header &&
           memcmp(header, &expected, offsetof(struct header, version)) == 0;
}

bool lc_zstd_journal_accepts(int file)
{
    char head[LC_OUTPUT_HEAD_B];
    return lc_output_read_head(file, head) && (!*head || read_header(file, &(struct header){0}));
}

bool lc_zstd_journal_was_begun_by(int file, const char *run)
{
    struct header header;
    return read_header(file, &header) && header.run == first_header(run).run;
}

/* Reads the header, and drops what a write that was cut short has left after the last whole frame. */
static bool find_end(int file, struct header *header)
{
    off_t size_B = lseek(file, 0, SEEK_END);
    return read_header(file, header) && header->end_B >= sizeof *header && header->end_B <= (uint64_t)size_B &&
           (header->end_B == (uint64_t)size_B || ftruncate(file, (off_t)header->end_B) == 0);
}

bool lc_zstd_journal_mend(int file, const char *run)
{
    struct header header = first_header(run);
    return lseek(file, 0, SEEK_END) == 0 ? lc_output_write(file, &header, sizeof header, 0) : find_end(file, &header);
}

bool lc_zstd_journal_append(int file, const struct lc_text *frames)
{
    struct header header;
    errno = ENOMEM;
    if (frames->failed || !find_end(file, &header))
        return false;
    off_t start_B = (off_t)header.end_B;
    header.end_B += frames->length;
    if (lc_output_write(file, frames->chars, frames->length, start_B) &&
        lc_output_write(file, &header, sizeof header, 0))
        return true;
    int error = errno;
    find_end(file, &header);
    errno = error;
    return false;
}
