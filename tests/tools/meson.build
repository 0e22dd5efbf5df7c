unit_tests += {'tools/command': [shell_dep]}
