#version 450

const uint TILE = 16;

layout(local_size_x = TILE, local_size_y = TILE) in;

layout(push_constant) uniform Size {
    uint side;
};

layout(binding = 0) readonly buffer A { float a[]; };
layout(binding = 1) readonly buffer B { float b[]; };
layout(binding = 2) writeonly buffer Product { float product[]; };

shared float a_tile[TILE][TILE];
shared float b_tile[TILE][TILE];

void main()
{
    uint row = gl_GlobalInvocationID.y;
    uint column = gl_GlobalInvocationID.x;
    uint x = gl_LocalInvocationID.x;
    uint y = gl_LocalInvocationID.y;

    float sum = 0.0;
    for (uint start = 0; start < side; start += TILE) {
        a_tile[y][x] = a[row * side + start + x];
        b_tile[y][x] = b[(start + y) * side + column];
        barrier();
        for (uint k = 0; k < TILE; k++)
            sum += a_tile[y][k] * b_tile[k][x];
        barrier();
    }
    product[row * side + column] = sum;
}
