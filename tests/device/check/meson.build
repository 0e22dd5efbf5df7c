check_fixture = declare_dependency(sources: files('fixture.c'), dependencies: threads)
driver_tests += {
  'device/check/first_touches': [check_fixture],
  'device/check/host_copies': [check_fixture, shell_dep],
  'device/check/invocations': [check_fixture],
  'device/check/lifetimes': [check_fixture],
  'device/check/mistakes': [check_fixture],
  'device/check/order': [check_fixture],
  'device/check/reports': [check_fixture],
  'device/check/shadow_map': [check_fixture, shell_dep],
  'device/check/skipped': [check_fixture],
}

executable('subject', 'subject.c', vkx_glsl.process('endless.comp', 'subject.comp', extra_args: '-gV'), dependencies: vkx_dep)
unit_tests += {
  'device/check/backlog': [device_dep],
  'device/check/command': [shell_dep],
  'device/check/parts': [device_dep],
  'device/check/races': [device_dep],
}
