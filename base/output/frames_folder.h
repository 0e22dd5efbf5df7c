/* The folder of saved frames and captures. Each process that saves any has a series in it, and counts the files of each
 * name from 1:
 *
 *     frame-000001.png           the first process's first frame
 *     frame-p0002-000001.png     the second's
 *     albedo-p0002-000001.png    its first capture of the image "albedo"
 *
 * Functions that give 0 or false set errno. */
#pragma once

#include "base/settings.h"
#include "base/utf8.h"

/* A capture's name could be that of anybody's file, so it is known by this, the "Software" of its first text chunk. */
#define LC_CAPTURE_SOFTWARE "Lacuna capture"

struct lc_frame_id {
    uint32_t series, number;
    struct lc_file_name capture; /* empty: a presented frame */
};

/* What the captures of an image are called. It cannot be taken for a frame's name, or for one with a series. */
struct lc_file_name lc_capture_name(const char *image_name);

struct lc_frame_path {
    char chars[PATH_MAX + NAME_MAX + 2];
};

struct lc_frame_path lc_frame_path(const char *folder, const struct lc_frame_id *id);

/* Visits the frames and captures that are there, in any order, until `visit` gives false. */
bool lc_frames_folder_visit(const char *folder, bool (*visit)(void *data, const struct lc_frame_id *id), void *data);

/* Gives this process the first free series, which is reserved while `file`, the open folder, is. The first process of a
 * run to come here removes the files of earlier runs. */
uint32_t lc_frames_folder_claim_series(const struct lc_output *output, int file);

/* A file gets its name only when it is whole. A capture replaces nothing but a capture. */
bool lc_frames_folder_save(const char *folder, const struct lc_frame_id *id, const void *png, size_t size_B);

/* Both leave all other files. The second removes only what a killed process has left half written. */
bool lc_frames_folder_clear(const char *folder);
bool lc_frames_folder_tidy(const char *folder);
