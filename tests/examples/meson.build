unit_tests += {
  'examples/cache': [declare_dependency(sources: files('../../examples/virtual_texture/cache.c')), vkx_dep],
}
