subdir('check')
subdir('raster')
driver_tests += {
  'device/commands': [],
  'device/ordering': [threads],
  'device/same_bits': [],
  'device/transfer': [],
}
unit_tests += {'device/move': [device_dep], 'device/scheduling': [device_dep]}
