/* A thin layer over Vulkan 1.3 for the examples, the benchmark and the tests. It works with any driver.
 *
 * - Descriptions are structs for designated initializers; a field left out takes the default that it names.
 * - Handles are plain Vulkan handles, so any Vulkan call may be mixed in.
 * - The context owns what these functions make, and vkx_close() destroys it, newest first.
 * - Images stay in VK_IMAGE_LAYOUT_GENERAL.
 * - Nothing returns an error: a failure goes to vkx_fail().
 * - A context is used by one thread at a time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <vulkan/vulkan.h>

#define VKX_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* A list of extension or layer names: VKX_NAMES("VK_KHR_surface", "VK_EXT_headless_surface"). */
#define VKX_NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

enum {
    VKX_MAX_QUEUES = 16,
    VKX_MAX_BINDINGS = 16,
    VKX_MAX_SETS = 4,
    VKX_MAX_COLORS = 8,
    VKX_MAX_VERTEX_INPUTS = 16,
    VKX_PUSH_CONSTANTS_B = 128,
};

/* ---- Failure ---- */

/* Gets the message of a failure. If it returns, or there is none, the message is printed and the process exits 1. */
typedef void vkx_fail_hook(const char *message);
void vkx_set_fail_hook(vkx_fail_hook *hook);

_Noreturn void vkx_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Fails if a Vulkan call returns an error or times out. */
#define VKX_CHECK(call) vkx_check((call), #call, __FILE__, __LINE__)
void vkx_check(VkResult result, const char *call, const char *file, int line);

/* Zeroed host memory, for free(). */
void *vkx_calloc(size_t count, size_t size_B) __attribute__((returns_nonnull));

/* ---- Instance and device ---- */

/* The sType and pNext members are filled in for the caller. */
struct vkx_features {
    VkPhysicalDeviceFeatures core;
    VkPhysicalDeviceVulkan11Features v11;
    VkPhysicalDeviceVulkan12Features v12;
    VkPhysicalDeviceVulkan13Features v13;
};

struct vkx_info {
    const char *name;
    const char *const *layers; /* these three end with NULL, or are NULL */
    const char *const *instance_extensions;
    const char *const *device_extensions;
    struct vkx_features features; /* besides dynamicRendering, maintenance4, synchronization2, timelineSemaphore */
    bool all_features;            /* turns on all that is supported, in place of `features` */
    const void *instance_next;    /* more structures for VkInstanceCreateInfo */
    void *device_next;            /* more structures for VkDeviceCreateInfo */

    /* Gets the warnings and errors of VK_EXT_debug_utils, which is then turned on. */
    PFN_vkDebugUtilsMessengerCallbackEXT on_message;
    void *message_data;
};

struct vkx_queue {
    VkQueue handle;
    uint32_t family;
    VkQueueFlags flags;
    VkCommandPool pool; /* its command buffers can be reset one by one */
};

struct vkx {
    VkInstance instance;
    VkPhysicalDevice physical; /* the loader's first */
    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceMemoryProperties memory;
    struct vkx_features supported;

    VkDevice device;
    bool is_lost; /* set by a program that has seen that, so that closing does not report it */
    struct vkx_queue queues[VKX_MAX_QUEUES]; /* every queue of every family, in order */
    uint32_t queue_count;
    const struct vkx_queue *queue; /* the first with graphics and compute */

    VkDebugUtilsMessengerEXT messenger;
    struct vkx_owned *owned;
};

/* vkx_open() in two steps, for callers that look at `supported` before they choose features. */
struct vkx *vkx_open_instance(const struct vkx_info *info);
void vkx_open_device(struct vkx *vk, const struct vkx_info *info);

struct vkx *vkx_open(const struct vkx_info *info);

/* A device-level function that the loader does not export: VKX_FUNCTION(vk, vkCmdBindShadersEXT)(...). */
#define VKX_FUNCTION(vk, name) ((PFN_##name)vkGetDeviceProcAddr((vk)->device, #name))

/* Waits for the device, then destroys everything. */
void vkx_close(struct vkx *vk);

/* The first queue that has all of `wanted` and none of `unwanted`, or NULL. */
const struct vkx_queue *vkx_find_queue(const struct vkx *vk, VkQueueFlags wanted, VkQueueFlags unwanted);

/* Hands an object that the caller made to the context: VKX_OWN(vk, QUERY_POOL, pool). */
#define VKX_OWN(vk, type, handle) vkx_own(vk, VK_OBJECT_TYPE_##type, handle)
void vkx_own(struct vkx *vk, VkObjectType type, void *handle);

