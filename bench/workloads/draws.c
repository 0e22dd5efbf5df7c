#include "bench/assets/shapes.h"
#include "bench/assets/textures.h"

#include "draws.frag.h"
#include "draws.vert.h"

#include <math.h>

enum { DRAWS = 10000, MATERIALS = 32, TEXTURE_PX = 64 };

/* Every device allows dynamic offsets that are multiples of 256. */
struct object {
    struct vkx_mat4 model;
    float tint[4];
    uint8_t padding[176];
};

/* Cubes on a square grid, which is as large however many there are. */
static struct vkx_set create_objects(struct vkx *vk, uint32_t count)
{
    struct vkx_buffer_info info = {count * sizeof(struct object), VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT};
    struct vkx_buffer buffer = vkx_create_buffer(vk, &info);
    struct object *objects = buffer.data;
    uint32_t columns = (uint32_t)ceil(sqrt(count));
    float step = 2 / (float)columns;
    uint64_t seed = 1;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t row = i / columns;
        struct vkx_vec3 position = {(float)(i % columns) * step - 1, (float)row * step - 1, step * random_unit(&seed)};
        objects[i].model = place_shape(position, 0.25F * step, 6 * random_unit(&seed), (float)i);
        for (uint32_t channel = 0; channel < 4; channel++)
            objects[i].tint[channel] = 0.5F + random_unit(&seed);
    }
    struct vkx_binding binding = {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, buffer.handle, 0, sizeof(struct object)};
    return vkx_create_set(vk, &(struct vkx_set_info){{binding}});
}

static void create_materials(struct vkx *vk, struct vkx_set *materials)
{
    VkSampler sampler = create_trilinear_sampler(vk);
    for (uint32_t i = 0; i < MATERIALS; i++) {
        uint8_t *texels = paint_bricks((VkExtent2D){TEXTURE_PX, TEXTURE_PX}, i);
        VkImageView texture = create_texture(vk, VK_FORMAT_R8G8B8A8_UNORM, TEXTURE_PX, texels);
        materials[i] = vkx_create_set(vk, &(struct vkx_set_info){{VKX_TEXTURE(texture, sampler)}});
    }
}

static void prepare(struct job *job)
{
    uint32_t count = DRAWS * job->scale / (job->shrink * job->shrink);
    struct shape cube = create_cube(job->vk);
    struct vkx_set objects = create_objects(job->vk, count);
    struct vkx_set materials[MATERIALS];
    create_materials(job->vk, materials);
    struct vkx_graphics_info info = {
        .vertex = VKX_SHADER(draws_vert),
        .fragment = VKX_SHADER(draws_frag),
        .sets = {objects, materials[0]},
        .colors = {PICTURE_FORMAT},
    };
    use_shapes(&info);
    struct vkx_pipeline pipeline = vkx_create_graphics(job->vk, &info);
    struct vkx_camera camera = {
        .eye = {0, -1.9F, 1.7F},
        .pitch = -0.8F,
        .field_of_view = 0.7F,
        .aspect = 16.0F / 9,
        .near = 0.5F,
        .far = 10,
    };
    struct vkx_mat4 to_clip = vkx_camera_matrix(&camera);

    job_begin_picture(job, info.depth);
    vkCmdBindPipeline(job->commands, pipeline.bind_point, pipeline.handle);
    vkx_push(job->commands, &pipeline, &to_clip, sizeof(to_clip));
    bind_shape(job->commands, &cube);
    uint64_t seed = 1;
    for (uint32_t i = 0; i < count; i++) {
        VkDescriptorSet sets[] = {objects.handle, materials[random_bits(&seed) % MATERIALS].handle};
        uint32_t offset_B = i * sizeof(struct object);
        vkCmdBindDescriptorSets(job->commands, pipeline.bind_point, pipeline.layout, 0, 2, sets, 1, &offset_B);
        vkCmdDrawIndexed(job->commands, cube.index_count, 1, 0, 0, 0);
    }
    vkCmdEndRendering(job->commands);
}

const struct workload draws_workload = {
    .name = "draws",
    .kind = "graphics",
    .summary = "10,000 draws of a small cube, each with its own uniforms and one of 32 textures",
    /* Drivers differ in the level of detail, and at outlines. */
    .tolerance = {.difference = 4, .outlier_share = 0.005},
    .prepare = prepare,
};
