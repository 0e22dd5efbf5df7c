#version 460
layout(push_constant) uniform Push { uint frame; };
layout(binding = 1) uniform sampler2D colors;
layout(location = 0) out uvec4 words;

uint texel_of(uint block)
{
    return packUnorm4x8(texelFetch(colors, ivec2(gl_FragCoord.xy) + ivec2(block % 64 * 128, 0), 0));
}

// This frame's block; the last frame's, now a hole; and two words that any change in arithmetic would alter.
void main()
{
    vec2 at = gl_FragCoord.xy * 0.7 + vec2(frame % 64 * 128, -1);
    vec4 filtered = texture(colors, at / textureSize(colors, 0));
    float third = 1;
    third /= 3;
    float mixed = sin(filtered.x * 9.1 + at.y) * third + pow(filtered.y + 0.1, 2.3) / (filtered.z + 0.3);
    words = uvec4(texel_of(frame), texel_of(frame - 1), floatBitsToUint(mixed), packHalf2x16(sqrt(filtered.zw) * mixed));
}
