subject = executable('subject',
  'main.c',
  'props.c',
  'addresses.c',
  'barriers.c',
  'binds.c',
  'contents.c',
  'descriptors.c',
  'host.c',
  'invocations.c',
  'passes.c',
  'queues.c',
  'stock.c',
  '../support/check.c',
  '../support/run.c',
  '../support/shader.c',
  c_args: [harness_args, '-DTEST_WITHOUT_CRITERION'],
  include_directories: root_include,
  dependencies: [vkx_dep, dependency('libxxhash').partial_dependency(compile_args: true, includes: true)],
)

unit_tests += {'subject/named': [shell_dep, declare_dependency(sources: custom_target(
  output: 'subject_is_built.h', command: ['touch', '@OUTPUT@'], depends: subject))]}
