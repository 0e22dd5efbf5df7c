subdir('wsi')

icd_sources = wsi_sources + files(
  'command/bind.c',
  'command/buffer.c',
  'command/draw.c',
  'command/dynamic_state.c',
  'command/event.c',
  'command/query_pool.c',
  'command/queue.c',
  'command/recycler.c',
  'command/rendering.c',
  'command/transfer.c',
  'core/capabilities.c',
  'core/device.c',
  'core/object.c',
  'core/private_data.c',
  'debug_utils.c',
  'descriptor/set.c',
  'descriptor/set_layout.c',
  'descriptor/update.c',
  'device.c',
  'dispatch.c',
  'physical/external_memory.c',
  'physical/format_properties.c',
  'physical/hiding.c',
  'physical/instance.c',
  'physical/physical_device.c',
  'physical/properties.c',
  'pipeline/cache.c',
  'pipeline/graphics_state.c',
  'pipeline/layout.c',
  'pipeline/pipeline.c',
  'pipeline/render_pass.c',
  'resource/buffer.c',
  'resource/device_memory.c',
  'resource/image.c',
  'resource/sampler.c',
  'resource/view.c',
  'sync/fence.c',
  'sync/semaphore.c',
  'sync/sync_file.c',
)

icd_tables = custom_target('icd_tables',
  input: [vk_xml, 'advertised.txt', icd_sources],
  output: ['capability_tables.c', 'capability_tables.h', 'entry_points.c', 'entry_points.h'],
  command: [python, '-B', files('gen/generate.py'), '@OUTDIR@', '@INPUT@'],
  depend_files: files('gen/capabilities.py', 'gen/entry_points.py', 'gen/registry.py'),
)

icd_version = meson.project_version().split('.')
icd_exports = files('exports.map')
icd_options = {
  'dependencies': [device_dep, wsi_deps, dependency('libdrm').partial_dependency(compile_args: true, includes: true)],
  'c_args': [
    '-DLC_VERSION_MAJOR=' + icd_version[0],
    '-DLC_VERSION_MINOR=' + icd_version[1],
    '-DLC_VERSION_PATCH=' + icd_version[2],
  ],
  'link_args': ['-Wl,--version-script=' + meson.current_source_dir() / 'exports.map', '-Wl,-z,nodelete'],
  'link_depends': [icd_exports, llvm_backend],
  'link_language': 'cpp',
}
