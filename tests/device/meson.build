subdir('raster')
driver_tests += {
  'device/ordering': [threads],
  'device/same_bits': [],
  'device/transfer': [],
}
