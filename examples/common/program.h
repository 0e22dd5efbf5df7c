/* What command-line programs share. Each function ends in vkx_fail() if it cannot do its job. */
#pragma once

#include <stdint.h>

/* The value of `option`, a whole number from 1 to `most`. */
uint32_t vkx_parse_count(const char *option, const char *text, uint32_t most);

/* It may be there already; its parent must be. */
void vkx_make_directory(const char *path);
