/* VkShaderEXT: a program of one shader. Stages are linked when a draw needs their code, so a shader that is created
 * linked is like any other. */
#pragma once

#include "icd/core/object.h"
#include "jit/code/shaders.h"

struct lc_vk_shader_object {
    struct lc_vk_object object;
    struct lc_program program;
    uint64_t binary[]; /* a struct lc_vk_shader_binary */
};

LC_VK_DEFINE_HANDLE(shader_object, VkShaderEXT)