/* Destroys now an object that the context owns. */
void vkx_destroy(struct vkx *vk, void *handle);

/* ---- Memory, buffers and images ---- */

struct vkx_memory {
    VkDeviceMemory handle;
    void *data; /* mapped, if `properties` asked for host-visible memory */
};

#define VKX_HOST_MEMORY (VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)

struct vkx_memory_info {
    VkDeviceSize size_B;
    uint32_t type_bits; /* any */
    VkMemoryPropertyFlags properties;
    bool device_address;
};
struct vkx_memory vkx_allocate(struct vkx *vk, const struct vkx_memory_info *info);

/* Buffers and images are shared by all queue families. A sparse one comes without memory. */
struct vkx_buffer {
    VkBuffer handle;
    VkDeviceSize size_B;
    VkMemoryRequirements requirements;
    VkDeviceMemory memory;
    void *data; /* mapped and coherent */
};

struct vkx_buffer_info {
    VkDeviceSize size_B;
    VkBufferUsageFlags usage; /* transfers are always allowed */
    VkBufferCreateFlags flags;
    const void *data; /* zeros */
};
struct vkx_buffer vkx_create_buffer(struct vkx *vk, const struct vkx_buffer_info *info);
void vkx_destroy_buffer(struct vkx *vk, const struct vkx_buffer *buffer);

struct vkx_image {
    VkImage handle;
    VkImageView view; /* of all of it, if its usage allows views */
    VkImageType type;
    VkFormat format;
    VkImageAspectFlags aspects;
    VkExtent3D extent_px;
    uint32_t levels, layers;
    VkMemoryRequirements requirements;
    VkDeviceMemory memory;
};

struct vkx_image_info {
    VkFormat format;
    VkExtent3D extent_px;    /* height 0 makes a 1D image, depth 0 a 2D one */
    VkImageUsageFlags usage; /* transfers are always allowed */
    VkImageCreateFlags flags;
    uint32_t levels, layers;       /* 1 */
    VkSampleCountFlagBits samples; /* 1 */
    VkImageTiling tiling;          /* optimal */
    bool no_view;
};

/* The image comes in the general layout. So does a sparse one, unless it lacks the residency flag or has metadata:
 * then the caller binds what it must have and calls vkx_init_layout(). */
struct vkx_image vkx_create_image(struct vkx *vk, const struct vkx_image_info *info);
void vkx_init_layout(struct vkx *vk, const struct vkx_image *image);

VkExtent3D vkx_level_extent(const struct vkx_image *image, uint32_t level);

struct vkx_view_info {
    VkImageViewType type; /* the image's own, as an array if it has layers (so 1D cannot be forced) */
    VkFormat format;      /* the image's */
    VkComponentMapping swizzle;
    VkImageSubresourceRange range; /* all aspects; the remaining levels and layers */
};
VkImageView vkx_create_view(struct vkx *vk, const struct vkx_image *image, const struct vkx_view_info *info);

/* Fills in sType. A maxLod of 0 means 0, as in Vulkan. */
VkSampler vkx_create_sampler(struct vkx *vk, const VkSamplerCreateInfo *info);

/* Tightly packed texels on the host, and their place in an image. */
struct vkx_texels {
    void *data;
    size_t size_B;
    VkImageAspectFlags aspect; /* the image's first */
    uint32_t level, layer;
    VkOffset3D offset_px;
    VkExtent3D extent_px; /* the whole level */
};

/* These copy through a staging buffer, and wait. */
void vkx_write_image(struct vkx *vk, const struct vkx_image *image, const struct vkx_texels *texels);
void vkx_read_image(struct vkx *vk, const struct vkx_image *image, const struct vkx_texels *texels);

/* ---- Descriptors and pipelines ---- */

/* One binding, visible to all stages. Set the members that `type` needs. */
struct vkx_binding {
    VkDescriptorType type;
    VkBuffer buffer;
    VkDeviceSize offset_B, range_B; /* the rest of the buffer */
    VkImageView view;
    VkSampler sampler;
    VkBufferView buffer_view;
    bool immutable; /* the sampler is part of the layout */
};

#define VKX_UNIFORM_BUFFER(handle) {.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .buffer = (handle)}
#define VKX_STORAGE_BUFFER(handle) {.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .buffer = (handle)}
#define VKX_STORAGE_IMAGE(handle) {.type = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .view = (handle)}
#define VKX_TEXTURE(handle, with) \
    {.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .view = (handle), .sampler = (with)}

struct vkx_set {
    VkDescriptorSet handle;
    VkDescriptorSetLayout layout;
};

