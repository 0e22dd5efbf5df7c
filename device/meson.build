device_sources = files(
  'bind.c',
  'compute.c',
  'device.c',
  'executor.c',
  'indirect.c',
  'pool.c',
  'query.c',
  'queue.c',
  'schedule.c',
  'sync.c',
  'thread.c',
  'transfer/blit.c',
  'transfer/bytes.c',
  'transfer/clear.c',
  'transfer/combine.c',
  'transfer/copy.c',
  'transfer/halve.c',
  'transfer/move.c',
  'transfer/pack.c',
  'transfer/resolve.c',
  'transfer/surface.c',
  'transfer/walk.c',
  'wait.c',
)
subdir('check')
subdir('raster')
subdir('trace')

# Declared here because the program finds the compiler's library as the driver does, from a folder beside jit/.
kernel_lib = static_library('kernels', kernel_sources, dependencies: [sampler_dep])
precompiled_kernels = custom_target('precompiled_kernels',
  output: 'precompiled_kernels.S',
  command: executable('precompile', precompile_source,
    link_with: kernel_lib, dependencies: [sampler_dep], link_language: 'cpp'),
  capture: true,
  env: {'LACUNA_DEBUG': ''},
  depends: llvm_backend,
)

device_lib = static_library('device', device_sources, check_sources, raster_sources, trace_sources, precompiled_kernels,
  link_with: kernel_lib,
  dependencies: [sampler_dep],
)
device_dep = declare_dependency(link_with: device_lib, dependencies: [sampler_dep])
