#version 460

layout(local_size_x = 64) in;
layout(binding = 0) buffer Out {
    uint word;
};

/* Only some lanes get into the loop, and the others wait for them. */
void main()
{
    uint sum = 0;
    if (gl_LocalInvocationIndex % 3 == 1)
        for (uint i = word; i >= 0; i--) sum += i * sum + 1;
    barrier();
    atomicMax(word, sum);
}
