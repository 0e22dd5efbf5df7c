/* Explicit linear layouts that interleave, or lie far apart. Texels are where the specification's formula says. */
#include "tests/support/harness.h"

#include <drm_fourcc.h>

/* The validation layer knows memory planes badly, and wants all of a sparse image bound. */
#define WITH_MODIFIERS .extensions = VKX_NAMES("VK_EXT_image_drm_format_modifier"), .breaks_rules = true
#define GIB (UINT64_C(1) << 30)

enum { WIDTH_PX = 40, HEIGHT_PX = 6, LAYERS = 2, TEXELS = WIDTH_PX * HEIGHT_PX, PAGE_B = 1 << 16, POOL_PG = 32 };

struct layout {
    const char *name;
    VkFormat format;
    struct plane {
        uint64_t offset_B, row_pitch_B, layer_pitch_B;
        uint32_t element_B, shift; /* the second halves its extent */
    } planes[3];
    bool is_sparse; /* then only the pages that have texels get memory */
};

struct subject {
    const struct layout *layout;
    struct vkx_image image;
    struct vkx_memory memory;
    uint64_t memory_B;
    uint64_t pages[POOL_PG]; /* of the image, in the memory's order */
    uint32_t page_count;
};

static uint32_t plane_count(const struct layout *layout)
{
    return 1 + (layout->planes[1].element_B != 0) + (layout->planes[2].element_B != 0);
}

static uint32_t texel_count(const struct plane *plane)
{
    return TEXELS >> 2 * plane->shift;
}

/* `index` counts along x, then y, then the layers. */
static uint64_t texel_offset_B(const struct plane *plane, uint32_t index)
{
    uint64_t width = WIDTH_PX >> plane->shift, within = index % texel_count(plane);
    return plane->offset_B + index / texel_count(plane) * plane->layer_pitch_B + within / width * plane->row_pitch_B +
           within % width * plane->element_B;
}

static void *texel_at(struct subject *subject, const struct plane *plane, uint32_t index)
{
    uint64_t offset_B = texel_offset_B(plane, index), slot = 0;
    if (!subject->layout->is_sparse)
        return (uint8_t *)subject->memory.data + offset_B;
    while (slot < subject->page_count && subject->pages[slot] != offset_B / PAGE_B)
        slot++;
    if (slot == subject->page_count) {
        cr_assert_lt(slot, POOL_PG);
        subject->pages[subject->page_count++] = offset_B / PAGE_B;
        VkSparseMemoryBind bind = {offset_B - offset_B % PAGE_B, PAGE_B, subject->memory.handle, slot * PAGE_B};
        vkx_bind_sparse(vk, &(struct vkx_binds){.opaque = {subject->image.handle, 1, &bind}}, NULL);
    }
    return (uint8_t *)subject->memory.data + slot * PAGE_B + offset_B % PAGE_B;
}

