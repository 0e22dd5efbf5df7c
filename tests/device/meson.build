subdir('check')
subdir('raster')
driver_tests += {
  'device/access_events': [base_dep],
  'device/commands': [],
  'device/ordering': [threads],
  'device/same_bits': [base_dep],
  'device/tlb': [device_dep, shell_dep, json_c],
  'device/transfer': [],
  'device/variants': [],
}
unit_tests += {
  'device/move': [device_dep],
  'device/order': [device_dep],
  'device/scheduling': [device_dep],
  'device/timeline': [device_dep],
}
