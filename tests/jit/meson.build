driver_tests += {
  'jit/workgroup': [],
}
