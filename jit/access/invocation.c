#include "jit/access/invocation.h"

#define DRAW {"draw", SpvBuiltInDrawIndex}
#define VIEW {"view", SpvBuiltInViewIndex}
#define PATCH {"patch", SpvBuiltInPrimitiveId}
#define INVOCATION {"invocation", SpvBuiltInInvocationId}

const struct lc_invocation_word lc_invocation_words[LC_STAGE_COUNT][LC_INVOCATION_WORDS] = {
    [LC_STAGE_VERTEX] = {DRAW, VIEW, {"instance", SpvBuiltInInstanceIndex}, {"vertex", SpvBuiltInVertexIndex}},
    [LC_STAGE_TESS_CONTROL] = {DRAW, VIEW, PATCH, INVOCATION},
    [LC_STAGE_TESS_EVALUATION] = {VIEW, PATCH, {"u", SpvBuiltInTessCoord, 0}, {"v", SpvBuiltInTessCoord, 1}},
    [LC_STAGE_GEOMETRY] = {DRAW, VIEW, {"primitive", SpvBuiltInPrimitiveId}, INVOCATION},
    [LC_STAGE_FRAGMENT] = {{"pixel", SpvBuiltInFragCoord, 0},
                           {"pixel", SpvBuiltInFragCoord, 1},
                           {"sample", SpvBuiltInSampleId},
                           {"primitive", SpvBuiltInPrimitiveId}},
    [LC_STAGE_COMPUTE] = {{"workgroup", SpvBuiltInWorkgroupId, 0},
                          {"workgroup", SpvBuiltInWorkgroupId, 1},
                          {"workgroup", SpvBuiltInWorkgroupId, 2},
                          {"local", SpvBuiltInLocalInvocationIndex}},
};
