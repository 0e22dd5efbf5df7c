#version 450
#extension GL_GOOGLE_include_directive : require

#include "scene.glsl"

layout(binding = 1) uniform sampler2D albedo_map;

layout(location = 1) in vec3 world_normal;
layout(location = 3) in vec2 uv;

layout(location = 0) out vec4 color;

void main()
{
    float diffuse = max(dot(normalize(world_normal), frame.sun_direction.xyz), 0.0);
    color = vec4(texture(albedo_map, uv).rgb * object.tint.rgb * (0.5 + 2.0 * diffuse), 1.0);
}
