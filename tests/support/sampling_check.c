#include "tests/support/sampling_check.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { PROBES_PER_ROW = 32, PROBE_ROWS = 16, PROBES = PROBES_PER_ROW * PROBE_ROWS, CLUSTER = 16 };

enum operand {
    IMPLICIT = 1 << 0,
    BIAS = 1 << 1,
    GRADIENTS = 1 << 2,
    OFFSET = 1 << 3,
    OFFSETS = 1 << 4,
    CLAMP = 1 << 5,
};

struct instruction {
    enum test_instructions group;
    const char *name;      /* without "sparse" and "ARB" */
    const char *arguments; /* between the coordinates and where the sparse form has its result */
    enum operand operands;
};

static const struct instruction all_instructions[] = {
    {TEST_EXPLICIT_LOD, "textureLod", ", p.lod"},
    {TEST_FETCHES, "texelFetch", ", p.level"},
    {TEST_FETCHES, "texelFetchOffset", ", p.level, OFFSET", OFFSET},
    {TEST_GATHERS, "textureGather", ""},
    {TEST_GATHERS, "textureGatherOffset", ", OFFSET", OFFSET},
    {TEST_GATHERS, "textureGatherOffsets", ", OFFSETS", OFFSETS},
    {TEST_OTHER_SAMPLES, "texture", "", IMPLICIT},
    {TEST_OTHER_SAMPLES, "textureOffset", ", OFFSET", IMPLICIT | OFFSET | BIAS},
    {TEST_OTHER_SAMPLES, "textureClamp", ", p.min_lod", IMPLICIT | CLAMP | BIAS},
    {TEST_OTHER_SAMPLES, "textureLodOffset", ", p.lod, OFFSET", OFFSET},
    {TEST_OTHER_SAMPLES, "textureGrad", ", DX, DY", GRADIENTS},
    {TEST_OTHER_SAMPLES, "textureGradClamp", ", DX, DY, p.min_lod", GRADIENTS | CLAMP},
    {TEST_OTHER_SAMPLES, "textureGradOffsetClamp", ", DX, DY, OFFSET, p.min_lod", GRADIENTS | OFFSET | CLAMP},
};

/* These agree with the shader's macros. */
static const int32_t constant_offset[3] = {3, -2, 1};
static const int32_t gather_offsets[4][3] = {{-3, 1}, {2, 2}, {0, -4}, {5, 0}};

/* The operands of one lookup, as the shader reads them. */
struct probe {
    float coordinates[4];
    float dx[4], dy[4]; /* these give `lod` */
    int32_t texel[4];   /* for fetches, less the offset */
    float lod, bias, min_lod, reference;
    int32_t level, padding[3];
};

struct outcome {
    VkClearColorValue plain, sparse;
    uint32_t resident, padding[3];
};

struct check {
    const struct test_texture *texture;
    bool compute;
    const struct instruction *instructions[LC_COUNT(all_instructions)];
    uint32_t instruction_count;
    uint32_t gathered_component;
    struct probe probes[PROBES];
};

static bool applies(const struct test_texture *texture, const struct instruction *instruction)
{
    bool cube = test_view_is_cube(texture->type);
    if (cube && ((instruction->operands & (OFFSET | OFFSETS)) || instruction->group == TEST_FETCHES))
        return false;
    /* GLSL compares a cube only with an implicit level or with gradients. */
    if (cube && texture->sampler.compareEnable && instruction->group == TEST_EXPLICIT_LOD)
        return false;
    if (instruction->group == TEST_FETCHES)
        return !texture->sampler.compareEnable;
    return instruction->group != TEST_GATHERS || cube || test_view_axes(texture->type) == 2;
}

/* ---- The shader ---- */

