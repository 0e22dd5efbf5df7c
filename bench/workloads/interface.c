/* Overlapping windows of text and pictures, drawn as immediate-mode toolkits do: one list of quads, and a draw for each
 * change of scissor or texture. */
#include "bench/assets/textures.h"

#include "interface.frag.h"
#include "interface.vert.h"

#include <math.h>

enum { WINDOWS = 20, PANES = 4, LINES = 12, COLUMNS = 14, ATLAS_PX = 256, GLYPH_PX = 16, PICTURE_PX = 128 };
enum { MOST_QUADS = WINDOWS * (2 + PANES * (2 + LINES * COLUMNS)) };

struct rectangle {
    float x, y, width, height;
};

struct vertex {
    float position[2], uv[2];
    uint32_t color;
};

struct painter {
    struct job *job;
    struct vkx_pipeline pipeline;
    VkDescriptorSet atlas, picture;
    struct vertex *vertices;
    uint16_t *indices;
    uint32_t quad_count, drawn_count;
    uint64_t seed;
};

/* White, with curved strokes in alpha. The first glyph is solid, for plain rectangles. */
static uint8_t *paint_glyphs(void)
{
    uint8_t *texels = vkx_calloc((size_t)ATLAS_PX * ATLAS_PX, 4);
    for (uint32_t i = 0; i < ATLAS_PX * ATLAS_PX; i++) {
        uint32_t x = i % ATLAS_PX;
        uint32_t y = i / ATLAS_PX;
        float wave = sinf(0.9F * (float)x + 2 * sinf(0.37F * (float)y)) * cosf(0.5F * (float)y + 0.1F * (float)x);
        float coverage = x < GLYPH_PX && y < GLYPH_PX ? 1 : fminf(fmaxf(3 * wave - 0.6F, 0), 1);
        texels[4 * i] = texels[4 * i + 1] = texels[4 * i + 2] = 255;
        texels[4 * i + 3] = (uint8_t)(255 * coverage);
    }
    return texels;
}

static void add_quad(struct painter *painter, struct rectangle place, struct rectangle uv, uint32_t color)
{
    static const uint32_t corners[] = {0, 1, 2, 2, 1, 3};
    uint32_t quad = painter->quad_count++;
    for (uint32_t i = 0; i < 4; i++) {
        float x = (float)(i & 1);
        float y = (float)(i >> 1);
        painter->vertices[4 * quad + i] = (struct vertex){{place.x + x * place.width, place.y + y * place.height},
                                                          {uv.x + x * uv.width, uv.y + y * uv.height},
                                                          color};
    }
    for (uint32_t i = 0; i < 6; i++)
        painter->indices[6 * quad + i] = (uint16_t)(4 * quad + corners[i]);
}

static void add_plain(struct painter *painter, struct rectangle place, uint32_t color)
{
    add_quad(painter, place, (struct rectangle){0.5F * GLYPH_PX / ATLAS_PX, 0.5F * GLYPH_PX / ATLAS_PX}, color);
}

/* Draws the quads added since the last call. */
static void flush(struct painter *painter, VkDescriptorSet texture, struct rectangle clip)
{
    VkCommandBuffer commands = painter->job->commands;
    float scale = 1 / (float)painter->job->shrink;
    VkRect2D scissor = {{(int32_t)(clip.x * scale), (int32_t)(clip.y * scale)},
                        {(uint32_t)(clip.width * scale), (uint32_t)(clip.height * scale)}};
    vkCmdSetScissor(commands, 0, 1, &scissor);
    vkCmdBindDescriptorSets(commands, painter->pipeline.bind_point, painter->pipeline.layout, 0, 1, &texture, 0, NULL);
    vkCmdDrawIndexed(commands, 6 * (painter->quad_count - painter->drawn_count), 1, 6 * painter->drawn_count, 0, 0);
    painter->drawn_count = painter->quad_count;
}

/* A picture beside text that has scrolled a little and is too long. */
static void paint_pane(struct painter *painter, struct rectangle pane)
{
    const float texel = 1.0F / ATLAS_PX;
    add_plain(painter, pane, 0x60403020);
    for (uint32_t line = 0; line < LINES; line++) {
        uint32_t color = random_bits(&painter->seed) | 0xff808080;
        for (uint32_t column = 0; column < COLUMNS; column++) {
            uint32_t glyph = 1 + random_bits(&painter->seed) % 255;
            struct rectangle place = {pane.x + 88 + 11 * (float)column, pane.y - 6 + 16 * (float)line, 10, 14};
            struct rectangle uv = {(float)(glyph & 15) / 16, (float)(glyph >> 4) / 16, 10 * texel, 14 * texel};
            add_quad(painter, place, uv, color);
        }
    }
    flush(painter, painter->atlas, pane);
    add_quad(painter, (struct rectangle){pane.x + 4, pane.y + 4, 80, 80}, (struct rectangle){0, 0, 1, 1}, 0xffffffff);
    flush(painter, painter->picture, pane);
}

