/* Spheres and rings on a floor, drawn in no particular order: fully lit with a shadow map, or plainly with
 * multisampling. The lit shaders also serve to time a first draw. */
#include "bench/assets/shapes.h"
#include "bench/assets/textures.h"

#include "fill.frag.h"
#include "scene.frag.h"
#include "scene.vert.h"
#include "scene_plain.frag.h"
#include "scene_shadow.vert.h"
#include "screen.vert.h"

#include <stdlib.h>

enum { ROW = 10, OBJECTS = ROW * ROW, SHAPE_CELLS = 24, TEXTURE_PX = 1024, SHADOW_PX = 2048 };

/* These two are laid out as in scene.glsl. */
struct frame {
    struct vkx_mat4 view_projection, sun_view_projection;
    float eye[4], sun_direction[4], sun_color[4];
    struct {
        float position[4], color[4];
    } lamps[3];
};

struct object {
    struct vkx_mat4 model;
    float tint[4];
    float metallic, roughness;
};

struct scene {
    struct shape ground, shapes[2];
    struct vkx_set_info inputs; /* the frame, and the two maps of the material */
};

static VkBuffer create_frame(struct vkx *vk)
{
    struct vkx_camera camera = {
        .eye = {-3, -11, 4},
        .heading = 0.3F,
        .pitch = -0.42F,
        .field_of_view = 0.8F,
        .aspect = 16.0F / 9,
        .near = 0.5F,
        .far = 100,
    };
    struct vkx_camera sun = {
        .eye = {30, -10, 36},
        .heading = -1.25F,
        .pitch = -0.85F,
        .field_of_view = 0.6F,
        .aspect = 1,
        .near = 25,
        .far = 100,
    };
    struct vkx_vec3 sun_ray = vkx_camera_rays(&sun).forward;
    struct frame frame = {
        .view_projection = vkx_camera_matrix(&camera),
        .sun_view_projection = vkx_camera_matrix(&sun),
        .eye = {camera.eye.x, camera.eye.y, camera.eye.z},
        .sun_direction = {-sun_ray.x, -sun_ray.y, -sun_ray.z},
        .sun_color = {9, 8, 7},
        .lamps = {{{-4, -5, 3}, {40, 15, 8}}, {{3, -4, 3}, {8, 20, 40}}, {{0, 4, 4}, {20, 40, 15}}},
    };
    struct vkx_buffer_info info = {sizeof(frame), VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, .data = &frame};
    return vkx_create_buffer(vk, &info).handle;
}

static struct scene create_scene(struct vkx *vk, uint32_t side_px)
{
    VkExtent2D texture_px = {side_px, side_px};
    VkImageView albedo = create_texture(vk, VK_FORMAT_R8G8B8A8_SRGB, side_px, paint_bricks(texture_px, 1));
    VkImageView surface = create_texture(vk, VK_FORMAT_R8G8B8A8_UNORM, side_px, paint_bumps(texture_px));
    VkSampler sampler = create_trilinear_sampler(vk);
    return (struct scene){
        .ground = create_ground(vk, 16),
        .shapes = {create_sphere(vk, SHAPE_CELLS), create_torus(vk, SHAPE_CELLS)},
        .inputs = {{VKX_UNIFORM_BUFFER(create_frame(vk)), VKX_TEXTURE(albedo, sampler), VKX_TEXTURE(surface, sampler)}},
    };
}

static void draw_object(VkCommandBuffer commands, const struct vkx_pipeline *pipeline, const struct shape *shape,
                        const struct object *object)
{
    bind_shape(commands, shape);
    vkx_push(commands, pipeline, object, sizeof(*object));
    vkCmdDrawIndexed(commands, shape->index_count, 1, 0, 0, 0);
}

