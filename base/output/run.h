/* What a process tells each `lacuna run` that it descends from. */
#pragma once

/* An error was found, so the run must not end with status 0. For any thread, at any time. */
void lc_run_note_error(void);
