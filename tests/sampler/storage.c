/* Loads, stores and atomics on storage images and texel buffers, with and without holes. */
#include "tests/support/buffer_model.h"
#include "tests/support/image_model.h"

#include <math.h>
#include <string.h>

/* What an invocation stores, and then what it loaded before. */
struct exchange {
    VkClearColorValue color;
    uint32_t resident, padding[3];
};

static void check_loaded(const struct test_format *format, const struct exchange *exchange, const void *element,
                         bool resident, size_t index)
{
    double actual[4];
    double expected[4];
    test_color_from_shader(format, &exchange->color, actual);
    test_decode(format, element, expected);
    for (uint32_t i = 0; i < 4; i++) {
        /* The specification sets no precision for the sRGB curve. */
        double slack = format->numeric == TEST_SRGB ? test_format_step(format, i, expected[i]) / 8 : 1e-6;
        TEST_CHECK(fabs(actual[i] - expected[i]) < slack, "%s: channel %u of element %zu loaded as %g, not %g",
                   format->name, i, index, actual[i], expected[i]);
    }
    TEST_CHECK(exchange->resident == resident, "%s: element %zu should%s be resident", format->name, index,
               resident ? "" : " not");
}

static const char *image_declarations(const struct test_image *image)
{
    static const char *const types[][2] = {{"1D", "1DArray"}, {"2D", "2DArray"}, {"3D"}};
    static const char *const coordinates[][2] = {{"x", "xz"}, {"xy", "xyz"}, {"xyz"}};
    bool array = image->image.layers > 1;
    const char *prefix = test_format_prefix(image->format);
    return test_text("#define COLOR %svec4\n#define IMAGE %simage%s\n#define AT ivec3(gl_GlobalInvocationID).%s\n"
                     "#define LOAD(texel) %s\n",
                     prefix, prefix, types[image->image.type][array], coordinates[image->image.type][array],
                     image->has_holes ? "sparseTexelsResidentARB(sparseImageLoadARB(source, AT, texel))"
                                      : "(texel = imageLoad(source, AT), true)");
}

/* Every element of a level is loaded and then replaced. */
static void check_exchange(struct test_image *image, uint32_t level, struct test_random *random)
{
    static const char body[] = GLSL(
        layout(local_size_x = 8, local_size_y = 4) in;
        struct Exchange { COLOR color; bool resident; };
        layout(push_constant) uniform Push { uvec3 size; };
        layout(binding = 0) uniform IMAGE source;
        layout(binding = 1) buffer Data { Exchange data[]; };
        void main() {
            uvec3 at = gl_GlobalInvocationID;
            if (any(greaterThanEqual(at, size)))
                return;
            uint i = (at.z * size.y + at.y) * size.x + at.x;
            COLOR stored = data[i].color, loaded;
            data[i].resident = LOAD(loaded);
            data[i].color = loaded;
            imageStore(source, AT, stored);
        });
    const struct test_format *format = image->format;
    const struct test_level *model = &image->levels[level];
    struct vkx_buffer data = test_buffer(NULL, model->count * sizeof(struct exchange));
    struct exchange *exchanges = data.data;
    struct test_random replay = *random;
    double color[4];
    for (size_t i = 0; i < model->count; i++) {
        test_random_color(format, random, color);
        exchanges[i].color = test_color_to_shader(format, color);
    }

    VkExtent3D size = model->extent_el;
    VkImageView view = vkx_create_view(vk, &image->image, &(struct vkx_view_info){.range = {0, level, 1}});
    test_compute(&(struct test_compute_info){
        .glsl =
            test_text("#extension GL_EXT_shader_image_load_formatted : enable\n%s%s", image_declarations(image), body),
        .bindings = {VKX_STORAGE_IMAGE(view), VKX_STORAGE_BUFFER(data.handle)},
        .push = &size,
        .push_B = sizeof(size),
        .groups = {lc_div_round_up(size.width, 8), lc_div_round_up(size.height, 4), size.depth},
    });

    TEST_FOREACH_ELEMENT (at, image, level) {
        size_t i = test_element_index(image, at);
        check_loaded(format, &exchanges[i], test_element(image, at), test_is_resident(image, at), i);
        test_random_color(format, &replay, color);
        test_store(image, at, color);
    }
    test_check_image(image, "after stores");
    vkx_destroy_buffer(vk, &data);
}

