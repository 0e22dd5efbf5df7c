#version 450

layout(push_constant) uniform Plane {
    mat4 to_clip;
    float opacity;
};

layout(location = 0) out vec2 uv;

void main()
{
    vec2 position = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 32.0 - 16.0;
    uv = position * 0.5;
    gl_Position = to_clip * vec4(position, 0.0, 1.0);
}
