/* Every advanced blend operation, against the specification's equations. */
#include "tests/support/harness.h"

#include <math.h>

#define OP(name) VK_BLEND_OP_##name##_EXT

enum { PIXELS = 64, ALPHA = 3 };

struct color {
    double c[4];
};

static double separable(VkBlendOp op, double s, double d)
{
    switch (op) {
    case OP(MULTIPLY): return s * d;
    case OP(SCREEN): return s + d - s * d;
    case OP(OVERLAY): return d <= 0.5 ? 2 * s * d : 1 - 2 * (1 - s) * (1 - d);
    case OP(DARKEN): return fmin(s, d);
    case OP(LIGHTEN): return fmax(s, d);
    case OP(COLORDODGE): return fmin(1, d / (1 - s));
    case OP(COLORBURN): return 1 - fmin(1, (1 - d) / s);
    case OP(HARDLIGHT): return separable(OP(OVERLAY), d, s);
    case OP(SOFTLIGHT):
        if (s <= 0.5)
            return d - (1 - 2 * s) * d * (1 - d);
        return d + (2 * s - 1) * (d <= 0.25 ? d * ((16 * d - 12) * d + 3) : sqrt(d) - d);
    case OP(DIFFERENCE): return fabs(d - s);
    case OP(EXCLUSION): return s + d - 2 * s * d;
    case OP(INVERT): return 1 - d;
    case OP(INVERT_RGB): return s * (1 - d);
    case OP(LINEARDODGE): return fmin(s + d, 1);
    case OP(LINEARBURN): return fmax(s + d - 1, 0);
    case OP(VIVIDLIGHT): return s < 0.5 ? 1 - fmin(1, (1 - d) / (2 * s)) : fmin(1, d / (2 * (1 - s)));
    case OP(LINEARLIGHT): return fmax(0, fmin(2 * s + d - 1, 1));
    case OP(PINLIGHT): return 2 * s - 1 > d ? 2 * s - 1 : s < d / 2 ? 2 * s : d;
    case OP(HARDMIX): return s + d >= 1;
    default: return NAN;
    }
}

static double least(struct color x)
{
    return fmin(x.c[0], fmin(x.c[1], x.c[2]));
}

static double most(struct color x)
{
    return fmax(x.c[0], fmax(x.c[1], x.c[2]));
}

static double luminosity(struct color x)
{
    return 0.30 * x.c[0] + 0.59 * x.c[1] + 0.11 * x.c[2];
}

/* Scales the hue's distances from grey to the saturation, or less if that would leave [0, 1]. */
static double from_hsl(struct color hue, struct color saturation, struct color light, uint32_t c)
{
    double grey = luminosity(hue), wanted = luminosity(light);
    double scale = (most(saturation) - least(saturation)) / (most(hue) - least(hue));
    scale = fmin(scale, fmin(wanted / (grey - least(hue)), (1 - wanted) / (most(hue) - grey)));
    return wanted + (hue.c[c] - grey) * scale;
}

/* What shows where both colours are, where only the source is, and where only the destination is. */
static const char *parts_of(VkBlendOp op)
{
    static const char *const porter_duff[] = {"---", "ss-", "d-d", "ssd", "dsd", "s--",
                                              "d--", "-s-", "--d", "s-d", "ds-", "-sd"};
    if (op <= OP(XOR))
        return porter_duff[op - OP(ZERO)];
    return op == OP(INVERT) || op == OP(INVERT_RGB) ? "f-d" : "fsd";
}

static double mixed(VkBlendOp op, struct color s, struct color d, uint32_t c)
{
    switch (op) {
    case OP(HSL_HUE): return from_hsl(s, d, d, c);
    case OP(HSL_SATURATION): return from_hsl(d, s, d, c);
    case OP(HSL_COLOR): return from_hsl(s, s, d, c);
    case OP(HSL_LUMINOSITY): return from_hsl(d, d, s, c);
    default: return separable(op, s.c[c], d.c[c]);
    }
}

static double weighted(VkBlendOp op, VkBlendOverlapEXT overlap, struct color s, struct color d, uint32_t c)
{
    double as = s.c[ALPHA], ad = d.c[ALPHA], sum = 0;
    const double areas[][3] = {
        [VK_BLEND_OVERLAP_UNCORRELATED_EXT] = {as * ad, as * (1 - ad), ad * (1 - as)},
        [VK_BLEND_OVERLAP_DISJOINT_EXT] = {fmax(as + ad - 1, 0), fmin(as, 1 - ad), fmin(ad, 1 - as)},
        [VK_BLEND_OVERLAP_CONJOINT_EXT] = {fmin(as, ad), fmax(as - ad, 0), fmax(ad - as, 0)},
    };
    for (uint32_t i = 0; i < 3; i++) {
        char shown = parts_of(op)[i];
        if (shown != '-')
            sum += areas[overlap][i] * (c == ALPHA     ? 1
                                        : shown == 'f' ? mixed(op, s, d, c)
                                                       : (shown == 's' ? s : d).c[c]);
    }
    return sum;
}

