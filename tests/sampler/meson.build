unit_tests += {
  'sampler/blocks': [sampler_dep],
  'sampler/classes': [sampler_dep],
  'sampler/format_table': [sampler_dep],
}
driver_tests += {
  'sampler/bc': [sampler_dep],
  'sampler/combining': [],
  'sampler/compressed': [],
  'sampler/filters': [],
  'sampler/options': [],
  'sampler/storage': [],
  'sampler/window': [base_dep],
}