static const char *print_call(const struct check *check, const struct instruction *instruction, bool sparse)
{
    bool compare = check->texture->sampler.compareEnable;
    const char *coordinates = compare ? "P_AND_REFERENCE" : "P";
    const char *last = instruction->operands & BIAS ? ", p.bias" : "";
    if (instruction->group == TEST_FETCHES)
        coordinates = instruction->operands & OFFSET ? "TEXEL" : "TEXEL + ivec4(3, -2, 1, 0).OFFSET_IN_TEXEL";
    if (instruction->group == TEST_GATHERS) {
        coordinates = compare ? "P, p.reference" : "P";
        last = compare ? "" : test_text(", %u", check->gathered_component);
    }

    const char *name = instruction->name;
    const char *channels = compare && instruction->group != TEST_GATHERS ? ".x" : "";
    if (sparse) {
        return test_text("o.resident = sparseTexelsResidentARB(sparse%c%sARB(image, %s%s, o.sparse%s%s));\n",
                         toupper(*name), name + 1, coordinates, instruction->arguments, channels, last);
    }
    return test_text("o.plain%s = %s%s(image, %s%s%s);\n", channels, name, instruction->operands & CLAMP ? "ARB" : "",
                     coordinates, instruction->arguments, last);
}

static const char *print_declarations(const struct test_texture *texture)
{
    static const char *const types[] = {"1D", "2D", "3D", "Cube", "1DArray", "2DArray", "CubeArray"};
    int axes = (int)test_view_axes(texture->type);
    bool array = test_view_is_array(texture->type);
    const char *prefix = test_format_prefix(texture->image->format);
    return test_text("#define COLOR %svec4\n"
                     "#define SAMPLER %ssampler%s%s\n"
                     "#define P p.coordinates.%.*s\n"
                     "#define P_AND_REFERENCE vec%d(P, p.reference)\n"
                     "#define TEXEL p.texel.%.*s\n"
                     "#define DX p.dx.%.*s\n"
                     "#define DY p.dy.%.*s\n"
                     "#define OFFSET ivec3(3, -2, 1).%.*s\n"
                     "#define OFFSET_IN_TEXEL %.*s%s\n"
                     "#define OFFSETS ivec2[](ivec2(-3, 1), ivec2(2, 2), ivec2(0, -4), ivec2(5, 0))\n",
                     prefix, prefix, types[texture->type], texture->sampler.compareEnable ? "Shadow" : "", axes + array,
                     "xyzw", axes + array + 1, axes + array, "xyzw", axes, "xyz", axes, "xyz", axes, "xyz", axes, "xyz",
                     array ? "w" : "");
}

/* In a fragment shader each probe has a quad, whose first pixel reports. */
static const char *print_shader(const struct check *check)
{
    static const char common[] = GLSL(
        struct Probe { vec4 coordinates, dx, dy; ivec4 texel; float lod, bias, min_lod, reference; int level; };
        struct Outcome { COLOR plain, sparse; bool resident; };
        layout(binding = 0) uniform SAMPLER image;
        layout(binding = 1) readonly buffer In { Probe probes[]; };
        layout(binding = 2) writeonly buffer Out { Outcome outcomes[][512]; };);
    static const char compute_start[] = GLSL(
        uint index = gl_GlobalInvocationID.x;
        bool reports = true;
        Probe p = probes[index];);
    static const char fragment_start[] =
        GLSL(
        uvec2 at = uvec2(gl_FragCoord.xy);
        uint index = at.y / 2 * 32 + at.x / 2;
        bool reports = at % 2 == uvec2(0);
        Probe p = probes[index];
        p.coordinates += at.x % 2 * p.dx + at.y % 2 * p.dy;);

    const char *text = test_text(
        "%s%s%svoid main() {\n%sOutcome o = {COLOR(0), COLOR(0), true};\n", print_declarations(check->texture), common,
        check->compute ? "layout(local_size_x = 32) in;\n" : "", check->compute ? compute_start : fragment_start);
    for (uint32_t i = 0; i < check->instruction_count; i++) {
        const struct instruction *instruction = check->instructions[i];
        text = test_text("%s%s%sif (reports) outcomes[%u][index] = o;\n", text, print_call(check, instruction, false),
                         check->texture->image->has_holes ? print_call(check, instruction, true) : "", i);
    }
    return test_text("%s}\n", text);
}

