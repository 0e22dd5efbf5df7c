#version 450

layout(local_size_x = 16) in;

layout(push_constant) uniform Step { uint stride; };
layout(binding = 0) readonly buffer Values { uint values[]; };
layout(binding = 1) writeonly buffer Copies { uint copies[]; };

void main()
{
    copies[gl_LocalInvocationIndex] = values[gl_LocalInvocationIndex * stride];
}
