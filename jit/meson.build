# Debian's SPIRV-Tools.pc names the optimiser and the linker too; only the core library is needed.
spirv_tools = meson.get_compiler('cpp').find_library('SPIRV-Tools')

subdir('ir')
subdir('llvm')
subdir('math')
subdir('spirv')

jit_sources = files(
  'cache/archive.c',
  'cache/cache.c',
  'cache/disk.c',
  'cache/record.c',
  'code.c',
  'compile.c',
  'count.c',
  'intrinsics.c',
  'libraries.c',
  'region.c',
  'samplings.c',
  'shader.c',
  'shader_limits.c',
  'stage.c',
  'sums.c',
  'translate.c',
  'watch.c',
)
jit_deps = [memory_dep, guard_dep, vulkan_headers, spirv_tools, dependency('dl')]
jit_lib = static_library('jit', jit_sources, ir_sources, math_sources, spirv_sources, dependencies: jit_deps)
jit_dep = declare_dependency(link_with: jit_lib, link_args: '-Wl,--build-id', dependencies: jit_deps)
