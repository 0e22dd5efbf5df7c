subdir('ir')
subdir('backend/llvm')
subdir('math')
subdir('spirv')

jit_sources = files(
  'access/count.c',
  'access/descriptor.c',
  'access/intrinsics.c',
  'access/invocation.c',
  'access/layouts.c',
  'access/paged_set.c',
  'access/region.c',
  'access/stages.c',
  'access/watch.c',
  'access/workgroup.c',
  'code/archive.c',
  'code/cache.c',
  'code/code.c',
  'code/compile.c',
  'code/disk.c',
  'code/libraries.c',
  'code/pipeline_cache.c',
  'code/record.c',
  'code/shaders.c',
  'lower/emulate.c',
  'lower/flush.c',
  'lower/lower.c',
  'lower/switch_modes.c',
  'shader/facts.c',
  'shader/lanes.c',
  'shader/quiet_loads.c',
  'shader/samplings.c',
  'shader/sentry.c',
  'shader/shader.c',
  'shader/shader_limits.c',
  'shader/stage.c',
  'shader/sums.c',
  'shader/translate.c',
)
jit_deps = [memory_dep, vulkan_headers, dependency('dl')]
jit_lib = static_library('jit', jit_sources, ir_sources, math_sources, spirv_sources, spirv_capabilities,
  dependencies: jit_deps)
jit_dep = declare_dependency(link_with: jit_lib, link_args: '-Wl,--build-id', dependencies: jit_deps)
