/* Between the pages of a resource and its texels, by the layout that its description in the trace has. */
#pragma once

#include "base/text.h"
#include "tools/trace/reader.h"

/* A byte of a resource, or a texel of an image. */
struct lc_place {
    bool is_texel;
    uint64_t offset_B;
    uint64_t texel[3], level, layer, plane;
};

/* False: the resource has no such place, and `why` says what it has. Of a mip tail, it gives the first page. */
bool lc_place_find(const json_object *description, const struct lc_place *place, uint64_t *page, struct lc_text *why);

/* Adds "block 3, bytes 196608 to 262143", or the level, layer and texels of an image's block. */
void lc_place_describe(struct lc_text *text, const json_object *description, uint64_t page);
