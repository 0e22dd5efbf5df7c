#version 450

layout(local_size_x = 256) in;

layout(push_constant) uniform Arguments {
    uint count;
    float a;
};

layout(binding = 0) readonly buffer X { float x[]; };
layout(binding = 1) readonly buffer Y { float y[]; };
layout(binding = 2) writeonly buffer Result { float result[]; };

void main()
{
    uint i = gl_GlobalInvocationID.x;
    if (i < count)
        result[i] = a * x[i] + y[i];
}
