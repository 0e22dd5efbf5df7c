// The island's height in metres, the signed distance to its river, and how wooded it is.
#version 450
#extension GL_GOOGLE_include_directive : require

#include "../world.h"
#include "noise.glsl"

layout(local_size_x = GROUP_PX, local_size_y = GROUP_PX) in;
layout(binding = 0, rgba16f) uniform writeonly image2D shape;

// Sharp crests, whose finer octaves fade on low ground as if it had filled with debris. From 0 to about 1.
float ridges(vec2 p)
{
    float sum = 0.0;
    float amplitude = 0.5;
    for (int i = 0; i < 7; i++) {
        float crest = max(1.0 - abs(noise(p).x), 0.0);
        sum += amplitude * crest * crest;
        amplitude *= 0.34 + 0.2 * crest;
        p = NEXT_OCTAVE * p + 3.1;
    }
    return sum;
}

// The x of the valley's middle and of the river, which winds about it.
vec2 course(float y)
{
    float valley = 3950.0 + 230.0 * sin(y / 620.0 + 5.2);
    return vec2(valley, valley + 105.0 * sin(y / 135.0 + 1.5 * sin(y / 410.0)) + 16.0 * sin(y / 47.0));
}

void main()
{
    vec2 p = (vec2(gl_GlobalInvocationID.xy) + 0.5) * (float(WORLD_M) / RELIEF_PX);

    vec2 here = course(p.y);
    float river = (p.x - here.y) / length(vec2(1.0, course(p.y + 1.0).y - here.y));
    float from_valley = length(vec2(p.x - here.x, 1.25 * max(p.y - 4750.0, 0.0)));

    // 0 at the coast and about 1 in the middle, with an estuary cut in.
    float rim = length(p / (0.5 * WORLD_M) - 1.0);
    float inland = 1.0 - rim / 0.76 + 0.2 * fractal(p / 1300.0 + 11.0, 7);
    inland -= 0.09 * exp(-river * river / 20000.0) + 2.0 * max(rim - 0.86, 0.0);
    float shelf = inland > 0.0 ? 40.0 * inland : 230.0 * inland;

    float off_river = smoothstep(20.0, 420.0, abs(river));
    float hills = 95.0 * smoothstep(-0.5, 0.9, fractal(p / 800.0, 5)) * off_river * smoothstep(0.0, 0.13, inland);

    float range = smoothstep(2500.0, 5700.0, p.y + 0.35 * abs(p.x - here.x)) * smoothstep(-0.05, 0.42, inland);
    range *= smoothstep(0.0, 1600.0, from_valley);
    float mountains = range * (230.0 + 950.0 * ridges(p / 1450.0 + vec2(4.3, 9.6)));

    float height = min(shelf + hills + mountains, float(HIGHEST_M));
    float woods = fractal(p / 420.0 + 31.0, 5) + 0.75 * smoothstep(60.0, 190.0, height) - 0.3;
    imageStore(shape, ivec2(gl_GlobalInvocationID.xy), vec4(height, river, woods, 0.0));
}
