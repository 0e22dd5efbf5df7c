#include "bench/assets/cubes.h"
#include "bench/assets/textures.h"

#include "draws.frag.h"
#include "draws.vert.h"

#include <math.h>

enum { DRAWS = 10000, TEXTURE_PX = 64 };

/* Every device allows dynamic offsets that are multiples of 256. */
struct object {
    struct vkx_mat4 model;
    float tint[4];
    uint8_t padding[176];
};
_Static_assert(sizeof(struct object) == CUBE_UNIFORMS_B, "the padding fills it");

/* Cubes on a square grid, which is as large however many there are. */
static VkBuffer create_uniforms(struct vkx *vk, uint32_t count, VkBufferUsageFlags usage)
{
    struct vkx_buffer_info info = {count * sizeof(struct object), usage};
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
    return buffer.handle;
}

static void create_materials(struct vkx *vk, struct cubes *cubes)
{
    cubes->sampler = create_trilinear_sampler(vk);
    for (uint32_t i = 0; i < CUBE_MATERIALS; i++) {
        uint8_t *texels = paint_bricks((VkExtent2D){TEXTURE_PX, TEXTURE_PX}, i);
        cubes->textures[i] = create_texture(vk, VK_FORMAT_R8G8B8A8_UNORM, TEXTURE_PX, texels);
        cubes->materials[i] =
            vkx_create_set(vk, &(struct vkx_set_info){{VKX_TEXTURE(cubes->textures[i], cubes->sampler)}});
    }
}

void create_cubes(struct job *job, struct cubes *cubes, VkBufferUsageFlags usage)
{
    cubes->count = DRAWS * job->scale / (job->shrink * job->shrink);
    cubes->shape = create_cube(job->vk);
    cubes->uniforms = create_uniforms(job->vk, cubes->count, usage | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT);
    struct vkx_binding binding = {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, cubes->uniforms, 0, CUBE_UNIFORMS_B};
    cubes->objects = vkx_create_set(job->vk, &(struct vkx_set_info){{binding}});
    create_materials(job->vk, cubes);
    cubes->info = (struct vkx_graphics_info){
        .vertex = VKX_SHADER(draws_vert),
        .fragment = VKX_SHADER(draws_frag),
        .sets = {cubes->objects, cubes->materials[0]},
        .colors = {PICTURE_FORMAT},
    };
    use_shapes(&cubes->info);
    cubes->rendering = job_create_picture(job, cubes->info.depth, VK_SAMPLE_COUNT_1_BIT);
}

void begin_cubes(VkCommandBuffer commands, const struct cubes *cubes)
{
    struct vkx_camera camera = {
        .eye = {0, -1.9F, 1.7F},
        .pitch = -0.8F,
        .field_of_view = 0.7F,
        .aspect = 16.0F / 9,
        .near = 0.5F,
        .far = 10,
    };
    struct vkx_mat4 to_clip = vkx_camera_matrix(&camera);
    vkx_begin_rendering(commands, &cubes->rendering);
    vkx_push(commands, &cubes->pipeline, &to_clip, sizeof(to_clip));
    bind_shape(commands, &cubes->shape);
}

void draw_cube(VkCommandBuffer commands, const struct cubes *cubes, uint32_t index, uint64_t *seed)
{
    VkDescriptorSet sets[] = {cubes->objects.handle, cubes->materials[random_bits(seed) % CUBE_MATERIALS].handle};
    uint32_t offset_B = index * CUBE_UNIFORMS_B;
    vkCmdBindDescriptorSets(commands, cubes->pipeline.bind_point, cubes->pipeline.layout, 0, 2, sets, 1, &offset_B);
    vkCmdDrawIndexed(commands, cubes->shape.index_count, 1, 0, 0, 0);
}
