spirv_sources = files(
)
