/* Presented frames on their way to the frames folder. A frame gets its number when it is presented, and its pixels
 * later, on a queue's thread. */
#pragma once

#include "base/output/frames_folder.h"
#include "icd/wsi/frame.h"

/* Zero-initialised, no frame is owed. */
struct lc_owed_frame {
    struct lc_frame_series *series;
    uint32_t number;
};

/* Takes the process's next number, if the settings name a folder. If that cannot be used, the loss is noted. */
void lc_owed_frame_begin(struct lc_owed_frame *owed, const struct lc_settings *settings);

static inline bool lc_owed_frame_is_due(const struct lc_owed_frame *owed)
{
    return owed->series;
}

/* One of these follows: the frame is there, it will never be since the device is lost, or it was not presented after
 * all. They do nothing unless it is due. */
void lc_owed_frame_save(struct lc_owed_frame *owed, const struct lc_frame *frame);
void lc_owed_frame_lose(struct lc_owed_frame *owed);
void lc_owed_frame_cancel(struct lc_owed_frame *owed);

/* Whether any of this process is due. */
bool lc_frames_are_owed(void);
