#version 460

layout(binding = 0) readonly buffer Sparse {
    uint word;
};
layout(binding = 1) buffer Out {
    uint seen, count;
    uint order[];
};

void main()
{
    seen = word;
    order[atomicAdd(count, 1)] = gl_WorkGroupID.x;
}
