#include "bench/assets/cubes.h"

#include "draws_styled.frag.h"

enum { STYLES = 4 };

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

static void prepare(struct job *job)
{
    struct styled_cubes *styled = vkx_calloc(1, sizeof(*styled));
    struct cubes *cubes = &styled->cubes;
    create_cubes(job, cubes, 0);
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
    .tolerance = CUBES_TOLERANCE,
    .prepare = prepare,
};
