subdir('common')
subdir('virtual_texture')
