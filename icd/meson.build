subdir('wsi')

icd_sources = wsi_sources + files(
  'object.c',
)

icd_tables = custom_target('icd_tables',
  input: [vk_xml, 'advertised.txt', icd_sources],
  output: ['capability_tables.c', 'capability_tables.h', 'entry_points.c', 'entry_points.h'],
  command: [python, '-B', files('gen/generate.py'), '@OUTDIR@', '@INPUT@'],
  depend_files: files('gen/capabilities.py', 'gen/entry_points.py', 'gen/registry.py'),
)

icd_exports = files('exports.map')
icd_library = shared_library('vulkan_lacuna', icd_sources, icd_tables,
  dependencies: [device_dep, wsi_deps, dependency('libdrm').partial_dependency(compile_args: true, includes: true)],
  link_args: ['-Wl,--version-script=' + meson.current_source_dir() / 'exports.map', '-Wl,-z,nodelete'],
  link_depends: icd_exports,
  link_language: 'cpp',
  override_options: ['b_lundef=false'],
  install: true,
)
