format_table = custom_target('format_table',
  input: ['gen_formats.py', vk_xml],
  output: 'format_table.c',
  command: [python, '@INPUT@', '@OUTPUT@'],
)

sampler_sources = files(
  'element.c',
  'format.c',
  'texel.c',
)
sampler_lib = static_library('sampler', sampler_sources, format_table, dependencies: [jit_dep])
sampler_dep = declare_dependency(link_with: sampler_lib, dependencies: [jit_dep])
