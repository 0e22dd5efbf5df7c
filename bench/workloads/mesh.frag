#version 450

layout(location = 0) in vec3 surface_normal;
layout(location = 1) in vec3 albedo;

layout(location = 0) out vec4 color;

const vec3 LIGHT = normalize(vec3(0.5, -0.3, 0.8));

void main()
{
    float diffuse = max(dot(normalize(surface_normal), LIGHT), 0.0);
    color = vec4(albedo * (0.15 + 0.85 * diffuse), 1.0);
}
