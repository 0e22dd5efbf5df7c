# A small program, and three processes for it to live in, which the tests start.
program_dep = declare_dependency(
  link_with: static_library('program',
    'footprint.c', 'frame.c', 'program.c', vkx_glsl.process('program.comp', 'program.frag', vkx_screen_vert),
    c_args: '-DTEST_DRIVER_LIBRARY="@0@"'.format(icd_library.full_path()),
    include_directories: root_include,
    dependencies: vulkan_headers,
  ),
  include_directories: root_include,
  dependencies: [vulkan_headers, threads, libm, dependency('dl')],
)

# A sanitizer has a malloc of its own, which holds on to freed memory.
has_plain_malloc = get_option('b_sanitize') == 'none'
executable('host', 'host.c', dependencies: program_dep)
executable('starved', 'starved.c', 'scarcity.c', has_plain_malloc ? 'interpose.c' : [], dependencies: program_dep)
executable('growing', 'growing.c', dependencies: program_dep)

unit_tests += {
  'reliability/guest': [shell_dep],
  'reliability/running_out': [shell_dep],
}
if has_plain_malloc
  unit_tests += {'reliability/growth': [shell_dep]}
endif
driver_tests += {
  'reliability/bounds': [],
  'reliability/heap': [],
  'reliability/stress': [threads],
}
