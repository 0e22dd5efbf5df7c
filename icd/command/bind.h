/* The commands that bind pipelines, shader objects, descriptor sets and push constants. */
#pragma once

#include "icd/command/buffer.h"
#include "icd/descriptor/buffer.h"

/* Binds a set that is no VkDescriptorSet. The checker does not look into it while commands are recorded. */
void lc_vk_bind_set(VkCommandBuffer commands, struct lc_vk_bind_point *point, uint32_t set,
                    struct lc_vk_located_set located);