DriverTest(storage, every_format_loads_and_stores)
{
    struct test_random random = {1};
    uint32_t checked = 0;
    for (const struct test_format *format = test_formats; format->name; format++) {
        if (!test_format_is_color(format) || format->bits[0] == 64 ||
            !test_format_has(format->format, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT))
            continue;
        check_exchange(
            test_random_image(&(struct vkx_image_info){format->format, {13, 7}, VK_IMAGE_USAGE_STORAGE_BIT}, &random),
            0, &random);
        checked++;
    }
    cr_assert_geq(checked, 39);
}

static void check_images(const struct vkx_image_info *infos, size_t count, VkImageCreateFlags flags)
{
    struct test_random random = {2};
    for (size_t i = 0; i < count; i++) {
        struct vkx_image_info info = infos[i];
        info.usage = VK_IMAGE_USAGE_STORAGE_BIT;
        info.flags |= flags;
        struct test_image *image = test_random_image(&info, &random);
        for (uint32_t level = 0; level < image->image.levels; level += 2)
            check_exchange(image, level, &random);
    }
}

DriverTest(storage, holes_load_as_zeros_and_discard_stores)
{
    static const struct vkx_image_info infos[] = {
        {VK_FORMAT_R8_UINT, {300, 260}},
        {VK_FORMAT_R16_SFLOAT, {260, 140}},
        {VK_FORMAT_R8G8B8A8_UNORM, {270, 130}, .levels = 4},
        {VK_FORMAT_R32G32B32A32_SINT, {70, 66}, .levels = 3, .layers = 3},
        {VK_FORMAT_R16G16B16A16_UNORM, {40, 35, 19}, .levels = 3},
    };
    check_images(infos, LC_COUNT(infos), TEST_SPARSE_IMAGE);
}

/* Rows of these cross from one page to the next, which lies elsewhere in memory. */
DriverTest(storage, sparse_binding_alone_works_for_1d_and_linear_images)
{
    static const struct vkx_image_info infos[] = {
        {VK_FORMAT_R32G32B32A32_UINT, {9000}, .levels = 3},
        {VK_FORMAT_R32_UINT, {5000}, .layers = 7},
        {VK_FORMAT_R8G8B8A8_UNORM, {150, 140}, .levels = 3},
        {VK_FORMAT_R16G16_SINT, {171, 111}, .tiling = VK_IMAGE_TILING_LINEAR},
        {VK_FORMAT_R32_UINT,
         {61, 61},
         .flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT,
         .layers = 6,
         .tiling = VK_IMAGE_TILING_LINEAR},
        {VK_FORMAT_R32_UINT, {45, 31, 17}, .tiling = VK_IMAGE_TILING_LINEAR},
    };
    check_images(infos, LC_COUNT(infos), VK_IMAGE_CREATE_SPARSE_BINDING_BIT);
}

DriverTest(storage, a_load_after_a_store_to_a_hole_still_gives_zero)
{
    enum { SIDE = 256 };
    struct test_random random = {3};
    struct test_image *image = test_random_image(
        &(struct vkx_image_info){VK_FORMAT_R32_UINT, {SIDE, SIDE}, VK_IMAGE_USAGE_STORAGE_BIT, TEST_SPARSE_IMAGE},
        &random);
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t[SIDE][SIDE]));
    const char *shader = GLSL(
        layout(local_size_x = 32) in;
        layout(binding = 0, r32ui) uniform uimage2D image;
        layout(binding = 1) buffer Out { uint loaded[256][256]; };
        void main() {
            ivec2 at = ivec2(gl_GlobalInvocationID.xy);
            imageStore(image, at, uvec4(7));
            loaded[at.y][at.x] = imageLoad(image, at).r + 1;
        });
    test_compute(&(struct test_compute_info){
        shader, .bindings = {VKX_STORAGE_IMAGE(image->image.view), VKX_STORAGE_BUFFER(out.handle)},
        .groups = {SIDE / 32, SIDE}});
    TEST_FOREACH_ELEMENT (at, image, 0) {
        uint32_t loaded = ((uint32_t *)out.data)[test_element_index(image, at)] - 1;
        TEST_CHECK(loaded == (test_is_resident(image, at) ? 7 : 0), "(%d, %d) loaded %u", at.x, at.y, loaded);
    }
}

