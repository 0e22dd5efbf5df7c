/* The address slots of buffers, image views and samplers. An object's opaque capture data is the name of its slot. */
#pragma once

#include "icd/core/object.h"
#include "memory/address_space.h"

struct lc_vk_slot_request {
    const void *chain; /* of the create info, which may hold the object's data from an earlier run */
    enum lc_slot_kind kind;
    bool is_replayable; /* its descriptors are; that outranks `kind` */
    struct lc_address_slot contents;
};

VkResult lc_vk_add_slot(VkDevice device, const struct lc_vk_slot_request *request, struct lc_slot_name *name);
