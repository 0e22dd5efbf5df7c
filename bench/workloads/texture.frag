#version 450

layout(push_constant) uniform Plane {
    mat4 to_clip;
    float opacity, uv_scale;
};

layout(binding = 0) uniform sampler2D bricks;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = texture(bricks, uv);
    color.a *= opacity;
}
