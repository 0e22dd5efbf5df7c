#include "base/output/run.h"

#include "base/settings.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

void lc_run_note_error(void)
{
    const char *marks = secure_getenv(LC_ERROR_MARKS_VARIABLE);
    int file = marks ? open(marks, O_WRONLY | O_APPEND | O_CLOEXEC) : -1;
    if (file < 0)
        return;
    if (write(file, "!", 1) != 1)
        lc_log_error("cannot report an error to %s", marks);
    close(file);
}
