/* Float instructions against libm, within the precision that the specification's SPIR-V environment asks for. */
#include "tests/support/harness.h"

#include <float.h>
#include <math.h>

enum { COUNT = 1 << 14, GROUP_SIZE = 64 };

struct sample {
    float x, y, result;
};

/* Sets the result of each of COUNT samples to `expression` of x and y. */
static struct sample *evaluate(const char *expression, const struct sample *samples)
{
    static const char source[] = GLSL(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Data { float samples[][3]; };
        void main() {
            uint i = gl_GlobalInvocationID.x;
            float x = samples[i][0], y = samples[i][1], whole;
            int exponent;
            samples[i][2] = %s;
        });
    struct vkx_buffer buffer = test_buffer(samples, COUNT * sizeof *samples);
    test_compute(&(struct test_compute_info){test_text(source, expression),
                                             .bindings = {VKX_STORAGE_BUFFER(buffer.handle)},
                                             .groups = {COUNT / GROUP_SIZE}});
    return buffer.data;
}

static double ulp(double value)
{
    return ldexp(1, ilogb(fmax(fabs(value), FLT_MIN)) - (FLT_MANT_DIG - 1));
}

static double inverse_sqrt(double x)
{
    return 1 / sqrt(x);
}

static double fraction_of_frexp(double x)
{
    return frexp(x, &(int){0});
}

static double exponent_of_frexp(double x)
{
    return ilogb(x) + 1;
}

static double fraction_of_modf(double x)
{
    return x - trunc(x);
}

static double scale_by_whole(double x, double y)
{
    return ldexp(x, (int)y);
}

static const struct function {
    const char *expression;
    double (*unary)(double);
    float low, high;
    double ulps, ulps_per_x, absolute; /* the error may be as large as the larger of these ULPs and `absolute` */
    double (*binary)(double, double);
} functions[] = {
    {"exp2(x)", exp2, -126, 127.99F, 3, 2},
    {"exp2(x)", exp2, -1, 1, 3, 2},
    {"exp(x)", exp, -87, 88, 3, 2},
    {"exp(x)", exp, -1, 1, 3, 2},
    {"log2(x)", log2, 0.5F, 2, .absolute = 0x1p-21},
    {"log2(x)", log2, 2, 8, 3},
    {"log2(x)", log2, 2, FLT_MAX / 0x1p24F, 3},
    {"log2(x)", log2, FLT_MIN, 0.5F, 3},
    {"log(x)", log, 0.5F, 2, .absolute = 0x1p-21},
    {"log(x)", log, 2, 8, 3},
    {"log(x)", log, FLT_MIN, 0.5F, 3},
    {"pow(x, y)", NULL, 0.1F, 4, 64, .binary = pow},
    {"inversesqrt(x)", inverse_sqrt, 0.01F, 100, 2},
    {"sin(x)", sin, -1000, 1000, .absolute = 0x1p-20},
    {"cos(x)", cos, -1000, 1000, .absolute = 0x1p-20},
    {"tan(x)", tan, -1.5F, 1.5F, 64},
    {"asin(x)", asin, -1, 1, 32},
    {"acos(x)", acos, -1, 1, 32},
    {"atan(x)", atan, -20, 20, 32},
    {"atan(x, y)", NULL, -3, 3, 32, .binary = atan2},
    {"sinh(x)", sinh, -10, 10, 4, 2, 0x1p-21},
    {"cosh(x)", cosh, -10, 10, 4, 2},
    {"tanh(x)", tanh, -100, 100, .absolute = 0x1p-21},
    {"asinh(x)", asinh, -100, 100, 4, 0, 0x1p-20},
    {"acosh(x)", acosh, 1, 100, 4, 0, 0x1p-20},
    {"atanh(x)", atanh, -0.99F, 0.99F, 4, 0, 0x1p-20},
    {"roundEven(x)", nearbyint, -1e6F, 1e6F},
    {"frexp(x, exponent)", fraction_of_frexp, -1e6F, 1e6F},
    {"(frexp(x, exponent), exponent)", exponent_of_frexp, 1e-3F, 1e6F},
    {"modf(x, whole)", fraction_of_modf, -100, 100},
    {"ldexp(x, int(y))", NULL, -100, 100, .binary = scale_by_whole},
};