static void paint_window(struct painter *painter)
{
    struct rectangle window = {.width = 480, .height = 384};
    window.x = floorf(random_unit(&painter->seed) * (1920 - window.width));
    window.y = floorf(random_unit(&painter->seed) * (1080 - window.height));
    add_plain(painter, window, 0xe0181818);
    add_plain(painter, (struct rectangle){window.x, window.y, window.width, 20}, 0xff804820);
    flush(painter, painter->atlas, window);
    for (uint32_t i = 0; i < PANES; i++) {
        struct rectangle pane = {window.x + 4 + 238 * (float)(i & 1), window.y + 24 + 180 * (float)(i >> 1), 234, 176};
        paint_pane(painter, pane);
    }
}

static struct vkx_set create_bilinear(struct vkx *vk, uint32_t side_px, uint8_t *texels)
{
    VkSamplerCreateInfo bilinear = {
        .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,
        .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
        .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
    };
    struct vkx_image_info info = {VK_FORMAT_R8G8B8A8_UNORM, {side_px, side_px}, VK_IMAGE_USAGE_SAMPLED_BIT};
    struct vkx_image image = vkx_create_image(vk, &info);
    fill_levels(vk, &image, texels);
    return vkx_create_set(vk, &(struct vkx_set_info){{VKX_TEXTURE(image.view, vkx_create_sampler(vk, &bilinear))}});
}

static void prepare(struct job *job)
{
    struct vkx *vk = job->vk;
    struct vkx_graphics_info info = {
        .vertex = VKX_SHADER(interface_vert),
        .fragment = VKX_SHADER(interface_frag),
        .sets = {create_bilinear(vk, ATLAS_PX, paint_glyphs())},
        .attributes = {{0, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(struct vertex, position)},
                       {1, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(struct vertex, uv)},
                       {2, 0, VK_FORMAT_R8G8B8A8_UNORM, offsetof(struct vertex, color)}},
        .vertex_buffers = {{.stride = sizeof(struct vertex)}},
        .colors = {PICTURE_FORMAT},
        .blend = {VKX_BLEND_OVER},
    };
    struct vkx_buffer_info vertex_info = {sizeof(struct vertex) * 4 * MOST_QUADS, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT};
    struct vkx_buffer_info index_info = {sizeof(uint16_t) * 6 * MOST_QUADS, VK_BUFFER_USAGE_INDEX_BUFFER_BIT};
    struct vkx_buffer vertices = vkx_create_buffer(vk, &vertex_info);
    struct vkx_buffer indices = vkx_create_buffer(vk, &index_info);
    struct painter painter = {
        .job = job,
        .pipeline = vkx_create_graphics(vk, &info),
        .atlas = info.sets[0].handle,
        .picture = create_bilinear(vk, PICTURE_PX, paint_bricks((VkExtent2D){PICTURE_PX, PICTURE_PX}, 1)).handle,
        .vertices = vertices.data,
        .indices = indices.data,
        .seed = 1,
    };
    float to_clip[] = {2.0F / 1920, 2.0F / 1080, -1, -1};

    job_begin_picture(job, VK_FORMAT_UNDEFINED);
    vkx_bind(job->commands, &painter.pipeline);
    vkx_push(job->commands, &painter.pipeline, to_clip, sizeof(to_clip));
    vkCmdBindVertexBuffers(job->commands, 0, 1, &vertices.handle, &(VkDeviceSize){0});
    vkCmdBindIndexBuffer(job->commands, indices.handle, 0, VK_INDEX_TYPE_UINT16);
    for (uint32_t i = 0; i < WINDOWS; i++)
        paint_window(&painter);
    vkCmdEndRendering(job->commands);
}

const struct workload interface_workload = {
    .name = "interface",
    .kind = "graphics",
    .summary = "20 windows of text and pictures: 13,640 textured, blended quads in 180 scissored draws",
    /* Every layer rounds again. */
    .tolerance = {.difference = 3},
    .prepare = prepare,
};
