// The light and the sea, which the painted texture and the sky must agree on.

const vec3 TO_SUN = normalize(vec3(-0.80, -0.42, 0.42));
const vec3 SUNLIGHT = vec3(3.1, 2.5, 1.8);
const vec3 SKYLIGHT = vec3(0.30, 0.42, 0.68);
const vec3 DEEP_SEA = vec3(0.004, 0.04, 0.10);

// The most light that a texel can hold.
const float BRIGHTEST = 2.5;
