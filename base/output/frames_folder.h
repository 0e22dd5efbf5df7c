/* The folder of saved frames. Each process that presents has a series in it, and counts its frames from 1:
 *
 *     frame-000001.png          the first process's
 *     frame-p0002-000001.png    the second's
 *
 * Functions that give 0 or false set errno. */
#pragma once

#include "base/settings.h"

struct lc_frame_id {
    uint32_t series, number;
};

struct lc_frame_path {
    char chars[PATH_MAX + 64];
};

struct lc_frame_path lc_frame_path(const char *folder, struct lc_frame_id id);

/* Gives this process the first free series, which is reserved while `file`, the open folder, is. The first process of a
 * run to come here removes the frames of earlier runs. */
uint32_t lc_frames_folder_claim_series(const struct lc_output *output, int file);

/* A frame gets its name only when it is whole. */
bool lc_frames_folder_save(const char *folder, struct lc_frame_id id, const void *png, size_t size_B);

/* Both leave files of other names. The second removes only what a killed process has left half written. */
bool lc_frames_folder_clear(const char *folder);
bool lc_frames_folder_tidy(const char *folder);
