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
device_lib = static_library('device', device_sources, check_sources, raster_sources, trace_sources, dependencies: [sampler_dep])
device_dep = declare_dependency(link_with: device_lib, dependencies: [sampler_dep])
