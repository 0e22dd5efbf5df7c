math_sources = files(
  'exponential.c',
  'fields.c',
  'trigonometric.c',
)
