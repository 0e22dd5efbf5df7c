#version 450

layout(set = 1, binding = 0) uniform sampler2D material;

layout(location = 0) in vec2 uv;
layout(location = 1) in vec3 light;

layout(location = 0) out vec4 color;

void main()
{
    color = vec4(texture(material, uv).rgb * light, 1.0);
}
