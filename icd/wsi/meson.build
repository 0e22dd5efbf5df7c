wsi_sources = files(
)
wsi_deps = []
