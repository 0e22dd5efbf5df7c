driver_tests += {
  'jit/bad_shaders': [],
  'jit/control_flow': [],
  'jit/resources': [],
  'jit/workgroup': [],
}
