unit_tests += {
  'scripts/ci': [shell_dep],
  'scripts/bench': [shell_dep],
  'scripts/count_tests': [shell_dep],
  'scripts/layout': [shell_dep],
  'scripts/cts': [shell_dep],
}
program_tests += {'scripts/package': [shell_dep]}
