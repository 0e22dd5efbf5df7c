// Reads the virtual texture as finely as its resident blocks allow, and asks for those that it would like.
#version 450
#extension GL_ARB_sparse_texture2 : require
#extension GL_GOOGLE_include_directive : require

#include "frame.glsl"
#include "air.glsl"

layout(early_fragment_tests) in;

layout(binding = 2) writeonly buffer Feedback { uint wanted[]; };

layout(location = 0) in vec3 position;
layout(location = 0) out vec4 color;

// Samples along the pixel's footprint, which is long where the ground is seen at a low angle.
const int TAPS = 3;

// Not 0, because lavapipe reports a hole wherever the level of detail is a whole number.
const float LEAST_LOD = 1.0 / 64.0;

// All pixels store the same value, so their order does not matter.
void ask_for(vec2 uv, uint level)
{
    if (level >= tail_level)
        return;
    uint side_px = TEXTURE_PX >> level;
    uvec2 block = uvec2(clamp(uv * side_px, 0.0, side_px - 1.0)) / block_px.xy;
    wanted[levels[level].first_block + block.y * levels[level].width_pg + block.x] = 1;
}

// The search ends at the latest in the mip tail, which is always there.
vec4 finest_resident(vec2 uv, float lod)
{
    for (; lod < TEXTURE_LEVELS; lod++) {
        vec4 texel;
        if (sparseTexelsResidentARB(sparseTextureLodARB(virtual_texture, uv, lod, texel)))
            return texel;
    }
    return vec4(0.0);
}

void main()
{
    vec2 uv = position.xy / WORLD_M;
    vec2 across = dFdx(uv), along = dFdy(uv);
    vec2 major = dot(across, across) > dot(along, along) ? across : along;
    float minor = abs(across.x * along.y - across.y * along.x) / length(major);
    float lod = clamp(log2(TEXTURE_PX * max(minor, length(major) / TAPS)) - 0.3, LEAST_LOD, TEXTURE_LEVELS - 1.0);
    ask_for(uv, uint(lod));

    vec4 texel = vec4(0.0);
    for (int i = 0; i < TAPS; i++)
        texel += finest_resident(uv + major * ((i + 0.5) / TAPS - 0.5), lod) / TAPS;

    vec3 light = BRIGHTEST * texel.rgb * texel.rgb;
    if (texel.a > 0.0)
        light = add_reflection(light, position, texel.a);
    color = to_display(add_haze(light, position));
}
