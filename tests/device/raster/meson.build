driver_tests += {
  'device/raster/color': [],
  'device/raster/coverage': [],
  'device/raster/depth_order': [],
  'device/raster/depth_stencil': [],
  'device/raster/interpolation': [],
  'device/raster/multisample': [],
  'device/raster/primitives': [],
}
unit_tests += {'device/raster/tessellator': [device_dep]}
