/* The device's properties and limits. */
#include "base/hash.h"
#include "device/command/commands.h"
#include "icd/physical/physical_device.h"
#include "jit/access/stages.h"
#include "jit/code/libraries.h"

#include <string.h>

enum {
    SUBGROUP_SIZE = 16,
    MAX_COMPONENTS = 4 * LC_MAX_LOCATIONS,
    MAX_DESCRIPTORS = 1 << 20,
    DESCRIPTOR_B = sizeof(struct lc_descriptor),
    MAX_SAMPLERS = 1 << 15,
    MAX_DYNAMIC_BUFFERS = 256,
    MAX_INLINE_BLOCKS = 32,
    MAX_INLINE_BLOCK_B = 4096,
    TEXEL_BUFFER_ALIGNMENT_B = 16,
};

static const struct lc_vk_properties constant_properties = {
    /* Identity. Khronos grants vendor and driver IDs and conformance versions; Lacuna has none. */
    .deviceType = VK_PHYSICAL_DEVICE_TYPE_CPU,
    .deviceName = "Lacuna",
    .driverName = "Lacuna",
    .driverInfo = "Lacuna " LC_VERSION,
    .driverVersion = VK_MAKE_API_VERSION(0, LC_VERSION_MAJOR, LC_VERSION_MINOR, LC_VERSION_PATCH),

    /* Memory and buffers. */
    .maxMemoryAllocationCount = 1 << 22,
    .bufferImageGranularity = LC_CACHE_LINE_B,
    .minMemoryMapAlignment = LC_CACHE_LINE_B,
    .nonCoherentAtomSize = LC_CACHE_LINE_B,
    .minImportedHostPointerAlignment = LC_VK_HOST_POINTER_ALIGNMENT_B,
    .maxBufferSize = LC_VK_MAX_BUFFER_B,
    .maxUniformBufferRange = 1 << 16,
    .maxStorageBufferRange = 1 << 30,
    .maxTexelBufferElements = 1 << 27,
    .minUniformBufferOffsetAlignment = 16,
    .minStorageBufferOffsetAlignment = 4, /* as Direct3D's structured buffers have it */
    .minTexelBufferOffsetAlignment = TEXEL_BUFFER_ALIGNMENT_B,
    .storageTexelBufferOffsetAlignmentBytes = TEXEL_BUFFER_ALIGNMENT_B,
    .storageTexelBufferOffsetSingleTexelAlignment = true,
    .uniformTexelBufferOffsetAlignmentBytes = TEXEL_BUFFER_ALIGNMENT_B,
    .uniformTexelBufferOffsetSingleTexelAlignment = true,
    .optimalBufferCopyOffsetAlignment = LC_CACHE_LINE_B,
    .optimalBufferCopyRowPitchAlignment = LC_CACHE_LINE_B,
    .robustStorageBufferAccessSizeAlignment = 1,
    .robustUniformBufferAccessSizeAlignment = 1,

    /* Images and samplers. */
    .identicalMemoryTypeRequirements = true,
    .maxImageDimension1D = LC_VK_MAX_IMAGE_PX,
    .maxImageDimension2D = LC_VK_MAX_IMAGE_PX,
    .maxImageDimensionCube = LC_VK_MAX_IMAGE_PX,
    .maxImageDimension3D = LC_VK_MAX_3D_IMAGE_PX,
    .maxImageArrayLayers = LC_VK_MAX_IMAGE_LAYERS,
    .sampledImageColorSampleCounts = LC_VK_SAMPLE_COUNTS,
    .sampledImageIntegerSampleCounts = LC_VK_SAMPLE_COUNTS,
    .sampledImageDepthSampleCounts = LC_VK_SAMPLE_COUNTS,
    .sampledImageStencilSampleCounts = LC_VK_SAMPLE_COUNTS,
    .storageImageSampleCounts = LC_VK_SAMPLE_COUNTS,
    .maxSamplerAllocationCount = MAX_SAMPLERS,
    .maxCustomBorderColorSamplers = MAX_SAMPLERS,
    .maxSamplerLodBias = 16,
    .maxSamplerAnisotropy = 16,
    .subTexelPrecisionBits = 8,
    .mipmapPrecisionBits = 8,
    .minTexelOffset = -32,
    .maxTexelOffset = 31,
    .minTexelGatherOffset = -32,
    .maxTexelGatherOffset = 31,
    .filterMinmaxSingleComponentFormats = true,
    .filterMinmaxImageComponentMapping = true,
    .depthStencilSwizzleOneSupport = true,
    .blockTexelViewCompatibleMultipleLayers = true,
    .maxCombinedImageSamplerDescriptorCount = 1,

    /* Descriptors. */
    .maxBoundDescriptorSets = LC_MAX_DESCRIPTOR_SETS,
    .maxPushConstantsSize = LC_MAX_PUSH_CONSTANTS_B,
    .maxPushDescriptors = 32,
    .maxPerSetDescriptors = LC_VK_MAX_SET_DESCRIPTORS,
    .maxPerStageResources = LC_VK_MAX_SET_DESCRIPTORS,
    .maxPerStageUpdateAfterBindResources = LC_VK_MAX_SET_DESCRIPTORS,
    .maxFragmentCombinedOutputResources = MAX_DESCRIPTORS,
    .maxUpdateAfterBindDescriptorsInAllPools = UINT32_MAX,
#define DESCRIPTOR_LIMITS(Kind, count)                                                         \
    .maxPerStageDescriptor##Kind = count, .maxPerStageDescriptorUpdateAfterBind##Kind = count, \
    .maxDescriptorSet##Kind = count, .maxDescriptorSetUpdateAfterBind##Kind = count
    DESCRIPTOR_LIMITS(Samplers, MAX_DESCRIPTORS),
    DESCRIPTOR_LIMITS(UniformBuffers, MAX_DESCRIPTORS),
    DESCRIPTOR_LIMITS(StorageBuffers, MAX_DESCRIPTORS),
    DESCRIPTOR_LIMITS(SampledImages, MAX_DESCRIPTORS),
    DESCRIPTOR_LIMITS(StorageImages, MAX_DESCRIPTORS),
    DESCRIPTOR_LIMITS(InputAttachments, MAX_DESCRIPTORS),
    DESCRIPTOR_LIMITS(InlineUniformBlocks, MAX_INLINE_BLOCKS),
    .maxDescriptorSetUniformBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetStorageBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindUniformBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindStorageBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetTotalUniformBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetTotalStorageBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetTotalBuffersDynamic = 2 * MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindTotalUniformBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindTotalStorageBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindTotalBuffersDynamic = 2 * MAX_DYNAMIC_BUFFERS,
    .maxInlineUniformBlockSize = MAX_INLINE_BLOCK_B,
    .maxInlineUniformTotalSize = MAX_INLINE_BLOCKS * MAX_INLINE_BLOCK_B,
    .robustBufferAccessUpdateAfterBind = true,
    .defaultRobustnessStorageBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT,
    .defaultRobustnessUniformBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT,
    .defaultRobustnessVertexInputs = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2_EXT,
    .defaultRobustnessImages = VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS_2_EXT,

    /* Descriptor buffers. With this alignment no descriptor lies in two pages. */
    .descriptorBufferOffsetAlignment = DESCRIPTOR_B,
    .samplerDescriptorSize = DESCRIPTOR_B,
    .combinedImageSamplerDescriptorSize = DESCRIPTOR_B,
    .sampledImageDescriptorSize = DESCRIPTOR_B,
    .storageImageDescriptorSize = DESCRIPTOR_B,
    .inputAttachmentDescriptorSize = DESCRIPTOR_B,
    .uniformTexelBufferDescriptorSize = DESCRIPTOR_B,
    .robustUniformTexelBufferDescriptorSize = DESCRIPTOR_B,
    .storageTexelBufferDescriptorSize = DESCRIPTOR_B,
    .robustStorageTexelBufferDescriptorSize = DESCRIPTOR_B,
    .uniformBufferDescriptorSize = DESCRIPTOR_B,
    .robustUniformBufferDescriptorSize = DESCRIPTOR_B,
    .storageBufferDescriptorSize = DESCRIPTOR_B,
    .robustStorageBufferDescriptorSize = DESCRIPTOR_B,
    .combinedImageSamplerDescriptorSingleArray = true,
    .bufferlessPushDescriptors = true,
    .allowSamplerImageViewPostSubmitCreation = true,
    .maxDescriptorBufferBindings = LC_VK_MAX_DESCRIPTOR_BUFFERS,
    .maxResourceDescriptorBufferBindings = LC_VK_MAX_DESCRIPTOR_BUFFERS,
    .maxSamplerDescriptorBufferBindings = LC_VK_MAX_DESCRIPTOR_BUFFERS,
    .maxEmbeddedImmutableSamplerBindings = LC_MAX_DESCRIPTOR_SETS,
    .maxEmbeddedImmutableSamplers = MAX_SAMPLERS,
    .maxSamplerDescriptorBufferRange = LC_VK_MAX_BUFFER_B,
    .maxResourceDescriptorBufferRange = LC_VK_MAX_BUFFER_B,
    .samplerDescriptorBufferAddressSpaceSize = LC_VK_MAX_BUFFER_B,
    .resourceDescriptorBufferAddressSpaceSize = LC_VK_MAX_BUFFER_B,
    .descriptorBufferAddressSpaceSize = LC_VK_MAX_BUFFER_B,
    .bufferCaptureReplayDescriptorDataSize = sizeof(struct lc_slot_name),
    .imageViewCaptureReplayDescriptorDataSize = sizeof(struct lc_slot_name),
    .samplerCaptureReplayDescriptorDataSize = sizeof(struct lc_slot_name),

    /* Shaders. */
    .subgroupSize = SUBGROUP_SIZE,
    .minSubgroupSize = SUBGROUP_SIZE,
    .maxSubgroupSize = SUBGROUP_SIZE,
    .subgroupSupportedStages = LC_VK_STAGES,
    .subgroupQuadOperationsInAllStages = true,
    .requiredSubgroupSizeStages = LC_VK_STAGES,
    .denormBehaviorIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL,
    .roundingModeIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL,
    LC_VK_ADVERTISED_PROPERTIES,
    .graphicsPipelineLibraryFastLinking = true,
    .graphicsPipelineLibraryIndependentInterpolationDecoration = true,
    .maxComputeSharedMemorySize = LC_MAX_SHARED_B,
    .maxComputeWorkGroupCount = {1 << 24, 65535, 65535},
    .maxComputeWorkGroupInvocations = LC_MAX_WORKGROUP_INVOCATIONS,
    .maxComputeWorkGroupSize = {LC_MAX_WORKGROUP_INVOCATIONS, LC_MAX_WORKGROUP_INVOCATIONS,
                                LC_MAX_WORKGROUP_INVOCATIONS},
    .maxComputeWorkgroupSubgroups = LC_MAX_WORKGROUP_INVOCATIONS / SUBGROUP_SIZE,

    /* Draws and the stages before rasterization. */
    .maxDrawIndexedIndexValue = UINT32_MAX,
    .maxDrawIndirectCount = UINT32_MAX,
    .maxMultiDrawCount = 2048,
    .maxVertexInputAttributes = LC_MAX_VERTEX_ATTRIBUTES,
    .maxVertexInputBindings = LC_MAX_VERTEX_BUFFERS,
    .maxVertexInputAttributeOffset = 2047,
    .maxVertexInputBindingStride = 2048,
    .nativeUnalignedPerformance = true,
    .maxVertexAttribDivisor = UINT32_MAX,
    .supportsNonZeroFirstInstance = true,
    .maxVertexOutputComponents = MAX_COMPONENTS,
    .maxTessellationGenerationLevel = 64,
    .maxTessellationPatchSize = 32,
    .maxTessellationControlPerVertexInputComponents = MAX_COMPONENTS,
    .maxTessellationControlPerVertexOutputComponents = MAX_COMPONENTS,
    .maxTessellationControlPerPatchOutputComponents = MAX_COMPONENTS,
    .maxTessellationControlTotalOutputComponents = 4096,
    .maxTessellationEvaluationInputComponents = MAX_COMPONENTS,
    .maxTessellationEvaluationOutputComponents = MAX_COMPONENTS,
    .maxGeometryShaderInvocations = 32,
    .maxGeometryInputComponents = MAX_COMPONENTS,
    .maxGeometryOutputComponents = MAX_COMPONENTS,
    .maxGeometryOutputVertices = 256,
    .maxGeometryTotalOutputComponents = 1024,
    .maxClipDistances = LC_MAX_CLIP_DISTANCES,
    .maxCullDistances = LC_MAX_CLIP_DISTANCES,
    .maxCombinedClipAndCullDistances = LC_MAX_CLIP_DISTANCES,
    .maxTransformFeedbackStreams = LC_MAX_STREAMS,
    .maxTransformFeedbackBuffers = LC_MAX_XFB_BUFFERS,
    .maxTransformFeedbackBufferSize = UINT32_MAX,
    .maxTransformFeedbackStreamDataSize = 512,
    .maxTransformFeedbackBufferDataSize = 512,
    .maxTransformFeedbackBufferDataStride = 2048,
    .transformFeedbackQueries = true,
    .transformFeedbackDraw = true,
    .transformFeedbackRasterizationStreamSelect = true,
    .provokingVertexModePerPipeline = true,
    .maxMultiviewViewCount = LC_MAX_VIEWS,
    .maxMultiviewInstanceIndex = INT32_MAX,

    /* Rasterization. */
    .maxViewports = LC_MAX_VIEWPORTS,
    .maxViewportDimensions = {LC_MAX_FRAMEBUFFER_PX, LC_MAX_FRAMEBUFFER_PX},
    .viewportBoundsRange = {-2 * LC_MAX_FRAMEBUFFER_PX, 2 * LC_MAX_FRAMEBUFFER_PX - 1},
    .subPixelPrecisionBits = LC_SUBPIXEL_BITS,
    .lineSubPixelPrecisionBits = LC_SUBPIXEL_BITS,
    .pointClippingBehavior = VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES,
    .pointSizeRange = {1, LC_MAX_POINT_SIZE_PX},
    .pointSizeGranularity = 0.125F,
    .polygonModePointSize = true,
    .lineWidthRange = {1, LC_MAX_LINE_WIDTH_PX},
    .lineWidthGranularity = 0.125F,
    .strictLines = true,
    .primitiveOverestimationSize = 0.5F / (1 << LC_SUBPIXEL_BITS),
    .maxExtraPrimitiveOverestimationSize = LC_MAX_EXTRA_OVERESTIMATION_PX,
    .extraPrimitiveOverestimationSizeGranularity = 1.0F / (1 << LC_SUBPIXEL_BITS),
    .primitiveUnderestimation = true,
    .degenerateTrianglesRasterized = true,
    .fullyCoveredFragmentShaderInputVariable = true,
    .standardSampleLocations = true,
    .sampleLocationSampleCounts = LC_VK_SAMPLE_COUNTS & ~VK_SAMPLE_COUNT_1_BIT,
    .maxSampleLocationGridSize = {1, 1},
    .sampleLocationCoordinateRange = {0, 1 - 1.0F / LC_SAMPLE_GRID},
    .sampleLocationSubPixelBits = LC_SAMPLE_GRID_BITS,
    .variableSampleLocations = true,
    .maxSampleMaskWords = 1,
    .earlyFragmentSampleMaskTestBeforeSampleCounting = true,
    .minInterpolationOffset = -0.5F,
    .maxInterpolationOffset = 0.5F,
    .subPixelInterpolationOffsetBits = 4,
    .maxFragmentInputComponents = MAX_COMPONENTS,

    /* Attachments. */
    .maxColorAttachments = LC_MAX_COLOR_ATTACHMENTS,
    .maxFragmentOutputAttachments = LC_MAX_COLOR_ATTACHMENTS,
    .maxFragmentDualSrcAttachments = 1,
    .maxFramebufferWidth = LC_MAX_FRAMEBUFFER_PX,
    .maxFramebufferHeight = LC_MAX_FRAMEBUFFER_PX,
    .maxFramebufferLayers = LC_MAX_FRAMEBUFFER_LAYERS,
    .framebufferColorSampleCounts = LC_VK_SAMPLE_COUNTS,
    .framebufferIntegerColorSampleCounts = LC_VK_SAMPLE_COUNTS,
    .framebufferDepthSampleCounts = LC_VK_SAMPLE_COUNTS,
    .framebufferStencilSampleCounts = LC_VK_SAMPLE_COUNTS,
    .framebufferNoAttachmentsSampleCounts = LC_VK_SAMPLE_COUNTS,
    .supportedDepthResolveModes = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT |
                                  VK_RESOLVE_MODE_AVERAGE_BIT,
    .supportedStencilResolveModes = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT,
    .dynamicRenderingLocalReadDepthStencilAttachments = true,
    .dynamicRenderingLocalReadMultisampledAttachments = true,
    .separateDepthStencilAttachmentAccess = true,
    .independentResolveNone = true,
    .independentResolve = true,
    .advancedBlendMaxColorAttachments = LC_MAX_COLOR_ATTACHMENTS,
    .advancedBlendIndependentBlend = true,
    .advancedBlendNonPremultipliedSrcColor = true,
    .advancedBlendNonPremultipliedDstColor = true,
    .advancedBlendCorrelatedOverlap = true,
    .advancedBlendAllOperations = true,

    /* Queues. */
    .maxCommandBufferNestingLevel = LC_MAX_NESTING,
    .discreteQueuePriorities = 2,
    .timestampComputeAndGraphics = true,
    .timestampPeriod = 1,
    .maxTimelineSemaphoreValueDifference = UINT64_MAX,
};

static void derive_uuid(uint8_t uuid[VK_UUID_SIZE], const char *text)
{
    struct lc_hash hash = lc_hash(text, strlen(text));
    memcpy(uuid, &hash, VK_UUID_SIZE);
}

void lc_vk_properties_init(struct lc_vk_properties *properties, uint64_t heap_B)
{
    *properties = constant_properties;
    properties->maxMemoryAllocationSize = LC_MAX(heap_B, UINT64_C(1) << 30); /* the least that Vulkan allows */
    derive_uuid(properties->deviceUUID, "Lacuna");
    derive_uuid(properties->driverUUID, "Lacuna driver " LC_VERSION);
    derive_uuid(properties->optimalTilingLayoutUUID, "Lacuna rows of 4x4 micro-tiles");
    derive_uuid(properties->pipelineCacheUUID, "Lacuna pipeline cache " LC_VERSION);
    derive_uuid(properties->shaderBinaryUUID, "Lacuna shader binary " LC_VERSION);
    struct lc_hash build;
    if (lc_build_identity(&build))
        memcpy(properties->shaderBinaryUUID, &build, VK_UUID_SIZE);
}
