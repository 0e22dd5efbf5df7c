unit_tests += {
  'base/arena': [base_dep],
  'base/cpu': [shell_dep],
  'base/file': [shell_dep],
  'base/fork': [base_dep],
  'base/map': [base_dep],
  'base/settings': [shell_dep],
  'base/text': [base_dep],
}
