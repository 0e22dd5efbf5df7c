#version 450

layout(local_size_x = 64) in;

layout(constant_id = 0) const uint PATTERN = 0;
const uint SEQUENTIAL = 0, STRIDED = 1;

/* `count` is a power of two. */
layout(push_constant) uniform Problem {
    uint count;
    uint reads;
    uint stride;
};

layout(binding = 0) readonly buffer Values { float values[]; };
layout(binding = 1) writeonly buffer Sums { float sums[]; };

uint scramble(uint x)
{
    x *= 0x9e3779b1u;
    x ^= x >> 15;
    x *= 0x2c9277b5u;
    return x ^ (x >> 13);
}

void main()
{
    uint self = gl_GlobalInvocationID.x, total = gl_NumWorkGroups.x * gl_WorkGroupSize.x;
    float sum = 0.0;
    for (uint i = 0; i < reads; i++) {
        uint index = i * total + self;
        if (PATTERN == STRIDED)
            index = (index * stride) & (count - 1);
        else if (PATTERN != SEQUENTIAL)
            index = scramble(index) & (count - 1);
        sum += values[index];
    }
    sums[self] = sum;
}
