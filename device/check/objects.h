/* The comings and goings of the program's objects. */
#pragma once

#include "device/check/checker.h"

struct lc_deferred {
    STAILQ_ENTRY(lc_deferred) link;
    uint64_t last_serial; /* of the batches that may need it */
    void (*finish)(void *device, void *object);
    void *device, *object;
};

/* Frees what the checker keeps about an object that is in no map of handles, but for what findings refer to. */
void lc_object_retire(struct lc_checker *checker, struct lc_object *object);
