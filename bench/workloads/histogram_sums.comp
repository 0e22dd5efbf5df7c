// For each bin, the count of all bins up to it.
#version 450

layout(local_size_x = 256) in;

layout(binding = 1) readonly buffer Counts { uint counts[]; };
layout(binding = 2) writeonly buffer Sums { float sums[]; };

void main()
{
    uint sum = 0;
    for (uint bin = 0; bin <= gl_LocalInvocationID.x; bin++)
        sum += counts[bin];
    sums[gl_LocalInvocationID.x] = float(sum);
}