/* ---- Atomics ---- */

struct atomic_kind {
    VkFormat format;
    const char *declarations;
    bool bitwise;
};

/* The operations below, on whole numbers small enough for every type. */
static double run_atomics(const struct atomic_kind *kind, uint32_t x, uint32_t y, double *returned)
{
    uint32_t value = x + y;
    *returned = value;
    value += 1000;
    *returned += value;
    value = LC_MIN(value, 1100 + y);
    *returned += value;
    value = LC_MAX(value, 900 + 2 * x);
    if (kind->bitwise) {
        *returned += value;
        value = ((value | 0x1001) & ~2U) ^ x;
        value = value & 4 ? value : 5;
    }
    return value;
}

static void check_atomics(const struct atomic_kind *kind, VkImageCreateFlags flags)
{
    enum { WIDTH = 288, HEIGHT = 140 };
    static const char body[] = GLSL(
        layout(local_size_x = 32) in;
        layout(binding = 0, FORMAT) uniform IMAGE image;
        layout(binding = 1) buffer Out { float returned[140][288]; };
        void main() {
            ivec2 at = ivec2(gl_GlobalInvocationID.xy);
            imageAtomicExchange(image, at, T(at.x + at.y));
            T sum = imageAtomicAdd(image, at, T(1000));
            sum += imageAtomicMin(image, at, T(1100 + at.y));
            sum += imageAtomicMax(image, at, T(900 + 2 * at.x));
            BITWISE
            returned[at.y][at.x] = float(sum);
        });
    static const char bitwise[] =
        GLSL(
        sum += imageAtomicOr(image, at, T(0x1001));
        imageAtomicAnd(image, at, ~T(2));
        T now = imageAtomicXor(image, at, T(at.x)) ^ T(at.x);
        imageAtomicCompSwap(image, at, now & ~T(4), T(5)););

    struct test_image *image =
        test_random_image(&(struct vkx_image_info){kind->format, {WIDTH, HEIGHT}, VK_IMAGE_USAGE_STORAGE_BIT, flags},
                          &(struct test_random){4});
    struct vkx_buffer out = test_buffer(NULL, sizeof(float[HEIGHT][WIDTH]));
    memset(out.data, 0xff, out.size_B);
    test_compute(&(struct test_compute_info){
        .glsl = test_text("%s#define BITWISE %s\n%s", kind->declarations, kind->bitwise ? bitwise : "", body),
        .bindings = {VKX_STORAGE_IMAGE(image->image.view), VKX_STORAGE_BUFFER(out.handle)},
        .groups = {WIDTH / 32, HEIGHT},
    });

    TEST_FOREACH_ELEMENT (at, image, 0) {
        double expected = 0;
        test_store(image, at, (double[4]){run_atomics(kind, at.x, at.y, &expected)});
        expected = test_is_resident(image, at) ? expected : 0;
        float returned = ((float *)out.data)[test_element_index(image, at)];
        TEST_CHECK(returned == expected, "atomics at (%d, %d) returned %g in all, not %g", at.x, at.y, returned,
                   expected);
    }
    test_check_image(image, "after atomics");
}

static const struct atomic_kind int32_atomics = {VK_FORMAT_R32_SINT,
                                                 "#define T int\n#define IMAGE iimage2D\n#define FORMAT r32i\n", true};

DriverTest(storage, atomics_return_the_old_value)
{
    check_atomics(&int32_atomics, 0);
}

DriverTest(storage, atomics_on_holes_return_zero)
{
    check_atomics(&int32_atomics, TEST_SPARSE_IMAGE);
}

DriverTest(storage, int64_atomics_on_holes_return_zero, .extensions = VKX_NAMES("VK_EXT_shader_image_atomic_int64"))
{
    check_atomics(&(struct atomic_kind){VK_FORMAT_R64_UINT,
                                        "#define T uint64_t\n#define IMAGE u64image2D\n#define FORMAT r64ui\n", true},
                  TEST_SPARSE_IMAGE);
}

