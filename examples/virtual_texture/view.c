#include "examples/virtual_texture/view.h"

#include "ground.frag.h"
#include "ground.vert.h"
#include "map.frag.h"
#include "screen.vert.h"
#include "sky.frag.h"

#include <stdalign.h>

/* As in shaders/frame.glsl. */
struct uniforms {
    struct vkx_mat4 to_clip;
    alignas(16) struct vkx_vec3 eye, forward, right, down;
    alignas(16) VkExtent3D block_px;
    uint32_t tail_level;
    struct cache_level levels[TEXTURE_LEVELS];
};

static struct vkx_set create_set(struct vkx *vk, const struct view *view)
{
    VkSamplerCreateInfo trilinear = {
        .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,
        .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
        .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
        .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
        .maxLod = VK_LOD_CLAMP_NONE,
    };
    const struct landscape *landscape = view->texture->landscape;
    struct vkx_set_info info = {{
        VKX_UNIFORM_BUFFER(view->uniforms.handle),
        VKX_TEXTURE(view->texture->image.view, vkx_create_sampler(vk, &trilinear)),
        VKX_STORAGE_BUFFER(view->texture->feedback.handle),
        VKX_TEXTURE(landscape->shape.view, landscape->bilinear),
    }};
    return vkx_create_set(vk, &info);
}

static void create_pipelines(struct vkx *vk, struct view *view)
{
    struct vkx_graphics_info info = {
        .vertex = VKX_SHADER(ground_vert),
        .fragment = VKX_SHADER(ground_frag),
        .sets = {create_set(vk, view)},
        .raster.cullMode = VK_CULL_MODE_BACK_BIT,
        .depth_stencil = VKX_DEPTH_LESS,
        .colors = {view->picture.format},
        .depth = view->depth.format,
    };
    view->ground = vkx_create_graphics(vk, &info);

    info.vertex = (struct vkx_shader)VKX_SHADER(screen_vert);
    info.fragment = (struct vkx_shader)VKX_SHADER(sky_frag);
    info.raster.cullMode = VK_CULL_MODE_NONE;
    info.depth_stencil.depthCompareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
    view->sky = vkx_create_graphics(vk, &info);

    info.fragment = (struct vkx_shader)VKX_SHADER(map_frag);
    info.depth_stencil.depthTestEnable = VK_FALSE;
    view->map = vkx_create_graphics(vk, &info);
}

struct view view_create(struct texture *texture, VkExtent2D frame_px)
{
    struct vkx *vk = texture->vk;
    VkExtent3D extent_px = {frame_px.width, frame_px.height};
    struct vkx_image_info picture = {VK_FORMAT_R8G8B8A8_UNORM, extent_px, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT};
    struct vkx_image_info depth = {VK_FORMAT_D32_SFLOAT, extent_px, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT};
    struct vkx_buffer_info uniforms = {sizeof(struct uniforms), VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT};
    struct view view = {
        .texture = texture,
        .picture = vkx_create_image(vk, &picture),
        .depth = vkx_create_image(vk, &depth),
        .uniforms = vkx_create_buffer(vk, &uniforms),
        .chunk_indices = vkx_create_grid_indices(vk, CHUNK_CELLS),
    };
    create_pipelines(vk, &view);
    return view;
}

static void write_uniforms(struct uniforms *uniforms, const struct texture *texture, const struct vkx_camera *camera)
{
    struct vkx_rays rays = vkx_camera_rays(camera);
    *uniforms = (struct uniforms){
        .to_clip = vkx_camera_matrix(camera),
        .eye = camera->eye,
        .forward = rays.forward,
        .right = rays.right,
        .down = rays.down,
        .block_px = texture->block_px,
        .tail_level = texture->cache.level_count,
    };
    for (uint32_t level = 0; level < TEXTURE_LEVELS; level++)
        uniforms->levels[level] = texture->cache.levels[level];
}