/* ---- Probes ---- */

static float random_coordinate(const struct test_texture *texture, uint32_t axis, uint32_t level,
                               struct test_random *random)
{
    const struct test_image *image = texture->image;
    VkExtent3D level_px = vkx_level_extent(&image->image, level);
    VkExtent3D block_px = image->has_holes ? image->sparse.formatProperties.imageGranularity : level_px;
    uint32_t size = (const uint32_t[]){level_px.width, level_px.height, level_px.depth}[axis];
    uint32_t block = (const uint32_t[]){block_px.width, block_px.height, block_px.depth}[axis];
    if (test_random_one_in(random, 3))
        return test_random_float(random, -1.5F, 2.5F);
    uint32_t edge = test_random_below(random, lc_div_round_up(size, block) + 1) * block;
    return ((float)LC_MIN(edge, size) + test_random_float(random, -2, 2)) / (float)size;
}

/* A quarter away from both whole and half levels, where a small error in the level would change the footprint. */
static float random_lod(const struct test_image *image, struct test_random *random)
{
    return (float)test_random_between(random, -2, 2 * (int32_t)image->image.levels) / 2 + 0.25F;
}

static void aim_at_cube(struct probe *probe, struct test_random *random)
{
    double direction[3];
    float *given = probe->coordinates;
    test_cube_direction(test_random_below(random, 6), given[0] - floorf(given[0]), given[1] - floorf(given[1]),
                        direction);
    float length = test_random_float(random, 0.5F, 3);
    for (uint32_t axis = 0; axis < 3; axis++)
        given[axis] = (float)direction[axis] * length;
}

static struct probe random_probe(const struct test_texture *texture, struct test_random *random)
{
    const struct vkx_image *image = &texture->image->image;
    struct probe probe = {
        .lod = random_lod(texture->image, random),
        .bias = (float)test_random_between(random, -1, 1),
        .min_lod = random_lod(texture->image, random),
        .reference = test_random_float(random, 0, 1),
    };
    probe.level = LC_CLAMP((int32_t)probe.lod, 0, (int32_t)image->levels - 1);
    uint32_t axes = test_view_axes(texture->type);
    VkExtent3D level_px = vkx_level_extent(image, probe.level);
    for (uint32_t axis = 0; axis < axes; axis++) {
        uint32_t size = (const uint32_t[]){level_px.width, level_px.height, level_px.depth}[axis];
        float coordinate = random_coordinate(texture, axis, probe.level, random);
        probe.coordinates[axis] = texture->sampler.unnormalizedCoordinates ? coordinate * (float)size : coordinate;
        probe.texel[axis] =
            (int32_t)((coordinate - floorf(coordinate)) * (float)size) % (int32_t)size - constant_offset[axis];
    }
    if (test_view_is_cube(texture->type))
        aim_at_cube(&probe, random);
    probe.coordinates[axes] =
        (float)test_random_between(random, -1, (int32_t)image->layers) + test_random_float(random, -0.4F, 0.4F);
    probe.texel[axes] = (int32_t)test_random_below(random, image->layers);

    /* The longer of two gradients along axes sets the level. */
    bool x_is_longer = axes == 1 || test_random_one_in(random, 2);
    probe.dx[0] = exp2f(probe.lod - (float)!x_is_longer) / (float)image->extent_px.width;
    probe.dy[1] = axes == 1 ? 0 : -exp2f(probe.lod - (float)x_is_longer) / (float)image->extent_px.height;
    return probe;
}

