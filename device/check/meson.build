check_sources = files(
  'checker.c',
  'clock.c',
  'finding.c',
  'graph.c',
  'place.c',
  'resource.c',
  'rules.c',
  'stall.c',
  'touch.c',
  'wording.c',
)
