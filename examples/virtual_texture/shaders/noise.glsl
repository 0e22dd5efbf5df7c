// Repeatable randomness.

// Three numbers in [0, 1) for a cell of the plane.
vec3 random3(vec2 cell)
{
    uvec2 index = uvec2(ivec2(cell));
    uint bits = index.x * 0x9e3779b1u + index.y * 0x85ebca77u + 0x2545f491u;
    bits = (bits ^ bits >> 15) * 0x2c1b3c6du;
    bits = (bits ^ bits >> 13) * 0x297a2d39u;
    return vec3(ivec3(uvec3(bits >> 22, bits >> 12, bits >> 2) & 1023u)) / 1024.0;
}

// Gradient noise, roughly from -1 to 1, then its two derivatives.
vec3 noise(vec2 p)
{
    vec2 cell = floor(p);
    vec2 f = p - cell;
    vec2 weight = f * f * (3.0 - 2.0 * f);

    vec2 g00 = random3(cell).xy * 4.0 - 2.0;
    vec2 g10 = random3(cell + vec2(1, 0)).xy * 4.0 - 2.0;
    vec2 g01 = random3(cell + vec2(0, 1)).xy * 4.0 - 2.0;
    vec2 g11 = random3(cell + vec2(1, 1)).xy * 4.0 - 2.0;
    vec3 v00 = vec3(dot(g00, f), g00);
    vec3 v10 = vec3(dot(g10, f - vec2(1, 0)), g10);
    vec3 v01 = vec3(dot(g01, f - vec2(0, 1)), g01);
    vec3 v11 = vec3(dot(g11, f - vec2(1, 1)), g11);

    vec3 low = mix(v00, v10, weight.x);
    vec3 high = mix(v01, v11, weight.x);
    vec2 rise = vec2(mix(v10.x - v00.x, v11.x - v01.x, weight.y), high.x - low.x);
    return mix(low, high, weight.y) + vec3(0.0, 6.0 * f * (1.0 - f) * rise);
}

// Turns by 37 degrees and doubles, so that octaves do not line up.
const mat2 NEXT_OCTAVE = mat2(1.6, 1.2, -1.2, 1.6);

float fractal(vec2 p, int octaves)
{
    float sum = 0.0;
    float amplitude = 0.6;
    for (int i = 0; i < octaves; i++) {
        sum += amplitude * noise(p).x;
        amplitude *= 0.5;
        p = NEXT_OCTAVE * p + 7.3;
    }
    return sum;
}
