// All that lies behind the ground: the sky, and the open sea.
#version 450
#extension GL_GOOGLE_include_directive : require

#include "frame.glsl"
#include "air.glsl"

layout(location = 0) in vec2 screen;
layout(location = 0) out vec4 color;

const float CLOUD_HEIGHT = 3200.0;

vec3 cloudy_sky(vec3 ray)
{
    // The offset bends the layer down to the horizon.
    vec2 p = (eye.xy + ray.xy * (CLOUD_HEIGHT - eye.z) / (ray.z + 0.06)) / 4200.0;
    float density = fractal(p + 2.0, 6);
    float cover = smoothstep(0.02, 0.5, density) * smoothstep(0.0, 0.14, ray.z);
    vec3 cloud = mix(vec3(1.75, 1.55, 1.35), vec3(0.72, 0.74, 0.86), smoothstep(0.25, 0.75, density));
    return mix(clear_sky(ray), cloud, 0.9 * cover);
}

void main()
{
    vec3 ray = normalize(forward + screen.x * right + screen.y * down);
    if (ray.z > -1e-4) {
        color = to_display(cloudy_sky(ray));
    } else {
        vec3 position = eye - ray * (eye.z / ray.z);
        color = to_display(add_haze(add_reflection(DEEP_SEA, position, 1.0), position));
    }
}
