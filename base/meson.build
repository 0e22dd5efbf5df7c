base_deps = [threads, libm, dependency('libxxhash').partial_dependency(compile_args: true, includes: true)]
base_lib = static_library('base',
  'arena.c',
  'cgroup.c',
  'cpu.c',
  'directory.c',
  'file.c',
  'fork.c',
  'hash.c',
  'json.c',
  'label_groups.c',
  'log.c',
  'map.c',
  'output/findings_file.c',
  'output/frames_folder.c',
  'output/journal.c',
  'output/outputs.c',
  'output/owed_frame.c',
  'output/run.c',
  'output/shared_file.c',
  'output/zstd_journal.c',
  'path.c',
  'setting_types.c',
  'settings.c',
  'suppressions.c',
  'text.c',
  'thread.c',
  'tree.c',
  'utf8.c',
  include_directories: root_include,
  dependencies: base_deps,
)
base_dep = declare_dependency(link_with: base_lib, include_directories: root_include, dependencies: base_deps)

# Apart, so that only what writes pictures needs libpng.
png_dep = declare_dependency(
  link_with: static_library('png_file', 'output/png_file.c', dependencies: [base_dep, libpng]),
  dependencies: [base_dep, libpng],
)
