wsi_sources = files(
  'bind.c',
  'frame.c',
  'library.c',
  'present.c',
  'surface.c',
  'swapchain.c',
  'wayland.c',
  'wayland_client.c',
  'x11.c',
  'x11_server.c',
  'xcb.c',
)
wsi_deps = [
  png_dep,
  dependency('wayland-client').partial_dependency(compile_args: true, includes: true),
  dependency('xcb-shm').partial_dependency(compile_args: true, includes: true),
  dependency('x11-xcb').partial_dependency(compile_args: true, includes: true),
]