/* Bindings are numbered from 0, and end at the first that is all zero. */
struct vkx_set_info {
    struct vkx_binding bindings[VKX_MAX_BINDINGS];
};
struct vkx_set vkx_create_set(struct vkx *vk, const struct vkx_set_info *info);

struct vkx_shader {
    const uint32_t *code;
    size_t size_B;
    const uint32_t *constants; /* 32-bit specialization constants, with ids from 0 */
    uint32_t constant_count;
};

/* The array `blur_comp` of "blur.comp.h", as made by Meson's `vkx_glsl`: VKX_SHADER(blur_comp). */
#define VKX_SHADER(array) {.code = (array), .size_B = sizeof(array)}

/* Every layout has VKX_PUSH_CONSTANTS_B of push constants, for all stages. */
struct vkx_pipeline {
    VkPipeline handle;
    VkPipelineLayout layout;
    VkPipelineBindPoint bind_point;
    VkDescriptorSet sets[VKX_MAX_SETS];
    uint32_t set_count;
};

/* All of a pipeline but its handle. `sets` has VKX_MAX_SETS elements. */
struct vkx_pipeline vkx_create_layout(struct vkx *vk, VkPipelineBindPoint bind_point, const struct vkx_set *sets);

struct vkx_compute_info {
    struct vkx_shader shader;
    struct vkx_set sets[VKX_MAX_SETS];
    const void *next; /* more structures for VkComputePipelineCreateInfo */
    VkPipelineCreateFlags flags;
};
struct vkx_pipeline vkx_create_compute(struct vkx *vk, const struct vkx_compute_info *info);

/* Common values for `blend` and `depth_stencil`. */
#define VKX_BLEND_OVER                                           \
    {.blendEnable = VK_TRUE,                                     \
     .srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA,           \
     .dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA, \
     .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,                 \
     .dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA}
#define VKX_DEPTH_LESS {.depthTestEnable = VK_TRUE, .depthWriteEnable = VK_TRUE, .depthCompareOp = VK_COMPARE_OP_LESS}

/* Lists end at the first entry without a format. Viewport and scissor are dynamic. */
struct vkx_graphics_info {
    struct vkx_shader vertex, fragment; /* the fragment shader is optional */
    struct vkx_set sets[VKX_MAX_SETS];

    VkVertexInputAttributeDescription attributes[VKX_MAX_VERTEX_INPUTS];
    VkVertexInputBindingDescription vertex_buffers[VKX_MAX_VERTEX_INPUTS]; /* those that attributes name */
    const VkPipelineInputAssemblyStateCreateInfo *assembly;                /* a list of triangles */
    VkPipelineRasterizationStateCreateInfo raster;                         /* lineWidth 0 means 1 */
    VkPipelineMultisampleStateCreateInfo multisample;                      /* one sample */
    VkPipelineDepthStencilStateCreateInfo depth_stencil;
    VkFormat colors[VKX_MAX_COLORS], depth, stencil;
    VkPipelineColorBlendAttachmentState blend[VKX_MAX_COLORS]; /* colorWriteMask 0 means all */
    float blend_constants[4];
    const VkDynamicState *dynamic; /* besides viewport and scissor */
    uint32_t dynamic_count;
    VkRenderPass render_pass; /* dynamic rendering */
    uint32_t subpass;
    VkPipelineCache cache; /* none */
    uint32_t view_mask;
    uint32_t viewport_count;                         /* 1 */
    struct vkx_shader control, evaluation, geometry; /* optional */
    uint32_t patch_size;                             /* with tessellation; `assembly` then defaults to patches */
    VkPipelineCreateFlags flags;
    const void *blend_next; /* more structures for VkPipelineColorBlendStateCreateInfo */
    VkPipelineColorBlendStateCreateFlags blend_flags;
    const void *rendering_next; /* more structures after VkPipelineRenderingCreateInfo */
};
struct vkx_pipeline vkx_create_graphics(struct vkx *vk, const struct vkx_graphics_info *info);

/* ---- Shader objects, for a device with VK_EXT_shader_object ---- */

/* The shader fits the layout that vkx_create_layout() makes of `sets`. */
struct vkx_shader_info {
    VkShaderStageFlagBits stage;
    VkShaderStageFlags next_stages;
    struct vkx_shader shader;
    struct vkx_set sets[VKX_MAX_SETS];
};
VkShaderEXT vkx_create_shader(struct vkx *vk, const struct vkx_shader_info *info);

/* Sets the state of Vulkan 1.3 that a pipeline made from `info` would have, with one viewport and scissor. */
void vkx_set_state(struct vkx *vk, VkCommandBuffer commands, const struct vkx_graphics_info *info,
                   VkExtent2D extent_px);

