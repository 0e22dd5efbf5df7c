unit_tests += {
  'memory/address_space': [memory_dep],
  'memory/allocation': [memory_dep],
  'memory/bitmap': [memory_dep],
  'memory/image_layout': [memory_dep],
  'memory/overlap': [memory_dep],
  'memory/page_table': [memory_dep],
}
driver_tests += {
  'memory/bad_binds': [],
  'memory/mmu': [],
  'memory/partial_pages': [],
  'memory/scale': [],
  'memory/sparse_buffer': [],
  'memory/sparse_image': [],
}
