driver_tests += {
  'jit/spirv/branches': [],
  'jit/spirv/convergence': [],
  'jit/spirv/damage': [jit_dep],
  'jit/spirv/float_controls': [base_dep],
  'jit/spirv/floats': [],
  'jit/spirv/integers': [],
  'jit/spirv/newer': [jit_dep],
  'jit/spirv/pointers': [],
  'jit/spirv/subgroups': [],
  'jit/spirv/widths': [],
}
