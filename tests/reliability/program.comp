#version 460
layout(local_size_x = 64) in;
layout(constant_id = 0) const uint salt = 0;
layout(push_constant) uniform Push { uint frame; };
layout(binding = 0) buffer Colors { uint colors[]; };

void main()
{
    uint i = gl_GlobalInvocationID.x;
    colors[frame % 64 * 16384 + i] = (i + frame) * 2654435761u ^ salt;
}
