// Counts the pixels of each brightness: first in a workgroup's shared memory, then in the buffer.
#version 450

const uint BINS = 256;

layout(local_size_x = BINS) in;

layout(binding = 0) readonly buffer Pixels { uint pixels[]; };
layout(binding = 1) buffer Counts { uint counts[BINS]; };

shared uint group_counts[BINS];

void main()
{
    uint bin = gl_LocalInvocationID.x;
    group_counts[bin] = 0;
    barrier();

    for (uint i = gl_GlobalInvocationID.x; i < pixels.length(); i += gl_NumWorkGroups.x * BINS) {
        uvec3 color = uvec3(pixels[i]) >> uvec3(0, 8, 16) & 0xff;
        atomicAdd(group_counts[(54 * color.r + 183 * color.g + 19 * color.b) >> 8], 1);
    }
    barrier();

    if (group_counts[bin] != 0)
        atomicAdd(counts[bin], group_counts[bin]);
}