/* Its memory ends with its last texel. */
static struct subject create(const struct layout *layout, VkImageUsageFlags usage)
{
    VkSubresourceLayout planes[3];
    uint64_t end_B = 0;
    for (uint32_t i = 0; i < plane_count(layout); i++) {
        const struct plane *plane = &layout->planes[i];
        planes[i] = (VkSubresourceLayout){plane->offset_B, 0, plane->row_pitch_B, plane->layer_pitch_B};
        uint64_t plane_end_B = texel_offset_B(plane, LAYERS * texel_count(plane) - 1) + plane->element_B;
        end_B = LC_MAX(end_B, plane_end_B);
    }
    VkImageCreateInfo info = {
        VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        &(VkImageDrmFormatModifierExplicitCreateInfoEXT){
            VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT, NULL, DRM_FORMAT_MOD_LINEAR,
            plane_count(layout), planes},
        layout->is_sparse ? VK_IMAGE_CREATE_SPARSE_BINDING_BIT : 0,
        VK_IMAGE_TYPE_2D,
        layout->format,
        {WIDTH_PX, HEIGHT_PX, 1},
        1,
        LAYERS,
        1,
        VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT,
        usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
    struct subject subject = {
        layout, {NULL, NULL, info.imageType, info.format, VK_IMAGE_ASPECT_COLOR_BIT, info.extent, 1, LAYERS}};
    cr_assert_eq(vkCreateImage(vk->device, &info, NULL, &subject.image.handle), VK_SUCCESS, "%s", layout->name);
    VKX_OWN(vk, IMAGE, subject.image.handle);
    subject.memory_B = layout->is_sparse ? (uint64_t)POOL_PG * PAGE_B : end_B;
    subject.memory = vkx_allocate(vk, &(struct vkx_memory_info){subject.memory_B, .properties = VKX_HOST_MEMORY});
    if (!layout->is_sparse)
        VKX_CHECK(vkBindImageMemory(vk->device, subject.image.handle, subject.memory.handle, 0));
    return subject;
}

/* ---- Planes ---- */

/* No byte is 0, and planes differ. */
static uint8_t byte_of(uint32_t plane, uint32_t index)
{
    return (uint8_t)((plane * 80 + index) % 251 + 1);
}

static void copy_plane_in_and_out(struct subject *subject, uint32_t plane_index)
{
    const struct plane *plane = &subject->layout->planes[plane_index];
    uint32_t layer_B = texel_count(plane) * plane->element_B;
    uint8_t given[LAYERS * TEXELS], read[TEXELS];
    for (uint32_t i = 0; i < LAYERS * layer_B; i++)
        given[i] = byte_of(plane_index, i);
    for (uint32_t layer = 0; layer < LAYERS; layer++) {
        struct vkx_texels texels = {&given[(size_t)layer * layer_B], layer_B,
                                    VK_IMAGE_ASPECT_PLANE_0_BIT << plane_index, .layer = layer,
                                    .extent_px = {WIDTH_PX >> plane->shift, HEIGHT_PX >> plane->shift, 1}};
        vkx_write_image(vk, &subject->image, &texels);
        texels.data = read;
        vkx_read_image(vk, &subject->image, &texels);
        test_check_bytes(read, &given[(size_t)layer * layer_B], layer_B, subject->layout->name);
    }
}

DriverTest(drm_layouts, planes_may_interleave, WITH_MODIFIERS)
{
    enum { LUMA_B = TEXELS, FRAME_B = LUMA_B * 3 / 2 };
    static const struct layout layouts[] = {
        {"NV12 frame by frame",
         VK_FORMAT_G8_B8R8_2PLANE_420_UNORM,
         {{0, WIDTH_PX, FRAME_B, 1}, {LUMA_B, WIDTH_PX, FRAME_B, 2, 1}}},
        {"U and V side by side",
         VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM,
         {{0, WIDTH_PX, FRAME_B, 1},
          {LUMA_B, WIDTH_PX, FRAME_B, 1, 1},
          {LUMA_B + WIDTH_PX / 2, WIDTH_PX, FRAME_B, 1, 1}}},
    };
    for (const struct layout *layout = layouts; layout < layouts + LC_COUNT(layouts); layout++) {
        struct subject subject = create(layout, 0);
        for (uint32_t i = 0; i < plane_count(layout); i++)
            copy_plane_in_and_out(&subject, i);
        for (uint32_t i = 0; i < plane_count(layout); i++) {
            const struct plane *plane = &layout->planes[i];
            for (uint32_t at_B = 0; at_B < LAYERS * texel_count(plane) * plane->element_B; at_B++) {
                const uint8_t *texel = texel_at(&subject, plane, at_B / plane->element_B);
                TEST_CHECK(texel[at_B % plane->element_B] == byte_of(i, at_B), "%s: byte %u of plane %u", layout->name,
                           at_B, i);
            }
        }
    }
}

/* ---- Every kind of access ---- */

static void expect_texels(struct subject *subject, uint32_t first, uint32_t step, const char *after)
{
    for (uint32_t i = 0; i < LAYERS * TEXELS; i++) {
        uint32_t texel = *(uint32_t *)texel_at(subject, subject->layout->planes, i);
        TEST_CHECK(texel == first + i * step, "%s: after %s, texel %u is %u", subject->layout->name, after, i, texel);
    }
}

/* Multiplies each texel by 4. A subgroup's invocations are in one layer, or in both. */
static void sample_and_store(VkImageView view, uint32_t group_layers)
{
    const char *shader = GLSL(
        layout(local_size_x = 8, local_size_y = 2 / %u, local_size_z = %u) in;
        layout(binding = 0) uniform usampler2DArray sampled;
        layout(binding = 1, r32ui) uniform uimage2DArray stored;
        void main() {
            ivec3 at = ivec3(gl_GlobalInvocationID);
            vec3 centre = vec3((vec2(at.xy) + 0.5) / textureSize(sampled, 0).xy, at.z);
            uint sum = texelFetch(sampled, at, 0).r + textureLod(sampled, centre, 0).r + imageLoad(stored, at).r;
            imageStore(stored, at, uvec4(sum + imageAtomicAdd(stored, at, 0)));
        });
    test_compute(&(struct test_compute_info){
        test_text(shader, group_layers, group_layers),
        .bindings = {VKX_TEXTURE(view, vkx_create_sampler(vk, &(VkSamplerCreateInfo){0})), VKX_STORAGE_IMAGE(view)},
        .groups = {WIDTH_PX / 8, HEIGHT_PX / 2 * group_layers, LAYERS / group_layers},
    });
}

static void draw_indices(const struct subject *subject)
{
    for (uint32_t layer = 0; layer < LAYERS; layer++) {
        VkImageView view = vkx_create_view(
            vk, &subject->image, &(struct vkx_view_info){.range = {.baseArrayLayer = layer, .layerCount = 1}});
        const uint32_t push[] = {1 + layer * TEXELS, WIDTH_PX};
        const char *fragment =
            GLSL(
            layout(push_constant) uniform Push { uint first, width; };
            layout(location = 0) out uint color;
            void main() { color = first + uint(gl_FragCoord.y) * width + uint(gl_FragCoord.x); });
        test_draw(&(struct test_draw_info){
            .fragment = fragment,
            .state.colors = {VK_FORMAT_R32_UINT},
            .targets = {.extent_px = {WIDTH_PX, HEIGHT_PX}, .colors = {{view}}},
            .push = push,
            .push_B = sizeof push,
        });
    }
}

static void try_every_access(const struct layout *layout)
{
    struct subject subject =
        create(layout, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    expect_texels(&subject, 0, 0, "creation");
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdClearColorImage(commands, subject.image.handle, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){.uint32 = {9}},
                         1, &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, LAYERS});
    vkx_finish(vk, commands);
    expect_texels(&subject, 9, 0, "a clear");
    draw_indices(&subject);
    expect_texels(&subject, 1, 1, "a draw");
    VkImageView view = vkx_create_view(vk, &subject.image, &(struct vkx_view_info){0});
    sample_and_store(view, 1);
    sample_and_store(view, LAYERS);
    expect_texels(&subject, 16, 16, "two dispatches");

