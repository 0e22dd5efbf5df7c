driver_tests += {
  'device/raster/advanced_blend': [],
  'device/raster/color': [],
  'device/raster/coverage': [],
  'device/raster/depth_order': [],
  'device/raster/depth_range': [],
  'device/raster/depth_stencil': [],
  'device/raster/draws': [],
  'device/raster/fragment_options': [],
  'device/raster/geometry_shader': [],
  'device/raster/input_attachments': [],
  'device/raster/interpolation': [],
  'device/raster/multisample': [],
  'device/raster/options': [],
  'device/raster/primitives': [],
  'device/raster/sample_locations': [],
  'device/raster/tessellation_shaders': [],
}
unit_tests += {'device/raster/tessellator': [device_dep]}
