device_sources = files(
  'command/indirect.c',
  'command/query.c',
  'command/variant.c',
  'compute/compute.c',
  'device.c',
  'queue/backlog.c',
  'queue/bind.c',
  'queue/executor.c',
  'queue/host.c',
  'queue/operands.c',
  'queue/queue.c',
  'queue/schedule.c',
  'runtime/pool.c',
  'runtime/print.c',
  'runtime/runner.c',
  'runtime/sequence.c',
  'runtime/shared_timeline.c',
  'runtime/shuffle.c',
  'runtime/sync.c',
  'runtime/thread.c',
  'runtime/timeline.c',
  'runtime/wait.c',
  'surface/bytes.c',
  'surface/combine.c',
  'surface/move.c',
  'surface/pack.c',
  'surface/picture.c',
  'surface/shades.c',
  'surface/ranges.c',
  'surface/surface.c',
  'surface/touch.c',
  'surface/walk.c',
  'tlb/access_file.c',
  'tlb/lru.c',
  'tlb/tlb.c',
  'transfer/blit.c',
  'transfer/buffer.c',
  'transfer/clear.c',
  'transfer/copy.c',
  'transfer/halve.c',
  'transfer/resolve.c',
  'transfer/scramble.c',
)
subdir('check')
subdir('order')
subdir('race')
subdir('raster')
subdir('trace')

kernel_lib = static_library('kernels', kernel_sources, dependencies: [sampler_dep])
precompiled_kernels = custom_target('precompiled_kernels',
  output: 'precompiled_kernels.S',
  command: executable('precompile', precompile_source,
    link_with: kernel_lib, dependencies: [sampler_dep], link_language: 'cpp'),
  capture: true,
  depends: custom_target('device_backend', kwargs: backend_link),
)

device_lib = static_library('device', device_sources, check_sources, order_sources, race_sources, raster_sources,
  trace_sources, precompiled_kernels,
  link_with: kernel_lib,
  dependencies: [sampler_dep, dependency('libzstd')],
)
device_dep = declare_dependency(link_with: device_lib, dependencies: [sampler_dep])
