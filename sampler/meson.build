sampler_sources = files(
)
sampler_lib = static_library('sampler', sampler_sources, dependencies: [jit_dep])
sampler_dep = declare_dependency(link_with: sampler_lib, dependencies: [jit_dep])
