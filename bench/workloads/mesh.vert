#version 450

layout(push_constant) uniform Camera {
    mat4 to_clip;
};

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;

layout(location = 0) out vec3 surface_normal;
layout(location = 1) out vec3 albedo;

void main()
{
    surface_normal = normalize(normal);
    albedo = mix(vec3(0.2, 0.5, 0.3), vec3(0.9, 0.8, 0.6), position.z * 6.0 + 0.5);
    gl_Position = to_clip * vec4(position, 1.0);
}
