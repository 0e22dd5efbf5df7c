#version 450

layout(local_size_x = 8, local_size_y = 8) in;

layout(push_constant) uniform View {
    uvec2 size;
    uint most_steps;
};

layout(binding = 0) writeonly buffer Escape { float escape[]; };

const vec2 CENTRE = vec2(-0.6, 0.55);
const float HEIGHT = 0.4;

void main()
{
    uvec2 pixel = gl_GlobalInvocationID.xy;
    if (pixel.x >= size.x || pixel.y >= size.y)
        return;

    vec2 c = CENTRE + (vec2(pixel) - 0.5 * vec2(size)) * (HEIGHT / float(size.y));
    vec2 z = vec2(0.0);
    uint steps;
    for (steps = 0; steps < most_steps; steps++) {
        z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
        if (dot(z, z) > 16.0)
            break;
    }

    float value = float(steps);
    if (steps < most_steps)
        value -= log2(log2(dot(z, z)));
    escape[pixel.y * size.x + pixel.x] = value;
}
