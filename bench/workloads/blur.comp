// One direction of a Gaussian blur.
#version 450

layout(local_size_x = 16, local_size_y = 16) in;

layout(push_constant) uniform Pass {
    ivec2 direction;
};

layout(binding = 0, rgba8) readonly uniform image2D source;
layout(binding = 1, rgba8) writeonly uniform image2D target;

const int RADIUS = 4;
const float WEIGHTS[RADIUS + 1] = float[](0.2042, 0.1802, 0.1238, 0.0663, 0.0276);

void main()
{
    ivec2 size = imageSize(source);
    ivec2 center = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(center, size)))
        return;

    vec4 sum = vec4(0.0);
    for (int i = -RADIUS; i <= RADIUS; i++)
        sum += WEIGHTS[abs(i)] * imageLoad(source, clamp(center + i * direction, ivec2(0), size - 1));
    imageStore(target, center, sum);
}
