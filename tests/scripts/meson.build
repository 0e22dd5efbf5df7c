unit_tests += {
  'scripts/count_tests': [shell_dep],
  'scripts/cts': [shell_dep],
}
