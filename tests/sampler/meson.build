unit_tests += {
  'sampler/blocks': [sampler_dep],
  'sampler/format_table': [sampler_dep],
}
driver_tests += {
  'sampler/combining': [],
  'sampler/window': [base_dep],
}
driver_tests += {
  'sampler/filters': [],
  'sampler/storage': [],
}
