/* The half of --sanitize that lies between commands: missing barriers, stage masks, undefined bytes and host races. */
#pragma once

#include "device/check/check.h"

/* Adds it to a checker that has not been used yet, and which destroys it. False: out of memory. */
bool lc_order_attach(struct lc_checker *checker);

/* The sanitizer's one listener, which must hear every access. It also hands them to the checker's hook. */
lc_listener lc_order_access;
