/* What a workload gives the benchmark. To add one, write a file in workloads/, and name it here, in main.c and in
 * meson.build. */
#pragma once

#include "examples/common/vkx.h"

/* One workload on a device of its own. */
struct job {
    struct vkx *vk;
    uint32_t shrink;     /* divides the side of every problem; 1 for a real measurement */
    uint32_t scale;      /* multiplies the triangles, draws or blocks of a workload that counts them */
    VkExtent2D frame_px; /* 1920x1080 over `shrink` */

    VkCommandBuffer commands;   /* what is timed; every submission of it must give the same output */
    VkCommandBuffer afterwards; /* submitted once, untimed, to gather the output */

    /* If set, this is timed in place of a submission of `commands`. */
    void (*run)(const struct job *job);
    void *run_data; /* for free() */

    VkPipelineCache pipeline_cache; /* that of --pipeline-cache, made as the first step of the timed run, or none */
    double operations, traffic_B;   /* of one run, where they can be set beside the machine's peak */

    /* The output, if there is one, is one of these. */
    struct vkx_image picture; /* RGBA, 8 bits a channel */
    struct vkx_buffer floats;
};

/* How far two correct drivers may differ, in the output's own values: steps of 1/255 for a picture's channels. */
struct tolerance {
    double difference;
    double outlier_share; /* of the values, which may differ by more */
};

enum timed {
    TIMED_LATER_RUNS, /* the first is left out, since drivers compile code and touch memory on first use */
    TIMED_FIRST_RUN,
    TIMED_OPENING, /* of the instance and the device; nothing is prepared or run */
};

struct workload {
    const char *name;
    const char *kind; /* "graphics", "compute", "transfer", "sparse", "latency", "access" or "extension" */
    const char *summary;
    VkPhysicalDeviceFeatures features; /* a driver without them does not run it */
    const char *extension;             /* of the device, or NULL; likewise */
    void *extension_features;          /* a structure for VkDeviceCreateInfo, with features that it always has */
    bool needs_addresses;              /* of buffers, which every device of Vulkan 1.3 has */
    struct tolerance tolerance;
    enum timed timed;
    bool only_if_named; /* it is outside the usual set, and its mean */

    /* Makes the inputs and the output, and records the commands. Not timed. */
    void (*prepare)(struct job *job);
};

extern const struct workload fill_workload, texture_workload, bc_texture_workload, mesh_workload, scene_workload,
    multisample_workload, draws_workload, interface_workload;
extern const struct workload matmul_workload, nbody_workload, divergent_workload, histogram_workload, blur_workload,
    saxpy_workload, upload_workload;
extern const struct workload sparse_texture_workload, sparse_saxpy_workload, half_resident_workload, binds_workload;
extern const struct workload startup_workload, first_draw_workload, next_draw_workload, empty_submit_workload,
    tiny_submit_workload;
extern const struct workload sequential_workload, strided_workload, random_workload;
extern const struct workload shader_objects_workload, descriptor_buffers_workload, host_copy_workload;

#define PICTURE_FORMAT VK_FORMAT_R8G8B8A8_UNORM

/* Makes the job's picture, and describes a rendering that clears its attachments and ends up in that picture. `depth`
 * is VK_FORMAT_UNDEFINED for no depth buffer. */
struct vkx_rendering_info job_create_picture(struct job *job, VkFormat depth, VkSampleCountFlagBits samples);

/* The same with one sample, and begins that rendering in the job's commands. */
void job_begin_picture(struct job *job, VkFormat depth);

/* Makes the job's floats, as a storage buffer. */
void job_create_floats(struct job *job, size_t count);

/* How many workgroups of `group_size` it takes to cover `count`. */
static inline uint32_t groups_for(uint32_t count, uint32_t group_size)
{
    return (count + group_size - 1) / group_size;
}

/* The same numbers on every machine. `state` starts as any seed. */
uint32_t random_bits(uint64_t *state);
float random_unit(uint64_t *state); /* in [0, 1) */

/* The numbers below `count` in shuffled order, for free(). */
uint32_t *random_order(uint32_t count, uint64_t seed);