/* Also ends the rendering. */
static void draw_scene(VkCommandBuffer commands, const struct vkx_pipeline *pipeline, const struct scene *scene)
{
    vkx_bind(commands, pipeline);
    struct object floor = {place_shape((struct vkx_vec3){0}, 24, 0, 0), {1, 1, 1, 1}, .roughness = 1};
    draw_object(commands, pipeline, &scene->ground, &floor);

    uint32_t *order = random_order(OBJECTS, 1);
    uint64_t seed = 1;
    for (uint32_t i = 0; i < OBJECTS; i++) {
        uint32_t row = order[i] / ROW;
        float size = 0.6F + 0.4F * random_unit(&seed);
        struct vkx_vec3 position = {1.8F * (float)(order[i] % ROW) - 8, 1.8F * (float)row - 8, size};
        struct object object = {place_shape(position, size, 1.2F, (float)i), .metallic = i % 3 == 0 ? 1 : 0};
        object.roughness = 0.5F + 0.5F * random_unit(&seed);
        for (uint32_t channel = 0; channel < 4; channel++)
            object.tint[channel] = 0.5F + random_unit(&seed);
        draw_object(commands, pipeline, &scene->shapes[i % 2], &object);
    }
    free(order);
    vkCmdEndRendering(commands);
}

static struct vkx_binding shadow_binding(struct vkx *vk, VkImageView map)
{
    VkSamplerCreateInfo comparing = {
        .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,
        .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
        .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
        .compareEnable = VK_TRUE,
        .compareOp = VK_COMPARE_OP_LESS_OR_EQUAL,
        .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE,
    };
    return (struct vkx_binding)VKX_TEXTURE(map, vkx_create_sampler(vk, &comparing));
}

static struct vkx_binding record_shadow_map(struct job *job, const struct scene *scene)
{
    struct vkx_graphics_info info = {
        .vertex = VKX_SHADER(scene_shadow_vert),
        .sets = {vkx_create_set(job->vk, &scene->inputs)},
    };
    use_shapes(&info);
    struct vkx_pipeline pipeline = vkx_create_graphics(job->vk, &info);

    uint32_t side_px = SHADOW_PX / job->shrink;
    VkImageUsageFlags usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
    VkImageView map = vkx_create_image(job->vk, &(struct vkx_image_info){info.depth, {side_px, side_px}, usage}).view;
    struct vkx_rendering_info rendering = {
        .extent_px = {side_px, side_px},
        .depth = {map, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil.depth = 1}},
    };
    vkx_begin_rendering(job->commands, &rendering);
    draw_scene(job->commands, &pipeline, scene);
    vkx_barrier(job->commands);
    return shadow_binding(job->vk, map);
}

static struct vkx_graphics_info describe_view(struct vkx *vk, const struct scene *scene, struct vkx_shader fragment)
{
    struct vkx_graphics_info info = {
        .vertex = VKX_SHADER(scene_vert),
        .fragment = fragment,
        .sets = {vkx_create_set(vk, &scene->inputs)},
        .colors = {PICTURE_FORMAT},
    };
    use_shapes(&info);
    return info;
}

static void record_view(struct job *job, const struct scene *scene, struct vkx_shader fragment,
                        VkSampleCountFlagBits samples)
{
    struct vkx_graphics_info info = describe_view(job->vk, scene, fragment);
    info.multisample.rasterizationSamples = samples;
    struct vkx_pipeline pipeline = vkx_create_graphics(job->vk, &info);
    struct vkx_rendering_info rendering = job_create_picture(job, info.depth, samples);
    vkx_begin_rendering(job->commands, &rendering);
    draw_scene(job->commands, &pipeline, scene);
}

static void prepare_lit(struct job *job)
{
    struct scene scene = create_scene(job->vk, TEXTURE_PX);
    scene.inputs.bindings[3] = record_shadow_map(job, &scene);
    record_view(job, &scene, (struct vkx_shader)VKX_SHADER(scene_frag), VK_SAMPLE_COUNT_1_BIT);
}

static void prepare_multisampled(struct job *job)
{
    struct scene scene = create_scene(job->vk, TEXTURE_PX);
    record_view(job, &scene, (struct vkx_shader)VKX_SHADER(scene_plain_frag), VK_SAMPLE_COUNT_4_BIT);
}

