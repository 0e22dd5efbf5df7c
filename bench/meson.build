bench_workloads = files(
  'workloads/access.c', 'workloads/binds.c', 'workloads/blur.c', 'workloads/divergent.c', 'workloads/draws.c',
  'workloads/fill.c', 'workloads/histogram.c', 'workloads/interface.c', 'workloads/matmul.c', 'workloads/mesh.c',
  'workloads/nbody.c', 'workloads/saxpy.c', 'workloads/scene.c', 'workloads/texture.c', 'workloads/upload.c',
  'workloads/latency.c', 'workloads/descriptor_buffers.c', 'workloads/host_copy.c', 'workloads/shader_objects.c',
)

bench_shaders = vkx_glsl.process(
  vkx_screen_vert,
  'workloads/access.comp',
  'workloads/blur.comp',
  'workloads/divergent.comp',
  'workloads/draws.vert', 'workloads/draws.frag', 'workloads/draws_styled.frag',
  'workloads/fill.frag',
  'workloads/histogram.comp', 'workloads/histogram_sums.comp',
  'workloads/interface.vert', 'workloads/interface.frag',
  'workloads/matmul.comp',
  'workloads/mesh.vert', 'workloads/mesh.frag',
  'workloads/nbody.comp',
  'workloads/saxpy.comp',
  'workloads/scene.vert', 'workloads/scene.frag', 'workloads/scene_plain.frag', 'workloads/scene_shadow.vert',
  'workloads/texture.vert', 'workloads/texture.frag', 'workloads/texture_fallback.frag',
)

executable('bench',
  'main.c', 'measure.c', 'output.c', 'pipeline_cache.c', 'workload.c',
  'assets/compress.c', 'assets/cubes.c', 'assets/shapes.c', 'assets/textures.c',
  bench_workloads, bench_shaders,
  dependencies: vkx_dep,
)

if host_machine.cpu_family() == 'x86_64'
  executable('peak', 'peak.c',
    c_args: '-ffp-contract=fast',
    dependencies: [vkx_dep, dependency('threads')],
  )
endif
