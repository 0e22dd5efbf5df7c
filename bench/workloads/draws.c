#include "bench/assets/shapes.h"
#include "bench/assets/textures.h"

#include "draws.frag.h"
#include "draws.vert.h"
#include "draws_styled.frag.h"

#include <math.h>

enum { DRAWS = 10000, MATERIALS = 32, TEXTURE_PX = 64, STYLES = 4 };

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

struct cubes {
    uint32_t count;
    struct shape shape;
    struct vkx_set objects, materials[MATERIALS];
    struct vkx_graphics_info info;
    struct vkx_pipeline pipeline;
    struct vkx_rendering_info rendering;
};

/* All but the pipeline. */
static void create_cubes(struct job *job, struct cubes *cubes)
{
    cubes->count = DRAWS * job->scale / (job->shrink * job->shrink);
    cubes->shape = create_cube(job->vk);
    cubes->objects = create_objects(job->vk, cubes->count);
    create_materials(job->vk, cubes->materials);
    cubes->info = (struct vkx_graphics_info){
        .vertex = VKX_SHADER(draws_vert),
        .fragment = VKX_SHADER(draws_frag),
        .sets = {cubes->objects, cubes->materials[0]},
        .colors = {PICTURE_FORMAT},
    };
    use_shapes(&cubes->info);
    cubes->rendering = job_create_picture(job, cubes->info.depth, VK_SAMPLE_COUNT_1_BIT);
}

static void begin_cubes(VkCommandBuffer commands, const struct cubes *cubes)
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

static void draw_cube(VkCommandBuffer commands, const struct cubes *cubes, uint32_t index, uint64_t *seed)
{
    VkDescriptorSet sets[] = {cubes->objects.handle, cubes->materials[random_bits(seed) % MATERIALS].handle};
    uint32_t offset_B = index * sizeof(struct object);
    vkCmdBindDescriptorSets(commands, cubes->pipeline.bind_point, cubes->pipeline.layout, 0, 2, sets, 1, &offset_B);
    vkCmdDrawIndexed(commands, cubes->shape.index_count, 1, 0, 0, 0);
}

static void prepare(struct job *job)
{
    struct cubes cubes;
    create_cubes(job, &cubes);
    cubes.pipeline = vkx_create_graphics(job->vk, &cubes.info);
    begin_cubes(job->commands, &cubes);
    vkCmdBindPipeline(job->commands, cubes.pipeline.bind_point, cubes.pipeline.handle);
    uint64_t seed = 1;
    for (uint32_t i = 0; i < cubes.count; i++)
        draw_cube(job->commands, &cubes, i, &seed);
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

struct styled_cubes {
    struct cubes cubes;
    VkShaderEXT vertex, fragments[STYLES];
};

/* Drivers differ in whether they resolve shaders and state when a draw is recorded or when it runs, so both are timed.
 */
static void record_and_run(const struct job *job)
{
    static const VkShaderStageFlagBits stages[] = {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_FRAGMENT_BIT};
    PFN_vkCmdBindShadersEXT bind_shaders = VKX_FUNCTION(job->vk, vkCmdBindShadersEXT);
    PFN_vkCmdSetColorBlendEnableEXT enable_blending = VKX_FUNCTION(job->vk, vkCmdSetColorBlendEnableEXT);
    const struct styled_cubes *styled = job->run_data;
    VkCommandBuffer commands = vkx_begin(job->vk);
    begin_cubes(commands, &styled->cubes);
    vkx_set_state(job->vk, commands, &styled->cubes.info, job->frame_px);
    uint64_t seed = 1;
    for (uint32_t i = 0; i < styled->cubes.count; i++) {
        VkShaderEXT shaders[] = {styled->vertex, styled->fragments[random_bits(&seed) % STYLES]};
        uint32_t state = random_bits(&seed);
        bind_shaders(commands, VKX_COUNT(stages), stages, shaders);
        enable_blending(commands, 0, 1, &(VkBool32){state & 1});
        vkCmdSetCullMode(commands, state & 2 ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT);
        vkCmdSetDepthWriteEnable(commands, state >> 2 & 1);
        draw_cube(commands, &styled->cubes, i, &seed);
    }
    vkCmdEndRendering(commands);
    vkx_finish(job->vk, commands);
}

static void prepare_shader_objects(struct job *job)
{
    struct styled_cubes *styled = vkx_calloc(1, sizeof(*styled));
    struct cubes *cubes = &styled->cubes;
    create_cubes(job, cubes);
    cubes->info.blend[0] = (VkPipelineColorBlendAttachmentState)VKX_BLEND_OVER;
    cubes->pipeline = vkx_create_layout(job->vk, VK_PIPELINE_BIND_POINT_GRAPHICS, cubes->info.sets);
    struct vkx_shader_info shader = {VK_SHADER_STAGE_VERTEX_BIT,
                                     VK_SHADER_STAGE_FRAGMENT_BIT,
                                     cubes->info.vertex,
                                     {cubes->objects, cubes->materials[0]}};
    styled->vertex = vkx_create_shader(job->vk, &shader);
    shader.stage = VK_SHADER_STAGE_FRAGMENT_BIT;
    shader.next_stages = 0;
    for (uint32_t style = 0; style < STYLES; style++) {
        shader.shader = (struct vkx_shader){draws_styled_frag, sizeof(draws_styled_frag), &style, 1};
        styled->fragments[style] = vkx_create_shader(job->vk, &shader);
    }
    job->run = record_and_run;
    job->run_data = styled;
}

const struct workload shader_objects_workload = {
    .name = "shader-objects",
    .kind = "extension",
    .summary = "10,000 draws, recorded and run, each with one of 4 fragment shader objects and one of 8 states",
    .extension = VK_EXT_SHADER_OBJECT_EXTENSION_NAME,
    .extension_features =
        &(VkPhysicalDeviceShaderObjectFeaturesEXT){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT,
                                                   .shaderObject = VK_TRUE},
    .tolerance = {.difference = 4, .outlier_share = 0.005},
    .prepare = prepare_shader_objects,
};
