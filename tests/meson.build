criterion = dependency('criterion')
custom_target('tests_backend', kwargs: backend_link, build_by_default: true)
subdir('support')

# Each folder adds rows to these tables: the path of a source file without ".c", and what more it depends on.
# "memory/page_table" becomes the program build/tests/memory_page_table.
unit_tests = {}   # these link the layer that they test
driver_tests = {} # these reach the driver through the loader, with support/harness.h
program_tests = {} # these need large packages, so only `meson test --suite programs` runs them

foreach folder : ['base', 'memory', 'jit', 'sampler', 'device', 'icd', 'reliability', 'tools', 'subject', 'scripts', 'examples', 'bench', 'programs']
  subdir(folder)
endforeach

subdir('fuzz')
foreach name, dependencies : fuzz_targets
  executable('fuzz_' + name, 'fuzz' / name + '.c', dependencies: [fuzz_dep, dependencies])
endforeach

add_test_setup('default', exclude_suites: 'programs', is_default: true)

foreach kind : [
  ['unit', unit_tests, unit_support_dep],
  ['driver', driver_tests, harness_dep],
  ['programs', program_tests, unit_support_dep],
]
  foreach path, dependencies : kind[1]
    program = executable(path.underscorify(), path + '.c', runner, dependencies: [kind[2], dependencies])
    # Meson already runs a program on each CPU.
    test(path, program, args: ['--jobs=1', '--verbose'], suite: kind[0], timeout: 600)
  endforeach
endforeach
