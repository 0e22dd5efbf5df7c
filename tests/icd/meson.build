subdir('wsi')
