subdir('raster')
