/* LACUNA_TIMEOUT for commands. It takes a thread, since the program may be in no Vulkan call. */
#pragma once

#include "device/check/graph.h"

/* Neither expects the mutex. NULL: the thread could not be started. */
struct lc_watchdog *lc_watchdog_start(struct lc_checker *checker);
void lc_watchdog_stop(struct lc_watchdog *watchdog);

/* The node's command starts or stops running. They take the mutex themselves, if there is a timeout. */
void lc_watchdog_begin_command(struct lc_node *node);
void lc_watchdog_end_command(struct lc_node *node);

lc_listener lc_watchdog_shader_stopped;

/* Adds "the limit is 2.5 s". */
void lc_describe_timeout(struct lc_text *text, const struct lc_settings *settings);
