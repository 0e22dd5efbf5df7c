const int LAMP_COUNT = 3;

struct Lamp {
    vec4 position;
    vec4 color;
};

layout(binding = 0) uniform Frame {
    mat4 view_projection;
    mat4 sun_view_projection;
    vec4 eye;
    vec4 sun_direction;
    vec4 sun_color;
    Lamp lamps[LAMP_COUNT];
} frame;

layout(push_constant) uniform Object {
    mat4 model;
    vec4 tint;
    float metallic;
    float roughness;
} object;
