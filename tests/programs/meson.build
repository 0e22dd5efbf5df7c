program_tests += {
  'programs/ffmpeg': [shell_dep],
  'programs/gfxreconstruct': [shell_dep],
  'programs/vkd3d': [shell_dep, libpng],
  'programs/zink': [shell_dep],
}
