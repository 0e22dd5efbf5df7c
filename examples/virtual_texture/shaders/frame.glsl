// What view.c gives every shader of a frame.

#include "../world.h"

struct Level {
    uint first_block, width_pg, height_pg, depth_pg;
};

layout(binding = 0) uniform Frame {
    mat4 to_clip;
    vec3 eye, forward, right, down;
    uvec3 block_px;
    uint tail_level;
    Level levels[TEXTURE_LEVELS];
};

layout(binding = 1) uniform sampler2D virtual_texture;
