#include "device/tlb/access_file.h"

#include "base/output/run.h"
#include "base/output/zstd_journal.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>
#include <zstd.h>

enum { FRAME_B = 1 << 20, COMPRESSION_LEVEL = 1 };

static_assert(sizeof(struct lc_page_use) == 16 && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the file's records");

static void write_frame(struct lc_access_file *file)
{
    struct lc_text *content = &file->content, *frame = &file->journal.records.text;
    size_t room_B = ZSTD_compressBound(content->length);
    char *packed = content->failed || file->uses.failed ? NULL : malloc(room_B);
    size_t packed_B = packed ? ZSTD_compress(packed, room_B, content->chars, content->length, COMPRESSION_LEVEL) : 0;
    if (packed && !ZSTD_isError(packed_B))
        lc_text_add_bytes(frame, packed, packed_B);
    else
        frame->failed = true;
    free(packed);
    lc_journal_flush(&file->journal);
    lc_text_truncate(content, 0);
}

/* A line with the members of `description`, and after it the uses that wait. */
static void add_block(struct lc_access_file *file, const struct lc_json *description)
{
    struct lc_json line = {0};
    lc_json_begin_object(&line, NULL);
    lc_json_uint(&line, "pid", (uint64_t)getpid());
    lc_json_uint(&line, "device", file->device_id);
    lc_json_splice(&line, description);
    lc_json_end_object(&line);
    lc_text_add(&line.text, "\n");
    struct lc_text *content = &file->content;
    content->failed |= line.text.failed;
    lc_text_add_bytes(content, lc_text_chars(&line.text), line.text.length);
    lc_text_add_bytes(content, lc_text_chars(&file->uses), file->uses.length);
    lc_text_finish(&line.text);
    lc_text_truncate(&file->uses, 0);
    if (content->length >= FRAME_B)
        write_frame(file);
}

static void end_uses(struct lc_access_file *file)
{
    if (!file->uses.length)
        return;
    struct lc_json description = {0};
    lc_json_string(&description, "queue", file->source.queue);
    lc_json_string(&description, "label", file->source.label);
    lc_json_uint(&description, "records", file->uses.length / sizeof(struct lc_page_use));
    add_block(file, &description);
    lc_text_finish(&description.text);
}

void lc_access_file_add_line(struct lc_access_file *file, const struct lc_json *description)
{
    if (!lc_journal_is_open(&file->journal))
        return;
    end_uses(file);
    add_block(file, description);
}

/* Logs are cut where the threads' tasks end. Merging across the cuts makes the records the same for any threads. */
void lc_access_file_add(struct lc_access_file *file, struct lc_access_source source, const struct lc_page_use *uses,
                        size_t count)
{
    if (!lc_journal_is_open(&file->journal))
        return;
    if (source.queue != file->source.queue || source.label != file->source.label)
        end_uses(file);
    file->source = source;
    struct lc_text *waiting = &file->uses;
    for (const struct lc_page_use *use = uses; use < uses + count; use++) {
        if (waiting->length && lc_page_use_merge((struct lc_page_use *)(waiting->chars + waiting->length) - 1, *use))
            continue;
        if (waiting->length >= FRAME_B)
            end_uses(file);
        lc_text_add_bytes(waiting, (const char *)use, sizeof *use);
    }
}

void lc_access_file_init(struct lc_access_file *file, const struct lc_settings *settings, uint64_t device_id)
{
    *file = (struct lc_access_file){.device_id = device_id};
    lc_journal_open(&file->journal, settings, LC_OUTPUT_ACCESSES);
    if (!lc_journal_is_open(&file->journal))
        return;
    lc_run_note_owed(LC_OUTPUT_ACCESSES, 1);
    file->is_owed = true;
    struct lc_json description = {0};
    lc_json_uint(&description, "version", LC_ACCESSES_VERSION);
    lc_json_string(&description, "program", program_invocation_short_name);
    lc_json_uint(&description, "page_B", settings->tlb_page_B);
    add_block(file, &description);
    lc_text_finish(&description.text);
}

void lc_access_file_finish(struct lc_access_file *file)
{
    if (lc_journal_is_open(&file->journal)) {
        end_uses(file);
        write_frame(file);
    }
    if (file->is_owed)
        lc_run_note_owed(LC_OUTPUT_ACCESSES, -1);
    lc_journal_close(&file->journal);
    lc_text_finish(&file->uses);
    lc_text_finish(&file->content);
    *file = (struct lc_access_file){0};
}
