raster_sources = files(
)
