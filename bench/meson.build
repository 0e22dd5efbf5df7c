executable('bench',
  'main.c', 'measure.c', 'output.c', 'workload.c',
  'workloads/divergent.c', 'workloads/fill.c', 'workloads/matmul.c', 'workloads/mesh.c', 'workloads/texture.c',
  vkx_glsl.process(
    vkx_screen_vert,
    'workloads/divergent.comp',
    'workloads/fill.frag',
    'workloads/matmul.comp',
    'workloads/mesh.vert', 'workloads/mesh.frag',
    'workloads/texture.vert', 'workloads/texture.frag',
  ),
  dependencies: vkx_dep,
)
