/* The rules about what bytes hold: nothing yet, what was discarded, or what another resource or block has left. */
#pragma once

#include "device/order/ledger.h"
#include "device/order/suspicion.h"

/* `runs_shaders`: the command is a draw or a dispatch. */
void lc_check_defined(struct lc_suspicions *suspicions, const struct lc_stretch *read, const struct lc_sheet *sheet,
                      struct lc_memory *memory, bool runs_shaders);

/* For a write or a discard. */
void lc_note_contents(const struct lc_stretch *stretch, struct lc_sheet *sheet);
