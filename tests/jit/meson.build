driver_tests += {
  'jit/bad_shaders': [],
  'jit/control_flow': declare_dependency(sources: files('random/generate.c', 'random/glsl.c', 'random/interpret.c')),
  'jit/limits': [base_dep],
  'jit/private_memory': [shell_dep],
  'jit/resources': [],
  'jit/sums': [],
  'jit/workgroup': [],
}

unit_tests += {
  'jit/cache_contents': [jit_dep],
  'jit/cache_mishaps': [shell_dep],
  'jit/disk_cache': [jit_dep, shell_dep, declare_dependency(link_args: '-Wl,--wrap=write,--wrap=rename')],
  'jit/ir/access': [jit_dep],
  'jit/ir/arithmetic': [jit_dep],
  'jit/ir/control': [jit_dep],
  'jit/ir/float_modes': [jit_dep],
  'jit/ir/verify': [jit_dep],
  'jit/stack': [jit_dep],
}
subdir('spirv')
