// Paints a rectangle of one level of the texture, with its lighting, into a buffer.
// Every level is painted from scratch, so details fade to their mean as texels outgrow them.
#version 450
#extension GL_GOOGLE_include_directive : require

#include "../world.h"
#include "daylight.glsl"
#include "noise.glsl"

layout(local_size_x = GROUP_PX, local_size_y = GROUP_PX) in;

layout(push_constant) uniform Region {
    uvec2 origin_px, size_px;
    uint level, first_texel;
};

layout(binding = 0) writeonly buffer Staging { uint texels[]; };
layout(binding = 1) uniform sampler2D shape;
layout(binding = 2) uniform sampler2D light;

// The texel being painted. Each layer of the landscape changes what the earlier ones left.
struct Spot {
    vec2 p;
    float size; // in metres, like all lengths
    float height, river, woods, steepness;
    float rough; // noise, from about -1 to 1
    vec3 albedo;
    vec2 slope;
    float sun, sky, water;
} spot;

// 1 for details much larger than a texel, 0 for those that would alias.
float resolved(float detail)
{
    return smoothstep(1.0, 3.0, detail / spot.size);
}

// The share of the texel that lies within `half_width` of a line that is `away` from its centre.
float line(float away, float half_width)
{
    float reach = 0.7 * spot.size;
    return max(min(away + reach, half_width) - max(away - reach, -half_width), 0.0) / (2.0 * reach);
}

// Noise, and the slope of bumps shaped like it.
vec3 roughness()
{
    vec3 sum = vec3(0.0);
    mat2 turn = mat2(1.0);
    float amplitude = 0.55;
    float wavelength = 48.0;
    for (int i = 0; i < 5 && wavelength > spot.size; i++) {
        vec3 octave = noise(turn * spot.p / wavelength) * resolved(wavelength);
        sum += vec3(amplitude * octave.x, 0.11 * octave.yz * turn);
        turn = 0.5 * NEXT_OCTAVE * turn;
        amplitude *= 0.68;
        wavelength *= 0.46;
    }
    return sum;
}

#include "paint_country.glsl"

void paint_wilds(vec2 bumps)
{
    vec3 meadow = mix(vec3(0.075, 0.15, 0.025), vec3(0.17, 0.17, 0.05), smoothstep(150.0, 600.0, spot.height));
    spot.albedo = meadow * (1.0 + vec3(0.55, 0.3, 0.2) * spot.rough);

    float rock = smoothstep(1.15, 1.4, spot.steepness + 0.3 * spot.rough + spot.height / 900.0);
    float strata = noise(vec2(spot.height / 22.0 + spot.rough, spot.p.x / 700.0)).x;
    vec3 stone = mix(vec3(0.055, 0.055, 0.065), vec3(0.17, 0.145, 0.125), 0.5 + 0.2 * strata + 0.6 * spot.rough);
    spot.albedo = mix(spot.albedo, stone, rock);

    float hollow = 0.85 - spot.sky;
    float lie = spot.height + 90.0 * spot.rough + 600.0 * hollow - 330.0 * max(length(spot.slope + bumps) - 0.85, 0.0);
    float snow = smoothstep(540.0, 575.0, lie);
    spot.albedo = mix(spot.albedo, vec3(0.62, 0.68, 0.78), snow);
    spot.slope += bumps * mix(mix(0.25, 2.2, rock), 0.5, snow);
}

void paint_waters()
{
    float height = spot.height + 0.35 * spot.rough;
    spot.albedo = mix(vec3(0.50, 0.42, 0.27), spot.albedo, smoothstep(0.5, 1.0, height));

    float half_width = mix(24.0, 6.0, smoothstep(1000.0, 5400.0, spot.p.y)) * (1.0 - smoothstep(60.0, 200.0, height));
    float from_middle = abs(spot.river) + 3.0 * spot.rough;
    float river = line(from_middle, half_width);
    spot.albedo = mix(spot.albedo, vec3(0.33, 0.30, 0.20), 0.8 * line(from_middle, 1.2 * half_width));

    float sea = 1.0 - smoothstep(-0.1, 0.1, height);
    float depth = max(max(-height, 0.0) * (1.0 + 0.3 * spot.rough), river * 0.7 * (half_width - from_middle + 6.0));
    vec3 shallows = mix(vec3(0.02, 0.26, 0.25), vec3(0.33, 0.42, 0.29), exp(-depth / 1.8));
    vec3 water = mix(DEEP_SEA / (SKYLIGHT + SUNLIGHT * TO_SUN.z), shallows, exp(-depth / 8.0));

    float breakers = smoothstep(0.55, 1.0, sin(1.7 * height + 3.0 * spot.rough) + 0.5 * spot.rough);
    float foam = sea * (0.8 * breakers * exp(-depth / 2.2) + 0.7 * exp(-depth / 0.35)) * smoothstep(0.0, 0.3, 1.0 - river);

    float wet = max(sea, river);
    spot.albedo = mix(spot.albedo, mix(water, vec3(0.8), min(foam, 1.0)), wet);
    spot.slope *= 1.0 - wet;
    spot.sky = mix(spot.sky, 1.0, wet);
    spot.water = wet * max(1.0 - foam, 0.0);
}

void main()
{
    uvec2 texel = gl_GlobalInvocationID.xy;
    if (any(greaterThanEqual(texel, size_px)))
        return;

    float size = float(WORLD_M << level) / TEXTURE_PX;
    vec2 p = (vec2(origin_px + texel) + 0.5) * size;
    vec4 ground = textureLod(shape, p / WORLD_M, 0.0);
    vec4 lit = textureLod(light, p / WORLD_M, 0.0);
    spot = Spot(p, size, ground.x, ground.y, ground.z, length(lit.xy), 0.0, vec3(0.0), lit.xy, lit.z, lit.w, 0.0);

    vec3 rough = roughness();
    spot.rough = rough.x;
    paint_wilds(rough.yz);
    if (spot.height > 1.0 && spot.height < TREE_LINE)
        paint_country();
    paint_waters();

    vec3 normal = normalize(vec3(-spot.slope, 1.0));
    vec3 received = SUNLIGHT * spot.sun * max(dot(normal, TO_SUN), 0.0) + SKYLIGHT * spot.sky * (0.6 + 0.4 * normal.z);
    vec4 color = vec4(sqrt(max(spot.albedo * received, 0.0) / BRIGHTEST), spot.water);
    texels[first_texel + texel.y * size_px.x + texel.x] = packUnorm4x8(color);
}
