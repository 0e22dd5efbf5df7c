// The ground's slope along x and y, how much of the sun it sees, and how much of the sky.
#version 450
#extension GL_GOOGLE_include_directive : require

#include "../world.h"
#include "daylight.glsl"

layout(local_size_x = GROUP_PX, local_size_y = GROUP_PX) in;
layout(binding = 0, rgba16f) uniform writeonly image2D light;
layout(binding = 1) uniform sampler2D shape;

const float TEXEL_M = float(WORLD_M) / RELIEF_PX;

float height(vec2 p)
{
    return max(textureLod(shape, p / WORLD_M, 0.0).x, 0.0);
}

// Soft, by how narrowly the ray to the sun clears the ground.
float sun_seen(vec3 from)
{
    float clearance = 1.0;
    float travelled = 2.0 * TEXEL_M;
    for (int i = 0; i < 28; i++) {
        vec3 at = from + travelled * TO_SUN;
        clearance = min(clearance, (at.z - height(at.xy)) / travelled);
        travelled *= 1.2;
    }
    return smoothstep(-0.05, 0.05, clearance);
}

// Hollows see less than crests.
float sky_seen(vec3 from)
{
    float rise = 0.0;
    for (int i = 0; i < 4; i++) {
        vec2 offset = 40.0 * (vec2(i & 1, i >> 1) * 2.0 - 1.0);
        rise += height(from.xy + offset) - from.z;
    }
    return clamp(0.85 - rise / 250.0, 0.3, 1.0);
}

void main()
{
    vec2 p = (vec2(gl_GlobalInvocationID.xy) + 0.5) * TEXEL_M;
    vec2 reach = vec2(TEXEL_M, 0.0);
    vec2 slope = vec2(height(p + reach.xy) - height(p - reach.xy), height(p + reach.yx) - height(p - reach.yx));
    vec3 ground = vec3(p, height(p));
    imageStore(light, ivec2(gl_GlobalInvocationID.xy), vec4(slope / (2.0 * TEXEL_M), sun_seen(ground), sky_seen(ground)));
}
