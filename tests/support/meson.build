unit_support_dep = declare_dependency(include_directories: root_include, dependencies: [criterion, libm])

harness_deps = [unit_support_dep, vkx_dep, dependency('libxxhash').partial_dependency(compile_args: true, includes: true)]
harness_paths = {
  'MANIFEST': meson.project_build_root() / 'lacuna_icd.json',
  'CACHE_DIR': meson.current_build_dir() / 'cache',
  'GLSLANG': glslang.full_path(),
  'SPIRV_AS': find_program('spirv-as').full_path(),
  'SPIRV_OPT': find_program('spirv-opt').full_path(),
}
harness_args = []
foreach name, path : harness_paths
  harness_args += '-DTEST_@0@="@1@"'.format(name, path)
endforeach

extension_features = custom_target(
  input: vk_xml,
  output: 'extension_features.h',
  command: [python, '-B', files('../../icd/gen/extension_features.py'), '@INPUT@'],
  depend_files: files('../../icd/gen/registry.py'),
  capture: true,
)

harness_dep = declare_dependency(
  link_whole: static_library('harness',
    'buffer_model.c', 'check.c', 'device.c', 'format_model.c', 'image_model.c', 'log.c', 'run.c',
    'picture.c', 'sampling_check.c', 'sampling_model.c', 'shader.c', extension_features,
    c_args: harness_args,
    dependencies: harness_deps,
  ),
  dependencies: harness_deps,
)

shell_dep = declare_dependency(
  link_with: static_library('shell',
    'shell.c',
    c_args: [
      '-DTEST_SOURCE_DIR="@0@"'.format(meson.project_source_root()),
      '-DTEST_BUILD_DIR="@0@"'.format(meson.project_build_root()),
    ],
    dependencies: [unit_support_dep, base_dep],
  ),
  dependencies: base_dep,
)

runner = get_option('b_sanitize') == 'thread' ? files('plain_runner.c') : []