/* Turns gradients on a face into those of the direction. These also get a part along it, which moves no point. */
static void turn_gradients_to_cube(struct probe *probe, struct test_random *random)
{
    const double given[] = {probe->coordinates[0], probe->coordinates[1], probe->coordinates[2]};
    double st[2], length = fmax(fabs(given[0]), fmax(fabs(given[1]), fabs(given[2])));
    uint32_t face = test_cube_face(given, st);
    float *gradients[] = {probe->dx, probe->dy};
    for (uint32_t i = 0; i < LC_COUNT(gradients); i++) {
        double moved[3], outwards = test_random_float(random, -0.3F, 0.3F);
        test_cube_direction(face, st[0] + gradients[i][0], st[1] + gradients[i][1], moved);
        for (uint32_t axis = 0; axis < 3; axis++)
            gradients[i][axis] = (float)(moved[axis] * length - given[axis] + outwards * given[axis]);
    }
}

/* Half of the probes are scattered. The others come in clusters a few texels wide, as in a real picture. */
static void choose_probes(struct check *check, struct test_random *random)
{
    const struct test_texture *texture = check->texture;
    for (uint32_t i = 0; i < PROBES; i++) {
        struct probe *probe = &check->probes[i];
        if (i < PROBES / 2 || i % CLUSTER == 0) {
            *probe = random_probe(texture, random);
            continue;
        }
        *probe = check->probes[i - i % CLUSTER];
        float texel = exp2f((float)probe->level) / (float)texture->image->image.extent_px.width;
        for (uint32_t axis = 0; axis < LC_MIN(test_view_axes(texture->type), 2); axis++)
            probe->coordinates[axis] += texel * test_random_float(random, -1.5F, 1.5F);
    }
    for (uint32_t i = 0; i < PROBES && test_view_is_cube(texture->type); i++)
        turn_gradients_to_cube(&check->probes[i], random);
}

/* ---- The comparison ---- */

static struct test_lookup lookup_of(const struct check *check, const struct instruction *instruction,
                                    const struct probe *probe)
{
    enum operand operands = instruction->operands;
    struct test_lookup lookup = {
        .kind = instruction->group == TEST_GATHERS ? TEST_GATHER : TEST_SAMPLE,
        .lod = probe->lod + (operands & BIAS ? probe->bias : 0),
        .min_lod = operands & CLAMP ? probe->min_lod : -INFINITY,
        .separate_offsets = operands & OFFSETS,
        .component = check->gathered_component,
        .reference = probe->reference,
    };
    memcpy(lookup.coordinates, probe->coordinates, sizeof(lookup.coordinates));
    if (operands & OFFSETS)
        memcpy(lookup.offsets, gather_offsets, sizeof(gather_offsets));
    if ((operands & OFFSET) || instruction->group == TEST_FETCHES)
        memcpy(lookup.offsets, constant_offset, sizeof(constant_offset));
    if (instruction->group == TEST_FETCHES) {
        lookup.kind = TEST_FETCH;
        lookup.lod = probe->level;
        for (uint32_t i = 0; i < 4; i++)
            lookup.coordinates[i] = (float)probe->texel[i];
    }
    return lookup;
}

/* For values that span 2 at most: weights have 8 bits, and a level from gradients has 4. */
static double tolerance_of(const struct test_texture *texture, const struct instruction *instruction, bool filtered)
{
    const struct test_format *format = texture->image->format;
    if (test_format_is_integer(format))
        return 0;
    bool weighted = filtered && texture->reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    bool weighs_levels = weighted && texture->sampler.mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR;
    double conversion = test_format_step(format, 0, 1) / (filtered ? 1 : 2) + 1e-6 + texture->slack;
    return conversion + (weighted ? 4.0 / 256 : 0) +
           (weighs_levels && instruction->operands & (IMPLICIT | GRADIENTS) ? 1.0 / 16 : 0);
}

static const char *describe(const struct test_texture *texture, const struct instruction *instruction,
                            const struct test_lookup *lookup)
{
    const VkSamplerCreateInfo *sampler = &texture->sampler;
    const float *at = lookup->coordinates;
    return test_text("%s(%g, %g, %g, %g; lod %g) of %s, view type %d, filters %d %d %d, address modes %d %d %d",
                     instruction->name, at[0], at[1], at[2], at[3], lookup->lod, texture->image->format->name,
                     texture->type, sampler->magFilter, sampler->minFilter, sampler->mipmapMode, sampler->addressModeU,
                     sampler->addressModeV, sampler->addressModeW);
}

