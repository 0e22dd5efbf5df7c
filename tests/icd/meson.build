subdir('wsi')

registry_facts = custom_target('registry_facts',
  input: vk_xml,
  output: 'registry_facts.inc',
  command: [python, files('registry_facts.py'), '@INPUT@'],
  capture: true,
)

drm_headers = dependency('libdrm').partial_dependency(compile_args: true, includes: true)
driver_tests += {
  'icd/capabilities': [declare_dependency(sources: registry_facts)],
  'icd/capture': [shell_dep, libpng],
  'icd/descriptor_buffers': [],
  'icd/descriptor_bytes': [declare_dependency(sources: icd_tables[3])],
  'icd/descriptors': [],
  'icd/dma_buf': [],
  'icd/drm_layouts': [drm_headers],
  'icd/external': [drm_headers],
  'icd/external_sync': [],
  'icd/host_copy': [],
  'icd/maintenance': [],
  'icd/null_descriptors': [],
  'icd/objects': [],
  'icd/quirks': [],
  'icd/recording': [],
  'icd/pipeline_cache': [shell_dep],
  'icd/pipeline_libraries': [],
  'icd/resources': [],
  'icd/shader_objects': [],
  'icd/wishes': [],
}

shared_module('mock_gpu', 'mock_gpu.c',
  c_args: '-DTEST_LACUNA="@0@"'.format(icd_library.full_path()),
  include_directories: root_include,
  dependencies: [vulkan_headers, dependency('dl')],
)
unit_tests += {'icd/beside_gpu': [shell_dep]}
