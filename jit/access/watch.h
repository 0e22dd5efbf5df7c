/* Emits the reports of what code touches, if the options ask for them; else nothing. */
#pragma once

#include "jit/access/interface.h"
#include "jit/access/region.h"

/* Where a thread is in its command's shaders. All zero: in none. */
union lc_site_code {
    struct {
        uint32_t in_shader : 1;
        uint32_t stage : 15; /* enum lc_stage */
        uint32_t line : 16;  /* from 1, in the shader's `lines`; 0: unknown */
    };
    uint32_t bits;
};

/* The accesses that follow are at this site. */
void lc_watch_site(struct lc_builder *b, union lc_site_code site);

/* The lanes in `mask`, which may be NULL, touch these bytes. Only a page's first touch costs a call. */
void lc_watch_touch(struct lc_builder *b, const struct lc_region *region, lc_value offset_B, lc_value mask);
