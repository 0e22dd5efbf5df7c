vkx_dep = declare_dependency(
  link_with: static_library('vkx',
    'command.c', 'context.c', 'fail.c', 'pipeline.c', 'png.c', 'program.c', 'queue.c', 'resource.c',
    'scene.c', 'shader_object.c', 'sparse.c',
    include_directories: root_include,
    dependencies: [vulkan_loader, libm, libpng],
  ),
  include_directories: root_include,
  dependencies: [vulkan_loader, libm],
)

# vkx_glsl.process('blur.comp') gives a target "blur.comp.h", which defines the array blur_comp.
vkx_glsl = generator(python,
  arguments: [
    meson.current_source_dir() / 'embed_glsl.py', glslang.full_path(), '@INPUT@', '@OUTPUT@', '@DEPFILE@',
    '@EXTRA_ARGS@',
  ],
  output: '@PLAINNAME@.h',
  depfile: '@PLAINNAME@.d',
)

vkx_screen_vert = files('screen.vert')