DriverTest(storage, float_atomics_on_holes_return_zero,
           .extensions = VKX_NAMES("VK_EXT_shader_atomic_float", "VK_EXT_shader_atomic_float2"))
{
    check_atomics(
        &(struct atomic_kind){VK_FORMAT_R32_SFLOAT, "#define T float\n#define IMAGE image2D\n#define FORMAT r32f\n"},
        TEST_SPARSE_IMAGE);
}

/* ---- Texel buffers ---- */

/* The view starts off the pages' grid, and ends before the buffer does. */
enum { VIEW_OFFSET_B = 256, VIEW_RANGE_B = 4 * TEST_PAGE_B - 2 * VIEW_OFFSET_B };

static VkBufferView create_texel_view(const struct test_sparse_buffer *buffer, const struct test_format *format,
                                      uint32_t count)
{
    VkBufferViewCreateInfo create = {
        VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, NULL, 0, buffer->buffer.handle, format->format, VIEW_OFFSET_B,
        (VkDeviceSize)count * format->element_B};
    VkBufferView view;
    VKX_CHECK(vkCreateBufferView(vk->device, &create, NULL, &view));
    VKX_OWN(vk, BUFFER_VIEW, view);
    return view;
}

/* GLSL has no sparse reads of texel buffers. This gives each element of binding 0 to binding 1, as an exchange. */
static struct vkx_shader sparse_texel_reader(const struct test_format *format, bool storage)
{
    static const char text[] =
        "OpCapability Shader\nOpCapability SparseResidency\nOpCapability SampledBuffer\nOpCapability ImageBuffer\n"
        "OpCapability StorageImageReadWithoutFormat\n"
        "OpMemoryModel Logical GLSL450\n"
        "OpEntryPoint GLCompute %main \"main\" %id %texels %out\n"
        "OpExecutionMode %main LocalSize 32 1 1\n"
        "OpDecorate %id BuiltIn GlobalInvocationId\n"
        "OpDecorate %texels DescriptorSet 0\nOpDecorate %texels Binding 0\n"
        "OpDecorate %out DescriptorSet 0\nOpDecorate %out Binding 1\n"
        "OpMemberDecorate %exchange 0 Offset 0\nOpMemberDecorate %exchange 1 Offset 16\n"
        "OpDecorate %array ArrayStride 32\nOpDecorate %block Block\nOpMemberDecorate %block 0 Offset 0\n"
        "%void = OpTypeVoid\n%signature = OpTypeFunction %void\n%bool = OpTypeBool\n"
        "%uint = OpTypeInt 32 0\n%uvec3 = OpTypeVector %uint 3\n%float = OpTypeFloat 32\n"
        "%zero = OpConstant %uint 0\n%one = OpConstant %uint 1\n";
    static const char types[] =
        "%sparse = OpTypeStruct %uint %color\n%exchange = OpTypeStruct %color %uint\n"
        "%array = OpTypeRuntimeArray %exchange\n%block = OpTypeStruct %array\n"
        "%id_pointer = OpTypePointer Input %uvec3\n%id = OpVariable %id_pointer Input\n"
        "%image_pointer = OpTypePointer UniformConstant %image\n%texels = OpVariable %image_pointer UniformConstant\n"
        "%block_pointer = OpTypePointer StorageBuffer %block\n%out = OpVariable %block_pointer StorageBuffer\n"
        "%exchange_pointer = OpTypePointer StorageBuffer %exchange\n"
        "%main = OpFunction %void None %signature\n%entry = OpLabel\n"
        "%ids = OpLoad %uvec3 %id\n%index = OpCompositeExtract %uint %ids 0\n%loaded = OpLoad %image %texels\n";
    static const char rest[] =
        "%code = OpCompositeExtract %uint %read 0\n%texel = OpCompositeExtract %color %read 1\n"
        "%resident = OpImageSparseTexelsResident %bool %code\n%flag = OpSelect %uint %resident %one %zero\n"
        "%result = OpCompositeConstruct %exchange %texel %flag\n"
        "%place = OpAccessChain %exchange_pointer %out %zero %index\nOpStore %place %result\n"
        "OpReturn\nOpFunctionEnd\n";
    const char *scalar = test_format_is_integer(format) ? "%uint" : "%float";
    return test_assemble(test_text("%s%%color = OpTypeVector %s 4\n%%image = OpTypeImage %s Buffer 0 0 0 %d Unknown\n"
                                   "%s%%read = OpImageSparse%s %%sparse %%loaded %%index\n%s",
                                   text, scalar, scalar, storage ? 2 : 1, types, storage ? "Read" : "Fetch", rest));
}

