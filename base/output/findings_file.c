#include "base/output/findings_file.h"

#include "base/file.h"
#include "base/output/run.h"
#include "base/output/shared_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { RECORD_VERSION = 1 };

/* So is a regular file that we have not opened ourselves: standard output or error, where others write too. */
static bool is_stream(int file)
{
    struct stat status;
    return fstat(file, &status) != 0 || !S_ISREG(status.st_mode) ||
           (fcntl(file, F_GETFL) & (O_ACCMODE | O_APPEND)) != (O_RDWR | O_APPEND);
}

bool lc_findings_file_accepts(int file)
{
    char head[LC_OUTPUT_HEAD_B];
    if (is_stream(file))
        return true;
    if (!lc_output_read_head(file, head))
        return false;
    int matched_B = 0;
    sscanf(head, " { \"version\" : %*[0-9] , \"kind\" :%n", &matched_B);
    errno = LC_ERRNO_FOREIGN;
    return !head[strspn(head, "\n")] || matched_B;
}

bool lc_findings_file_prepare(const struct lc_settings *settings)
{
    const struct lc_output output = lc_settings_output(settings, LC_OUTPUT_FINDINGS);
    if (!*output.path)
        return true;
    int file = lc_output_open(&output);
    if (file < 0)
        return lc_output_fail(&output);
    /* A file that is a stream to the command need not be one here. */
    const struct lc_outer_run *run = lc_outer_run_that_names(&output);
    bool is_fit = (run && run->record->outputs[LC_OUTPUT_FINDINGS].lent) || lc_findings_file_accepts(file);
    lc_output_close(file);
    return is_fit || lc_output_fail(&output);
}

struct lc_json lc_findings_file_begin_record(void)
{
    struct lc_json record = {.is_spaced = true};
    lc_json_begin_object(&record, NULL);
    lc_json_uint(&record, "version", RECORD_VERSION);
    return record;
}

/* The kernel has the arguments as they were given; test frameworks take theirs out of argv. */
static void describe_arguments(struct lc_json *record)
{
    FILE *words = lc_file_open_stream("/proc/self/cmdline", O_RDONLY);
    if (!words)
        return;
    char *word = NULL;
    size_t capacity = 0;
    lc_json_begin_array(record, "arguments");
    for (bool is_name = true; getdelim(&word, &capacity, '\0', words) > 0; is_name = false)
        lc_json_string(record, NULL, is_name ? NULL : word);
    lc_json_end_array(record);
    free(word);
    fclose(words);
}

/* A line that another writer has left unfinished stays apart from this one, and none is left unfinished here. */
static bool append_line(int file, const struct lc_text *line)
{
    off_t end_B = is_stream(file) ? -1 : lseek(file, 0, SEEK_END);
    char last;
    bool is_mid_line = end_B > 0 && pread(file, &last, 1, end_B - 1) == 1 && last != '\n';
    if ((!is_mid_line || lc_output_write(file, "\n", 1, -1)) && lc_output_write(file, line->chars, line->length, -1))
        return true;
    int error = errno;
    if (end_B < 0 || ftruncate(file, end_B) == 0)
        errno = error;
    return false;
}

static bool append(const struct lc_output *output, const struct lc_text *line)
{
    errno = ENOMEM;
    int file = line->failed ? -1 : lc_output_open(output);
    if (file < 0)
        return false;
    lc_output_lock(file);
    bool appended = append_line(file, line);
    lc_output_unlock(file);
    lc_output_close(file);
    return appended;
}

void lc_findings_file_append(const struct lc_settings *settings, struct lc_json *record)
{
    const struct lc_output output = lc_settings_output(settings, LC_OUTPUT_FINDINGS);
    if (*output.path) {
        lc_json_uint(record, "pid", (uint64_t)getpid());
        lc_json_string(record, "program", program_invocation_short_name);
        describe_arguments(record);
        lc_json_end_object(record);
        lc_text_add(&record->text, "\n");
        if (!append(&output, &record->text))
            lc_output_fail(&output);
    }
    lc_text_finish(&record->text);
}
