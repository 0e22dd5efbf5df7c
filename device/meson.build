device_sources = files(
)
subdir('raster')
device_lib = static_library('device', device_sources, raster_sources, dependencies: [sampler_dep])
device_dep = declare_dependency(link_with: device_lib, dependencies: [sampler_dep])
