#version 450
#extension GL_GOOGLE_include_directive : require

#include "frame.glsl"

layout(binding = 3) uniform sampler2D shape;

layout(location = 0) out vec3 position;

void main()
{
    ivec2 chunk = ivec2(gl_InstanceIndex % CHUNKS, gl_InstanceIndex / CHUNKS);
    ivec2 corner = ivec2(gl_VertexIndex % (CHUNK_CELLS + 1), gl_VertexIndex / (CHUNK_CELLS + 1));
    vec2 p = vec2(chunk * CHUNK_M + corner * (CHUNK_M / CHUNK_CELLS));
    position = vec3(p, max(textureLod(shape, p / WORLD_M, 0.0).x, 0.0));
    gl_Position = to_clip * vec4(position, 1.0);
}