DriverTest(floats, functions_are_as_precise_as_required)
{
    struct test_random random = {1};
    struct sample *samples = test_alloc(COUNT * sizeof *samples);
    for (const struct function *f = functions; f < functions + LC_COUNT(functions); f++) {
        for (uint32_t i = 0; i < COUNT; i++)
            samples[i] = (struct sample){test_random_float(&random, f->low, f->high),
                                         test_random_float(&random, f->low, f->high)};

        const struct sample *s = evaluate(f->expression, samples);
        for (uint32_t i = 0; i < COUNT; i++, s++) {
            double exact = f->unary ? f->unary(s->x) : f->binary(s->x, s->y);
            double allowed = fmax((f->ulps + f->ulps_per_x * fabsf(s->x)) * ulp(exact), f->absolute);
            TEST_CHECK(fabs(s->result - exact) <= allowed, "%s of %a and %a is %a, not %a", f->expression, s->x, s->y,
                       s->result, exact);
        }
    }
}

DriverTest(floats, special_arguments_give_exact_results)
{
    static const struct {
        const char *expression;
        struct sample sample;
    } cases[] = {
        {"exp2(x)", {0, 0, 1}},
        {"exp2(x)", {-7, 0, 0x1p-7F}},
        {"exp2(x)", {128, 0, INFINITY}},
        {"exp2(x)", {-INFINITY, 0, 0}},
        {"exp2(x)", {NAN, 0, NAN}},
        {"log2(x)", {1, 0, 0}},
        {"log2(x)", {1024, 0, 10}},
        {"log2(x)", {0, 0, -INFINITY}},
        {"log2(x)", {INFINITY, 0, INFINITY}},
        {"log2(x)", {-1, 0, NAN}},
        {"pow(x, y)", {0, 2.2F, 0}},
        {"pow(x, y)", {1, 2.2F, 1}},
        {"pow(x, 5)", {3, 0, 243}},
        {"sin(x)", {0, 0, 0}},
        {"cos(x)", {0, 0, 1}},
        {"tanh(x)", {-1e30F, 0, -1}},
        {"atan(x, y)", {0, 0, 0}},
        {"ldexp(x, int(y))", {0x1p-126F, 253, 0x1p127F}},
        {"mod(x, y)", {-7, 4, 1}},
        {"mix(x, y, 1)", {1e10F, 0.1F, 0.1F}},
        {"unpackHalf2x16(packHalf2x16(vec2(x, y))).y", {1, 0x1.003p0F, 0x1.004p0F}},
        {"packSnorm4x8(vec4(x, y, 0, 0))", {-2, 0.25F, 0x2081}},
        {"unpackSnorm2x16(uint(x)).x", {0x8000, 0, -1}},
        {"determinant(mat3(x, 2, 3, 4, y, 6, 7, 8, 10))", {1, 5, -3}},
        {"inverse(mat2(x, 2, y, 4))[1][0]", {1, 3, 1.5F}},
        {"(vec3(x, y, 1) * mat2x3(1, 2, 3, 4, 5, x)).y", {2, 3, 25}},
        /* The product rounds up to 1, so a fused subtraction of its floor would be negative. */
        {"fract(x * y)", {0x1.000002p0F, 0x1.fffffcp-1F, 0}},
    };

    struct sample *samples = test_alloc(COUNT * sizeof *samples);
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        samples[0] = cases[i].sample;
        float result = evaluate(cases[i].expression, samples)->result, expected = samples->result;
        cr_expect(result == expected || (isnan(result) && isnan(expected)), "%s of %a and %a is %a, not %a",
                  cases[i].expression, samples->x, samples->y, result, expected);
    }
}
