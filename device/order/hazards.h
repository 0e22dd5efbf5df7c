/* The rule about two deeds that touch the same bytes: if one writes, a dependency must order them. */
#pragma once

#include "device/order/ledger.h"
#include "device/order/state.h"
#include "device/order/suspicion.h"

/* Where the deed that is being judged stands. */
struct lc_vantage {
    const struct lc_track *track;
    const struct lc_frontier *before;
    struct lc_suspicions *suspicions;
};

/* Judges a stretch against the sheet's accesses and the part's last transition, and adds it to both. All of the
 * stretch lies in the part. */
void lc_check_hazards(const struct lc_vantage *vantage, const struct lc_stretch *stretch, struct lc_sheet *sheet,
                      struct lc_part *part);

/* Judges a transition against the accesses through its image, and makes it the part's last. */
void lc_check_transition(const struct lc_vantage *vantage, struct lc_deed *transition, struct lc_part *part);

/* Judges a transition that discards against the accesses through other resources. */
void lc_check_takeover(const struct lc_vantage *vantage, const struct lc_stretch *stretch, struct lc_sheet *sheet);
