llvm_config = find_program(get_option('llvm_config'))
llvm_include_dir = run_command(llvm_config, '--includedir', check: true).stdout().strip()
llvm_lib_dir = run_command(llvm_config, '--libdir', check: true).stdout().strip()
llvm_libs = run_command(llvm_config, '--link-static', '--libs', 'nativecodegen', 'passes', check: true).stdout().split()
# Debian's lld-19 has its ld.lld only in LLVM's own directory.
use_lld = ['-B' + run_command(llvm_config, '--bindir', check: true).stdout().strip(), '-fuse-ld=lld']

# LLVM is linked statically and hidden, since programs load LLVMs of their own. So is its C++ runtime; see manners.cpp.
# The library is never unloaded: that would leak LLVM's global state, and cost the time to load it again.
llvm_backend_sources = files(
  'access.c',
  'access_pattern.c',
  'access_rows.c',
  'access_scattered.c',
  'arithmetic.c',
  'atomic.c',
  'backend.c',
  'control.c',
  'float_mode.c',
  'frame.c',
  'function.c',
  'lanes.c',
  'link.c',
  'manners.cpp',
  'subgroups.c',
  'values.c',
  'x86.c',
)
llvm_backend_options = {
  'c_args': ['-isystem', llvm_include_dir],
  'cpp_args': ['-isystem', llvm_include_dir],
  'dependencies': [
    base_dep, vulkan_headers, dependency('zlib'), dependency('libzstd'), cc.find_library('tinfo', required: false),
  ],
  'link_args': ['-L' + llvm_lib_dir] + llvm_libs + [
    '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
    '-Wl,--build-id', '-Wl,--gc-sections', '-Wl,-z,nodelete', '-Wl,-Bsymbolic', '-Wl,--wrap=__cxa_atexit',
    '-l:libstdc++.a',
  ] + (cc.has_multi_link_arguments(use_lld) ? use_lld : []),
  'link_depends': files('exports.map'),
  'link_language': 'cpp',
}
