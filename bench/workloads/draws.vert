#version 450

layout(push_constant) uniform Camera {
    mat4 view_projection;
};

layout(set = 0, binding = 0) uniform Object {
    mat4 model;
    vec4 tint;
};

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 3) in vec2 texture_position;

layout(location = 0) out vec2 uv;
layout(location = 1) out vec3 light;

void main()
{
    float diffuse = max(dot(normalize(mat3(model) * normal), normalize(vec3(0.4, -0.6, 0.7))), 0.0);
    uv = texture_position;
    light = tint.rgb * (0.4 + diffuse);
    gl_Position = view_projection * model * vec4(position, 1.0);
}