static double premultiplied(struct color x, uint32_t c)
{
    return c == ALPHA ? x.c[c] : x.c[c] * x.c[ALPHA];
}

/* From straight colours to a premultiplied one. */
static double model(VkBlendOp op, VkBlendOverlapEXT overlap, struct color source, struct color destination, uint32_t c)
{
    double s = premultiplied(source, c), d = premultiplied(destination, c);
    double as = source.c[ALPHA], ad = destination.c[ALPHA];
    switch (op) {
    case OP(PLUS): return s + d;
    case OP(PLUS_CLAMPED): return fmin(1, s + d);
    case OP(PLUS_CLAMPED_ALPHA): return fmin(fmin(1, as + ad), s + d);
    case OP(PLUS_DARKER): return fmax(0, fmin(1, as + ad) - (as - s) - (ad - d));
    case OP(MINUS): return d - s;
    case OP(MINUS_CLAMPED): return fmax(0, d - s);
    case OP(CONTRAST): return c == ALPHA ? ad : ad / 2 + 2 * (d - ad / 2) * (s - as / 2);
    case OP(INVERT_OVG): return c == ALPHA ? as + ad - as * ad : as * (1 - d) + (1 - as) * d;
    case OP(RED): return c == 0 ? s : d;
    case OP(GREEN): return c == 1 ? s : d;
    case OP(BLUE): return c == 2 ? s : d;
    default: return weighted(op, overlap, source, destination, c);
    }
}

static void fill_randomly(struct color *colors, float (*stored)[4], bool premultiply, struct test_random *random)
{
    for (uint32_t i = 0; i < PIXELS; i++) {
        for (uint32_t c = 0; c < 4; c++)
            colors[i].c[c] = test_random_float(random, 0.02F, 0.98F);
        for (uint32_t c = 0; c < 4; c++)
            stored[i][c] = (float)(premultiply ? premultiplied(colors[i], c) : colors[i].c[c]);
    }
}

static void check_operation(VkBlendOp op, const VkPipelineColorBlendAdvancedStateCreateInfoEXT *options,
                            struct test_random *random)
{
    const VkFormat format = VK_FORMAT_R32G32B32A32_SFLOAT;
    struct color sources[PIXELS], destinations[PIXELS];
    float pixels[PIXELS][4];
    struct vkx_buffer buffer = test_buffer(NULL, sizeof pixels);
    struct vkx_image target =
        vkx_create_image(vk, &(struct vkx_image_info){format, {PIXELS, 1}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    fill_randomly(sources, buffer.data, options->srcPremultiplied, random);
    fill_randomly(destinations, pixels, options->dstPremultiplied, random);
    vkx_write_image(vk, &target, &(struct vkx_texels){pixels, sizeof pixels});
    const char *fragment = GLSL(
        layout(binding = 0) readonly buffer Sources { vec4 sources[]; };
        layout(location = 0) out vec4 color; void main() { color = sources[int(gl_FragCoord.x)]; });
    test_draw(&(struct test_draw_info){
        .fragment = fragment,
        .bindings = {VKX_STORAGE_BUFFER(buffer.handle)},
        .state = {.colors = {format},
                  .blend = {{VK_TRUE, .colorBlendOp = op, .alphaBlendOp = op}},
                  .blend_next = options},
        .targets = {{PIXELS, 1}, .colors = {{target.view}}},
    });
    vkx_read_image(vk, &target, &(struct vkx_texels){pixels, sizeof pixels});

    for (uint32_t i = 0; i < PIXELS; i++) {
        double alpha = model(op, options->blendOverlap, sources[i], destinations[i], ALPHA);
        for (uint32_t c = 0; c < 4 && alpha >= 0; c++) {
            double expected = model(op, options->blendOverlap, sources[i], destinations[i], c);
            bool straight = !options->dstPremultiplied && c != ALPHA;
            if (straight && alpha < 0.01)
                continue;
            double actual = straight ? pixels[i][c] * alpha : pixels[i][c];
            TEST_CHECK(fabs(actual - expected) < 1e-4, "operation %d, overlap %d, pixel %u, channel %u: %g, not %g",
                       op - OP(ZERO), options->blendOverlap, i, c, actual, expected);
        }
    }
}

DriverTest(advanced_blend, every_operation_follows_its_equation,
           .extensions = VKX_NAMES("VK_EXT_blend_operation_advanced"))
{
    struct test_random random = {1};
    for (VkBlendOp op = OP(ZERO); op <= OP(BLUE); op++) {
        VkPipelineColorBlendAdvancedStateCreateInfoEXT options = {
            .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_ADVANCED_STATE_CREATE_INFO_EXT,
            .srcPremultiplied = test_random_one_in(&random, 2),
            .dstPremultiplied = test_random_one_in(&random, 2),
            .blendOverlap = test_random_below(&random, 3),
        };
        check_operation(op, &options, &random);
    }
}
