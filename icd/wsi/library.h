/* The window systems' libraries are opened on first use: a machine without one needs none of them, and a program that
 * has a connection gets the library that made it. */
#pragma once

/* For dlsym(), or NULL. With `window_kind`, such as "an X window", a failure is logged. */
void *lc_wsi_open_library(const char *name, const char *window_kind);
