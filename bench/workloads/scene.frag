// Cook-Torrance shading with GGX, a normal map, a sun with a filtered shadow map, and point lamps.
#version 450
#extension GL_GOOGLE_include_directive : require

#include "scene.glsl"

layout(binding = 1) uniform sampler2D albedo_map;
layout(binding = 2) uniform sampler2D surface_map;
layout(binding = 3) uniform sampler2DShadow shadow_map;

layout(location = 0) in vec3 world_position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec3 world_tangent;
layout(location = 3) in vec2 uv;
layout(location = 4) in vec4 sun_position;

layout(location = 0) out vec4 color;

const float PI = 3.14159265;

struct Material {
    vec3 albedo;
    float metallic;
    float roughness;
};

float distribution(float n_dot_h, float roughness)
{
    float a2 = pow(roughness, 4.0);
    float denominator = n_dot_h * n_dot_h * (a2 - 1.0) + 1.0;
    return a2 / (PI * denominator * denominator);
}

float masking(float cosine, float roughness)
{
    float k = (roughness + 1.0) * (roughness + 1.0) / 8.0;
    return cosine / (cosine * (1.0 - k) + k);
}

vec3 fresnel(float cosine, vec3 f0)
{
    return f0 + (1.0 - f0) * pow(clamp(1.0 - cosine, 0.0, 1.0), 5.0);
}

vec3 reflected(Material material, vec3 n, vec3 v, vec3 l)
{
    vec3 h = normalize(v + l);
    float n_dot_v = max(dot(n, v), 0.0);
    float n_dot_l = max(dot(n, l), 0.0);
    vec3 f = fresnel(max(dot(h, v), 0.0), mix(vec3(0.04), material.albedo, material.metallic));
    float d = distribution(max(dot(n, h), 0.0), material.roughness);
    float g = masking(n_dot_v, material.roughness) * masking(n_dot_l, material.roughness);
    vec3 specular = d * g * f / (4.0 * n_dot_v * n_dot_l + 0.0001);
    vec3 diffuse = (1.0 - f) * (1.0 - material.metallic) * material.albedo / PI;
    return (diffuse + specular) * n_dot_l;
}

float sunlight()
{
    vec3 projected = sun_position.xyz / sun_position.w;
    vec2 center = projected.xy * 0.5 + 0.5;
    vec2 texel = 1.0 / vec2(textureSize(shadow_map, 0));
    float lit = 0.0;
    for (int y = -1; y <= 1; y++) {
        for (int x = -1; x <= 1; x++)
            lit += texture(shadow_map, vec3(center + vec2(x, y) * texel, projected.z - 0.003));
    }
    return lit / 9.0;
}

void main()
{
    vec4 surface = texture(surface_map, uv);
    Material material = Material(texture(albedo_map, uv).rgb * object.tint.rgb, object.metallic,
                                 surface.a * object.roughness);
    vec3 normal = normalize(world_normal);
    vec3 tangent = normalize(world_tangent - dot(world_tangent, normal) * normal);
    vec3 n = normalize(mat3(tangent, cross(normal, tangent), normal) * (surface.xyz * 2.0 - 1.0));
    vec3 v = normalize(frame.eye.xyz - world_position);

    vec3 radiance = 0.08 * material.albedo;
    radiance += reflected(material, n, v, frame.sun_direction.xyz) * frame.sun_color.rgb * sunlight();
    for (int i = 0; i < LAMP_COUNT; i++) {
        vec3 to_lamp = frame.lamps[i].position.xyz - world_position;
        float range = length(to_lamp);
        radiance += reflected(material, n, v, to_lamp / range) * frame.lamps[i].color.rgb / (range * range);
    }
    color = vec4(pow(radiance / (radiance + 1.0), vec3(1.0 / 2.2)), 1.0);
}
