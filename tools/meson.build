# Installed files find each other by relative paths, so an installed tree can be moved.
bin_dir = get_option('prefix') / get_option('bindir')
lib_dir = get_option('prefix') / get_option('libdir')
manifest_dir = get_option('prefix') / get_option('datadir') / 'vulkan/icd.d'
relative_path = [python, '-c', 'import os, sys; print(os.path.relpath(*sys.argv[1:]), end="")']
manifest_dir_from_bin = run_command(relative_path, manifest_dir, bin_dir, check: true).stdout()
lib_dir_from_manifest = run_command(relative_path, lib_dir, manifest_dir, check: true).stdout()

manifest_template = files('lacuna_icd.json.in')
configure_file(
  input: manifest_template,
  output: 'installed_icd.json',
  configuration: {'library_dir': lib_dir_from_manifest},
)
install_data(meson.current_build_dir() / 'installed_icd.json', rename: 'lacuna_icd.json', install_dir: manifest_dir)

report_page = custom_target(
  input: ['report/page.html', 'report/style.css', 'report/bindings.js', 'report/history.js', 'report/maps.js',
    'report/panes.js', 'report/plots.js', 'report/recording.js', 'report/text.js', 'report/view.js'],
  output: 'report_page.h',
  command: [python, files('report/bundle.py'), '@OUTPUT@', '@INPUT@'],
)

compare_page = custom_target(
  input: ['compare/page.html', 'compare/style.css', 'compare/view.js'],
  output: 'compare_page.h',
  command: [python, files('report/bundle.py'), '@OUTPUT@', '@INPUT@'],
)
compare_sources = files('compare/compare.c', 'compare/difference.c', 'compare/folders.c',
  'compare/inflate.c', 'compare/page.c', 'compare/png_reader.c', 'compare/replace.c')

json_c = dependency('json-c')
command_dep = declare_dependency(
  sources: [
    files('environment.c', 'help.c', 'info.c', 'loader_settings.c', 'main.c', 'options.c', 'outputs.c'),
    files('overhead/estimate.c', 'overhead/json.c', 'overhead/overhead.c', 'overhead/results.c', 'overhead/tables.c'),
    files('process.c', 'record.c', 'report/report.c', 'run.c', 'series.c', 'sweep.c', 'temporary.c', 'witness.c'),
    report_page,
    files('history.c', 'profile.c', 'report/chapters.c', 'report/overview.c', 'report/pack.c', 'report/plot.c'),
    files('trace/model.c', 'trace/pages.c', 'trace/place.c', 'trace/reader.c', 'trace/replay.c', 'trace/story.c'),
    files('trace/words.c'),
    [compare_sources, compare_page, files('findings/findings.c', 'findings/formats.c', 'listing.c')],
  ],
  compile_args: '-DLC_INSTALLED_MANIFEST_DIR="@0@"'.format(manifest_dir_from_bin),
  dependencies: [base_dep, png_dep, dependency('libdeflate'), json_c, vulkan_headers, dependency('dl'), dependency('zlib')],
)
