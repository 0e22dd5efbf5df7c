wsi_sources = files(
  'frame.c',
  'present.c',
  'surface.c',
  'swapchain.c',
  'x11.c',
)
wsi_deps = [libpng, dependency('xcb'), dependency('x11-xcb')]
