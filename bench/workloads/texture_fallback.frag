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
    vec2 across = dFdx(uv), down = dFdy(uv);
    vec4 texel;
    int residency = sparseTextureARB(bricks, uv, texel);
    for (float scale = 2.0; !sparseTexelsResidentARB(residency) && scale < 4096.0; scale *= 2.0)
        residency = sparseTextureGradARB(bricks, uv, across * scale, down * scale, texel);
    color = vec4(texel.rgb, texel.a * opacity);
}