static void compare_outcomes(const struct check *check, const struct instruction *instruction,
                             const struct outcome *outcomes)
{
    const struct test_texture *texture = check->texture;
    bool sparse = texture->image->has_holes;
    uint32_t channels = texture->sampler.compareEnable && instruction->group != TEST_GATHERS ? 1 : 4;
    uint32_t counts[2] = {0};
    for (uint32_t i = 0; i < PROBES; i++) {
        struct test_lookup lookup = lookup_of(check, instruction, &check->probes[i]);
        struct test_result expected = test_look_up(texture, &lookup);
        if (expected.ambiguous)
            continue;
        counts[expected.resident]++;

        double actual[4];
        test_color_from_shader(texture->image->format, &outcomes[i].plain, actual);
        for (uint32_t c = 0; c < channels; c++) {
            TEST_CHECK(fabs(actual[c] - expected.color[c]) <= tolerance_of(texture, instruction, expected.filtered),
                       "%s: channel %u is %g, not %g", describe(texture, instruction, &lookup), c, actual[c],
                       expected.color[c]);
            TEST_CHECK(!sparse || outcomes[i].sparse.uint32[c] == outcomes[i].plain.uint32[c],
                       "%s: the sparse form gives another value", describe(texture, instruction, &lookup));
        }
        TEST_CHECK(!outcomes[i].resident == !expected.resident, "%s: should%s be resident",
                   describe(texture, instruction, &lookup), expected.resident ? "" : " not");
    }
    TEST_CHECK(counts[true] + counts[false] > PROBES / 8 && counts[true] && (counts[false] || !sparse),
               "%s: too few probes tell anything", instruction->name);
}

static struct vkx_binding bind_texture(const struct test_texture *texture)
{
    VkSamplerReductionModeCreateInfo reduction = {VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, NULL,
                                                  texture->reduction};
    VkSamplerCreateInfo sampler = texture->sampler;
    sampler.pNext = &reduction;
    struct vkx_view_info view = {texture->type, .range.aspectMask = texture->image->aspect};
    return (struct vkx_binding)VKX_TEXTURE(vkx_create_view(vk, &texture->image->image, &view),
                                           vkx_create_sampler(vk, &sampler));
}

void test_check_sampling(const struct test_texture *texture, enum test_instructions instructions,
                         struct test_random *random)
{
    struct check *check = test_alloc(sizeof(*check));
    check->texture = texture;
    check->compute = !(instructions & TEST_OTHER_SAMPLES);
    check->gathered_component = texture->sampler.compareEnable || !texture->image->format->bits[2] ? 0 : 2;
    for (size_t i = 0; i < LC_COUNT(all_instructions); i++) {
        if ((all_instructions[i].group & instructions) && applies(texture, &all_instructions[i]))
            check->instructions[check->instruction_count++] = &all_instructions[i];
    }
    choose_probes(check, random);

    struct vkx_buffer in = test_buffer(check->probes, sizeof(check->probes));
    struct vkx_buffer out = test_buffer(NULL, check->instruction_count * sizeof(struct outcome[PROBES]));
    struct vkx_binding image = bind_texture(texture);
    if (check->compute) {
        test_compute(&(struct test_compute_info){
            .glsl = print_shader(check),
            .bindings = {image, VKX_STORAGE_BUFFER(in.handle), VKX_STORAGE_BUFFER(out.handle)},
            .groups = {PROBE_ROWS},
        });
    } else {
        test_draw(&(struct test_draw_info){
            .fragment = print_shader(check),
            .bindings = {image, VKX_STORAGE_BUFFER(in.handle), VKX_STORAGE_BUFFER(out.handle)},
            .targets.extent_px = {2 * PROBES_PER_ROW, 2 * PROBE_ROWS},
        });
    }
    for (uint32_t i = 0; i < check->instruction_count; i++)
        compare_outcomes(check, check->instructions[i], (struct outcome *)out.data + i * PROBES);
}
