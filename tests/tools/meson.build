executable('subject', 'subject.c', '../../examples/virtual_texture/screen.c', vkx_glsl.process('subject.comp'),
  dependencies: vkx_dep,
)

chapters_dep = declare_dependency(sources: files('../../tools/report/chapters.c'), dependencies: dependency('zlib'))

unit_tests += {
  'tools/command': [shell_dep],
  'tools/compare': [shell_dep, json_c, libpng],
  'tools/findings': [shell_dep, json_c],
  'tools/frames': [shell_dep, json_c],
  'tools/help': [shell_dep],
  'tools/history': [shell_dep, json_c],
  'tools/outputs': [shell_dep, json_c],
  'tools/overhead': [shell_dep, json_c],
  'tools/programs': [shell_dep, libpng],
  'tools/report': [shell_dep, json_c, chapters_dep],
  'tools/signals': [shell_dep, json_c],
  'tools/sweep': [shell_dep, json_c],
  'tools/trace': [shell_dep, json_c],
  'tools/version_1': [shell_dep, json_c],
}
