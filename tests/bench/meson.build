unit_tests += {
  'bench/output': [declare_dependency(sources: files('../../bench/output.c')), vkx_dep, shell_dep],
}
