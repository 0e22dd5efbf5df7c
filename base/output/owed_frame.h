/* Presented frames and captures on their way to the frames folder. Each gets its number first, and its pixels later,
 * on a queue's thread. */
#pragma once

#include "base/output/frames_folder.h"
#include "base/text.h"

/* Zero-initialised, none is owed. */
struct lc_owed_frame {
    struct lc_frame_sequence *sequence;
    uint32_t number;
};

/* Takes the process's next number, if the settings name a folder. If that cannot be used, the loss is noted.
 * `image_name` is that of a captured image, which may be any text, or NULL for a presented frame. */
void lc_owed_frame_begin(struct lc_owed_frame *owed, const struct lc_settings *settings, const char *image_name);

static inline bool lc_owed_frame_is_due(const struct lc_owed_frame *owed)
{
    return owed->sequence;
}

/* One of these follows: the file is there, it will never be since the device is lost, or the frame was not presented
 * after all. They do nothing unless it is due. A null `png` means that memory has run out. */
void lc_owed_frame_save(struct lc_owed_frame *owed, const struct lc_text *png);
void lc_owed_frame_lose(struct lc_owed_frame *owed);
void lc_owed_frame_cancel(struct lc_owed_frame *owed);

/* Whether any of this process is due. */
bool lc_frames_are_owed(void);