/* False if all corners of the chunk's box lie beyond the left side of the view, or all beyond the right. */
static bool may_be_seen(const struct vkx_mat4 *to_clip, uint32_t chunk_x, uint32_t chunk_y)
{
    bool within_left = false;
    bool within_right = false;
    for (uint32_t corner = 0; corner < 8; corner++) {
        uint32_t position_m[4] = {(chunk_x + (corner & 1)) * CHUNK_M, (chunk_y + (corner >> 1 & 1)) * CHUNK_M,
                                  (corner >> 2) * HIGHEST_M, 1};
        float x = 0;
        float w = 0;
        for (uint32_t i = 0; i < 4; i++) {
            x += to_clip->columns[i][0] * (float)position_m[i];
            w += to_clip->columns[i][3] * (float)position_m[i];
        }
        within_left |= x > -w;
        within_right |= x < w;
    }
    return within_left && within_right;
}

/* From the south, which on this flight is front to back: hidden ground then fails the depth test and asks for no
 * blocks. */
static void draw_ground(const struct view *view, const struct vkx_camera *camera)
{
    struct vkx_mat4 to_clip = vkx_camera_matrix(camera);
    vkx_bind(view->commands, &view->ground);
    vkCmdBindIndexBuffer(view->commands, view->chunk_indices.handle, 0, VK_INDEX_TYPE_UINT32);
    for (uint32_t chunk = 0; chunk < CHUNKS * CHUNKS; chunk++) {
        if (may_be_seen(&to_clip, chunk % CHUNKS, chunk / CHUNKS))
            vkCmdDrawIndexed(view->commands, 6 * CHUNK_CELLS * CHUNK_CELLS, 1, 0, 0, chunk);
    }
}

static void draw_map(const struct view *view, VkExtent2D frame_px)
{
    uint32_t margin_px = frame_px.width / 64;
    uint32_t side_px = frame_px.width / 5;
    VkRect2D area = {
        {(int32_t)(frame_px.width - side_px - margin_px), (int32_t)(frame_px.height - side_px - margin_px)},
        {side_px, side_px}};
    VkViewport viewport = {(float)area.offset.x, (float)area.offset.y, (float)side_px, (float)side_px, 0, 1};
    vkx_bind(view->commands, &view->map);
    vkCmdSetViewport(view->commands, 0, 1, &viewport);
    vkCmdSetScissor(view->commands, 0, 1, &area);
    vkCmdDraw(view->commands, 3, 1, 0, 0);
}

void view_draw(struct view *view, const struct vkx_camera *camera)
{
    struct vkx *vk = view->texture->vk;
    struct vkx_rendering_info rendering = {
        .extent_px = {view->picture.extent_px.width, view->picture.extent_px.height},
        .colors = {{view->picture.view, VK_ATTACHMENT_LOAD_OP_DONT_CARE}},
        .depth = {view->depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil.depth = 1}},
    };
    write_uniforms(view->uniforms.data, view->texture, camera);

    vkFreeCommandBuffers(vk->device, vk->queue->pool, 1, &view->commands);
    view->commands = vkx_begin(vk);
    vkx_barrier(view->commands); /* the last picture may still be on its way to the screen */
    vkx_begin_rendering(view->commands, &rendering);
    vkx_begin_label(vk, view->commands, "ground");
    draw_ground(view, camera);
    vkx_end_label(vk, view->commands);
    vkx_begin_label(vk, view->commands, "sky and map");
    vkx_bind(view->commands, &view->sky);
    vkCmdDraw(view->commands, 3, 1, 0, 0);
    draw_map(view, rendering.extent_px);
    vkx_end_label(vk, view->commands);
    vkCmdEndRendering(view->commands);
    vkx_barrier(view->commands);
    VKX_CHECK(vkEndCommandBuffer(view->commands));

    struct vkx_sync sync = texture_next_step(view->texture);
    vkx_submit(vk, view->commands, &sync);
}
