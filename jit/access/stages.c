#include "jit/access/stages.h"

#define ROW(x, STAGE, name, code_name, BIT, Model, POINT, traits) \
    {name, code_name, VK_SHADER_STAGE_##BIT##_BIT, SpvExecutionModel##Model, traits},

const struct lc_stage_row lc_stages[LC_STAGE_COUNT] = {LC_STAGES(ROW, )};

enum lc_stage lc_stage_from_vk(VkShaderStageFlagBits bit)
{
    enum lc_stage stage = 0;
    while (stage < LC_STAGE_COUNT && lc_stages[stage].bit != bit)
        stage++;
    return stage;
}