static void check_texel_reads(VkFormat vulkan_format, VkDescriptorType type)
{
    const struct test_format *format = test_format(vulkan_format, 0);
    struct test_random random = {5};
    bool storage = type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
    struct test_sparse_buffer *buffer =
        test_buffer_with_holes("#.##", storage ? VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT : 0, &random);
    uint32_t groups = VIEW_RANGE_B / format->element_B / 32, count = groups * 32;
    uint8_t element[TEST_MAX_ELEMENT_B];
    for (size_t i = 0; i < count; i++) {
        test_random_element(format, &random, element);
        test_host_write(buffer, VIEW_OFFSET_B + i * format->element_B, element, format->element_B);
    }

    struct vkx_buffer out = test_buffer(NULL, count * sizeof(struct exchange));
    test_compute(&(struct test_compute_info){
        .shader = sparse_texel_reader(format, storage),
        .bindings = {{type, .buffer_view = create_texel_view(buffer, format, count)}, VKX_STORAGE_BUFFER(out.handle)},
        .groups = {groups},
    });
    for (size_t i = 0; i < count; i++) {
        uint64_t offset_B = VIEW_OFFSET_B + i * format->element_B;
        test_read(buffer, offset_B, element, format->element_B);
        bool resident = test_is_bound(buffer, offset_B) && test_is_bound(buffer, offset_B + format->element_B - 1);
        check_loaded(format, (struct exchange *)out.data + i, element, resident, i);
    }
}

DriverTest(texel_buffer, reads_of_holes_give_zeros_and_a_residency_code)
{
    check_texel_reads(VK_FORMAT_R8G8_UNORM, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER);
    check_texel_reads(VK_FORMAT_R32G32B32A32_UINT, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER);
    check_texel_reads(VK_FORMAT_R16G16B16A16_SFLOAT, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER);
}

DriverTest(texel_buffer, an_element_may_straddle_a_page_and_a_hole)
{
    check_texel_reads(VK_FORMAT_R32G32B32_SFLOAT, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER);
}

DriverTest(texel_buffer, holes_discard_stores_and_atomics)
{
    enum { COUNT = VIEW_RANGE_B / sizeof(uint32_t) };
    struct test_sparse_buffer *buffer =
        test_buffer_with_holes(".##.", VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT, &(struct test_random){6});
    struct vkx_buffer out = test_buffer(NULL, COUNT * sizeof(uint32_t));
    VkBufferView view = create_texel_view(buffer, test_format(VK_FORMAT_R32_UINT, 0), COUNT);
    const char *shader = GLSL(
        layout(local_size_x = 32) in;
        layout(binding = 0, r32ui) uniform uimageBuffer texels;
        layout(binding = 1) buffer Out { uint returned[]; };
        void main() {
            int i = int(gl_GlobalInvocationID.x);
            imageStore(texels, i, imageLoad(texels, i) ^ i);
            returned[i] = imageAtomicAdd(texels, i, 5) + imageSize(texels);
        });
    test_compute(&(struct test_compute_info){
        shader,
        .bindings = {{VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, .buffer_view = view}, VKX_STORAGE_BUFFER(out.handle)},
        .groups = {COUNT / 32}});

    for (uint32_t i = 0; i < COUNT; i++) {
        uint64_t offset_B = VIEW_OFFSET_B + i * sizeof(uint32_t);
        uint32_t stored = test_read_word(buffer, offset_B) ^ i;
        uint32_t returned = ((uint32_t *)out.data)[i] - COUNT;
        TEST_CHECK(returned == (test_is_bound(buffer, offset_B) ? stored : 0), "atomic %u returned %u", i, returned);
        test_write(buffer, offset_B, &(uint32_t){stored + 5}, sizeof(uint32_t));
    }
    test_check_buffer(buffer, "after stores");
}
