chain_dep = declare_dependency(link_with: static_library('chain', 'chain.c', dependencies: harness_deps))

driver_tests += {
  'icd/wsi/headless': [chain_dep, shell_dep, libpng],
  'icd/wsi/x11': [chain_dep, dependency('x11-xcb')],
}
unit_tests += {
  'icd/wsi/foreign': declare_dependency(
    compile_args: '-DTEST_LACUNA="@0@"'.format(icd_library.full_path()),
    dependencies: [vulkan_headers, dependency('dl')],
  ),
}
