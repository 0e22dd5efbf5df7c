# Debian's SPIRV-Tools.pc names the optimiser and the linker too; only the core library is needed.
spirv_tools = meson.get_compiler('cpp').find_library('SPIRV-Tools')

subdir('math')
subdir('spirv')

jit_deps = [memory_dep, vulkan_headers, spirv_tools]
jit_lib = static_library('jit', math_sources, spirv_sources, dependencies: jit_deps)
jit_dep = declare_dependency(link_with: jit_lib, dependencies: jit_deps)
