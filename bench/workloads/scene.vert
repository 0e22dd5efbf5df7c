#version 450
#extension GL_GOOGLE_include_directive : require

#include "scene.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 tangent;
layout(location = 3) in vec2 texture_position;

layout(location = 0) out vec3 world_position;
layout(location = 1) out vec3 world_normal;
layout(location = 2) out vec3 world_tangent;
layout(location = 3) out vec2 uv;
layout(location = 4) out vec4 sun_position;

void main()
{
    vec4 world = object.model * vec4(position, 1.0);
    world_position = world.xyz;
    world_normal = normalize(mat3(object.model) * normal);
    world_tangent = normalize(mat3(object.model) * tangent);
    uv = texture_position;
    sun_position = frame.sun_view_projection * world;
    gl_Position = frame.view_projection * world;
}