    uint32_t read[TEXELS];
    vkx_read_image(vk, &subject.image, &(struct vkx_texels){read, sizeof read, .layer = 1});
    for (uint32_t i = 0; i < TEXELS; i++)
        TEST_CHECK(read[i] == 16 * (1 + TEXELS + i), "%s: texel %u is copied as %u", layout->name, i, read[i]);

    uint32_t written = 0;
    for (size_t i = 0; subject.memory_B < GIB && i < subject.memory_B / 4; i++)
        written += ((uint32_t *)subject.memory.data)[i] != 0;
    cr_expect_leq(written, LAYERS * TEXELS, "%s: more than texels were written", layout->name);
    vkx_destroy(vk, subject.memory.handle);
}

DriverTest(drm_layouts, texels_may_interleave_or_lie_gigabytes_apart, WITH_MODIFIERS)
{
    enum { ROW_B = WIDTH_PX * 4, LAYER_B = TEXELS * 4 };
    static const struct layout layouts[] = {
        {"the right half", VK_FORMAT_R32_UINT, {{ROW_B, 2ULL * ROW_B, 2ULL * LAYER_B, 4}}},
        {"layers side by side", VK_FORMAT_R32_UINT, {{0, 2ULL * ROW_B, ROW_B, 4}}},
        {"far offset", VK_FORMAT_R32_UINT, {{2 * GIB + 4, ROW_B, LAYER_B, 4}}},
        {"far layers", VK_FORMAT_R32_UINT, {{0, ROW_B, 2 * GIB + 4, 4}}},
        {"far rows", VK_FORMAT_R32_UINT, {{0, GIB / 2 + 4, ROW_B, 4}}},
        {"sparse, far offset", VK_FORMAT_R32_UINT, {{4 * GIB - 100, ROW_B, LAYER_B, 4}}, true},
        {"sparse, far layers", VK_FORMAT_R32_UINT, {{0, ROW_B, 4 * GIB, 4}}, true},
        {"sparse, far rows", VK_FORMAT_R32_UINT, {{0, 4 * GIB + 4, 2 * GIB - 8, 4}}, true},
    };
    for (size_t i = 0; i < LC_COUNT(layouts); i++)
        try_every_access(&layouts[i]);
}
