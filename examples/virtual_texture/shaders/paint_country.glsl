// The part of paint.comp for fields, hedges, lanes, villages and trees.

const float TREE_LINE = 520.0;
const vec3 FOLIAGE = vec3(0.030, 0.075, 0.016);
const vec3 CROPS[8] = {
    {0.10, 0.20, 0.025}, {0.42, 0.30, 0.075}, {0.15, 0.24, 0.035}, {0.17, 0.10, 0.055},
    {0.06, 0.15, 0.030}, {0.36, 0.31, 0.110}, {0.21, 0.26, 0.045}, {0.12, 0.19, 0.040},
};

// Lanes divide the land into parishes, each with its own direction of ploughing and a village at its heart.
struct Parish {
    vec2 offset; // from the village
    vec3 luck;
    float to_lane;
};

Parish find_parish(vec2 p)
{
    const float SIDE = 620.0;
    vec2 nearest = vec2(1e4), second = vec2(1e4);
    vec3 luck;
    for (int i = 0; i < 4; i++) {
        vec2 cell = floor(p / SIDE - 0.5) + vec2(i & 1, i >> 1);
        vec3 random = random3(cell);
        vec2 offset = p - (cell + 0.25 + 0.5 * random.xy) * SIDE;
        if (dot(offset, offset) < dot(nearest, nearest)) {
            second = nearest;
            nearest = offset;
            luck = random;
        } else if (dot(offset, offset) < dot(second, second)) {
            second = offset;
        }
    }
    return Parish(nearest, luck, dot(0.5 * (nearest + second), normalize(second - nearest)));
}

// `q` is in the parish's own axes. Returns the distance to the nearest hedge.
float paint_fields(vec2 q, float farmed)
{
    float strip = floor(q.y / 62.0);
    vec3 strip_luck = random3(vec2(strip, 5.0));
    vec2 side = vec2(70.0 + 80.0 * strip_luck.x, 62.0);
    vec2 place = q / side + vec2(strip_luck.y, 0.0);
    vec3 luck = random3(floor(place));
    vec2 to_edge = (0.5 - abs(fract(place) - 0.5)) * side;

    float furrows = sin(1.5 * (luck.y > 0.5 ? q.x : q.y)) * resolved(3.0);
    vec3 crop = CROPS[int(8.0 * luck.x)] * (0.85 + 0.3 * luck.z) * (1.0 + 0.2 * luck.z * furrows + 0.22 * spot.rough);
    spot.albedo = mix(spot.albedo, crop, farmed);
    return min(to_edge.x, to_edge.y);
}

void paint_houses(vec2 q, mat2 to_parish, float built)
{
    const float PLOT = 22.0;
    vec3 luck = random3(floor(q / PLOT));
    if (luck.z >= built)
        return;
    vec2 offset = (fract(q / PLOT) - 0.5) * PLOT;
    vec2 half_size = luck.x > 0.5 ? vec2(7.0, 4.2) : vec2(4.2, 6.0);
    vec2 shadow = offset + 4.0 * to_parish * TO_SUN.xy;
    float roof = line(offset.x, half_size.x) * line(offset.y, half_size.y);
    vec2 pitch = -0.7 * (luck.x > 0.5 ? vec2(0.0, sign(offset.y)) : vec2(sign(offset.x), 0.0));

    spot.sun *= 1.0 - (1.0 - roof) * line(shadow.x, half_size.x) * line(shadow.y, half_size.y);
    spot.albedo = mix(spot.albedo, luck.y > 0.25 ? vec3(0.50, 0.15, 0.07) : vec3(0.55, 0.52, 0.47), roof);
    spot.slope = mix(spot.slope, pitch * to_parish * resolved(8.0), roof);
}

// Round crowns on a jittered grid, with their shadows. `density` is the chance that a cell has one.
void paint_trees(float density)
{
    const float SPACING = 9.0;
    float sharp = resolved(SPACING);
    float cover = 0.0, shade = 0.0, top = 0.0;
    vec3 color = FOLIAGE;
    vec2 slope = vec2(0.0);
    for (int i = 0; i < 4 && sharp > 0.0; i++) {
        vec2 cell = floor(spot.p / SPACING - 0.5) + vec2(i & 1, i >> 1);
        vec3 luck = random3(cell);
        float radius = luck.z < density ? 3.2 + 2.2 * luck.x : 0.0;
        vec2 offset = spot.p - (cell + 0.2 + 0.6 * luck.xy) * SPACING;
        float rise = radius - length(offset);
        shade = max(shade, clamp(radius - length(offset + 3.5 * TO_SUN.xy), 0.0, 1.0));
        if (rise > top) {
            top = rise;
            cover = min(rise / min(spot.size, 1.0), 1.0);
            slope = -1.3 * offset / radius;
            color = FOLIAGE * (0.7 + vec3(1.6, 0.8, 0.4) * luck.y * luck.y);
        }
    }
    cover = mix(0.9 * density, cover, sharp);
    spot.albedo = mix(spot.albedo, color * (1.0 + 0.5 * spot.rough), cover);
    spot.slope += slope * cover * sharp;
    spot.sun *= 1.0 - mix(0.15 * density, 0.85 * shade * (1.0 - cover), sharp);
}

void paint_country()
{
    float woods = smoothstep(0.0, 0.06, spot.woods + 0.08 * spot.rough);
    float dry = smoothstep(1.2, 1.8, spot.height) * smoothstep(34.0, 42.0, abs(spot.river));
    float farmed = (1.0 - woods) * dry * (1.0 - smoothstep(0.30, 0.38, spot.steepness + spot.height / 1500.0));
    float trees = max(woods, 0.03 * (1.0 - farmed) + 0.45 * line(abs(spot.river) - 32.0, 7.0));

    if (farmed > 0.0) {
        vec2 bent = spot.p + 22.0 * sin(spot.p.yx / 130.0) + 7.0 * sin(spot.p.yx / 53.0);
        Parish parish = find_parish(bent);
        vec2 along = normalize(parish.luck.xz - 0.4995);
        mat2 to_parish = mat2(along, -along.y, along.x);
        vec2 q = to_parish * parish.offset + 4096.0 * parish.luck.xy;

        float village = (1.0 - smoothstep(60.0, 110.0, length(parish.offset))) * step(0.35, parish.luck.y);
        float to_hedge = paint_fields(q, farmed * (1.0 - village)) + 1.6 * spot.rough;
        spot.albedo = mix(spot.albedo, FOLIAGE, farmed * (1.0 - village) * line(to_hedge, 1.7));
        spot.albedo = mix(spot.albedo, vec3(0.46, 0.40, 0.30), farmed * line(parish.to_lane, 2.6));
        paint_houses(q, to_parish, 0.8 * step(0.5, village * farmed));
        trees = max(trees, farmed * (0.5 * line(parish.to_lane - 9.0, 5.0) + 0.1 * village));
    }

    trees *= smoothstep(1.2, 2.0, spot.height) * (1.0 - smoothstep(1.0, 1.3, spot.steepness));
    trees *= max(smoothstep(24.0, 28.0, abs(spot.river)), smoothstep(100.0, 200.0, spot.height));
    trees *= 1.0 - smoothstep(TREE_LINE - 260.0, TREE_LINE - 80.0, spot.height + 80.0 * spot.rough);
    if (trees > 0.0)
        paint_trees(trees);
}
