memory_sources = files(
  'access_event.c',
  'address_space.c',
  'allocation.c',
  'bitmap.c',
  'dma_buf.c',
  'flat_range.c',
  'heap.c',
  'host.c',
  'image_layout.c',
  'layouts.c',
  'mapping.c',
  'overlap.c',
  'page_arrays.c',
  'page_log.c',
  'page_table.c',
  'slab.c',
)
memory_lib = static_library('memory', memory_sources, dependencies: [base_dep])
memory_dep = declare_dependency(link_with: memory_lib, dependencies: [base_dep])
