driver_tests += {
  'device/raster/advanced_blend': [],
  'device/raster/color': [],
  'device/raster/coverage': [],
  'device/raster/depth_order': [],
  'device/raster/depth_stencil': [],
  'device/raster/depth_range': [],
  'device/raster/interpolation': [],
  'device/raster/multisample': [],
  'device/raster/primitives': [],
  'device/raster/sample_locations': [],
}
unit_tests += {'device/raster/tessellator': [device_dep]}
