format_table = custom_target('format_table',
  input: ['gen_formats.py', vk_xml],
  output: 'format_table.c',
  command: [python, '@INPUT@', '@OUTPUT@'],
)

sampler_sources = files(
  'blocks/bc.c',
  'blocks/bc6h.c',
  'blocks/bc7.c',
  'blocks/bptc.c',
  'blocks/cache.c',
  'blocks/decode.c',
  'class.c',
  'cube.c',
  'element.c',
  'filter.c',
  'footprint.c',
  'format.c',
  'level.c',
  'lod.c',
  'operation.c',
  'routines.c',
  'sample.c',
  'storage.c',
  'texel.c',
  'view.c',
  'window.c',
  'wrap.c',
  'ycbcr.c',
)
sampler_lib = static_library('sampler', sampler_sources, format_table, dependencies: [jit_dep])
sampler_dep = declare_dependency(link_with: sampler_lib, dependencies: [jit_dep])
