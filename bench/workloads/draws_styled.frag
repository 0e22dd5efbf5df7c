#version 450

layout(constant_id = 0) const int style = 0;

layout(set = 1, binding = 0) uniform sampler2D material;

layout(location = 0) in vec2 uv;
layout(location = 1) in vec3 light;

layout(location = 0) out vec4 color;

void main()
{
    vec3 surface = (style & 1) == 0 ? texture(material, uv).rgb : vec3(uv, 0.5);
    color = vec4((style & 2) == 0 ? surface * light : surface * light.bgr, 0.75);
}
