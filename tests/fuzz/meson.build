# scripts/fuzz configures a build for libFuzzer. In any other, a target replays the files that it is given.
has_fuzzer = '-fsanitize=fuzzer-no-link' in get_option('c_args')

fuzz_dep = declare_dependency(
  link_with: static_library('fuzz', 'fuzz.c', has_fuzzer ? [] : 'replay.c', dependencies: base_dep),
  link_args: has_fuzzer ? '-fsanitize=fuzzer' : [],
  dependencies: base_dep,
)
command_without_main_dep = declare_dependency(
  link_with: static_library('command',
    c_args: ['-Dmain=fuzz_command_main', '-Wno-missing-prototypes'],
    dependencies: command_dep,
  ),
)

unit_tests += {'fuzz/replayers': [shell_dep]}

# By name: what more a target is made of.
fuzz_targets = {
  'spirv': declare_dependency(sources: has_fuzzer ? files('spirv_mutator.c') : [], dependencies: sampler_dep),
  'cache': jit_dep,
  'settings': declare_dependency(
    sources: [files('../../icd/physical/hiding.c'), icd_tables[0], icd_tables[1]],
    dependencies: [command_without_main_dep, vulkan_headers],
  ),
  'command': declare_dependency(
    link_args: '-Wl,--wrap=lc_process_run,--wrap=lc_environment_prepare',
    dependencies: command_without_main_dep,
  ),
}
