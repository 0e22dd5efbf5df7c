#version 450
#extension GL_GOOGLE_include_directive : require

#include "scene.glsl"

layout(location = 0) in vec3 position;

void main()
{
    gl_Position = frame.sun_view_projection * object.model * vec4(position, 1.0);
}