/* One sphere in a small picture, so that drawing costs next to nothing. */
struct first_draw {
    struct vkx_graphics_info pipeline;
    struct vkx_rendering_info rendering;
    struct shape sphere;
};

static void draw_with_new_pipeline(struct vkx *vk, const struct first_draw *draw)
{
    struct vkx_pipeline pipeline = vkx_create_graphics(vk, &draw->pipeline);
    struct object object = {place_shape((struct vkx_vec3){-1.5F, -6, 1.8F}, 1, 0, 0), {1, 1, 1, 1}, .roughness = 1};
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands, &draw->rendering);
    vkx_bind(commands, &pipeline);
    draw_object(commands, &pipeline, &draw->sphere, &object);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
}

static void run_first_draw(const struct job *job)
{
    struct first_draw *draw = job->run_data;
    draw->pipeline.cache = job->pipeline_cache;
    draw_with_new_pipeline(job->vk, draw);
}

static void prepare_first_draw(struct job *job)
{
    struct scene scene = create_scene(job->vk, 64);
    struct vkx_image_info map_info = {VK_FORMAT_D32_SFLOAT, {1, 1}, VK_IMAGE_USAGE_SAMPLED_BIT};
    struct vkx_image map = vkx_create_image(job->vk, &map_info);
    vkx_write_image(job->vk, &map, &(struct vkx_texels){&(float){1}, sizeof(float)});
    scene.inputs.bindings[3] = shadow_binding(job->vk, map.view);

    struct first_draw *draw = vkx_calloc(1, sizeof(*draw));
    job->frame_px = (VkExtent2D){128, 72};
    draw->pipeline = describe_view(job->vk, &scene, (struct vkx_shader)VKX_SHADER(scene_frag));
    draw->rendering = job_create_picture(job, draw->pipeline.depth, VK_SAMPLE_COUNT_1_BIT);
    draw->sphere = scene.shapes[0];
    job->run = run_first_draw;
    job->run_data = draw;
}

/* The earlier pipeline shares no shader with the timed one. */
static void prepare_next_draw(struct job *job)
{
    prepare_first_draw(job);
    struct first_draw earlier = *(const struct first_draw *)job->run_data;
    earlier.pipeline.vertex = (struct vkx_shader)VKX_SHADER(screen_vert);
    earlier.pipeline.fragment = (struct vkx_shader)VKX_SHADER(fill_frag);
    earlier.pipeline.raster.cullMode = VK_CULL_MODE_NONE;
    earlier.pipeline.depth_stencil.depthTestEnable = VK_FALSE;
    earlier.sphere.index_count = 6;
    draw_with_new_pipeline(job->vk, &earlier);
}

/* Drivers differ in the level of detail, and at outlines. */
#define TOLERANCE {.difference = 4, .outlier_share = 0.005}

const struct workload scene_workload = {
    .name = "scene",
    .kind = "graphics",
    .summary = "116,000 unsorted triangles, physically shaded by 4 lights, with a 2048x2048 shadow map filtered 3x3",
    .tolerance = TOLERANCE,
    .prepare = prepare_lit,
};

const struct workload multisample_workload = {
    .name = "multisample",
    .kind = "graphics",
    .summary = "the same triangles, textured and plainly lit, with 4 samples a pixel, resolved",
    .tolerance = TOLERANCE,
    .prepare = prepare_multisampled,
};

const struct workload first_draw_workload = {
    .name = "first-draw",
    .kind = "latency",
    .summary = "from the SPIR-V of the scene's two shaders to the end of a small draw, as a process's first pipeline",
    .tolerance = TOLERANCE,
    .timed = TIMED_FIRST_RUN,
    .prepare = prepare_first_draw,
};

const struct workload next_draw_workload = {
    .name = "next-draw",
    .kind = "latency",
    .summary = "the same after a draw with another pipeline, which has loaded and started the compiler",
    .tolerance = TOLERANCE,
    .timed = TIMED_FIRST_RUN,
    .prepare = prepare_next_draw,
};
