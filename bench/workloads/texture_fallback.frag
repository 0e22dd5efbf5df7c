#version 450
#extension GL_ARB_sparse_texture2 : require

layout(push_constant) uniform Plane {
    mat4 to_clip;
    float opacity, uv_scale;
};

layout(binding = 0) uniform sampler2D bricks;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    vec4 texel;
    float lod = floor(textureQueryLod(bricks, uv).x);
    int residency = sparseTextureARB(bricks, uv, texel);
    while (!sparseTexelsResidentARB(residency) && lod < float(textureQueryLevels(bricks))) {
        lod += 1.0;
        residency = sparseTextureLodARB(bricks, uv, lod, texel);
    }
    color = vec4(texel.rgb, texel.a * opacity);
}
