unit_tests += {
  'tools/command': [shell_dep],
  'tools/programs': [shell_dep, libpng],
  'tools/sweep': [shell_dep],
}
