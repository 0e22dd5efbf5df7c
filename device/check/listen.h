/* The checker's hooks. device/runtime/hooks.h says when each is called. They take the checker's mutex themselves. */
#pragma once

#include "device/runtime/hooks.h"

struct lc_node *lc_check_submit(void *listener, const struct lc_queue *queue, const struct lc_batch *batch);
bool lc_check_begin_batch(struct lc_node *node);
void lc_check_end_batch(struct lc_node *node);
void lc_check_pause(struct lc_node *node, const struct lc_sync_point *point);
void lc_check_resume(struct lc_node *node);
bool lc_check_skip(void *listener, const char *why);
void lc_check_signal(void *listener, const struct lc_sync_point *points, uint32_t count);

/* A command's touches are judged at its end, in an order that does not depend on threads. */
uint32_t lc_check_begin_command(struct lc_node *node, const struct lc_command *command);
void lc_check_end_command(struct lc_node *node, bool cancelled);
lc_listener lc_check_first_touches;
struct lc_page_log *lc_check_page_log(struct lc_node *node);

void lc_check_bind_pages(const struct lc_page_table *table, const struct lc_page_bind *bind);
bool lc_check_refuse_bind(const struct lc_page_table *table, const char *which, const char *rule);

void lc_check_begin_wait(void *listener, struct lc_host_wait *wait);
void lc_check_progress(void *listener, struct lc_host_wait *wait);
void lc_check_end_wait(void *listener, struct lc_host_wait *wait, bool succeeded);
