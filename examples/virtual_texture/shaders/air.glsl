// The sky, the haze and reflections on water. Needs frame.glsl.

#include "daylight.glsl"
#include "noise.glsl"

vec3 horizon(vec3 ray)
{
    float sunward = 0.5 + 0.5 * dot(ray, TO_SUN);
    return mix(vec3(0.46, 0.62, 0.88), vec3(1.35, 1.08, 0.82), sunward * sunward);
}

vec3 clear_sky(vec3 ray)
{
    return mix(vec3(0.05, 0.17, 0.52), horizon(ray), exp(-6.5 * max(ray.z, 0.0)));
}

// Adds what water at `position` mirrors to the light from within it.
vec3 add_reflection(vec3 color, vec3 position, float share)
{
    vec3 ray = normalize(position - eye);
    float ripple = 0.022 / (1.0 + distance(position, eye) / 500.0);
    vec3 normal = normalize(vec3(ripple * noise(position.xy / vec2(11.0, 6.0)).yz, 1.0));
    float grazing = 1.0 - max(-dot(ray, normal), 0.0);
    float fresnel = 0.03 + 0.7 * grazing * grazing * grazing * grazing * grazing;
    return mix(color, clear_sky(reflect(ray, normal)), share * fresnel);
}

// The haze thins with height, and dims blue first.
vec3 add_haze(vec3 color, vec3 position)
{
    float thickness = distance(position, eye) / 13000.0 * exp(-(eye.z + position.z) / 1500.0);
    return mix(horizon(normalize(position - eye)), color, exp(-thickness * vec3(0.55, 0.75, 1.15)));
}

vec4 to_display(vec3 color)
{
    vec3 exposed = 1.0 - exp(-1.55 * color);
    return vec4(mix(sqrt(exposed), exposed, 0.2), 1.0);
}
