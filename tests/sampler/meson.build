unit_tests += {
  'sampler/blocks': [sampler_dep],
  'sampler/format_table': [sampler_dep],
}
driver_tests += {
  'sampler/combining': [],
  'sampler/compressed': [],
  'sampler/filters': [],
  'sampler/options': [],
  'sampler/storage': [],
  'sampler/window': [base_dep],
}
