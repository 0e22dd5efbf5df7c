#version 450

layout(push_constant) uniform Plane {
    mat4 to_clip;
    float opacity, uv_scale;
};

layout(location = 0) out vec2 uv;

void main()
{
    vec2 position = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 32.0 - 16.0;
    uv = position * uv_scale;
    gl_Position = to_clip * vec4(position, 0.0, 1.0);
}
