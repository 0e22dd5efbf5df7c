#version 450

layout(push_constant) uniform Gradient {
    vec4 left, right, bottom;
};

layout(location = 0) in vec2 screen;
layout(location = 0) out vec4 color;

void main()
{
    vec2 uv = screen * 0.5 + 0.5;
    color = mix(mix(left, right, uv.x), bottom, uv.y);
}
