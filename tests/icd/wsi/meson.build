chain_dep = declare_dependency(link_with: static_library('chain', 'chain.c', dependencies: harness_deps))

wayland_scanner = find_program('wayland-scanner')
xdg_shell = []
foreach kind, output : {'client-header': 'xdg_shell.h', 'private-code': 'xdg_shell.c'}
  xdg_shell += custom_target(output,
    input: dependency('wayland-protocols').get_variable('pkgdatadir') / 'stable/xdg-shell/xdg-shell.xml',
    output: output,
    command: [wayland_scanner, kind, '@INPUT@', '@OUTPUT@'],
  )
endforeach

driver_tests += {
  'icd/wsi/headless': [chain_dep, shell_dep, libpng],
  'icd/wsi/wayland': [chain_dep, shell_dep, libpng, dependency('wayland-client'), declare_dependency(sources: xdg_shell)],
  'icd/wsi/x11': [chain_dep, dependency('x11-xcb')],
}
unit_tests += {
  'icd/wsi/foreign': declare_dependency(
    compile_args: '-DTEST_LACUNA="@0@"'.format(icd_library.full_path()),
    dependencies: [vulkan_headers, dependency('dl')],
  ),
}
