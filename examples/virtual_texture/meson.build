executable('virtual_texture',
  'cache.c', 'flight.c', 'landscape.c', 'main.c', 'screen.c', 'texture.c', 'view.c',
  vkx_glsl.process(
    vkx_screen_vert,
    'shaders/shape.comp', 'shaders/light.comp', 'shaders/paint.comp',
    'shaders/ground.vert', 'shaders/ground.frag', 'shaders/sky.frag', 'shaders/map.frag',
  ),
  dependencies: vkx_dep,
)
