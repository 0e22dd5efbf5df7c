executable('subject', 'subject.c', vkx_glsl.process('subject.comp'), dependencies: vkx_dep)

unit_tests += {
  'tools/command': [shell_dep],
  'tools/help': [shell_dep],
  'tools/overhead': [shell_dep, json_c],
  'tools/programs': [shell_dep, libpng],
  'tools/report': [shell_dep, json_c],
  'tools/sweep': [shell_dep],
  'tools/trace': [shell_dep, json_c],
}
