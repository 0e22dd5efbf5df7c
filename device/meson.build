device_sources = files(
  'command/indirect.c',
  'command/query.c',
  'compute/compute.c',
  'device.c',
  'queue/bind.c',
  'queue/executor.c',
  'queue/queue.c',
  'queue/schedule.c',
  'queue/wait.c',
  'runtime/pool.c',
  'runtime/sync.c',
  'runtime/thread.c',
  'surface/bytes.c',
  'surface/combine.c',
  'surface/move.c',
  'surface/pack.c',
  'surface/surface.c',
  'surface/walk.c',
  'transfer/blit.c',
  'transfer/clear.c',
  'transfer/copy.c',
  'transfer/halve.c',
  'transfer/resolve.c',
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