/* ---- Commands ---- */

/* A command buffer for `queue`, in the recording state. */
VkCommandBuffer vkx_begin_on(struct vkx *vk, const struct vkx_queue *queue);

/* One-shot commands on the main queue. vkx_finish() submits them, waits and frees them. Their writes are then visible
 * to the host and to later commands. */
VkCommandBuffer vkx_begin(struct vkx *vk);
void vkx_finish(struct vkx *vk, VkCommandBuffer commands);

/* Orders all earlier commands before all later ones and before the host's reads. */
void vkx_barrier(VkCommandBuffer commands);

/* The same, with a change of the layout of a whole image. */
void vkx_transition(VkCommandBuffer commands, const struct vkx_image *image, VkImageLayout from, VkImageLayout to);

/* Around commands that tools should show under a name. The instance needs VK_EXT_debug_utils. */
void vkx_begin_label(const struct vkx *vk, VkCommandBuffer commands, const char *name);
void vkx_end_label(const struct vkx *vk, VkCommandBuffer commands);

/* Binds the pipeline and the sets that it was made with. */
void vkx_bind(VkCommandBuffer commands, const struct vkx_pipeline *pipeline);
void vkx_push(VkCommandBuffer commands, const struct vkx_pipeline *pipeline, const void *data, uint32_t size_B);

struct vkx_attachment {
    VkImageView view;
    VkAttachmentLoadOp load; /* load */
    VkClearValue clear;
    VkImageView resolve; /* none; averaged for colour, else sample 0 */
};

struct vkx_rendering_info {
    VkExtent2D extent_px;
    uint32_t layers; /* 1 */
    struct vkx_attachment colors[VKX_MAX_COLORS], depth, stencil;
    uint32_t view_mask;
    VkRenderingFlags flags;
};

/* Also sets viewport and scissor to the whole extent. End with vkCmdEndRendering(). */
void vkx_begin_rendering(VkCommandBuffer commands, const struct vkx_rendering_info *info);

/* ---- Synchronization ---- */

VkFence vkx_create_fence(struct vkx *vk);
VkSemaphore vkx_create_semaphore(struct vkx *vk);
VkSemaphore vkx_create_timeline(struct vkx *vk, uint64_t value);

/* A binary semaphore, or a value of a timeline. */
struct vkx_point {
    VkSemaphore semaphore;
    uint64_t value;
};

/* What a batch waits for and signals. Lists end at the first entry without a semaphore. */
enum { VKX_MAX_POINTS = 4 };
struct vkx_sync {
    const struct vkx_queue *queue; /* the main one; for binds, the first that can bind */
    struct vkx_point wait[VKX_MAX_POINTS], signal[VKX_MAX_POINTS];
    VkFence fence;
};

/* Submits commands that have been ended, or none, and does not wait. */
void vkx_submit(struct vkx *vk, VkCommandBuffer commands, const struct vkx_sync *sync);

/* Waits on the host for a timeline. */
void vkx_wait(struct vkx *vk, struct vkx_point point);

/* ---- Sparse resources ---- */

/* One batch. Each of the three lists may be empty. */
struct vkx_binds {
    VkSparseBufferMemoryBindInfo buffer;
    VkSparseImageOpaqueMemoryBindInfo opaque;
    VkSparseImageMemoryBindInfo image;
};

/* With `sync` NULL, waits until the binds are done. */
void vkx_bind_sparse(struct vkx *vk, const struct vkx_binds *binds, const struct vkx_sync *sync);

/* False if the image has no such aspect. */
bool vkx_sparse_requirements(struct vkx *vk, const struct vkx_image *image, VkImageAspectFlags aspect,
                             VkSparseImageMemoryRequirements *requirements);

/* The size of a level in blocks. */
VkExtent3D vkx_level_blocks(const struct vkx_image *image, VkExtent3D block_px, uint32_t level);

/* A bind, without memory yet, of the block at `position_pg` in layer 0, cut at the level's edge. */
VkSparseImageMemoryBind vkx_block_bind(const struct vkx_image *image, VkExtent3D block_px, uint32_t level,
                                       VkOffset3D position_pg);

/* Gives new memory to every mip tail and all metadata of an image with the residency flag, waits, and brings the
 * image to the general layout if it is not there yet. Returns the bytes allocated. */
VkDeviceSize vkx_bind_tails(struct vkx *vk, const struct vkx_image *image);

/* ---- Files ---- */

/* `rgba` is tightly packed, 8 bits a channel. */
void vkx_write_png(const char *path, const void *rgba, VkExtent2D extent_px);
