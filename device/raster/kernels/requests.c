#include "device/raster/fragment/occlusion.h"
#include "device/raster/geometry/stages.h"
#include "device/raster/kernels/kernels.h"

const struct lc_code_request lc_kernel_requests[LC_KERNEL_COUNT] = {
    [LC_KERNEL_CULL] = {"cull", .emit = lc_emit_cull},
    [LC_KERNEL_SETUP_1] = {"setup_1", .emit = lc_emit_setup, .data = &(const uint32_t){1}},
    [LC_KERNEL_SETUP_4] = {"setup_4", .emit = lc_emit_setup, .data = &(const uint32_t){4}},
    [LC_KERNEL_SETUP_ANY] = {"setup_any", .emit = lc_emit_setup},
    [LC_KERNEL_PLANES] = {"planes", .emit = lc_emit_planes},
    [LC_KERNEL_VARYINGS] = {"varyings", .emit = lc_emit_varyings},
    [LC_KERNEL_EXTREME_16] = {"depth_extreme_16", .emit = lc_emit_depth_extreme, .data = &(const uint32_t){2}},
    [LC_KERNEL_EXTREME_32] = {"depth_extreme_32", .emit = lc_emit_depth_extreme, .data = &(const uint32_t){4}},
};
