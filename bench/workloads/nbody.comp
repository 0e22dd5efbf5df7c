// One step of gravity between all pairs. A workgroup walks over the bodies a tile at a time.
#version 450

const uint TILE = 128;

layout(local_size_x = TILE) in;

layout(push_constant) uniform Step {
    uint body_count;
    float time_step, softening;
};

struct Body {
    vec4 position; // with the mass in w
    vec4 velocity;
};

layout(binding = 0) readonly buffer Before { Body before[]; };
layout(binding = 1) writeonly buffer After { Body after[]; };

shared vec4 others[TILE];

void main()
{
    Body body = before[gl_GlobalInvocationID.x];
    vec3 acceleration = vec3(0.0);
    for (uint first = 0; first < body_count; first += TILE) {
        others[gl_LocalInvocationID.x] = before[first + gl_LocalInvocationID.x].position;
        barrier();
        for (uint i = 0; i < TILE; i++) {
            vec3 offset = others[i].xyz - body.position.xyz;
            float closeness = inversesqrt(dot(offset, offset) + softening);
            acceleration += offset * (others[i].w * closeness * closeness * closeness);
        }
        barrier();
    }
    body.velocity.xyz += acceleration * time_step;
    body.position.xyz += body.velocity.xyz * time_step;
    after[gl_GlobalInvocationID.x] = body;
}
