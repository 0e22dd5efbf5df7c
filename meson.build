project('lacuna', 'c', 'cpp',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=gnu17', 'cpp_std=c++17', 'warning_level=2', 'buildtype=debugoptimized', 'b_ndebug=if-release'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DLC_VERSION="@0@"'.format(meson.project_version()),
  # Results must not depend on what the C compiler chooses to fuse.
  '-ffp-contract=off',
  '-fno-math-errno',
  '-fvisibility=hidden',
  '-Wshadow', '-Wmissing-prototypes', '-Wno-unused-parameter', '-Wno-missing-field-initializers',
  language: 'c',
)

root_include = include_directories('.')
python = find_program('python3')
glslang = find_program('glslangValidator')

threads = dependency('threads')
libm = cc.find_library('m')
libpng = dependency('libpng')

least_headers = '1.4.309'
system_loader = dependency('vulkan')
vulkan_prefix = get_option('vulkan_prefix')
if vulkan_prefix == ''
  vulkan_prefix = system_loader.get_variable('prefix')
  vulkan_headers = system_loader.partial_dependency(compile_args: true, includes: true)
else
  vulkan_headers = declare_dependency(compile_args: ['-isystem', vulkan_prefix / 'include'])
endif
vulkan_loader = declare_dependency(dependencies: [vulkan_headers, system_loader])
vk_xml = vulkan_prefix / 'share/vulkan/registry/vk.xml'

header_patch = cc.get_define('VK_HEADER_VERSION', prefix: '#include <vulkan/vulkan_core.h>', dependencies: vulkan_headers)
if header_patch.to_int() < least_headers.split('.')[2].to_int()
  error(('The Vulkan headers in @0@ are of revision @1@, and Lacuna needs @2@ or newer. Give -Dvulkan_prefix=DIR, where ' +
    'DIR has include/vulkan, include/spirv and share/vulkan/registry; or run scripts/build, which gets them on Debian 12.'
    ).format(vulkan_prefix, header_patch, least_headers))
endif

# The SPIR-V reader accepts the capabilities that follow from what the driver advertises.
spirv_capabilities = custom_target(
  input: [vk_xml, 'icd/advertised.txt'],
  output: 'spirv_capabilities.h',
  command: [python, '-B', files('icd/gen/spirv_capabilities.py'), '@INPUT@'],
  depend_files: files('icd/gen/registry.py'),
  capture: true,
)

# The layers, from the bottom. Each declares `<layer>_dep`, which brings the layers below it.
# The libraries, the command and the manifest are declared here, so that they land at the top of the build directory.
subdir('base')
subdir('memory')
subdir('jit')
llvm_backend = shared_module('lacuna_llvm', llvm_backend_sources, kwargs: llvm_backend_options, install: true)
# A program that links jit/ looks for the back end beside itself, as the driver does. This target puts a link there.
backend_link = {'input': llvm_backend, 'output': '@PLAINNAME@', 'command': ['ln', '-sfr', '@INPUT@', '@OUTPUT@']}
subdir('sampler')
subdir('device')
subdir('icd')
icd_library = shared_library('vulkan_lacuna', icd_sources, icd_tables, kwargs: icd_options, install: true)

subdir('tools')
lacuna_command = executable('lacuna', dependencies: command_dep, install: true)
lacuna_manifest = configure_file(
  input: manifest_template,
  output: 'lacuna_icd.json',
  configuration: {'library_dir': meson.project_build_root()},
)

# "ninja product" builds just what is installed.
product = [lacuna_command, icd_library, llvm_backend]
if meson.can_run_host_binaries()
  product += custom_target(output: 'lacuna.1', command: [lacuna_command, '--man-page'], capture: true,
    install: true, install_dir: get_option('mandir') / 'man1')
  product += custom_target(output: 'lacuna.bash', command: [lacuna_command, '--bash-completion'], capture: true,
    install: true, install_dir: get_option('datadir') / 'bash-completion/completions')
endif
alias_target('product', product)
install_data('CHANGELOG.md', 'CONTRIBUTING.md', 'LICENSE', 'README.md', install_dir: get_option('datadir') / 'doc/lacuna')
install_subdir('docs', install_dir: get_option('datadir') / 'doc/lacuna')

# scripts/features copies it to docs/, and scripts/lint compares the two.
custom_target(
  input: [vk_xml, 'icd/advertised.txt', icd_library],
  output: 'features.md',
  command: [python, '-B', files('icd/gen/features_page.py'), '@INPUT@'],
  depend_files: files('icd/gen/registry.py'),
  capture: true,
)

subdir('examples')
subdir('bench')
if get_option('tests')
  subdir('tests')
endif
