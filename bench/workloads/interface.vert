#version 450

layout(push_constant) uniform Screen {
    vec2 scale, translation;
};

layout(location = 0) in vec2 position;
layout(location = 1) in vec2 texture_position;
layout(location = 2) in vec4 vertex_color;

layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 tint;

void main()
{
    uv = texture_position;
    tint = vertex_color;
    gl_Position = vec4(position * scale + translation, 0.0, 1.0);
}
