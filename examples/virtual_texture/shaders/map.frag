// The world from above, with each place coloured by its finest resident block, as the residency codes tell.
#version 450
#extension GL_ARB_sparse_texture2 : require
#extension GL_GOOGLE_include_directive : require

#include "frame.glsl"

layout(location = 0) in vec2 screen;
layout(location = 0) out vec4 color;

// From the finest level; alpha is the strength. The last serves all coarser levels.
const vec4 TINTS[] = {
    {1.00, 0.98, 0.80, 0.85}, {1.00, 0.78, 0.25, 0.70}, {0.98, 0.45, 0.22, 0.55},
    {0.78, 0.25, 0.48, 0.42}, {0.35, 0.25, 0.70, 0.35}, {0.02, 0.04, 0.12, 0.30},
};

void main()
{
    vec2 uv = 0.5 + vec2(0.5, -0.5) * screen;
    float pixel = abs(dFdx(uv.x));

    // From coarse to fine. The picture comes from the last level that is no finer than the map.
    vec3 picture = vec3(0.0);
    int finest = TEXTURE_LEVELS - 1;
    for (int level = min(int(tail_level), finest); level >= 0; level--) {
        int side_px = TEXTURE_PX >> level;
        vec4 texel;
        if (sparseTexelsResidentARB(sparseTexelFetchARB(virtual_texture, ivec2(uv * side_px), level, texel))) {
            finest = level;
            picture = side_px * pixel < 3.0 ? 1.7 * texel.rgb : picture;
        }
    }

    vec4 tint = TINTS[min(finest, TINTS.length() - 1)];
    vec2 block = vec2(block_px.xy << finest) / TEXTURE_PX;
    bool outline = block.x > 4.0 * pixel && any(lessThan(mod(uv, block), vec2(pixel)));
    vec3 map = mix(picture, tint.rgb, tint.a) * (outline ? 0.7 : 1.0);

    float from_eye = distance(uv, eye.xy / WORLD_M) / pixel;
    map = mix(vec3(0.05), map, smoothstep(3.0, 4.0, from_eye));
    map = mix(vec3(1.0), map, smoothstep(1.5, 2.5, from_eye));
    bool border = any(greaterThan(abs(screen), vec2(1.0 - 2.0 * pixel)));
    color = vec4(border ? vec3(0.92) : map, 1.0);
}
